"""A small simulated study, and ways to run it."""

import json
import os
import re
import runpy
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cached_property
from io import StringIO
from pathlib import Path
from unittest.mock import patch

from eepas_core.api.loading import load_catalog
from eepas_core.catalog.statistics.b_value import describe_magnitudes
from eepas_core.models.base.from_study import learning_set_of
from eepas_core.models.eepas.fit import fit_stage, search
from eepas_core.models.eepas.stages import first_start, likelihood_of, priors_of, problem_of
from eepas_core.models.eepas.uncertainty import profile_fit
from eepas_core.pipeline.fitting import fit_models
from eepas_core.pipeline.forecasting import forecasters_of
from eepas_core.pipeline.layout import Origin
from eepas_core.pipeline.studies import resolve
from eepas_core.study.mappings import merged

ROOT = Path(__file__).parents[1]

SMALL = {
    "study": "small",
    "catalog": {"simulate": {"seed": 3, "events_per_year": 220}},
    "regions": {"testing": {"lon": [-23, -21], "lat": [-41, -39.5]}, "margin_km": 30},
    "periods": {
        "start": "1970-01-01",
        "learning_start": "1985-01-01",
        "learning_end": "2010-01-01",
        "testing_end": "2016-01-01",
    },
    "magnitudes": {"m0": 2.45, "m_target": 4.45},
    "aftershocks": {"targets_from": "m0"},
    "eepas": {
        "stages": [
            {"free": ["a_T", "sigma_A", "mu"]},
            {"free": ["a_M", "sigma_T"]},
            {"free": ["a_M", "a_T", "sigma_T", "sigma_A", "mu"]},
        ],
    },
    "forecast": {"window_months": 12},
    "evaluation": {"simulations": 200},
}

FILED = merged(
    SMALL,
    {
        "catalog": {"simulate": None, "path": "simulated.csv"},
        "regions": {"testing": "region.csv"},
        "periods": {"testing_end": "2014-01-01"},
        "magnitudes": {"to_bin_edges": True},  # whatever `eepas.initial` is
        "eepas": {
            "stages": [
                {"free": ["a_T", "sigma_A"]},
                {"free": ["a_T", "mu"], "optimizer": "multistart", "starts": 2, "priors": True},
            ]
        },
        "forecast": {"window_months": 24},
        "evaluation": {
            "simulations": 100,
            "horizons_months": [48],
            "rivals": {"other": {"path": "rival.dat", "start": "2010", "end": "2014"}},
        },
        "validation": {"enabled": True, "folds": 1, "horizons_months": []},
    },
)


def write_study(folder, *changes, base=SMALL):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(json.dumps(merged(base, *changes)))
    return folder


def snakemake_command(*words, config="study.yaml"):
    launch = [
        sys.executable,
        "-m",
        "snakemake",
        *map(str, words),
        "-s",
        str(ROOT / "workflow/Snakefile"),
    ]
    return [*launch, "--cores", "2", "--configfile", config]


def run(command, folder, succeeds=True):
    """What the command printed."""
    done = subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def snakemake(folder, *words, succeeds=True, **options):
    return run(snakemake_command(*words, **options), folder, succeeds)


def eepas(folder, *words, succeeds=True):
    return run([str(Path(sys.executable).with_name("eepas")), *map(str, words)], folder, succeeds)


def snakemake_here(folder, *words, config="study.yaml"):
    """The real workflow, but in this process, which spares each job its imports."""
    return any_snakefile_here(folder, *snakemake_command(*words, config=config)[3:])


def any_snakefile_here(folder, *words):
    from snakemake import cli, script
    from snakemake.scheduling.job_scheduler import JobScheduler

    def run_script(self, file, edit=False):
        try:
            with patch.object(sys, "path", list(sys.path)):  # which each script doubles
                runpy.run_path(file, run_name="__main__")
        except SystemExit as stop:
            raise subprocess.CalledProcessError(stop.code, file) from None

    printed, status = StringIO(), 0
    with (
        chdir(folder),
        patch.object(script.PythonScript, "execute_script", run_script),
        patch.object(JobScheduler, "_schedule_reevalutation"),  # its timers outlive the run
        patch("atexit.register"),
        patch.dict(os.environ),
        patch.object(sys, "path", list(sys.path)),
        redirect_stdout(printed),
        redirect_stderr(printed),
    ):
        try:
            cli.main([*map(str, words), "--cores", "1"])
        except SystemExit as stop:
            status = stop.code
    logs = Path(folder).glob("results/*/logs/*.log")
    assert not status, printed.getvalue() + "".join(log.read_text() for log in logs)
    return printed.getvalue()


