"""The information gain of one forecast over another, and whether it is more than chance."""

import numpy as np
from scipy import stats

from eepas_core.artefacts import Record
from eepas_core.evaluation.scores import Floats, Integers

_RESAMPLES = 4000
_FEWEST_BLOCKS = 3


def paired_tests(log_ratios: Floats, excess: float) -> Record:
    """The gain per target, with the T and W tests of Rhoades et al. (2011).

    `log_ratios` is ln(λ_A/λ_B) in each target's bin, and `excess` is N_A − N_B.
    """
    record: Record = {"value": None, "low": None, "high": None, "targets": len(log_ratios)}
    record |= {"t_test": None, "w_test": None}
    if not len(log_ratios):
        return record | {"note": "There is no target."}
    if not np.isfinite(log_ratios).all():
        return record | {
            "note": "A target fell where a forecast's rate is 0: the gain is infinite."
        }
    gains = log_ratios - excess / len(log_ratios)
    record["value"] = gains.mean()
    if np.ptp(gains) < 1e-9:
        return record | {"note": "No interval: that needs two targets with different gains."}
    t_test = stats.ttest_1samp(gains, 0)
    record["low"], record["high"] = t_test.confidence_interval(0.95)
    w_test = stats.wilcoxon(gains, method="asymptotic", correction=False)
    return record | {
        "t_test": {"statistic": t_test.statistic, "p_value": t_test.pvalue},
        "w_test": {
            "statistic": w_test.zstatistic,
            "p_value": w_test.pvalue,
            "median": np.median(gains),
        },
        "note": None,
    }


def block_bootstrap(gains: Floats, targets: Integers, block: int, seed: int) -> Record | None:
    """A 95% interval that allows for clustering, by resampling runs of `block` windows.

    `gains` is each window's log-likelihood ratio, and `targets` its count.
    """
    count = len(gains)
    if (
        count < _FEWEST_BLOCKS * block
        or np.count_nonzero(targets) < 2
        or not np.isfinite(gains).all()
    ):
        return None
    starts = np.random.default_rng(seed).integers(count, size=(_RESAMPLES, -(-count // block), 1))
    drawn = ((starts + np.arange(block)) % count).reshape(_RESAMPLES, -1)[:, :count]
    totals, counts = gains[drawn].sum(axis=1), targets[drawn].sum(axis=1)
    low, high = np.quantile(totals[counts > 0] / counts[counts > 0], [0.025, 0.975])
    return {"low": low, "high": high, "block_windows": block}
