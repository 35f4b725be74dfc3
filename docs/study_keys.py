"""Rewrite the table of keys in study-file.md from the schema: python docs/study_keys.py"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from eepas_core.study.schema import study_schema

PAGE = Path(__file__).with_name("study-file.md")
HEADER = "| Key | Default | Meaning |\n|---|---|---|\n"


def _rows(schema: dict[str, Any], prefix: str) -> Iterator[str]:
    for name, item in schema.get("properties", {}).items():
        if "description" in item:
            default = "required" if name in schema.get("required", []) else _default(item)
            choices = ", ".join(f"`{choice}`" for choice in item.get("enum", []) if choice)
            meaning = item["description"] + (f" One of {choices}." if choices else "")
            yield f"| `{prefix}{name}` | {default} | {meaning} |\n"
        yield from _rows(item, f"{prefix}{name}.")
        yield from _rows(item.get("items", {}), f"{prefix}{name}[].")


def _default(item: dict[str, Any]) -> str:
    if item["default"] in (None, {}, []):
        return ""
    text = yaml.safe_dump([item["default"]], default_flow_style=True, sort_keys=False, width=999)
    return f"`{text.strip()[1:-1]}`"


def table() -> str:
    return HEADER + "".join(_rows(study_schema(), ""))


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(HEADER)[0] + table(), "utf-8")
