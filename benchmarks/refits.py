"""What refitting every five years gains over frozen parameters, in the ten regions.

python benchmarks/refits.py [region …]

Three-month windows are scored from the first refit on, since the two agree until then. Each region
is fitted three to six times. This reports; it must not be used to choose a default.
"""

import sys

import numpy as np
from common import print_table
from scipy import stats
from ten_regions import NAMES, Region
from threadpoolctl import threadpool_limits

from eepas_core.evaluation.comparison import compare
from eepas_core.evaluation.horizons import score_windows
from eepas_core.models.registry import MODELS

SHOWN = ("ppe", "smoothing", "etas", "eepas", "ensemble")


def gains_in(name: str) -> tuple[int, list[float]]:
    """The number of targets, and each model's gain per target from being refitted."""
    region = Region(name, forecast={"refit_years": 5, "window_months": 3})
    fits = region.with_refits()
    first, second = sorted(fits)[:2]
    windows = [w for w in region.study.testing_windows if w[0] >= second and region.data.covers(*w)]
    frozen, refitted = score_windows({first: fits[first]}, windows), score_windows(fits, windows)
    gains = [
        compare(refitted.outcome(model), frozen.outcome(model), windows, frozen.counts, seed=1)
        for model in SHOWN
    ]
    return int(frozen.counts.sum()), [np.nan if g.value is None else g.value for g in gains]


def signed(value: float) -> str:
    return f"{value:+z.3f}".replace("-", "−")


def mean_of(gains: np.ndarray) -> str:
    """With the 95% t interval over regions."""
    low, high = stats.ttest_1samp(gains, 0, nan_policy="omit").confidence_interval()
    return f"**{signed(np.nanmean(gains))}** ({signed(low)}, {signed(high)})"


if __name__ == "__main__":
    rows, every_gain = [], []
    with threadpool_limits(1):
        for name in sys.argv[1:] or NAMES:
            targets, gains = gains_in(name)
            rows.append([name, targets, *map(signed, gains)])
            every_gain.append(gains)
            print(*rows[-1], file=sys.stderr, flush=True)
    if len(rows) > 1:
        rows.append(["Mean", "", *map(mean_of, np.transpose(every_gain))])
    print_table(rows, ["Region", "Targets", *(MODELS[name].label for name in SHOWN)])
