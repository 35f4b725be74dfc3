"""What a user's map adds to the ensemble: a true one, one of noise, and one of strain rate.

python benchmarks/long_term_maps.py [simulated] [regions] [globe] [--seeds N] [--results FOLDER]

Each map is weighed on the learning period. The gain is over the ensemble without it, in yearly
windows of the testing period, at each earthquake's own place. A simulated catalog is scored on all
its events, which lie as its targets do and give a steadier figure. The globe's fit is
read from the results of benchmarks/studies/globe/globe.yaml, so run that study first.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from common import DATA, ROOT, LoadedStudy, print_table, region_settings, study_of
from globe import globe_settings
from steady_catalogs import KM_PER_DEGREE, RECIPES, YEAR, steady_catalog, steady_study
from threadpoolctl import threadpool_limits

from eepas_core.api.loading import load_fitted
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.fit import with_maps
from eepas_core.models.ensemble.map_files import read_maps
from eepas_core.models.ensemble.map_weights import weigh_maps
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.ensemble.records import LongTermMap
from eepas_core.models.spatial.cells import point_cells
from eepas_core.study.long_term_maps import MapFile

STRAIN = DATA / "strain_rate.csv.gz"
REGIONS = ("italy", "greece", "iran", "philippines")
Trial = tuple[LongTermMap, float, float]  # with its gain, and its standard error over the years


def tried(
    run: LoadedStudy, plain: Ensemble, source: Path | pd.DataFrame, lowest: float | None = None
) -> Trial:
    data = run.data
    with TemporaryDirectory() as folder:
        if isinstance(source, pd.DataFrame):
            source.to_parquet(source := Path(folder, "map.parquet"))
        study = run.study.changed(long_term_maps={"own": MapFile(path=source)})
        maps = read_maps(study, data.regions.testing)
    weighed, _ = weigh_maps(maps, run.learning, plain.etas.smoothing.map)
    mapped = replace(plain, parameters=with_maps(plain.parameters, weighed))

    limits, events, logs = run.learning.thresholds, data.events, []
    edges = np.array([limits.m_target, limits.m_max])
    end = data.days(min(study.periods.testing_end, data.complete_until))
    events = events[events.in_region & (events.m >= (lowest or limits.m_target) - 1e-9)]
    for start in np.arange(run.learning.end, end - YEAR + 2, YEAR):
        if len(came := events[(events.t >= start) & (events.t < start + YEAR)]):
            query = Query(np.array([[start], [start + YEAR]]), point_cells(came.x, came.y), edges)
            logs.append(np.log(mapped.rates(query) / mapped.without("own").rates(query)).ravel())
    sums, counts = np.array([(year.sum(), len(year)) for year in logs]).T
    gain = sums.sum() / counts.sum()
    error = np.std(sums - gain * counts, ddof=1) / np.sqrt(len(sums)) / counts.mean()
    return weighed["own"], gain, error


def on_grid(run: LoadedStudy, step: float) -> pd.DataFrame:
    west, south, east, north = run.data.regions.testing.in_degrees.bounds
    lon, lat = np.mgrid[west - 1 : east + 1 : step, south - 1 : north + 1 : step].reshape(2, -1)
    return pd.DataFrame({"lon": lon, "lat": lat})


def noise(run: LoadedStudy, step: float, seed: int) -> pd.DataFrame:
    """Lognormal, and independent from cell to cell."""
    cells = on_grid(run, step)
    return cells.assign(value=np.random.default_rng(seed).lognormal(0, 1, len(cells)))


def in_words(own: LongTermMap) -> str:
    form = "term" if own.form.power is None else f"factor, γ = {own.form.power:g}"
    return f"{form}{', gaps as zero' * own.form.gaps_are_zero}, share {own.share:.2f}"


def simulated(seeds: int) -> None:
    rows = []
    for per_year in (200, 20):
        laws, trials = replace(RECIPES["Textbook"], background_per_year=per_year), {}
        for seed in range(seeds):
            catalog = steady_catalog(laws, seed)
            run = LoadedStudy(study_of(steady_study()), catalog)
            plain, cells = run.forecasters("ensemble").by_name["ensemble"], on_grid(run, 0.05)
            offsets = KM_PER_DEGREE * cells.to_numpy()[..., None] - catalog.attrs["patches"]
            truth = cells.assign(value=np.exp(-0.5 * np.sum(offsets**2, axis=1) / 30**2).sum(1))
            maps = {"The true background": truth}
            maps |= {f"Noise on {step}°": noise(run, step, seed) for step in (0.1, 1)}
            for name, table in maps.items():
                trials.setdefault(name, []).append(
                    tried(run, plain, table, run.study.magnitudes.m0)
                )
        for name, own in trials.items():
            shares, gains = np.transpose([(each.share, gain) for each, gain, _ in own])
            spread = f"{gains.mean():+.3f} ({gains.min():+.3f} to {gains.max():+.3f})"
            rows.append([per_year, name, f"{shares.mean():.2f}", spread])
    print_table(rows, ["Simulated background a year", "Map", "Mean share", "Gain (range)"])


def real_row(run: LoadedStudy, plain: Ensemble, noise_step: float) -> list[str]:
    own, gain, error = tried(run, plain, STRAIN)
    learnt = f"{own.gain_as_term:+.3f}", f"{own.gain_as_factor:+.3f}"
    of_noise = f"{tried(run, plain, noise(run, noise_step, 0))[1]:+.3f}"
    return [run.study.study, *learnt, in_words(own), f"{gain:+.3f} ± {error:.3f}", of_noise]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["simulated", "regions", "globe"])
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--results", type=Path, default=ROOT / "results/globe")
    options, rows = parser.parse_args(), []
    if "simulated" in options.parts:
        simulated(options.seeds)
    if "globe" in options.parts:
        fitted = load_fitted(globe_settings(), None, options.results, {})
        run = LoadedStudy(study_of(globe_settings()))
        rows.append(real_row(run, fitted.forecasters.by_name["ensemble"], noise_step=1))
    for name in REGIONS * ("regions" in options.parts):
        run = LoadedStudy(study_of(region_settings(name)))
        rows.append(real_row(run, run.forecasters("ensemble").by_name["ensemble"], noise_step=0.5))
    headers = ["Learning: as a term", "As a factor", "Chosen", "Testing: strain rate", "Noise"]
    print_table(rows, ["Study", *headers])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        main()
