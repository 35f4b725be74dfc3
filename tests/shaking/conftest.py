import pytest
from studies import write_study

from eepas_core.artefacts import write_json


@pytest.fixture(scope="session")
def fitted_folder(small, tmp_path_factory):
    """The small study and its parameters."""
    folder = write_study(tmp_path_factory.mktemp("shaking"))
    record = {"simulated": True} | small.parameters.model_dump()
    write_json(folder / "results/small/parameters.json", record)
    return folder
