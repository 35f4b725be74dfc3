# The inputs, parameters and helpers that several rules share.

from eepas_app.workflow import receipts
from eepas_app.workflow.fingerprint import fingerprint
from eepas_app.workflow.plan import model_files, refit_dates
from eepas_app.workflow.settings import pick
from eepas_core.models.custom.discovery import installed_model
from eepas_core.models.registry import chosen

# Inputs that depend on the study


def by_study(function):
    """An input or a parameter that is a function of the job's study."""

    def of_wildcards(wildcards):
        with short_errors():
            return function(final_plan().studies[wildcards.study])

    return of_wildcards


def results(function):
    """Those files of the study's results folder that the function lists."""
    return by_study(lambda study: [f"results/{study.study}/{file}" for file in function(study)])


def result_if(is_wanted, file):
    return by_study(lambda study: f"results/{study.study}/{file}" if is_wanted(study) else [])


def users_files(function):
    """Their paths have a module's prefix already, and `local` keeps it from being added again."""
    return by_study(lambda study: [local(path) for path in function(study) if is_nameable(path)])


def is_nameable(path):
    """Snakemake takes `{a}` for a wildcard and `<a>` for a variable, and has no escape for them.

    The receipt follows such a file through the rule's parameter `files`.
    """
    return not re.search(r"[{}<]", path)


def has_eepas(study):
    return "eepas" in chosen(study)


def of_each_fit(file):
    """That file of the study's own fit, and of each refit."""
    return lambda study: [file, *(f"refits/{day}/{file}" for day in refit_dates(study))]


DATASET = {
    "precursors": "results/{study}/catalog.parquet",
    "outside": "results/{study}/outside.parquet",
    "catalog_summary": "results/{study}/catalog.json",
    "regions": "results/{study}/regions.json",
}
LEARNING_SET = DATASET | {"b_value": "results/{study}/b_value.json"}
FITTED_MODELS = DATASET | {
    "parameters": results(of_each_fit("parameters.json")),
    "weights": results(lambda study: of_each_fit("weights.parquet")(study) * has_eepas(study)),
    "model_files": users_files(model_files),
}

# Parameters


def study_keys(*keys):
    """Those keys of the study. They are all of it that the rule's script can see."""
    return by_study(lambda study: pick(study, keys))


def model_packages(study):
    """The digests of the installed packages that its custom models come from."""
    models = study.custom_models
    return {name: installed_model(name).digest for name in models if not models[name].path}


PERIOD_KEYS = ["periods.start", "periods.learning_start", "periods.learning_end", "periods.no_data"]
DATASET_KEYS = [
    *PERIOD_KEYS,
    "magnitudes.m0",
    "magnitudes.m_target",
    "magnitudes.completeness",
    "catalog.end",
    "catalog.round_magnitudes_to",
    "catalog.spread_coarse_values",
    "catalog.min_depth_km",
    "catalog.max_depth_km",
]
THRESHOLD_KEYS = [*DATASET_KEYS, "magnitudes.m_max", "magnitudes.corner", "delay_days"]
LEARNING_KEYS = [*THRESHOLD_KEYS, "integration.fit"]
VARIANT_KEYS = ["eepas.lead_time_years", "eepas.hybrid", "eepas.compensation", "eepas.omega"]
GRID_KEYS = ["forecast.cell_degrees", "forecast.magnitude_bin"]
CHOICE_KEYS = ["models", "custom_models", "long_term_maps", "frozen"]  # say which models there are
FORECAST_KEYS = [*THRESHOLD_KEYS, *VARIANT_KEYS, *GRID_KEYS, *CHOICE_KEYS, "integration.forecast"]
WINDOW_KEYS = [*PERIOD_KEYS, "periods.testing_end", "forecast"]
SCORING_KEYS = ["evaluation.simulations", "evaluation.seed", "evaluation.count_variance"]
# For a job that fits every model.
FIT_KEYS = [
    *LEARNING_KEYS,
    *CHOICE_KEYS,
    *["magnitudes", "ppe", "aftershocks", "weights", "psi", "eepas", "smoothing"],
]

# What reruns

PLANNED = {}  # by receipt, the settings of each job in this run


def settings_file(rule_name, script=None, is_due=None):
    """An input that is newer than the job's outputs just when its receipt no longer holds.

    It has the rule's `params` and the fingerprint of its script, which is by default named after
    the rule. `is_due` is a function that can ask for the job whatever its receipt says.
    """
    source = Path(workflow.source_path(f"../scripts/{script or rule_name}.py"))

    def of_wildcards(wildcards):
        own = getattr(rules, rule_name)
        outputs = [Path(str(path).format(**wildcards)) for path in own.output]
        receipt = Path(str(own.output.receipt).format(**wildcards))
        params = {name: own_value(value, wildcards) for name, value in own.params.items()}
        settings = receipts.settings_of(params, fingerprint(source))
        if workflow.is_main_process:
            restore_dates()
        reasons = receipts.why_outdated(receipt, settings)
        if reasons and receipt.exists() and receipt not in PLANNED:
            logger.info(f"[{receipt.parts[-3]}] {receipt.stem}: {'; '.join(reasons[:3])}")
        PLANNED[receipt] = settings
        must_run = bool(reasons) or bool(is_due and is_due())
        # Each has a folder of its own, since Snakemake may list a folder only once in a run.
        parts = [
            p for p in receipt.with_suffix("").parts if p not in (os.sep, os.pardir, "receipts")
        ]
        path = Path(".snakemake", "settings", *parts, "settings.json")
        receipts.write_settings(path, settings, outdated=outputs if must_run else [])
        return local(str(path)) if must_run else ancient(local(str(path)))

    return of_wildcards


def own_value(value, wildcards):
    return value(wildcards) if callable(value) else value


@cache
def restore_dates():
    receipts.restore_dates(Path(PLAN.layout.results(name)) for name in PLAN.studies)


# Scripts


def located(script):
    """A script's path as it is, but in full within `gitfile`, where Snakemake can take no other."""
    if git_url := re.fullmatch(r"(git\+file:.*)/rules/\w+\.smk(@.*)", str(workflow.snakefile)):
        return git_url[1] + script.removeprefix("..") + git_url[2]
    return script


# Resources


def size_mb(input):
    """Snakemake's own `input.size_mb` has no value in a dry run."""
    return sum(os.path.getsize(path) for path in input if os.path.isfile(path)) / 2**20


def growing(mem_mb, minutes):
    """Each is a base, and more for each MB of input. They double if a cluster retries the job."""

    def grown(base, per_mb):
        return lambda wildcards, input, attempt: int(
            (base + per_mb * size_mb(input)) * 2 ** (attempt - 1)
        )

    return {"mem_mb": grown(*mem_mb), "runtime": grown(*minutes)}


def threads_above(input_mb):
    """A small job cannot keep a second thread busy, so it leaves the cores to other jobs."""
    return lambda wildcards, input: 4 if size_mb(input) > input_mb else 1


# Targets


def of_every_study(*files):
    return [f"results/{name}/{file}" for name in PLAN.studies for file in files]


def declustered_catalogs(wildcards):
    names = [name for name, study in PLAN.studies.items() if "etas" in chosen(study)]
    return [f"results/{name}/declustered.parquet" for name in names]


def tested_studies():
    with short_errors():
        if studies := [study for study in PLAN.studies.values() if study.periods.testing_end]:
            return studies
        raise InputError(
            "this target needs `periods.testing_end`. Add it, or use `eepas forecast`."
        )


def of_tested_studies(file):
    return lambda wildcards: [f"results/{study.study}/{file}" for study in tested_studies()]
