"""Compare the forecast chances of shaking with the shaking that the real earthquakes imply.

python benchmarks/shaking.py [--regions NAME ...] [--fits FOLDER]

The shaking is computed by the intensity equation, and not observed. `--fits` is as in
aftershocks.py. The earthquakes are from testing periods, so this reports; it chooses no default.
"""

import argparse
import warnings
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from aftershocks import QUESTIONS
from common import DATA, print_table, region_settings
from scipy.special import ndtr

import eepas_core
from eepas_core.api.loading import load_fitted
from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.region.projection import GEOD
from eepas_core.shaking.chances import shaking_chances, with_all_events
from eepas_core.shaking.equations import allen_wald_worden, roman
from eepas_core.shaking.exceedance import rupture_distance

INTENSITIES = [5, 6, 7, 8]
# The epicentre, and eight directions at three distances, in radii of the question's circle.
AZIMUTHS, RADII = np.r_[0, np.tile(np.arange(8) * 45, 3)], np.r_[0, np.repeat([0.5, 1, 2], 8)]
BINS = [0, 0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 1]
WEEKLY_BINS = [0, 1e-5, 1e-4, 1e-3, 1e-2, 1]
WEEK = pd.Timedelta(days=7)
_RUPTURES, _RESAMPLES = 50, 1000


def not_reaching(m: float, depth: float, epicentral_km: Floats) -> Floats:
    """The chance that an earthquake stays under each intensity, as [site, intensity]."""
    azimuth, ahead = np.random.default_rng(0).random((2, _RUPTURES))
    km = epicentral_km[:, None]
    rupture_km = rupture_distance(m, depth, km, 2 * np.pi * azimuth, ahead)
    mean, sigma = allen_wald_worden(m, np.hypot(km, depth), rupture_km)
    return ndtr((np.array(INTENSITIES) - 0.5 - mean[..., None]) / sigma[..., None]).mean(axis=1)


def by_event(events: pd.DataFrame, longitude: Floats, latitude: Floats) -> Floats:
    """The logarithm of that, as [event, site, intensity]."""
    found = np.zeros((len(events), len(latitude), len(INTENSITIES)))
    for row, event in enumerate(events.itertuples()):
        epicentre = np.full(len(latitude), event.longitude), np.full(len(latitude), event.latitude)
        km = GEOD.inv(*epicentre, longitude, latitude)[2] / 1000
        found[row] = np.log(not_reaching(event.magnitude, event.depth, km))
    return found


def rows_of(chance: Floats, implied: Floats, **others: object) -> pd.DataFrame:
    intensity = np.tile(INTENSITIES, len(chance))
    return pd.DataFrame(
        {"intensity": intensity, "chance": chance.ravel(), "implied": implied.ravel(), **others}
    )


def after_mainshock(
    fitted: FittedStudy, events: pd.DataFrame, questions: pd.DataFrame
) -> pd.DataFrame:
    first, each = questions.iloc[0], np.ones(len(RADII))
    metres = 1000 * first["radius_km"] * RADII
    longitude, latitude, _ = GEOD.fwd(
        first["longitude"] * each, first["latitude"] * each, AZIMUTHS, metres
    )
    inside = fitted.data.regions.testing.contains(longitude, latitude)
    sites = longitude[inside], latitude[inside]
    windows = [fitted.window(q.start, None, q.days, ["ensemble"]) for q in questions.itertuples()]
    forecast, tables = shaking_chances(fitted, *sites, windows, INTENSITIES), []
    for number, window in enumerate(windows):
        came = events[events["time"].between(*map(pd.Timestamp, window), "left")]
        implied = -np.expm1(by_event(came, *sites).sum(axis=0))
        poisson = -np.expm1(-forecast.expected[:, number]).ravel()
        after = questions["after"].iloc[number]
        tables.append(
            rows_of(forecast.probability[:, number], implied, poisson=poisson, after=after)
        )
    return pd.concat(tables).assign(case=f"{first['region']} {first['start']}")


