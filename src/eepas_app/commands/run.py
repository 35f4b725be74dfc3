"""Run a study's workflow, and pass any further flags to Snakemake."""

import argparse
import hashlib
import io
import json
import re
import signal
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

from filelock import FileLock, Timeout

from eepas_app.commands.study_file import enter_study
from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.resources import ROOT, SNAKEFILE

_TARGETS = (
    "all",
    "fit",
    "forecast",
    "evaluate",
    "report",
    "export",
    "decluster",
    "validate",
    "daily",
)
_ROUTINE = re.compile(
    r"Assuming unrestricted|Building DAG|Using shell|Select jobs|Execute \d+ jobs|Elapsed time"
    r"|Complete log|Shutting down|Exiting because|RuleException:|CalledProcessError in file"
    r"|Command 'set -euo|WorkflowError:$|At least one job did not|Using workflow specific"
    r"|WorkflowError in file|Conda environments: ignored"
)
_TALKATIVE = ("-n", "--dry", "-q", "--quiet", "--verbose", "--profile", "--list", "--summary")
_SLURM = str(ROOT / "workflow/profiles/slurm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study", nargs="*", help="study files, or a folder with a study.yaml (default: here)"
    )
    parser.add_argument("target", nargs="?", choices=_TARGETS, help="run only this far")
    parser.epilog = "Flags such as --cores 2, --dry-run or --profile slurm go to Snakemake."


def run(arguments: argparse.Namespace) -> int:
    words = arguments.words
    leading = list(takewhile(lambda word: not word.startswith("-"), words))
    targets = [word for word in leading if word in _TARGETS or word.startswith("results/")]
    studies, flags = [word for word in leading if word not in targets], words[len(leading) :]
    flags = [
        _SLURM if pair == ("--profile", "slurm") else pair[1]
        for pair in zip(["", *flags], flags, strict=False)
    ]
    flags = [f"--profile={_SLURM}" if flag == "--profile=slurm" else flag for flag in flags]

    def given(*names: str) -> bool:
        return any(flag.startswith(names) for flag in flags)

    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", SNAKEFILE]
    pointer = None
    if not given("--configfile"):
        pointer = _pointer_to(studies, elsewhere=given("-d", "--directory"))
        command += ["--configfile", str(pointer)]
    if not given("-c", "--cores", "-j", "--jobs", "--profile"):
        command += ["--cores", "all"]
    quietly = not given(*_TALKATIVE)
    command += ["--quiet", "rules", "progress", "host"] * quietly + flags
    if pointer is None or given("-n", "--dry"):
        return _launch(command, quietly)
    try:
        with FileLock(pointer.with_suffix(".lock"), blocking=False):
            return _launch_after_any_crash(command, quietly, pointer.with_suffix(".running"))
    except Timeout:
        raise InputError("This study is being run already. Wait for that run to end.") from None


def _launch_after_any_crash(command: list[str], quietly: bool, running: Path) -> int:
    """A power cut leaves Snakemake's lock behind, which would stop every later daily run."""
    if running.exists():
        subprocess.run([*command, "--unlock"], capture_output=True)
    running.touch()
    status = _launch(command, quietly)
    if status >= 0:  # Snakemake was not killed
        running.unlink()
    return status


def _launch(command: list[str], quietly: bool) -> int:
    """The stages tell their own progress, so Snakemake's routine lines may be dropped.

    Ctrl-C reaches Snakemake by itself. It is given the time to stop its jobs and lift its lock.
    """
    stops = []

    def stop(number: int, _: object) -> None:
        stops.append(number)
        if number != signal.SIGINT:
            process.send_signal(signal.SIGINT)

    with subprocess.Popen(command, stderr=subprocess.PIPE if quietly else None) as process:
        handlers = {each: signal.signal(each, stop) for each in (signal.SIGINT, signal.SIGTERM)}
        if process.stderr:
            for line in io.TextIOWrapper(process.stderr, errors="replace", newline=""):
                if not (stops or _ROUTINE.match(line)):
                    _show(line)
    for number, handler in handlers.items():
        signal.signal(number, handler)
    if stops:
        print("Stopped. The next run goes on from here.", file=sys.stderr)
    return 128 + stops[0] if stops else process.returncode


def _show(line: str) -> None:
    """On a terminal, a line of progress is written over by the next line."""
    if sys.stderr.isatty():
        is_progress = re.match(r"\[\S+\] \S+: \.\.\. ", line)
        line = "\x1b[K" + (line.rstrip()[:79] + "\r" if is_progress else line)
    print(line, end="", file=sys.stderr, flush=True)


def _pointer_to(studies: list[str], elsewhere: bool) -> Path:
    """A config file that only names the study files, which Snakemake would read less kindly."""
    files = [enter_study(studies[0] if studies else None)] if len(studies) < 2 else studies
    names = [str(Path(file).absolute() if elsewhere else file) for file in files]
    text = json.dumps({"study_files": names}, ensure_ascii=False)
    path = Path(".snakemake", f"eepas-{hashlib.sha256(text.encode()).hexdigest()[:12]}.json")
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
    return path
