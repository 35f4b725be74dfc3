"""Several studies in one table. Their figures compare only where they share their targets."""

import csv
from pathlib import Path

from eepas_catalog.files import replacing
from eepas_core.artefacts import Record, plain, write_json
from eepas_core.evaluation.records import Evaluation
from eepas_core.models.eepas.records import EepasFit


def compare_studies(
    fits: dict[str, EepasFit],
    evaluations: dict[str, Evaluation],
    simulated: dict[str, bool],
    folder: Path,
) -> None:
    rows = [_row(name, fit, evaluations.get(name), simulated[name]) for name, fit in fits.items()]
    write_json(folder / "comparison.json", {"simulated": any(simulated.values()), "studies": rows})
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with (
        replacing(folder / "comparison.csv") as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(plain(rows))


def _row(name: str, fit: EepasFit, evaluation: Evaluation | None, simulated: bool) -> Record:
    row = {
        "study": name,
        "simulated": simulated,
        "learning_targets": fit.observed,
        "log_likelihood": fit.log_likelihood,
        "converged": fit.converged,
        "testing_targets": evaluation.observed if evaluation else None,
    }
    gains = evaluation.information_gain if evaluation else {}
    for reference in ("ppe", "sup"):
        for suffix, field in (("", "value"), ("_low", "low"), ("_high", "high")):
            gain = gains.get(f"eepas_vs_{reference}")
            row[f"gain_over_{reference}{suffix}"] = getattr(gain, field, None)
    others = {
        f"{key.removesuffix('_vs_ppe')}_gain_over_ppe": gain.value
        for key, gain in gains.items()
        if key.endswith("_vs_ppe") and key != "eepas_vs_ppe"
    }
    return row | vars(fit.parameters) | others
