import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from simulated_catalogs import during

import eepas_core
from eepas_app.commands import main
from eepas_core import InputError
from eepas_core.artefacts import read_table, write_table
from eepas_core.fitted.saved_model import read_saved

PLACE = {"longitude": -22.0, "latitude": -40.2, "radius_km": 50, "magnitude": 5}


@pytest.fixture
def path(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model.save("my model")
    return tmp_path / "my model"


def write_as_the_second_release(path, precursors, metadata):
    """With no checksum, and no number of its release."""
    kept = {
        key: json.dumps(metadata[key]) for key in ("format_version", "simulated", "saved_model")
    }
    table = pa.Table.from_pandas(precursors, preserve_index=False)
    with pq.ParquetWriter(path, table.schema, store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(kept)


def test_the_file_alone_gives_the_same_model(model, path, finished_study):
    opened = eepas_core.load_model(path)
    assert opened.probability(**PLACE) == model.probability(**PLACE)
    for name in ("parameters", "b_value", "models", "warnings", "findings", "test", "simulated"):
        assert getattr(opened, name) == getattr(model, name)
    assert finished_study.parents[1].name.encode() not in path.read_bytes()


def test_it_takes_a_newer_catalog_and_the_commands(path, events, capsys):
    events[~during(events, "2014")].to_csv("new.csv")
    assert (
        main(["probability", str(path), "--lon", "-22", "--lat", "-40", "--catalog=new.csv"]) == 0
    )
    printed = capsys.readouterr().out
    assert "from 2014-01-01" in printed and "SIMULATED" in printed and "Tested from" in printed
    with pytest.raises(InputError, match=r"is cut at about M 3\.5"):
        eepas_core.load_model(path, events[events["magnitude"] >= 3.5])


def test_another_parquet_file_is_refused(finished_study):
    with pytest.raises(InputError, match="neither a study nor a saved model"):
        eepas_core.load_model(finished_study / "catalog.parquet")


def test_a_truncated_file_is_called_damaged(path):
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="my model: this saved model is damaged"):
        eepas_core.load_model(path)


@pytest.mark.parametrize("has_checksum", [True, False], ids=["today's", "the second release's"])
def test_a_zeroed_block_never_gives_other_numbers(path, has_checksum):
    precursors, metadata = read_table(path)
    if not has_checksum:
        write_as_the_second_release(path, precursors, metadata)
    whole, (saved, _), refused = path.read_bytes(), read_saved(path), 0
    for first in np.linspace(0, len(whole) - 4096, 40).astype(int):
        path.write_bytes(whole[:first] + bytes(4096) + whole[first + 4096 :])
        try:
            opened, events = read_saved(path)
        except InputError as error:
            assert "is damaged" in str(error)
            refused += 1
        else:  # no model uses the depths, so without a checksum their damage can pass
            assert opened == saved
            assert events.drop(columns=[] if has_checksum else "depth").equals(
                precursors.drop(columns=[] if has_checksum else "depth")
            )
    assert refused >= 30


def test_a_changed_parameter_is_called_damage(path):
    precursors, metadata = read_table(path)
    metadata["saved_model"]["study"]["frozen"]["mu"] /= 2
    del metadata["format_version"]
    write_table(path, precursors, metadata)
    with pytest.raises(InputError, match="is damaged"):
        eepas_core.load_model(path)


def test_a_model_that_the_second_release_saved_from_a_coarse_catalog_says_so(path):
    precursors, metadata = read_table(path)
    precursors["time"] = precursors["time"].dt.floor("D")
    metadata["saved_model"]["catalog"]["first_event"] = precursors["time"][0].isoformat()
    write_as_the_second_release(path, precursors, metadata)
    opened = eepas_core.load_model(path)
    (finding,) = (one for one in opened.findings if one["kind"] == "coarse_times")
    assert finding["message"] in opened.warnings
