"""Archives, structured formats and objects in memory."""

import gzip
import io
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from eepas_catalog.errors import InputError
from eepas_catalog.parse import archives
from eepas_catalog.reader import read_catalog

CSV = b"time,lon,lat,depth,mag\n1969-07-20T20:17:40.5,13.1,42.7,8.1,4.95\n"
EVENT = [datetime(1969, 7, 20, 20, 17, 40, 500000), 13.1, 42.7, 8.1, 4.95]
QUAKEML = """<?xml version="1.0" encoding="UTF-16"?>
<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
<eventParameters><event publicID="e">
  <preferredMagnitudeID>second</preferredMagnitudeID>
  <magnitude publicID="first"><mag><value>4.1</value></mag><type>ML</type></magnitude>
  <magnitude publicID="second"><mag><value>4.95</value></mag></magnitude>
  <origin><time><value>1969-07-20T20:17:40.5</value></time><depth><value>8100</value></depth>
  <longitude><value>13.1</value></longitude><latitude><value>42.7</value></latitude></origin>
</event></eventParameters></q:quakeml>
"""


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def rows(catalog):
    return catalog.events.to_numpy().tolist()


def frame():
    return pd.DataFrame([EVENT], columns=["time", "longitude", "latitude", "depth", "magnitude"])


def test_gzip_is_recognised_by_content(read):
    assert rows(read(gzip.compress(CSV))) == [EVENT]


def test_a_zip_gives_its_catalogs_and_names_the_rest(read):
    later = gzip.compress(CSV.replace(b"1969", b"1970"))
    catalog = read(zipped({"README": "Cite us.", "a.csv": CSV, "b.gz": later, "x/._a.csv": b"\1"}))
    assert catalog.events["time"].dt.year.tolist() == [1969, 1970]
    assert catalog.summary["warnings"] == ["events.txt: Skipped, as not catalogs: README."]


def test_the_horus_archive_gives_only_its_catalog(read):
    header = [
        "Year",
        "Mo",
        "Da",
        "Ho",
        "Mi",
        "Se",
        "Lat",
        "Lon",
        "Depth",
        "Mw",
        "sigMw",
        "Geo-Ita",
        "Geo-CPTI15",
    ]
    lines = [
        [*header, "Ev. type", "Iside n."],
        [
            *[
                "1969",
                "7",
                "20",
                "20",
                "17",
                "40.5",
                "42.7",
                "13.1",
                "8.1",
                "4.95",
                "0.2",
                "*",
                "*",
            ],
            " ",
            " ",
        ],
        [*["2010", "1", "2", "3", "4", "5", "42", "13", "0", "1.5", "0.2"], " ", "*", "x", "77"],
    ]
    text = "".join("\t".join(f"{cell:>9}" for cell in line) + "\t\r\n" for line in lines)
    other = CSV.replace(b"1969", b"1970")
    catalog = read(zipped({"HORUS_Ita_DataOrigin.txt": other, "HORUS_Ita_Catalog.txt": text}))
    assert rows(catalog) == [EVENT]
    assert catalog.summary["set_aside"]["not_earthquakes"] == 1


def test_quakeml_gives_the_preferred_magnitude_and_depth_in_km(read):
    assert rows(read(QUAKEML.encode("utf-16"))) == [EVENT]
    undecided = read(QUAKEML.replace(">second<", "><"))
    assert undecided.events["magnitude"].tolist() == [4.1]
    assert "several magnitudes" in undecided.summary["warnings"][0]


DAMAGED = {
    "gzip": (gzip.compress(CSV)[:-9], "cut short"),
    "zip": (zipped({"a.csv": CSV})[:-30], "cut short"),
    "zip of other things": (zipped({"README": "Cite us."}), "no file in the archive"),
    "zip with a bad catalog": (zipped({"a": CSV, "b": CSV.replace(b"mag", b"z")}), "b: no column"),
    "spreadsheet": (zipped({"[Content_Types].xml": ""}), "Save it as CSV"),
    "xml": (QUAKEML[:-30], "cut short"),
    "entities": (QUAKEML.replace("<q:q", '<!DOCTYPE q [<!ENTITY a "b">]><q:q'), "DOCTYPE"),
    "json": ('{"catalog": [["a", 1', "cut short"),
    "nested json": ("[" * 100_000, "cut short"),
    "geojson": ('{"type": "FeatureCollection"}', "not a pyCSEP"),
    "ndk": (
        "PDE  2010/01/02 03:04:05.6  1.00  2.00  3.0\nC1\nCENTROID: 1\n",
        "line 1: no magnitude",
    ),
    "parquet": (b"PAR1 and no more", "cut short"),
}


@pytest.mark.parametrize("case", DAMAGED)
def test_damaged_files_are_refused(read, case):
    content, message = DAMAGED[case]
    with pytest.raises(InputError, match=f"events.txt: .*{message}"):
        read(content)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_an_archive_that_expands_too_far_is_refused(read, pack):
    with pytest.raises(InputError, match="too large"):
        read(pack(b"0" * (archives.ALWAYS_ALLOWED_BYTES + 1)))


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_catalog(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_catalog(tmp_path)


FRAMES = {
    "plain": frame(),
    "float32": frame().astype(dict.fromkeys(["longitude", "latitude", "magnitude"], "float32")),
    "nullable": frame().convert_dtypes(),
    "text": frame().astype(str),
    "objects": frame().astype(object),
    "nanoseconds": frame().astype({"time": "datetime64[ns]"}),
    "zoned": frame().assign(time=frame()["time"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")),
    "time as index": frame().set_index("time"),
    "categories": frame().assign(event_type=pd.Categorical(["earthquake"])),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_dataframes_and_parquet(read, kind):
    source = FRAMES[kind].copy()
    assert rows(read_catalog(source)) == [EVENT]
    assert source.equals(FRAMES[kind])
    assert rows(read(source.to_parquet())) == [EVENT]


def test_missing_values_in_a_dataframe():
    source = pd.concat([frame()] * 3, ignore_index=True)
    source.loc[0, "time"], source.loc[1, "depth"] = pd.NaT, np.nan
    catalog = read_catalog(source)
    np.testing.assert_array_equal(catalog.events["depth"], [np.nan, 8.1])
    assert catalog.summary["set_aside_examples"] == ["DataFrame, row 1: no time"]


def test_a_seismostats_catalog():
    from seismostats import Catalog

    assert rows(read_catalog(Catalog(frame().assign(depth=8100.0)))) == [EVENT]


def test_a_pycsep_catalog_in_memory_and_as_saved(tmp_path):
    from csep.core.catalogs import CSEPCatalog

    source = CSEPCatalog(data=[("a", -14182939500, 42.7, 13.1, 8.1, 4.95)])
    source.write_json(tmp_path / "a.json")
    source.write_ascii(tmp_path / "a.csv")
    for form in (source, tmp_path / "a.json", tmp_path / "a.csv"):
        assert rows(read_catalog(form)) == [EVENT]


def test_other_objects_are_refused():
    with pytest.raises(InputError, match="a catalog is a path"):
        read_catalog(42)