def ordinary_weeks(fitted: FittedStudy, events: pd.DataFrame) -> pd.DataFrame:
    """One week's long-term chance as the testing period began, beside the mean of all its weeks."""
    periods = fitted.study.periods
    start, end = pd.Timestamp(periods.learning_end), pd.Timestamp(periods.testing_end)
    weeks = (min(end, events["time"].max()) - start) // WEEK
    west, south, east, north = fitted.data.regions.testing.in_degrees.bounds
    sites = [
        each.ravel()
        for each in np.meshgrid(
            np.linspace(west, east, 14)[1:-1], np.linspace(south, north, 14)[1:-1]
        )
    ]
    week = fitted.window(start.isoformat(), None, 7, ["smoothing"])
    forecast = shaking_chances(fitted, *sites, [week], INTENSITIES, "smoothing")
    came = events[events["time"].between(start, start + weeks * WEEK, "left")]
    by_week = np.zeros((weeks, len(sites[0]), len(INTENSITIES)))
    np.add.at(by_week, ((came["time"] - start) // WEEK).to_numpy(), by_event(came, *sites))
    return rows_of(
        forecast.probability[:, 0], -np.expm1(by_week).mean(axis=0), case=fitted.study.study
    )


def against_observations() -> None:
    """Given each earthquake's magnitude and hypocentre alone, as a forecast would have them."""
    points, rows = pd.read_csv(DATA / "observed_intensity.csv.gz").dropna(), []
    for name, own in points.groupby("event"):
        event = own.iloc[0]
        chance = 1 - not_reaching(event["mw"], max(event["event_depth"], 3), own["repi"].to_numpy())
        came = own["intensity"].to_numpy()[:, None] >= np.array(INTENSITIES) - 0.5
        rows.append(rows_of(chance, 1.0 * came, case=name))
    table = pd.concat(rows, ignore_index=True)
    print(f"Observed (as `Implied`), at {len(points):,} points of {len(rows)} earthquakes:\n")
    show(table, table["intensity"].map(roman), "Intensity")


def summary(rows: pd.DataFrame) -> list[str]:
    """The interval is from resampling whole cases, since a case's sites shake together."""
    sums = rows.groupby("case")[["implied", "chance"]].sum().to_numpy()
    drawn = sums[np.random.default_rng(0).integers(len(sums), size=(_RESAMPLES, len(sums)))]
    low, high = np.quantile(np.divide(*drawn.sum(axis=1).T), [0.025, 0.975])
    chance, implied = rows["chance"].mean(), rows["implied"].mean()
    ratio = f"{implied / chance:.2f} ({low:.2f} to {high:.2f})"
    return [f"{len(rows):,}", f"{100 * chance:.3g}", f"{100 * implied:.3g}", ratio]


def show(rows: pd.DataFrame, groups: pd.Series, heading: str) -> None:
    headers = [heading, "Cases", "Mean forecast, %", "Implied, %", "Implied over forecast (95%)"]
    table = [[name, *summary(own)] for name, own in rows.groupby(groups, observed=True)]
    print_table(table, headers)


def binned(chances: pd.Series, edges: list[float]) -> pd.Series:
    names = [f"{100 * low:g} to {100 * high:g}" for low, high in pairwise(edges)]
    return pd.cut(chances, edges, labels=names, include_lowest=True)


def compared(questions: pd.DataFrame, fits: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    sequences, weeks = [], []
    for region, own in questions.groupby("region"):
        settings, saved = region_settings(region), fits / f"{region}.eepas"
        if not saved.exists():
            eepas_core.fit(settings).save(saved)
        fitted = with_all_events(load_fitted(saved, None, None, {}))
        events = fitted.data.catalog.query("magnitude >= 4.95")
        events = events.assign(depth=events["depth"].fillna(10).clip(3))
        for _, of_mainshock in own.groupby(["longitude", "latitude", "mainshock"]):
            sequences.append(after_mainshock(fitted, events, of_mainshock))
        weeks.append(ordinary_weeks(fitted, events))
    return pd.concat(sequences, ignore_index=True), pd.concat(weeks, ignore_index=True)


def report(sequences: pd.DataFrame, weeks: pd.DataFrame) -> None:
    print(f"After {sequences['case'].nunique()} mainshocks:\n")
    show(sequences, binned(sequences["chance"], BINS), "Forecast, %")
    show(sequences, sequences["intensity"].map(roman), "Intensity")
    show(sequences, sequences["after"], "Issued after")
    show(sequences, sequences["case"].str.split().str[0], "Region")
    print("With 1 − exp(−expected) as the chance:\n")
    show(
        sequences.assign(chance=sequences["poisson"]),
        binned(sequences["poisson"], BINS),
        "Forecast, %",
    )
    print("An ordinary week:\n")
    show(weeks, binned(weeks["chance"], WEEKLY_BINS), "Forecast, %")
    small = weeks[weeks["chance"] < 1e-4].groupby("case")[["implied", "chance"]].sum()
    ratios = (small["implied"] / small["chance"]).round(1)
    print_table(list(map(list, ratios.items())), ["Region", "Implied over forecast, under 0.01%"])


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--regions", nargs="+", metavar="NAME")
    parser.add_argument("--fits", type=Path, default=scratch, metavar="FOLDER")
    options = parser.parse_args()
    if not QUESTIONS.exists():
        raise SystemExit(f"{QUESTIONS} is missing. See benchmarks/README.md.")
    questions = pd.read_csv(QUESTIONS)
    if options.regions:
        questions = questions[questions["region"].isin(options.regions)]
    options.fits.mkdir(parents=True, exist_ok=True)
    against_observations()
    report(*compared(questions, options.fits))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        main(Path(folder))
