"""The time and memory of ETAS: its fit, its simulated catalogs, and a question to a saved model."""

import resource
import tempfile
import time
import warnings
from functools import partial

from common import LoadedStudy, print_table, region_settings, shipped, study_of
from ten_regions import Region
from threadpoolctl import threadpool_limits

import eepas_core


def row(name: str, loaded: LoadedStudy) -> list[str]:
    learning, started = loaded.learning, time.perf_counter()
    fit = loaded.fit("etas").fits["etas"]
    seconds, peak_gb = (
        time.perf_counter() - started,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
    )
    counts = (len(learning.events), fit.observed, round(fit.background))
    return [
        name,
        *(f"{count:,}" for count in counts),
        f"{fit.parameters.branching_ratio:.2f}",
        f"{seconds:.2f}",
        f"{peak_gb:.1f}",
    ]


def time_simulation() -> None:
    model = eepas_core.fit(region_settings("switzerland"))
    model.simulate(1, "2021-01-01", days=30)  # loads the kernels
    started = time.perf_counter()
    events = model.simulate(10_000, "2021-06-01", days=30)
    seconds = time.perf_counter() - started
    print(
        f"10,000 continuations of 30 days in Switzerland: {len(events):,} events, {seconds:.2f} s"
    )


def time_questions() -> None:
    """About the circle of 100 km around Landers 1992, an hour after it."""
    with tempfile.TemporaryDirectory() as folder:
        eepas_core.fit(region_settings("socal")).save(f"{folder}/model.parquet")
        model = eepas_core.load_model(f"{folder}/model.parquet")
    rows = []
    for magnitude in (4.45, 5.45, 2.95, 3.95, 4.95, 6.95):  # the first two fill the caches
        started = time.perf_counter()
        model.probability(
            -116.4, 34.2, radius_km=100, magnitude=magnitude, start="1992-06-28T13:00", days=7
        )
        rows.append([magnitude, f"{time.perf_counter() - started:.2f}"])
    print_table(rows, ["Southern California, from magnitude", "Seconds"])


def time_fits() -> None:
    swiss = partial(Region, "switzerland", regions={"margin_km": 0})
    row("Loading the kernels", swiss())
    rows = [row("Switzerland, from M 2.3", swiss())]
    for events_per_year in (600, 2400, 6300):
        changes = {"catalog": {"simulate": {"events_per_year": events_per_year}}}
        rows.append(row("Simulated", LoadedStudy(study_of(shipped("config"), changes))))
    print_table(
        rows, ["Catalog", "Events", "Fitted", "Background", "Branching", "Seconds", "Peak GB"]
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        time_simulation()
        time_questions()
        time_fits()
