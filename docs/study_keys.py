"""Write study.schema.json, and the table of keys in study-file.md: python docs/study_keys.py"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import get_origin

import yaml
from pydantic.fields import FieldInfo

from eepas_core.pipeline.studies import study_class
from eepas_core.study.mistakes import sections_in
from eepas_core.study.scope import Box
from eepas_core.study.section import Section, choices_of
from eepas_core.study.values import Frozen

PAGE = Path(__file__).parent / "reference/study-file.md"
HEADER = "| Key | Default | Meaning |\n|---|---|---|\n"


def keys(kind: type[Section], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every key under its dotted name. A box, or a set of frozen parameters, is one value."""
    for name, field in kind.model_fields.items():
        inner = [each for each in sections_in(field.annotation) if each not in (Box, Frozen)]
        if field.description or not inner:
            yield prefix + name, field
        item = {list: "[]", dict: ".<name>"}.get(get_origin(field.annotation), "")
        for section in inner:
            yield from keys(section, f"{prefix}{name}{item}.")


def _row(name: str, field: FieldInfo) -> str:
    default = "required" if field.is_required() else ""
    if not (default or field.default_factory or field.default in (None, {}, [])):
        text = yaml.safe_dump([field.default], default_flow_style=True, sort_keys=False, width=999)
        default = f"`{text.strip()[1:-1]}`"
    choices = [f"`{choice}`" for choice in choices_of(field.annotation)]
    listed = f" One of {', '.join(choices)}." if len(choices) > 1 else ""
    return f"| `{name}` | {default} | {field.description}{listed} |\n"


def _schema() -> str:
    schema = study_class().model_json_schema()
    frozen = schema["properties"]["frozen"]  # a folder is read before the study is typed
    frozen["anyOf"] = [{"$ref": frozen.pop("$ref")}, {"type": "string"}]
    maps = schema["properties"]["long_term_maps"]  # a map may be just its path
    maps["additionalProperties"] = {"anyOf": [maps["additionalProperties"], {"type": "string"}]}
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


def files() -> dict[Path, str]:
    table = HEADER + "".join(_row(name, field) for name, field in keys(study_class()))
    page = PAGE.read_text("utf-8").partition(HEADER)[0] + table
    return {PAGE: page, Path(__file__).with_name("study.schema.json"): _schema()}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8")
