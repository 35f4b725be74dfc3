"""A run in a few lines."""

from collections.abc import Iterator
from pathlib import Path

from eepas_app.report.fits import shown_parameters
from eepas_app.report.wording import interval
from eepas_app.terminal import printable
from eepas_app.workflow.plan import Plan
from eepas_catalog.files import as_typed
from eepas_core.artefacts import Record, read_json
from eepas_core.evaluation.records import Evaluation, Gain
from eepas_core.evaluation.track_record import UNTESTED, TrackRecord
from eepas_core.models.registry import MODELS, chosen, leading, left_out
from eepas_core.study.study import Study


def closing_lines(plan: Plan, current: set[Path]) -> str:
    """`current` are the results that this run made, or found to be up to date."""
    lines: list[str] = []
    for name, study in plan.studies.items():
        lines += _summary(study, Path(plan.layout.results(name)), current)
    if (record := Path(plan.layout.results(plan.first), "comparison.json")) in current:
        lines += ["", _comparison(read_json(record)["studies"])]
        table = as_typed(record.with_suffix(".csv"))
        lines.append(f"The whole table, with the other models' gains: {table}")
    return printable("\n".join(lines))


def gain_in_words(gain: Gain) -> str:
    if gain.value is None:
        return f"not testable. {gain.note}"
    parts = [f"{gain.value:+.2f} per target, on {gain.targets}"]
    for name, ends in (("95% t interval", gain), ("block bootstrap", gain.bootstrap)):
        if ends and ends.low is not None:
            parts.append(f"{name} {interval(ends)}".replace("−", "-"))
    return "; ".join(parts)


def _comparison(rows: list[Record]) -> str:
    """Gains are over a model that every study has."""
    from tabulate import tabulate

    reference = "ppe" if all(row["reference"] == "ppe" for row in rows) else "sup"
    columns = {
        "study": "study",
        "model": "model",
        "learning_targets": "fitted to",
        "log_likelihood": "ln L",
        "testing_targets": "tested on",
        f"gain_over_{reference}": f"gain over {MODELS[reference].label}",
        f"gain_over_{reference}_low": "95% from",
        f"gain_over_{reference}_high": "to",
    }
    cells = [[row[key] for key in columns] for row in rows]
    return tabulate(cells, list(columns.values()), floatfmt=".2f")


def _summary(study: Study, folder: Path, current: set[Path]) -> Iterator[str]:
    """The catalog's faults, the test, the fits, and what else is wrong, as far as it is current."""
    # A refit's files have the same names as the study's own. Its warnings are in refits.json.
    own = [
        path for path in current if folder in path.parents and folder / "refits" not in path.parents
    ]
    records = {path.stem: read_json(path) for path in sorted(own) if path.suffix == ".json"}
    if "parameters" not in records:
        return
    names = chosen(study)
    yield f"{study.study}{' (SIMULATED catalog)' * records['parameters']['simulated']}"
    yield from _health(records.get("health", {}).get("findings", []))
    if "evaluation" in records:
        yield from _test(Evaluation(**records["evaluation"]))
    elif not study.periods.testing_end:
        yield f"  {UNTESTED}"
    for rival in records.get("rivals", {}).get("rivals", []):
        yield _rival(rival)
    for name in reversed(names):
        if "log_likelihood" in records.get(name, {}):
            yield f"  {MODELS[name].label}: {_fit(name, records[name])}"
    yield from _left_out(records["catalog"].get("target_size_removed", {}))
    texts = [text for record in records.values() for text in record.get("warnings", [])]
    yield from (f"  Warning: {text}" for text in dict.fromkeys(texts + left_out(study, names)))
    page = folder / "report.html"
    yield f"  Report: {as_typed(page)}" if page in current else f"  Results: {as_typed(folder)}"


def _health(findings: list[Record]) -> Iterator[str]:
    yield from (f"  Warning: {one['message']}" for one in findings if one["severity"] == "warning")
    if kinds := [one["kind"].replace("_", " ") for one in findings if one["severity"] == "note"]:
        yield f"  Slight faults of the catalog, in health.json: {', '.join(dict.fromkeys(kinds))}"


def _left_out(removed: dict[str, int]) -> Iterator[str]:
    if counts := [f"{n:,} {reason.replace('_', ' ')}" for reason, n in removed.items() if n]:
        yield f"  Earthquakes of target size in R that were left out: {', '.join(counts)}"


def _rival(rival: Record) -> str:
    best = list(rival["expected"])[-1]
    gain = gain_in_words(Gain(**rival["information_gain"][best]))
    caveat = " Ours was updated, and theirs was not." * bool(rival["updating"])
    return f"  Gain over {rival['name']}, {MODELS[best].label}: {gain.rstrip('.')}.{caveat}"


def _test(evaluation: Evaluation) -> Iterator[str]:
    names, reference = list(reversed(evaluation.expected)), evaluation.reference
    if test := TrackRecord.of(evaluation):
        yield f"  Tested in windows of {evaluation.horizon}."
        yield from (f"  {test.counts_and_tests(name)}" for name in test.leaders(names))
    for name in names:
        if name in leading(names) or name not in MODELS:  # a custom model's author wants it too
            gain = gain_in_words(evaluation.information_gain[f"{name}_vs_{reference}"])
            yield f"  Gain over {MODELS[reference].label}, {MODELS[name].label}: {gain}"
    for part, gains in evaluation.contribution.items():
        yield f"  What {MODELS[part].label} adds: {gain_in_words(gains.all_targets.added)}"


def _fit(model: str, fit: Record) -> str:
    shown = shown_parameters(model, fit["parameters"])
    numbers = {name: value for name, value, _ in shown if name in fit["parameters"]}  # not nested
    values = ", ".join(f"{name} {value:.3g}" for name, value in numbers.items())
    score = "−∞" if fit["log_likelihood"] is None else f"{fit['log_likelihood']:.2f}"
    return f"{values}; ln L {score} on {fit['observed']} targets"
