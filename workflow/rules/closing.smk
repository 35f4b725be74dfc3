# What a run does before its first job and says after its last, unless another workflow imports it.

import atexit
import time
from contextlib import suppress

from eepas_catalog.files import as_typed

STARTED = time.time()


def print_closing_lines():
    try:
        from eepas_app.report.summary import closing_lines
    except ImportError:  # with --sdm conda, only the jobs may have the libraries
        folders = (as_typed(PLAN.layout.results(name)) for name in PLAN.studies)
        lines = "\n".join(f"Results: {folder}" for folder in folders)
    else:
        current = [path for path in PLANNED if not receipts.why_outdated(path, PLANNED[path])]
        made = {file for path in current for file in receipts.Receipt.read(path).outputs}
        lines = closing_lines(PLAN, made)
    atexit.register(print, lines)


def repeat_errors():
    """Say last what went wrong, below Snakemake's own account."""
    for receipt in sorted(PLANNED):
        log = receipt.parents[1] / "logs" / f"{receipt.stem}.log"
        if log.is_file() and log.stat().st_mtime > STARTED:
            error = re.search(r"^Error: .*", log.read_text("utf-8"), re.MULTILINE | re.DOTALL)
            if error:
                print(f"\n{as_typed(log)}\n{error[0].strip()}", file=sys.stderr)


if IS_MAIN:

    onstart:
        # With --sdm conda, only the jobs may have the libraries.
        with short_errors(), suppress(ImportError):
            if any(receipt.stem == "forecast_1" for receipt in PLANNED):
                PLAN.check_grids()

    onsuccess:
        PLAN.tidy()
        print_closing_lines()

    onerror:
        atexit.register(repeat_errors)
