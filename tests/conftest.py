import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder that holds the real catalogs (`data/`) and figures (`reference/`)."""
    folder = Path(os.environ.get("EEPAS_TEST_DATA", ROOT.parent / "shared")).resolve()
    if not (folder / "data").is_dir():
        stop = pytest.fail if os.environ.get("EEPAS_REQUIRE_ALL_TESTS") else pytest.skip
        stop("no real catalogs here: set EEPAS_TEST_DATA to the folder that holds data/")
    return folder
