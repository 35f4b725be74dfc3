"""What each result was made from. This alone decides what reruns.

A stage leaves `receipts/<name>.sha256`. Its first line is a comment that holds the recipe. The
others are the checksums of the files that it wrote, as `sha256sum --check` reads them.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path

from eepas_catalog.files import checksum, replacing
from eepas_core.engine.calls import Artefact, Stage, nodes_in
from eepas_core.engine.recipes import Recipe, files_read, recipe_of

_MADE, _TOUCHED = "# made from ", "# touched at "
_ABSENT = "absent"


def inputs_of(stage: Stage) -> list[Artefact]:
    """The outputs of other stages that must be made first."""
    nodes = nodes_in([stage.call, stage.after])
    return list(dict.fromkeys(node for node in nodes if isinstance(node, Artefact)))


@dataclass(frozen=True)
class Changes:
    """How a stage differs from its receipt. It is false if nothing does."""

    no_receipt: bool = False  # or none that this release can read
    code: bool = False
    settings: tuple[set[str], set[str]] | None = None  # those that it had, and those that it has
    set_of_inputs: bool = False
    updated_inputs: list[str] = field(default_factory=list)
    missing_outputs: list[str] = field(default_factory=list)
    edited_outputs: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return any(vars(self).values())


@dataclass(frozen=True)
class _Receipt:
    recipe: Recipe
    outputs: dict[str, str]  # checksums, by path within the stage's folder
    touched: bool


class Receipts:
    """Looks at each file once, so use a new one after anything is written.

    `snakemake --touch` writes receipts for results that it did not compute. They count only with
    `trust_touch`. With `after_run`, a stage that had to run, such as a download, is judged by its
    receipt like any other.
    """

    def __init__(self, trust_touch: bool = False, after_run: bool = False) -> None:
        self._trust_touch = trust_touch
        self._after_run = after_run
        self._checksums: dict[str, str] = {}
        self._current: dict[Stage, bool] = {}

    def is_current(self, stage: Stage) -> bool:
        """Whether nothing has changed for this stage, or for any before it."""
        if stage not in self._current:
            self._current[stage] = (
                (self._after_run or not stage.due_because)
                and all(self.is_current(artefact.stage) for artefact in inputs_of(stage))
                and not self.changes(stage)
            )
        return self._current[stage]

    def changes(self, stage: Stage) -> Changes:
        missing = [path for path in stage.paths if not Path(path).exists()]
        receipt = _read(stage)
        if not receipt or (receipt.touched and not self._trust_touch):
            return Changes(no_receipt=True, missing_outputs=missing)
        then, now = receipt.recipe, self.recipe(stage)
        before, after = set(then.settings), set(now.settings)
        same_files = [name for name, _ in then.inputs] == [name for name, _ in now.inputs]
        # Other input files change the calls too, and are then the better explanation.
        settings_changed = before != after or (then.calls != now.calls and same_files)
        return Changes(
            code=then.code != now.code,
            settings=(before - after, after - before) if settings_changed else None,
            set_of_inputs=not same_files,
            updated_inputs=_updated(list(files_read(stage)), then, now, same_files),
            missing_outputs=missing,
            edited_outputs=sorted(set(self._edited(stage, receipt)).difference(missing)),
        )

    def recipe(self, stage: Stage) -> Recipe:
        return recipe_of(stage, self._checksum)

    def write(self, stage: Stage, recipe: Recipe, touched: bool = False) -> None:
        """`recipe` is from before the stage ran, in case an input was replaced meanwhile."""
        lines = [(_TOUCHED if touched else _MADE) + json.dumps(vars(recipe))]
        lines += [f"{digest}  {name}" for name, digest in self._outputs(stage).items()]
        with replacing(_path(stage)) as partial:
            partial.write_text("\n".join([*lines, ""]), encoding="utf-8")

    def _edited(self, stage: Stage, receipt: _Receipt) -> list[str]:
        then, now = receipt.outputs, self._outputs(stage)
        return [f"{stage.folder}/{name}" for name in then | now if then.get(name) != now.get(name)]

    def _outputs(self, stage: Stage) -> dict[str, str]:
        checksums = {}
        for output in stage.outputs:
            path = Path(f"{stage.folder}/{output}")
            for file in sorted(path.rglob("[!.]*.*")) if path.is_dir() else [path]:
                checksums[str(output / file.relative_to(path))] = self._checksum(str(file))
        return checksums

    def _checksum(self, path: str) -> str:
        if path not in self._checksums:
            try:
                self._checksums[path] = checksum(path)
            except OSError:
                self._checksums[path] = _ABSENT
        return self._checksums[path]


def was_touched(stage: Stage) -> bool:
    receipt = _read(stage)
    return bool(receipt and receipt.touched)


def _updated(paths: list[str], then: Recipe, now: Recipe, same_files: bool) -> list[str]:
    """Two inputs may share a name, so they are compared in order where that is possible."""
    if same_files:
        pairs = zip(paths, then.inputs, now.inputs, strict=True)
        return [path for path, old, new in pairs if old != new]
    earlier = {entry[0]: entry[1] for entry in then.inputs}
    present = zip(paths, now.inputs, strict=True)
    return [path for path, (name, digest) in present if earlier.get(name, digest) != digest]


def _path(stage: Stage) -> Path:
    return Path(f"{stage.folder}/receipts/{stage.name}.sha256")


def _read(stage: Stage) -> _Receipt | None:
    try:
        heading, *lines = _path(stage).read_text("utf-8").splitlines()
        recipe = Recipe(**json.loads(heading.removeprefix(_MADE).removeprefix(_TOUCHED)))
        outputs = {name: digest for digest, name in (line.split("  ", 1) for line in lines)}
    except (OSError, ValueError, TypeError):
        return None
    return _Receipt(recipe, outputs, touched=heading.startswith(_TOUCHED))
