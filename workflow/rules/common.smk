# Load and check the studies, and give each rule just its own settings.

import atexit
import re
import sys
import time
from pathlib import Path

from eepas_core.errors import InputError
from eepas_core.fingerprint import fingerprint
from eepas_core.periods import testing_windows
from eepas_core.study.family import candidates, catalog_paths, region_paths
from eepas_core.study.launch import plan
from eepas_core.study.settings import MODEL_KEYS, lookup as setting, pick
from eepas_core.summary import closing_lines

ROOT = Path(workflow.basedir)
MODELS = ("sup", "ppe", "eepas")
LEARNING_KEYS = (
    "periods.start",
    "periods.learning_start",
    "periods.learning_end",
    "magnitudes.m0",
    "magnitudes.m_target",
    "magnitudes.m_max",
    "magnitudes.b_value",
    "delay_days",
    "integration.fit",
)
VARIANT_KEYS = ("eepas.lead_time_years", "eepas.compensation", "eepas.omega", "eepas.hybrid")
FORECAST_KEYS = (
    *LEARNING_KEYS,
    *VARIANT_KEYS,
    "periods.testing_end",
    "forecast.window_months",
    "integration.forecast",
)
GRID_KEYS = ("forecast.cell_degrees", "forecast.magnitude_bin")


def stop(message):
    """End with the message alone: Snakemake would wrap an exception in a traceback."""
    print(f"Error: {message}", file=sys.stderr)
    raise SystemExit(1)


# The demo is read only when no study is given, so nothing leaks from it.
try:
    PLAN = plan(
        workflow.overwrite_configfiles or [ROOT / "config/config.yaml"],
        workflow.config_settings.config,
    )
except InputError as error:
    stop(error)
STUDIES = PLAN.studies


wildcard_constraints:
    study="|".join(map(re.escape, STUDIES)),
    stage=r"\d+",
    part=r"\d+",


def settings(*keys):
    return lambda wildcards: pick(STUDIES[wildcards.study], *keys)


def frozen(*names):
    def values(wildcards):
        given = STUDIES[wildcards.study]["frozen"]
        return {name: given[name] for name in names if name in given}

    return values


def code(script):
    """Snakemake watches a script, but not the modules that it imports."""
    return fingerprint(ROOT / "workflow/scripts" / f"{script}.py")


def memory(base_mb, per_input_mb):
    """Grows with the inputs, and doubles if the cluster retries a job."""
    return lambda wildcards, input, attempt: int(
        (base_mb + per_input_mb * input.size_mb) * 2 ** (attempt - 1)
    )


def minutes(base, per_input_mb):
    return memory(base, per_input_mb)


def threads_above(input_mb):
    """A small job cannot keep a second thread busy, so it leaves the cores to other jobs."""
    return lambda wildcards, input: 4 if input.size_mb > input_mb else 1


def study_data(name):
    """What every model reads. A b-value that is typed in need not wait for its stage."""
    files = {"catalog": "catalog.parquet", "regions": "regions.json"}
    if STUDIES[name]["magnitudes"]["b_value"] == "estimate":
        files["b_value"] = "b_value.json"
    return {key: f"results/{name}/{file}" for key, file in files.items()}


def learning_data(wildcards):
    return study_data(wildcards.study)


def of_every_study(*files):
    return [f"results/{name}/{file}" for name in STUDIES for file in files]


def tested_studies():
    names = [name for name, study in STUDIES.items() if study["periods"]["testing_end"]]
    if not names:
        stop("this target needs `periods.testing_end`. Add it, or use `eepas forecast`.")
    return names


def of_tested_studies(file):
    return lambda wildcards: [f"results/{name}/{file}" for name in tested_studies()]


def forecast_files(name, windows=None):
    return [
        f"results/{name}/forecasts/{model}/{start}.parquet"
        for start, _ in windows or testing_windows(STUDIES[name])
        for model in MODELS
    ]


def every_forecast(wildcards):
    return [file for name in tested_studies() for file in forecast_files(name)]


STARTED = time.time()


def repeat_errors():
    """Say last what went wrong, below Snakemake's own account."""
    for log in sorted(log for name in STUDIES for log in Path("results", name).glob("logs/*.log")):
        error = re.search(r"^Error: .*", log.read_text("utf-8"), re.MULTILINE | re.DOTALL)
        if error and log.stat().st_mtime > STARTED:
            print(f"\n{log}\n{error[0].strip()}", file=sys.stderr)


onsuccess:
    atexit.register(print, closing_lines(list(STUDIES), PLAN.comparison))


onerror:
    atexit.register(repeat_errors)
