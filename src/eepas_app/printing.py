"""Answers, explanations and tables as `eepas probability` prints them."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
from tabulate import tabulate

from eepas_core.answers import wording
from eepas_core.answers.magnitudes import NO_UPPER_LIMIT
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.windows import are_delayed
from eepas_core.models.registry import MODELS

_EARTHQUAKES_SHOWN = 5
_COMPONENTS = {
    "long_term": "the long-term rate",
    "precursors": "precursors",
    "aftershocks": "aftershocks",
}
_ROLES = {"precursors": "as a precursor", "aftershocks": "by its aftershocks"}


def answer_lines(
    fitted: FittedStudy, question: dict[str, Any], answer: dict[str, Any], models: list[str]
) -> list[str]:
    """`question` holds the arguments of `Model.probability`, and `answer` is what it returned."""
    names = [name for name in models if name in answer["expected"]]
    sizes = f"M {question['magnitude']:g} or more{_under(answer['m_max'])}"
    lines = [
        f"The chance of at least one earthquake of {sizes} within "
        f"{question['radius_km']:g} km of longitude "
        f"{question['longitude']:g}, latitude {question['latitude']:g}, from {answer['start']} "
        f"up to {answer['end']}:"
    ]
    for name in names:
        count = wording.expected_in_words(answer["expected"][name], answer["count_range"][name])
        chance = wording.percent(answer["probability"][name])
        if (own_limit := answer["m_max_by_model"][name]) != answer["m_max"]:
            count += f"; only under M {own_limit:g}"
        lines.append(f"  {MODELS[name].label:9}  {chance}  ({count})")
    if fitted.world:  # its catalog is no guide to the long term, but its map is
        lines.append(f"The long-term rate gives {answer['expected']['smoothing']:.2g}.")
    else:
        lines.append(wording.long_term_in_words(answer["long_term"]))
    lines += wording.recent_in_words(fitted, answer["recent_earthquakes"])
    lines.append(" ".join(_assumptions(fitted, names, models)))
    if (outside := answer["share_outside_region"]) > 0.005:
        lines.append(
            f"{outside:.0%} of the circle lies outside the region that the models were fitted to."
        )
    return lines


def _under(m_max: float) -> str:
    return f" (under M {m_max:g})" if m_max < NO_UPPER_LIMIT else ""


def _assumptions(fitted: FittedStudy, names: list[str], asked: list[str]) -> Iterator[str]:
    clustered = [name for name in names if not fitted.forecasters.by_name[name].is_poisson]
    if clustered:
        yield f"Clustering is allowed for in {wording.labels(clustered)}."
    if clustered != names:
        yield (
            f"The {'other ' * bool(clustered)}chances are 1 − exp(−expected), the Poisson "
            "assumption that earthquakes are independent."
        )
    delayed, delay_days = [name for name in names if are_delayed([name])], fitted.study.delay_days
    if delayed and delay_days:
        verb = "leave" if delayed[1:] else "leaves"
        yield (
            f"{wording.labels(delayed)} {verb} out the last {delay_days:g} days, and their "
            "aftershocks."
        )
    if absent := [name for name in asked if name not in names]:
        limits = fitted.study.magnitudes
        yield (
            f"There is no answer from {wording.labels(absent)} outside M {limits.m_target:g} to "
            f"{limits.m_max:g}."
        )


def explanation_lines(model: str, explanation: pd.DataFrame) -> list[str]:
    """`explanation` is what `Model.explain` returned for that model."""
    components = explanation.attrs["components"]
    total = sum(components.values())
    lines = [f"Where the {wording.number(total)} expected by {MODELS[model].label} come from:"]
    lines += [
        f"  {expected / (total or 1):6.1%}  {_COMPONENTS[name]}"
        for name, expected in components.items()
    ]
    if len(explanation):
        lines.append("These earthquakes add most:")
    lines += [
        f"  {event.share:6.1%}  M {event.magnitude:.1f} on {event.time:%Y-%m-%d} at "
        f"{event.longitude:.2f}, {event.latitude:.2f}, {_ROLES[event.kind]}"
        for event in explanation[:_EARTHQUAKES_SHOWN].itertuples()
    ]
    return lines


def explanation_record(model: str, explanation: pd.DataFrame) -> dict[str, Any]:
    earthquakes = records(explanation[:_EARTHQUAKES_SHOWN])
    return {"model": model, **explanation.attrs, "earthquakes": earthquakes}


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Its rows as plain values, with None for a blank."""
    return json.loads(table.to_json(orient="records", date_format="iso", double_precision=15))


def table_lines(table: pd.DataFrame) -> list[str]:
    """`table` is what `Model.probability_table` returned."""
    first, is_answered = table.iloc[0], table["probability"].notna()
    columns = {
        "Place": table["place"],
        "Within": table["radius_km"].map("{:g} km".format, na_action="ignore"),
        "Up to": table["end"],
        "From M": table["magnitude"].map("{:g}".format),
        "Chance": table.loc[is_answered, "probability"].map(wording.percent),
        "Average": table.loc[is_answered, "expected"].map(wording.number),
        "95% range": table["count_range"],
        "Note": table["note"].where(table["note"] != ""),
    }
    texts = pd.DataFrame(columns).dropna(axis="columns", how="all").fillna("")
    return [
        f"The chance of at least one earthquake{_under(first['m_max'])}, from "
        f"{first['start']}, by {MODELS[first['model']].label}:",
        tabulate(texts, headers="keys", showindex=False, disable_numparse=True),
    ]


def as_csv(table: pd.DataFrame) -> str:
    """A name that a spreadsheet would take for a formula gets an apostrophe before it."""
    names = table["place"].str.replace(r"^(?=[=+\-@])", "'", regex=True)
    return table.assign(place=names).to_csv(index=False, float_format="%.8g", lineterminator="\n")