def planned(folder, *words):
    """How many jobs of each rule Snakemake would start."""
    printed = snakemake_here(folder, *words, "--dry-run")
    table = printed.partition("Job stats:")[2].partition("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE)}


def due(folder, *words):
    """The stages that a run of the folder's study would do, by the names of their logs."""
    printed = snakemake_here(folder, *words, "--dry-run")
    return set(re.findall(r"^ +log: .*/logs/(.*)\.log$", printed, re.MULTILINE))


def run_here(folder, *targets):
    """Make those targets or files, by default all, and return the folder."""
    snakemake_here(folder, *targets)
    return folder


def contents(results):
    """The bytes of every artefact that does not hold the time."""
    files = (path for path in results.rglob("[!.]*") if path.suffix in (".json", ".parquet"))
    return {
        path.relative_to(results): path.read_bytes() for path in files if path.stem != "provenance"
    }


class InProcess:
    """A study that is fitted in this process. Each model is fitted when it is first asked for."""

    def __init__(self, *changes, catalog=None, base=SMALL):
        self.study = resolve(merged(base, *changes), Origin(is_users_study=True))
        self.loaded = load_catalog(self.study, catalog)
        self.data, self.events = self.loaded.data, self.loaded.events
        self._found, self._forecasters = {}, {}

    def found(self, name=None):
        """The `StudyFit` of all the study's models, or of that one and those it is built on."""
        key = None if None in self._found else name
        if key not in self._found:
            own = {name: self.study.custom_models[name]} if name in self.study.custom_models else {}
            alone = self.study.changed(
                models=["smoothing" if name == "sup" or own else name], custom_models=own
            )
            self._found[key] = fit_models(alone if key else self.study, self.data, self.events)
        return self._found[key]

    def fit(self, name):
        return self.found(name).fits[name]

    def forecaster(self, name):
        return self.forecasters(name).by_name[name]

    def forecasters(self, *names):
        if names not in self._forecasters:
            found = self.found(names[0] if len(names) == 1 else None)
            self._forecasters[names] = forecasters_of(
                self.study, self.data, found.parameters, found.weights, names
            )
        return self._forecasters[names]

    @cached_property
    def b_value(self):
        study, step = self.study, self.study.catalog.round_magnitudes_to
        return describe_magnitudes(self.events, study.magnitudes, study.periods, step)

    @cached_property
    def learning(self):
        given = self.study.magnitudes.b_value
        b_value = self.b_value.b_value if given == "estimate" else given
        return learning_set_of(self.study, self.data, b_value)

    @property
    def parameters(self):
        return self.found().parameters

    @property
    def aftershocks(self):
        return self.found("eepas").fits["aftershocks"]

    @property
    def weights(self):
        return self.forecaster("eepas").weights

    @cached_property
    def likelihood(self):
        """EEPAS's."""
        found = self.found("eepas")
        return likelihood_of(self.study, self.learning, found.fits["ppe"].parameters, found.weights)

    def uncertainty(self):
        priors = priors_of(self.study, self.study.eepas.stages[-1])
        return profile_fit(self.likelihood, priors, self.fit("eepas"), self.study.uncertainty.level)

    def refit(self, stage=None, previous=None, **changes):
        """One EEPAS stage. By default the study's last, from the study's start."""
        settings = self.study.eepas
        stage = (stage or settings.stages[-1]).changed(**changes)
        previous = previous or first_start(self.study, None)
        problem = problem_of(self.study, self.likelihood, stage, previous)
        return fit_stage(problem, [search(problem, stage)], stage, settings.widening, previous)
