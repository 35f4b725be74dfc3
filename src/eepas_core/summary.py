"""A run in a few lines, and several runs in one table."""

import csv
from pathlib import Path

from eepas_core.artefacts import Record, read_json
from eepas_core.files import replacing

_WARNING_SOURCES = (
    *(
        "catalog",
        "b_value",
        "ppe",
        "aftershocks",
        "eepas",
        "uncertainty",
        "evaluation",
        "validation",
    ),
)


def gain_in_words(gain: Record) -> str:
    if gain["value"] is None:
        return f"not testable. {gain['note']}"
    parts = [f"{gain['value']:+.2f} per target, on {gain['targets']}"]
    for name, ends in (("95% t interval", gain), ("block bootstrap", gain["bootstrap"])):
        if ends and ends["low"] is not None:
            parts.append(f"{name} {ends['low']:+.2f} to {ends['high']:+.2f}")
    return "; ".join(parts)


def summarise(folder: Path) -> list[str]:
    """The fit, the gain, the warnings and the report, as far as they are there and current."""
    if not (frozen := folder / "parameters.json").exists():
        return []

    def is_current(path: Path) -> bool:
        follows_fit = path.stem in ("uncertainty", "evaluation", "report")
        return path.exists() and not (follows_fit and path.stat().st_mtime < frozen.stat().st_mtime)

    paths = (folder / f"{name}.json" for name in _WARNING_SOURCES)
    records = {path.stem: read_json(path) for path in paths if is_current(path)}
    lines = [f"{folder.name}{' (SIMULATED catalog)' * read_json(frozen)['simulated']}"]
    for label, name in (("PPE", "ppe"), ("EEPAS", "eepas")):
        if fit := records.get(name):
            values = ", ".join(f"{key} {value:.3g}" for key, value in fit["parameters"].items())
            score = "−∞" if fit["log_likelihood"] is None else f"{fit['log_likelihood']:.2f}"
            lines.append(f"  {label}: {values}; ln L {score} on {fit['observed']} targets")
    if evaluation := records.get("evaluation"):
        lines.append(
            f"  Gain over PPE: {gain_in_words(evaluation['information_gain']['eepas_vs_ppe'])}"
        )
    lines += [f"  Warning: {text}" for record in records.values() for text in record["warnings"]]
    report = folder / "report.html"
    return [*lines, f"  Report: {report}" if is_current(report) else f"  Results: {folder}"]


def comparison_row(name: str, fit: Record, evaluation: Record | None) -> Record:
    row = {
        "study": name,
        "simulated": fit["simulated"],
        "learning_targets": fit["observed"],
        "log_likelihood": fit["log_likelihood"],
        "converged": fit["converged"],
        "testing_targets": evaluation["observed"] if evaluation else None,
    }
    for reference in ("ppe", "sup"):
        gain = evaluation["information_gain"][f"eepas_vs_{reference}"] if evaluation else {}
        row |= {
            f"gain_over_{reference}{suffix}": gain.get(key)
            for suffix, key in (("", "value"), ("_low", "low"), ("_high", "high"))
        }
    return row | fit["parameters"]


def write_comparison(rows: list[Record], path: str | Path) -> None:
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def comparison_table(path: Path) -> list[str]:
    """Log-likelihoods and gains compare only between studies that share their targets."""
    from tabulate import tabulate

    if not path.exists():
        return []
    columns = {
        "study": "study",
        "learning_targets": "fitted to",
        "log_likelihood": "ln L",
        "testing_targets": "tested on",
        "gain_over_ppe": "gain over PPE",
        "gain_over_ppe_low": "95% from",
        "gain_over_ppe_high": "to",
    }
    rows = [[row[key] for key in columns] for row in read_json(path)["studies"]]
    table = tabulate(rows, list(columns.values()), floatfmt=".2f")
    return ["", *table.splitlines(), f"The whole table: {path.with_suffix('.csv')}"]


def closing_lines(names: list[str], comparison: str | None) -> str:
    lines = [line for name in names for line in summarise(Path("results", name))]
    return "\n".join(lines + (comparison_table(Path(comparison)) if comparison else []))
