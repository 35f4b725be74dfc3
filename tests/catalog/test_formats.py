"""Reading each layout of agencies and tools: whole, cut short and garbled."""

import random
import struct

import numpy as np
import pandas as pd
import pytest
from catalog_layouts import EVENTS, FILES, ZMAP, each, hypoinverse, jma, matlab, nordic, xlsx

from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog


def tuples(catalog):
    return list(catalog.events.itertuples(index=False, name=None))


@pytest.mark.parametrize("kind", FILES)
def test_every_format_gives_the_same_events(read, kind):
    format = kind.partition(",")[0]
    for options in ({}, {"format": format}):
        catalog = read(FILES[kind], **options)
        assert tuples(catalog) == EVENTS
        assert catalog.summary["rows_read"] == 3
        assert catalog.summary["files"][0]["format"] == format


@pytest.mark.parametrize("kind", FILES)
def test_a_file_that_is_cut_short_is_refused_or_gives_no_false_event(read, kind):
    content = FILES[kind]
    for share in (0.3, 0.6, 0.8):
        try:
            catalog = read(content[: int(share * len(content))])
        except InputError as error:
            assert "events.txt" in str(error) and len(str(error)) < 600
        else:
            assert set(tuples(catalog)) <= set(EVENTS)


@pytest.mark.parametrize("kind", FILES)
def test_a_garbled_file_is_refused_or_accounted_for(read, kind):
    rng = random.Random(kind)
    is_text = isinstance(FILES[kind], str)
    for _ in range(8 if is_text else 2):
        content = bytearray(FILES[kind].encode() if is_text else FILES[kind])
        for _ in range(4):
            content[rng.randrange(len(content))] = rng.choice(b'\0\xff\n ,."<-9x')
        try:
            catalog = read(bytes(content))
        except InputError as error:
            assert "events.txt" in str(error) and len(str(error)) < 600
        else:
            set_aside = sum(catalog.summary["set_aside"].values())
            assert catalog.summary["rows_read"] == len(catalog.events) + set_aside


def test_a_sheet_that_would_fill_the_memory_is_refused(read):
    corners = '<row r="1"><c r="A1"><v>1</v></c></row>'
    corners += '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    with pytest.raises(InputError, match="damaged or too large"):
        read(xlsx(events=corners))


def test_jma_codes(read):
    record = jma(1, *EVENTS[0])
    negative = [record[:52] + code + record[54:] for code in ("-3", "A2")]
    second_only = record[:52] + "   45D" + record[58:]
    depth_slice = record[:44] + " 30  " + record[49:]
    blast = jma(1, *EVENTS[1], kind=3)
    catalog = read("\n".join([*negative, second_only, depth_slice, blast]))
    assert catalog.events["magnitude"].tolist() == [-0.3, -1.2, 4.5, 2.4]
    assert catalog.events["depth"].tolist() == [7.5, 7.5, 7.5, 30]


@pytest.mark.parametrize("kind", "EPLSOCG")
def test_nordic_events_that_are_no_earthquakes_are_set_aside(read, kind):
    catalog = read(each(nordic) + nordic(4, *EVENTS[0], kind=kind) + "\n")
    assert catalog.summary["set_aside"]["not_earthquakes"] == 1


def test_hypoinverse_quarry_blasts_are_set_aside(read):
    catalog = read(each(hypoinverse) + hypoinverse(4, *EVENTS[0], remark="Q") + "\n")
    assert catalog.summary["set_aside"]["not_earthquakes"] == 1


def test_scsn_files_warn_of_their_blasts(read):
    assert "quarry blasts" in read(FILES["scsn"]).summary["warnings"][0]


def test_numbered_columns_overrule_a_layout_that_spaces_also_divide(read):
    fields = "date time second latitude latitude_minutes longitude longitude_minutes depth"
    columns = {field: number for number, field in enumerate(fields.split(), start=1)}
    catalog = read(FILES["hypo71"], columns=columns | {"magnitude": 10})
    assert catalog.events["longitude"].tolist() == [117.25, 116.5, 118.1]


def test_a_wide_zmap_matrix_keeps_its_seconds_beside_a_matlab_object(read):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    # SciPy cannot write the class 17 of tables, strings and datetimes.
    flags, numbers = element(6, struct.pack("<II", 17, 0)), matlab(x=np.ones((6, 1), "u4"))[128:]
    names = b"".join(element(1, name) for name in (b"when", b"MCOS", b"datetime"))
    content = matlab(a=np.pad(ZMAP, [(0, 0), (0, 2)], constant_values=np.nan))
    content = content[:128] + element(14, flags + names + numbers) + content[128:]
    assert tuples(read(content)) == EVENTS


def test_a_record_whose_columns_have_moved_is_set_aside(read):
    lines = each(jma).splitlines(keepends=True)
    catalog = read(lines[0] + lines[1][:30] + lines[1][31:] + lines[2])
    assert tuples(catalog) == EVENTS[::2]
    assert catalog.summary["set_aside_examples"] == ["events.txt, line 2: not a JMA record"]


def test_a_pycsep_dataframe_with_two_times(read):
    frame = pd.DataFrame(
        EVENTS, columns=["datetime", "longitude", "latitude", "depth", "magnitude"]
    )
    frame.insert(0, "origin_time", frame["datetime"].dt.as_unit("ms").astype("int64"))
    frame.index = frame["datetime"]
    assert tuples(read_catalog(frame)) == tuples(read(frame.to_csv())) == EVENTS
