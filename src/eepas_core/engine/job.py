"""Run one stage as a job: with its threads and its log, and errors without a traceback."""

import sys
import time
import traceback
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from eepas_catalog.errors import InputError
from eepas_core import artefacts
from eepas_core.engine.calls import Stage
from eepas_core.engine.receipts import Receipts
from eepas_core.engine.runner import Runner
from eepas_core.kernels.threads import limit_threads
from eepas_core.progress import telling


def perform(stage: Stage, threads: int, log_path: str | None = None) -> bool:
    """Whether it succeeded. Its log says why not."""
    started, folder = time.monotonic(), Path(str(stage.folder))
    log = Path(log_path or stage.log)
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w", encoding="utf-8", buffering=1) as file:

        def say(text: str) -> None:
            print(text, file=file)
            print(f"[{folder.name}] {stage.name}: {text}", file=sys.stderr, flush=True)

        try:
            recipe, runner = Receipts().recipe(stage), Runner(folder, say)
            # One BLAS thread, so that it rounds alike on a machine of any size.
            with limit_threads(threads), threadpool_limits(1), telling(say):
                made = runner.value(stage.call)
            for warning in _write(stage, made, runner.simulated):
                print(f"Warning: {warning}", file=file)
            Receipts().write(stage, recipe)
        except (InputError, OSError) as error:
            print(f"Error: {error}", file=file)
            return False
        except Exception:
            traceback.print_exc(file=file)
            traceback.print_exc()
            return False
        say(f"done in {time.monotonic() - started:.1f} s")
    return True


def _write(stage: Stage, made: Any, simulated: bool) -> list[str]:
    """Store what the stage returned, unless it wrote its own files. Give its warnings."""
    values = [] if made is None else made if isinstance(made, tuple) else [made]
    simulated |= any(getattr(value, "simulated", None) is True for value in values)
    for path, value in zip(stage.paths, values, strict=False):
        if path.endswith(".json"):
            record = value.to_record() if hasattr(value, "to_record") else value.model_dump()
            artefacts.write_json(path, {"simulated": simulated} | record)
        else:
            metadata = {"simulated": simulated} | value.attrs
            artefacts.write_table(path, value, metadata, use_dictionary=False)
    return [text for value in values for text in getattr(value, "warnings", [])]
