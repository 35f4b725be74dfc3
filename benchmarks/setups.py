"""The gains of the paper's set-ups in Italy, and of every model over Helmstetter's in California.

This reports; it must not be used to choose a default. See defaults.py and choices.py for that.
"""

from typing import Any

from common import LoadedStudy, print_table, shipped, study_of
from threadpoolctl import threadpool_limits

from eepas_core.evaluation.horizons import score_horizons
from eepas_core.evaluation.records import Gain
from eepas_core.evaluation.rivals.files import read_rival
from eepas_core.evaluation.rivals.scoring import score_rival
from eepas_core.models.registry import MODELS
from eepas_core.study.mappings import merged


def with_intervals(gain: Gain) -> str:
    t, blocks = (f"{ends.low:+.2f}, {ends.high:+.2f}" for ends in (gain, gain.bootstrap))
    return f"**{gain.value:+.2f}** ({t}) [{blocks}]".replace("-", "−")


def in_italy(settings: dict[str, Any]) -> list[str]:
    loaded = LoadedStudy(study_of(settings, {"models": []}))
    fits, models = loaded.fit().fits, loaded.forecasters()
    ppe, eepas = fits["ppe"], fits["eepas"]
    (quarters,) = score_horizons({"2012-01-01": models}, "2020-01-01", [3], seed=1).horizons
    gains = (quarters.information_gain[f"eepas_vs_{name}"] for name in ("ppe", "sup"))
    in_sample = (eepas.log_likelihood - ppe.log_likelihood) / eepas.observed
    return [f"{in_sample:+.2f}", *map(with_intervals, gains)]


def against_helmstetter() -> None:
    period = ("2006-01-01", "2011-01-01")
    changes = {
        "catalog": {"max_depth_km": 30},
        "periods": {"learning_end": period[0], "testing_end": period[1]},
    }
    study = study_of(shipped("socal"), changes)
    models = LoadedStudy(study).forecasters()
    score = score_rival(
        read_rival("csep:helmstetter_aftershock"),
        models.forecasts(study.testing_windows),
        models.data.catalog,
        name="Helmstetter",
        period=period,
        complete_until=models.data.complete_until,
        max_depth_km=30,
        seed=1,
    )
    print(
        f"{score.pixels:,} pixels, {score.targets} targets; it expects {score.rival_expected:.1f}."
    )
    rows = [
        [MODELS[name].label, f"{score.expected[name]:.1f}", with_intervals(gain)]
        for name, gain in reversed(score.information_gain.items())
    ]
    print_table(rows, ["Model", "Expected", "Gain over Helmstetter"])


if __name__ == "__main__":
    table_1 = shipped("italy")
    *earlier, last = table_1["eepas"]["stages"]
    searched = {"eepas": {"stages": [*earlier, last | {"optimizer": "multistart"}]}}
    set_ups = {
        "Table 1": table_1,
        "Table 2": shipped("italy_auto"),
        "Table 1, multistart": merged(table_1, searched),
    }
    with threadpool_limits(1):
        rows = [[label, *in_italy(settings)] for label, settings in set_ups.items()]
        print_table(rows, ["Set-up", "In sample", "Over PPE", "Over SUP"])
        against_helmstetter()
