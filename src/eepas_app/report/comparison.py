"""Several studies in one table. Their figures compare only where they share their targets."""

import csv
from pathlib import Path

from eepas_catalog.files import replacing
from eepas_core.artefacts import Record, plain, write_json
from eepas_core.evaluation.records import Evaluation, reference_of
from eepas_core.models.eepas.records import EepasFit


def compare_studies(
    models: dict[str, list[str]],
    fits: dict[str, EepasFit],
    evaluations: dict[str, Evaluation],
    simulated: dict[str, bool],
    folder: Path,
) -> None:
    """Each argument is by study. A row is about EEPAS, or else about the study's best model."""
    rows = [
        _row(name, own, fits.get(name), evaluations.get(name), simulated[name])
        for name, own in models.items()
    ]
    write_json(folder / "comparison.json", {"simulated": any(simulated.values()), "studies": rows})
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with (
        replacing(folder / "comparison.csv") as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(plain(rows))


def _row(
    name: str,
    models: list[str],
    fit: EepasFit | None,
    evaluation: Evaluation | None,
    simulated: bool,
) -> Record:
    model, reference = "eepas" if fit else models[-1], reference_of(models)
    row = {
        "study": name,
        "simulated": simulated,
        "learning_targets": fit.observed if fit else None,
        "log_likelihood": fit.log_likelihood if fit else None,
        "converged": fit.converged if fit else None,
        "testing_targets": evaluation.observed if evaluation else None,
    }
    gains = evaluation.information_gain if evaluation else {}
    for base in ("ppe", "sup"):
        for suffix, field in (("", "value"), ("_low", "low"), ("_high", "high")):
            gain = gains.get(f"{model}_vs_{base}")
            row[f"gain_over_{base}{suffix}"] = getattr(gain, field, None)
    others = {
        f"{other}_gain_over_{reference}": gain.value
        for other in reversed(models)
        if other != model and (gain := gains.get(f"{other}_vs_{reference}"))
    }
    parameters = vars(fit.parameters) if fit else {}
    return row | parameters | others | {"model": model, "reference": reference}
