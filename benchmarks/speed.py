"""Italy's speed, in seconds and in units of one dense NumPy likelihood."""

import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from baseline import dense_log_likelihood
from common import LoadedStudy, print_table, shipped, study_of, with_defaults
from runs import Run, run_workflow, snakemake_command
from threadpoolctl import threadpool_limits

from eepas_core.kernels.threads import usable_cores
from eepas_core.models.eepas.weights import relative
from eepas_core.models.ppe.equations import rate_parts

REPEATS = 5  # of the study that has a goal: one run may be a tenth off


def median_seconds(work: Callable[[], object]) -> float:
    """Over three seconds or more: a virtual machine may take one to wake its second core."""
    work()
    times: list[float] = []
    while sum(times) < 3 or len(times) < 5:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def unit_and_likelihood() -> tuple[float, float]:
    """The seconds of one likelihood by the paper's method, and of ours with its gradient."""
    italy = LoadedStudy(study_of(shipped("italy")))
    found, learning, ours = italy.fit("eepas"), italy.learning, italy.eepas_likelihood()
    ppe, fit, weights = found.fits["ppe"], found.fits["eepas"], relative(found.weights)
    events, thresholds = learning.events, learning.thresholds
    parts = rate_parts(
        learning.targets(), events, thresholds, learning.completeness, ppe.parameters.d
    )

    def dense() -> float:
        baseline = ppe.parameters.combine(parts)
        return dense_log_likelihood(learning, weights, baseline, ppe.expected, fit.parameters)

    np.testing.assert_allclose(dense(), fit.log_likelihood, rtol=1e-6)
    return median_seconds(dense), median_seconds(lambda: ours(fit.parameters))


def commands(folder: Path) -> dict[str, float]:
    """On a finished Italy study."""
    eepas = Path(sys.executable).with_name("eepas")
    lines = {
        "`eepas probability`": [eepas, "probability", "--lon", "13.2", "--lat", "42.7"],
        "`eepas forecast`": [eepas, "forecast"],
        "`eepas run`, with nothing to do": [eepas, "run"],
        "`snakemake`, with nothing to do": snakemake_command(),
    }
    return {
        name: median_seconds(
            lambda line=line: subprocess.run(line, cwd=folder, check=True, capture_output=True)
        )
        for name, line in lines.items()
    }


def median_run(
    settings: dict[str, Any], folder: Path, repeats: int, environment: dict[str, str]
) -> Run:
    runs = []
    for _ in range(repeats):
        shutil.rmtree(folder, ignore_errors=True)
        runs.append(run_workflow(settings, folder, **environment))
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def main(scratch: Path) -> None:
    unit, likelihood = unit_and_likelihood()
    cache, rows = {"NUMBA_CACHE_DIR": str(scratch / "compiled")}, []
    studies = {
        "`italy.yaml`, first run after installing": shipped("italy"),
        "`italy.yaml`": shipped("italy"),
        "`italy_auto.yaml`": shipped("italy_auto"),
        "Italy, six keys": with_defaults("italy"),
        "`socal.yaml`": shipped("socal"),
        "The demo (simulated)": shipped("config"),
    }
    for name, settings in studies.items():
        repeats = REPEATS if name == "`italy.yaml`" else 1
        run = median_run(settings, scratch / "run", repeats, cache)
        megabytes = sum(path.stat().st_size for path in scratch.glob("run/results/**/*.*")) / 1e6
        rows.append(
            [
                name,
                f"{run.seconds:.0f}",
                f"{run.seconds / unit:.0f}",
                f"{run.peak_gb:.1f}",
                f"{megabytes:.0f}",
            ]
        )
        if name == "`italy.yaml`":
            quick = commands(scratch / "run")
    print(f"{platform.platform()}, {usable_cores()} cores. One unit is {unit:.3f} s.")
    print(f"Our likelihood, with its gradient, takes 1/{unit / likelihood:.0f} of that.\n")
    print_table(rows, ["Study", "Seconds", "Units", "Peak GB", "MB on disk"])
    print_table(
        [[name, f"{seconds:.1f}"] for name, seconds in quick.items()], ["On Italy", "Seconds"]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        main(Path(folder))
