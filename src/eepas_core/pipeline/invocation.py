"""Read the studies that Snakemake was given: on its command line, or as a module's config."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from eepas_catalog.errors import InputError
from eepas_core.engine import snakemake_hooks
from eepas_core.pipeline.layout import Layout
from eepas_core.pipeline.plan import Plan
from eepas_core.pipeline.studies import StudySource
from eepas_core.resources import ROOT
from eepas_core.study.mappings import check_size, dotted


class Invocation:
    """`is_main` is false if another Snakefile imports ours, or includes it."""

    def __init__(self, workflow: Any, config: Mapping[str, Any], is_main: bool) -> None:
        _refuse_remote_storage(workflow, config)
        self._workflow = workflow
        self._sources, self._changes = _studies_given(workflow, config, is_main)
        self._prefixed = snakemake_hooks.module_prefix(workflow)
        if not snakemake_hooks.is_nameable(self._prefixed("results")):
            raise InputError(
                "The module's `prefix` must be a plain folder, with no wildcard. For several "
                "studies, use `sweep`, or import the module once for each."
            )
        self._absent: set[str] = set()
        self.first_plan = self._planned(Layout(self._prefixed, is_made=self._note_absent))

    @cached_property
    def plan(self) -> Plan:
        """For use once all rules are read: a rule of the user's may come after ours."""
        plan = self.first_plan
        plan.layout = Layout(self._prefixed, self._is_made)
        if any(map(self._is_made, self._absent - plan.downloads.keys())):
            plan = self._planned(plan.layout)
        if self._workflow.is_main_process:
            plan.check()
        return plan

    def _planned(self, layout: Layout) -> Plan:
        return Plan(self._sources, self._changes, layout)

    def _note_absent(self, path: str) -> bool:
        self._absent.add(path)
        return False

    def _is_made(self, path: str) -> bool:
        return snakemake_hooks.is_made_by_a_rule(self._workflow, path)


def _studies_given(
    workflow: Any, config: Mapping[str, Any], is_main: bool
) -> tuple[list[StudySource], Mapping[str, Any]]:
    """What to read, and the changes to make to it."""
    files = list(workflow.overwrite_configfiles or [])
    if is_main:
        # The demo is read only when no study is given, so that nothing leaks from it.
        return files or [Path(ROOT, "config/config.yaml")], workflow.config_settings.config
    if not config:
        raise InputError(
            "The EEPAS workflow was given no study. Add `config:` to its `module` statement, or "
            "put `configfile:` before its `include`."
        )
    return [{key: value for key, value in config.items() if key != "pathvars"}], {}


def _refuse_remote_storage(workflow: Any, config: Mapping[str, Any]) -> None:
    """A receipt holds its inputs' checksums, so planning needs the files themselves."""
    if workflow.storage_settings.default_storage_provider:
        raise InputError(
            "The EEPAS workflow needs its files on a shared file system, and cannot use "
            "--default-storage-provider. Drop that flag, and copy the results to the storage "
            "in a rule of your own."
        )
    check_size(config, "The config")
    for key, value in dotted(config).items():
        values = value if isinstance(value, list) else [value]
        if any("storage_object" in getattr(each, "flags", {}) for each in values):
            raise InputError(
                f"`{key}` is a file in remote storage, which the EEPAS workflow cannot read. "
                "Copy it to a local path in a rule of your own, and name that path."
            )
