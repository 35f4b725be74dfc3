# What a run does before its first job and says after its last, unless another workflow imports it.

import atexit
import threading
import time
from contextlib import chdir, suppress

from eepas_catalog.files import as_typed

STARTED = time.time()


def summary_of_results():
    try:
        from eepas_app.report.summary import closing_lines
    except ImportError:  # with --sdm conda, only the jobs may have the libraries
        folders = (as_typed(PLAN.layout.results(name)) for name in PLAN.studies)
        return "\n".join(f"Results: {folder}" for folder in folders)
    current = [path for path in PLANNED if not receipts.why_outdated(path, PLANNED[path])]
    made = {file for path in current for file in receipts.Receipt.read(path).outputs}
    return closing_lines(PLAN, made)


def summarise_if_idle(working_folder):
    """With nothing to be done, Snakemake calls none of the handlers below."""
    is_real_run = workflow.execution_settings and not workflow.output_settings.dryrun
    if is_real_run and workflow.is_main_process and PLANNED:
        with chdir(working_folder):
            if not any(receipts.why_outdated(path, PLANNED[path]) for path in PLANNED):
                print(summary_of_results())


def repeat_errors():
    """Say last what went wrong, below Snakemake's own account."""
    for receipt in sorted(PLANNED):
        log = receipt.parents[1] / "logs" / f"{receipt.stem}.log"
        if log.is_file() and log.stat().st_mtime > STARTED:
            error = re.search(r"^Error: .*", log.read_text("utf-8"), re.MULTILINE | re.DOTALL)
            if error:
                print(f"\n{as_typed(log)}\n{error[0].strip()}", file=sys.stderr)


def cancel_timers():
    """Python would wait a second for the scheduler's last timer before it exits."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


if IS_MAIN:
    atexit.register(summarise_if_idle, Path.cwd())

    onstart:
        atexit.unregister(summarise_if_idle)
        # With --sdm conda, only the jobs may have the libraries.
        with short_errors(), suppress(ImportError):
            if any(receipt.stem == "forecast_1" for receipt in PLANNED):
                PLAN.check_grids()

    onsuccess:
        PLAN.tidy()
        cancel_timers()
        atexit.register(print, summary_of_results())

    onerror:
        atexit.register(repeat_errors)
