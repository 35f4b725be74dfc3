"""The examples. `tests/proposal/` has the studies that are proposed from a catalog."""

import pytest

from eepas_app.commands import main
from eepas_app.workflow.sweeps import studies_to_run


@pytest.mark.parametrize("example", ["demo", "italy", "italy_auto", "socal"])
def test_init_writes_a_study_that_is_ready_to_run(tmp_path, monkeypatch, example):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "my study", "--example", example]) == 0
    assert list(studies_to_run(["my study/study.yaml"], {})[1]) == [example]


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "study.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "study.yaml").read_text() == "mine"


def test_a_catalog_given_as_the_folder_is_pointed_to_the_flag(tmp_path, capsys):
    catalog = tmp_path / "my events.csv"
    catalog.write_text("time\n")
    assert main(["init", str(catalog)]) == 1
    assert f"--catalog '{catalog}'" in capsys.readouterr().err
