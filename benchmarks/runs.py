"""Time a whole run of the workflow, and watch its memory."""

import json
import os
import re
import resource
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from common import ROOT


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_gb: float  # of all its processes together, shared pages counted once
    stages: dict[str, float]  # seconds of each job
    processor_seconds: float
    processor_by_script: dict[str, float]  # with start-up; each job's last second may be missed


def snakemake_command() -> list[Any]:
    launch = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"]
    return [*launch, "--cores", "2", "--configfile", "study.json"]


def _children_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def run_workflow(settings: dict[str, Any], folder: Path, **environment: str) -> Run:
    folder.mkdir()
    (folder / "study.json").write_text(json.dumps(settings))
    started, peak, before, jobs = time.perf_counter(), 0, _children_seconds(), {}
    with (folder / "output.txt").open("w") as output:
        process = psutil.Popen(
            snakemake_command(),
            cwd=folder,
            env=os.environ | environment,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_full_info().pss for member in family))
                for member in family:
                    if script := re.search(
                        r"scripts/tmp\w+\.(\w+)\.py$", " ".join(member.cmdline())
                    ):
                        jobs[script[1], member.pid] = sum(member.cpu_times()[:2])
                process.wait(1)
    seconds, printed = time.perf_counter() - started, (folder / "output.txt").read_text()
    if process.returncode:
        raise SystemExit(printed)
    stages = re.findall(r"\] (\w+): done in ([\d.]+) s", printed)
    by_script = Counter()
    for (script, _), own in jobs.items():
        by_script[script] += own
    return Run(
        seconds,
        peak / 1e9,
        {name: float(value) for name, value in stages},
        _children_seconds() - before,
        by_script,
    )
