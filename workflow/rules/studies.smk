# Read and check the studies: those on the command line, or the one in a module's config.

import os
import re
import sys
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

RELEASE = "0.3.0"
ROOT = Path(workflow.snakefile).resolve().parents[2]
# False if another workflow imports or includes this one.
IS_MAIN = Path(workflow.basedir).resolve() in (ROOT, ROOT / "workflow")

# With --sdm conda, a checkout needs nothing installed but Snakemake.
if not find_spec("eepas_core"):
    if not (ROOT / "src").is_dir():
        sys.exit(
            "Error: the EEPAS workflow needs its Python package. Install it from the same "
            "repository and tag: pip install git+URL@TAG"
        )
    sys.path.insert(0, str(ROOT / "src"))

from eepas_app.workflow.plan import Plan
from eepas_catalog.errors import InputError
from eepas_catalog.files import ENTERED
from eepas_core.pipeline.layout import Layout
from eepas_core.resources import PACKAGE, VERSION
from eepas_core.study.mappings import check_size, dotted

if PACKAGE.parent.name == "src":  # so that jobs in a conda environment find the checkout's code
    search_path = [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, search_path)))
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


def check_setup():
    if VERSION != RELEASE:
        raise InputError(
            f"This is release {RELEASE} of the EEPAS workflow, but its package is at {VERSION}. "
            "Install the package from the same tag."
        )
    check_size(config, "The config")
    values = [each for v in dotted(config).values() for each in (v if type(v) is list else [v])]
    is_remote = any("storage_object" in getattr(value, "flags", {}) for value in values)
    if is_remote or workflow.storage_settings.default_storage_provider:
        raise InputError(
            "The EEPAS workflow needs its files on a shared file system, and cannot use "
            "--default-storage-provider or `storage`. Copy them to and from the storage in rules "
            "of your own."
        )


def read_plan(is_made):
    """`is_made` says whether a rule of the user's makes a file that the study names."""
    layout = Layout(Path(rules.results_folder.input[0]).parent, is_made)
    if IS_MAIN:
        # The files are read again, as text: YAML's own guesses would take `NO` for false.
        # The demo is read only when no study is given, so that nothing leaks from it.
        files = list(workflow.config_settings.configfiles) or [ROOT / "config/config.yaml"]
        return Plan([Path(file) for file in files], workflow.config_settings.config, layout)
    if not config:
        raise InputError(
            "The EEPAS workflow was given no study. Add `config:` to its `module` statement, or "
            "put `configfile:` before its `include`."
        )
    return Plan([{key: value for key, value in config.items() if key != "pathvars"}], {}, layout)


with short_errors():
    check_setup()
    PLAN = read_plan(is_made=lambda path: False)  # says which studies and rules there are


@cache
def final_plan():
    """For input functions. They run once all rules are read, and the user's may come after ours."""
    plan = PLAN
    if not IS_MAIN:
        plan = read_plan(lambda path: any(each.is_producer(path) for each in workflow.rules))
    plan.check_files()
    return plan


wildcard_constraints:
    study="|".join(map(re.escape, PLAN.studies)),
    stage=r"\d+",
    part=r"\d+",
    parts=r"\d+",
