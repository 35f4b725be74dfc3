"""Italy's speed against its goals, in units of one dense NumPy likelihood."""

import platform
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from baseline import dense_log_likelihood
from common import prepare, print_table, shipped, study_of, with_defaults
from runs import run_workflow
from threadpoolctl import threadpool_limits

from eepas_core.fitting.chain import fit_all
from eepas_core.fitting.eepas import before_first_stage, fit_stage
from eepas_core.fitting.weights import weigh
from eepas_core.forecast.rates import Forecaster
from eepas_core.forecast.rolling import forecast_windows, grid_of
from eepas_core.forecast.store import write_windows
from eepas_core.kernels.threads import limit_threads, usable_cores
from eepas_core.models import ppe
from eepas_core.models.aftershocks import AftershockParameters
from eepas_core.models.eepas import EepasParameters, Variant
from eepas_core.models.likelihood import Likelihood
from eepas_core.periods import testing_windows
from eepas_core.psi.analysis import analyse


def median_seconds(work: Callable[[], object]) -> float:
    """Over three seconds or more: a virtual machine may take one to wake its second core."""
    work()  # loads the compiled code
    times: list[float] = []
    while sum(times) < 3 or len(times) < 5:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def in_process(scratch: Path) -> float:
    """Print the kernels' table, and return the unit in seconds."""
    study, automatic = study_of(shipped("italy")), study_of(shipped("italy_auto"))
    data, events = prepare(study)
    fit = fit_all(data, events, study)
    learning, values = fit.likelihood.learning, fit.records["parameters"]["parameters"]
    best = EepasParameters(**fit.records["eepas"]["parameters"])
    baseline = ppe.PpeParameters(**fit.records["ppe"]["parameters"])
    triggering = AftershockParameters(**fit.records["aftershocks"]["parameters"])
    limits, wide = learning.thresholds, replace(best, sigma_A=30.0)

    rates = baseline.combine(
        ppe.rate_parts(learning.targets(), learning.events, limits, baseline.d)
    )
    dense = (learning, fit.weights, rates, fit.records["ppe"]["expected"], best)
    np.testing.assert_allclose(
        dense_log_likelihood(*dense), fit.records["eepas"]["log_likelihood"], rtol=1e-6
    )
    unit = median_seconds(lambda: dense_log_likelihood(*dense))

    def fresh() -> Likelihood:
        return Likelihood(learning, fit.weights, baseline, Variant())

    def three_stages() -> None:
        likelihood, record = fresh(), before_first_stage(study, None)
        for stage in study["eepas"]["stages"]:
            record = fit_stage(likelihood, study, stage, record)

    def forecasts() -> None:
        models = Forecaster.of(data, fit.weights, values, limits.b_value, study)
        grid, windows = grid_of(data.regions, study), testing_windows(study)
        write_windows(scratch, forecast_windows(models, grid, windows, learning))

    tasks = {
        "Likelihood with gradient": (lambda: fit.likelihood(best), "0.005"),
        "The same, with σ_A = 30 km": (lambda: fit.likelihood(wide), ""),
        "The first likelihood, with all set-up": (lambda: fresh()(best), ""),
        "Three-stage fit, with all set-up": (three_stages, "3"),
        "Weights of 37,110 events": (
            lambda: weigh(data, limits.b_value, baseline, triggering, study),
            "1",
        ),
        "Ψ search and regressions": (lambda: analyse(events, automatic), "3"),
        "40 windows × 3 models, written": (forecasts, "10"),
    }
    rows = []
    for name, (work, goal) in tasks.items():
        with limit_threads(1):
            one = median_seconds(work)
        with limit_threads(2):
            two = median_seconds(work)
        rows.append([name, f"{two:.3g}", f"{two / unit:.3g}", goal, f"{one / two:.1f}×"])
    print(f"{platform.platform()}, {usable_cores()} cores. One unit is {unit:.3f} s.\n")
    print_table(rows, ["Task", "Seconds", "Units", "Goal", "Second thread"])
    return unit


def whole_studies(scratch: Path, unit: float) -> None:
    cache = {"NUMBA_CACHE_DIR": str(scratch / "compiled")}
    studies = {
        "italy.yaml, compiling": shipped("italy"),
        "italy.yaml": shipped("italy"),
        "italy_auto.yaml": shipped("italy_auto"),
        "Italy, default fit": with_defaults("italy"),
        "socal.yaml": shipped("socal"),
        "The demo (simulated)": shipped("config"),
    }
    rows = []
    for name, settings in studies.items():
        run = run_workflow(settings, scratch / "run", **cache)
        shutil.rmtree(scratch / "run")
        rows.append(
            [
                name,
                f"{run.seconds:.1f}",
                f"{run.seconds / unit:.0f}",
                f"{run.peak_gb:.2f}",
            ]
        )
    print_table(rows, ["Study", "Seconds", "Units", "Peak GB"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        whole_studies(Path(folder), in_process(Path(folder)))
