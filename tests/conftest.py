import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from studies import FILED, ROOT, InProcess, run_here, write_study
from threadpoolctl import threadpool_limits

# The tests of each of these folders share slow fixtures, so one worker of xdist takes them all.
KEPT_TOGETHER = ("advisory", "globe", "issuing", "report")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """For `--dist loadgroup`. Elsewhere, a worker takes a file at a time."""
    for item in items:
        folder = item.path.parent.name
        group = folder if folder in KEPT_TOGETHER else f"{folder}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Gives the folder of that name, which `make` has filled in whichever worker asked first."""
    own = tmp_path_factory.getbasetemp()
    of_all_workers = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def folder_of(name, make):
        folder, done = of_all_workers / name, of_all_workers / f"{name}.done"
        with FileLock(of_all_workers / f"{name}.lock"):
            if not done.exists():
                make(folder)
                done.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def shared():
    """The folder that holds the real catalogs (`data/`) and figures (`reference/`)."""
    folder = Path(os.environ.get("EEPAS_TEST_DATA", ROOT.parent / "shared")).resolve()
    if not (folder / "data").is_dir():
        stop = pytest.fail if os.environ.get("EEPAS_REQUIRE_ALL_TESTS") else pytest.skip
        stop("no real catalogs here: set EEPAS_TEST_DATA to the folder that holds data/")
    return folder


@pytest.fixture(scope="session")
def finished_study(made_once):
    """`results/small` after a whole run. Copy it before changing anything."""
    folder = made_once("a folder with spaces", lambda folder: run_here(write_study(folder)))
    return folder / "results/small"


@pytest.fixture(scope="session")
def small():
    """The small study, fitted in this process."""
    return InProcess()


@pytest.fixture(scope="session")
def filed_study(small, made_once):
    """The folder of a finished study with every stage, whose simulated inputs are files."""
    from eepas_core import write_dat

    def make(folder):
        write_study(folder, base=FILED)
        small.events.iloc[:, :5].to_csv(folder / "simulated.csv", index=False)
        (folder / "region.csv").write_text("lon,lat\n-23,-41\n-21,-41\n-21,-39.5\n-23,-39.5\n")
        (rival,) = small.forecasters("sup").forecasts([("2010-01-01", "2014-01-01")])
        write_dat(rival["sup"], folder / "rival.dat")
        run_here(folder)

    return made_once("filed", make)


@pytest.fixture
def filed(filed_study, tmp_path):
    """A copy of it, to change."""
    return shutil.copytree(filed_study, tmp_path / "copy")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    with threadpool_limits(1):
        yield
