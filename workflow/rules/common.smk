# Read and check the studies, and define the helpers that the rules use.
#
# Each job runs a stage, which is a function of the package with its arguments (see
# eepas_core/pipeline/stages/). Its receipt of code, settings and inputs decides what reruns.

import atexit
import os
import re
import sys
import time
from contextlib import contextmanager
from fnmatch import fnmatchcase
from importlib.util import find_spec
from pathlib import Path

# With --sdm conda, a checkout needs nothing installed but Snakemake.
if not find_spec("eepas_core"):
    sys.path.insert(0, str(Path(workflow.snakefile).resolve().parents[2] / "src"))

from eepas_core.engine.snakemake_hooks import (
    StageParameter,
    cancel_scheduler_timers,
    declared_inputs,
    is_module,
    is_nameable,
    use_receipts,
)
from eepas_core.engine.receipts import Receipts
from eepas_core.engine.workers import run_job, warm_up
from eepas_catalog.errors import InputError
from eepas_catalog.files import ENTERED, as_typed
from eepas_core.models.registry import MODELS
from eepas_core.pipeline.invocation import Invocation
from eepas_core.resources import ROOT
from eepas_core.study.mappings import dotted

STARTED = time.time()
ENVIRONMENT = str(ROOT / "envs/environment.yaml")
IS_MAIN = not is_module(workflow) and len(workflow.included_stack) == 2  # Snakefile, and this

if workflow.overwrite_workdir:
    os.environ.update({ENTERED: str(Path.cwd())})


@contextmanager
def short_errors():
    """End with the message alone: Snakemake would wrap an exception in a traceback."""
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(1)
    except ModuleNotFoundError as error:  # with --sdm conda, for the area of an FDSN download
        advice = "Install the package beside Snakemake: `pip install .` in its checkout."
        print(f"Error: planning this study needs {error.name}. {advice}", file=sys.stderr)
        raise SystemExit(1)


with short_errors():
    INVOCATION = Invocation(workflow, config, IS_MAIN)
PLAN = INVOCATION.first_plan  # says which studies and rules there are
use_receipts(workflow)

CUSTOM_MODELS = sorted({name for study in PLAN.studies.values() for name in study.custom_models})
FITS = [f"results/{{study}}/{model}.json" for model in [*MODELS, *CUSTOM_MODELS]]


wildcard_constraints:
    study="|".join(map(re.escape, PLAN.studies)),
    stage=r"\d+",
    part=r"\d+",
    parts=r"\d+",


def current_plan():
    """For input functions. Unlike PLAN, it knows which files the user's own rules make."""
    with short_errors():
        return INVOCATION.plan


def find_stage(which, wildcards):
    """`which` is a stage of PLAN, or a stage's name, which may hold the job's wildcards."""
    plan = current_plan()
    if not isinstance(which, str):
        return next(each for each in plan.stages() if each.log == which.log)
    with short_errors():
        return plan.stage(wildcards.study, which.format(**wildcards))


def stage(which):
    return StageParameter(lambda wildcards: find_stage(which, wildcards))


def reads(which, **patterns):
    """A stage's inputs by name. Each pattern is a path, or a key of the study that names files.

    A path may hold `*`. What a stage reads depends on the study, so a name may be left with no
    file: the b-value is not read if it is typed in, for example.
    """

    def inputs(wildcards):
        job = find_stage(which, wildcards)
        unnamed, named = declared_inputs(job), {}
        for name, given in patterns.items():
            listed = given if isinstance(given, list) else [given]
            globs = [path for pattern in listed for path in resolved(pattern, job, wildcards)]
            if found := [path for path in unnamed if any(fnmatchcase(path, g) for g in globs)]:
                named[name] = found
                unnamed = sorted(set(unnamed) - set(found))
        if unnamed:
            named["others"] = unnamed
        return {name: [local(path) for path in paths] for name, paths in named.items()}

    return unpack(inputs)


def resolved(pattern, job, wildcards):
    """The pattern's paths, with the module's prefix, for `fnmatch`."""
    plan = current_plan()
    study = wildcards.get("study") or Path(job.folder).name
    if pattern.startswith("results/"):
        paths = [plan.layout.prefixed(pattern.format(**dict(wildcards.items()) | {"study": study}))]
    else:
        settings = dotted(plan.studies[study].model_dump(include={pattern.partition(".")[0]}))
        values = [value for key, value in settings.items() if key.startswith(pattern)]
        paths = [path for each in values for path in (each if isinstance(each, list) else [each])]
    globs = (path.replace("[", "[[]") for path in paths if isinstance(path, str))
    return [
        re.sub(r"\{(start|end)\}", "*", glob) for glob in globs
    ]  # a rival's file for each window


def paths_of(job):
    """A stage's paths have the module's prefix already. `local` keeps it from being added again."""
    return [local(path) for path in job.paths]


def perform(params, threads, log, conda_env):
    if not run_job(params.stage, threads, log[0], conda_env):
        raise WorkflowError(f"`{params.stage.name}` failed.")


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


def evaluation_threads(wildcards):
    """With no stored grids to read, the evaluation makes the forecasts itself."""
    return 1 if PLAN.studies[wildcards.study].forecast.stores_grids else 4


def of_every_study(*files):
    return [f"results/{name}/{file}" for name in PLAN.studies for file in files]


def tested_studies():
    with short_errors():
        if names := [name for name, study in PLAN.studies.items() if study.periods.testing_end]:
            return names
        raise InputError(
            "this target needs `periods.testing_end`. Add it, or use `eepas forecast`."
        )


def of_tested_studies(file):
    return lambda wildcards: [f"results/{name}/{file}" for name in tested_studies()]


def stages_of(rule_name):
    return [job for job in PLAN.stages() if job.rule == rule_name]


def every_forecast(wildcards):
    tested_studies()
    return [path for job in stages_of("forecast_windows") for path in paths_of(job)]


def repeat_errors():
    """Say last what went wrong, below Snakemake's own account."""
    for log in sorted({Path(job.log) for job in current_plan().stages()}):
        if log.is_file() and log.stat().st_mtime > STARTED:
            error = re.search(r"^Error: .*", log.read_text("utf-8"), re.MULTILINE | re.DOTALL)
            if error:
                print(f"\n{as_typed(log)}\n{error[0].strip()}", file=sys.stderr)


def print_closing_lines():
    plan = current_plan()
    try:
        from eepas_app.report.summary import closing_lines
    except ImportError:  # with --sdm conda, only the jobs may have the libraries
        lines = "\n".join(f"Results: {as_typed(each.folder)}" for each in plan.wirings.values())
    else:
        lines = closing_lines(plan, Receipts(trust_touch=True, after_run=True))
    atexit.register(print, lines + plan.note_on_touched())


if IS_MAIN:

    onstart:
        deploys = workflow.deployment_settings.deployment_method
        if workflow.local_exec and workflow.cores > 1 and not (workflow.touch or deploys):
            warm_up("eepas_core.models.etas.fit", "eepas_core.evaluation.testing", "joblib")

    onsuccess:
        if not workflow.touch:
            current_plan().tidy()
        print_closing_lines()
        cancel_scheduler_timers()

    onerror:
        atexit.register(repeat_errors)
