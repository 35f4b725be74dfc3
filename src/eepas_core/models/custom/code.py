"""Run a custom model's functions. This is the only place that runs a user's code."""

import hashlib
import inspect
import json
import os
import pkgutil
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from eepas_catalog.errors import InputError
from eepas_catalog.files import checksum

FINGERPRINT = "code_fingerprint"  # is kept among the parameters, so that it goes wherever they do


@dataclass(frozen=True, eq=False)
class ModelCode:
    """It has either a `path`, or an `entry_point` and a `package_digest`."""

    name: str
    path: str | None
    files: list[str]  # the others that it imports or reads
    entry_point: str | None
    package_digest: str | None
    settings: dict[str, Any]

    def __post_init__(self) -> None:
        for file in self._all_files:
            if not Path(file).is_file():
                raise InputError(
                    f"`custom_models.{self.name}` names {file}, but there is no such file. Correct "
                    "the path: it counts from the working folder, or from the study file."
                )

    def __str__(self) -> str:
        return str(self.path or self.entry_point)

    @cached_property
    def digest(self) -> str:
        facts = [list(map(checksum, self._all_files)), self.package_digest, self.settings]
        return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()

    @property
    def description(self) -> str:
        """The first paragraph of its docstring."""
        return " ".join((self._model.__doc__ or "").strip().partition("\n\n")[0].split())

    def fit(self, learning: Any) -> Any:
        try:
            inspect.signature(self._model.fit).bind(learning, **self.settings)
        except TypeError as error:
            raise InputError(
                f"{self}: `fit` must take the learning period, and then the keys of "
                f"`custom_models.{self.name}.settings`, but: {error}. Make the two agree."
            ) from None
        with self._running():
            return self._model.fit(learning, **self.settings)

    def forecast(self, parameters: dict[str, Any], window: Any) -> Any:
        model = self._model
        with self._running():
            return model.forecast(parameters, window)

    @property
    def _all_files(self) -> list[str]:
        return [self.path, *self.files] if self.path else self.files

    @cached_property
    def _model(self) -> Any:
        with self._running():
            model = self._run_file() if self.path else pkgutil.resolve_name(str(self.entry_point))
        for function in ("fit", "forecast"):
            if not callable(getattr(model, function, None)):
                raise InputError(
                    f"{self}: it has no function `{function}`. Define `fit(learning)` and "
                    "`forecast(parameters, window)`; see docs/how-to/own-model.md."
                )
        return model

    def _run_file(self) -> ModuleType:
        """From its source each time: a cached module would hide an edit."""
        module = ModuleType(f"eepas_custom_model_{self.name}")
        module.__file__ = str(Path(str(self.path)).absolute())
        sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
        exec(compile(Path(module.__file__).read_bytes(), module.__file__, "exec"), vars(module))
        return module

    @contextmanager
    def _running(self) -> Iterator[None]:
        try:
            with _importing_beside(self.path, self.files), _printing_to_standard_error():
                yield
        except (Exception, SystemExit) as error:
            cause = error.msg if isinstance(error, SyntaxError) else error
            raise InputError(
                f"{self._place_of(error)}: the model {self.name} failed with "
                f"{type(error).__name__}: {str(cause).rstrip('.')}. Correct its code."
            ) from error

    def _place_of(self, error: BaseException) -> str:
        """The last line of the user's own code that was reached."""
        if isinstance(error, SyntaxError):
            return f"{error.filename}, line {error.lineno}"
        files = {str(Path(file).absolute()): file for file in self._all_files}
        package = str(self.entry_point).partition(":")[0].partition(".")[0]
        for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
            file, module = frame.f_code.co_filename, frame.f_globals.get("__name__", "")
            if file in files or module.partition(".")[0] == package:
                return f"{files.get(file, file)}, line {line}"
        return str(self)


@contextmanager
def _printing_to_standard_error() -> Iterator[None]:
    """Standard output is for the answer, as JSON or CSV. This holds for programs that it starts."""
    standard_output, standard_error = 1, 2
    sys.stdout.flush()
    original = os.dup(standard_output)
    os.dup2(standard_error, standard_output)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(original, standard_output)
        os.close(original)


@contextmanager
def _importing_beside(path: str | None, files: list[str]) -> Iterator[None]:
    """Let the file import its neighbours, and then forget them.

    One process may serve several studies, whose files have the same names, or one that is edited.
    """
    folder = Path(path or "").absolute().parent
    scripts = [Path(file).absolute() for file in files if path and file.endswith(".py")]
    names = {Path(f.relative_to(folder).parts[0]).stem for f in scripts if folder in f.parents}
    if not names:
        yield
        return

    def take_out() -> dict[str, ModuleType]:
        own = [name for name in sys.modules if name.partition(".")[0] in names]
        return {name: sys.modules.pop(name) for name in own}

    namesakes, search_path, keeps_no_bytecode = take_out(), sys.path, sys.dont_write_bytecode
    sys.path, sys.dont_write_bytecode = [str(folder), *search_path], True
    try:
        yield
    finally:
        take_out()
        sys.modules.update(namesakes)
        sys.path, sys.dont_write_bytecode = search_path, keeps_no_bytecode
