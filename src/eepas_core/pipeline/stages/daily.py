"""The daily cycle as a stage."""

from pathlib import Path

from eepas_core.engine.calls import FOLDER, SAY, Stage, call
from eepas_core.models.base.wiring import Wiring
from eepas_core.pipeline.stages import fits


def cycle(wiring: Wiring) -> None:
    """The fit is an input only while it is absent: otherwise each new event would refit it."""
    study = wiring.study
    is_fitted = bool(study.frozen) or Path(str(wiring.folder), "parameters.json").exists()
    wiring.stages["daily"] = Stage(
        "update_issue_score",
        "daily",
        call(
            "eepas_app.issuing.daily:run_day", settings=study.model_dump(), folder=FOLDER, say=SAY
        ),
        wiring.folder,
        ("daily.json",),
        after=() if is_fitted else (fits.parameters(wiring),),
        due_because="The daily cycle runs whenever it is asked for",
    )
