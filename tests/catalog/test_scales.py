"""Which of an event's magnitudes is taken, and the warning about scales that saturate."""

import pytest

from eepas_app.commands import main
from eepas_catalog.errors import InputError

# An agency, a scale and a value for each magnitude of one great earthquake.
REPORTED = [("ISC", "mb", 6.8), ("ISC", "MS", 8.6), ("AAA", "Mw", 8.2), ("GCMT", "MW", 9.0)]


def isc(reported):
    listed = ",".join(str(cell) for entry in reported for cell in entry)
    return (
        "EVENTID,AUTHOR,DATE,TIME,LAT,LON,DEPTH,AUTHOR,TYPE,MAG\n"
        f"1,ISC,2004-12-26,00:58:52,3.4,95.9,26.1,{listed}\n"
    )


def isc_with_a_remark(reported):
    return isc(reported).replace("MAG", "MAG,REMARK").replace("6.8", "6.8,checked")


def isf(reported):
    origin = f"2004/12/26 00:58:52.00{'':14}  3.4000   95.9000{'':17} 26.1 {'':38}ke ISC{'':14}1"
    lines = [f"{scale:6}{value:4.1f}{'':10}{agency:17}1" for agency, scale, value in reported]
    header = "   Date       Time        Err   RMS Latitude Longitude"
    return "\n".join(["Event 1 Sumatra", header, origin, "", *lines, "STOP\n"])


def nordic(reported):
    """A line has room for three magnitudes, and the next repeats the origin time."""
    cells = [f"{value:4.1f}{scale[1]}{agency[-3:]}" for agency, scale, value in reported]
    cells = [cell.replace("CMT", "HRV").replace("w", "W") for cell in cells]
    start = " 2004 1226 0058 52.0 D "
    first = f"{start}  3.400  95.900 26.1  ISC 12 0.4{''.join(cells[:3]):24}1"
    return f"{first}\n{start}{'ISC':>25}{'':7}{''.join(cells[3:]):24}1\n GAP= 86{'E':>72}\n\n"


def warnings(catalog):
    return " ".join(catalog.summary["warnings"])


@pytest.mark.parametrize("write", [isc, isc_with_a_remark, isf, nordic])
def test_mw_comes_first_and_gcmts_before_others(read, write):
    catalog = read(write(REPORTED))
    assert catalog.events["magnitude"].tolist() == [9.0]
    assert catalog.summary["files"][0]["scales"] == {"Mw": 1}
    assert "Mw is taken" in warnings(catalog) and "saturates" not in warnings(catalog)
    assert read(write(REPORTED[:3])).events["magnitude"].tolist() == [8.2]


@pytest.mark.parametrize("write", [isc, isf, nordic])
def test_the_user_sets_the_order_of_scales(read, write):
    catalog = read(write(REPORTED), magnitude_scales=["ML", "MS", "Mw"])
    assert catalog.events["magnitude"].tolist() == [8.6]


@pytest.mark.parametrize("write", [isc, isf, nordic])
def test_a_saturated_magnitude_is_warned_of_with_the_order_that_helps(read, write):
    catalog = read(write(REPORTED[:2]))
    assert catalog.events["magnitude"].tolist() == [6.8]
    assert "saturates" in warnings(catalog) and "(--magnitude-scales) to Mw,MS" in warnings(catalog)


@pytest.mark.parametrize(
    ("header", "cells", "saturates"),
    [
        ("mag,magType", "6.5,mb", True),
        ("mag,magType", "5.5,mb", False),
        ("mag,magType", "8.5,mww", False),
        ("ML", "7.0", True),
        ("mag", "6.5 mb", True),
    ],
)
def test_the_scale_of_a_table_is_found_in_a_column_a_header_or_a_cell(
    read, header, cells, saturates
):
    catalog = read(f"time,lon,lat,depth,{header}\n2004-12-26,95.9,3.4,26,{cells}\n")
    assert ("saturates" in warnings(catalog)) == saturates


def test_the_order_of_scales_chooses_between_columns(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text("time,lon,lat,ML,Mw\n2016-08-24,13.2,42.7,5.8,6.0\n2016-08-25,13.2,42.7,3.1,\n")
    assert main(["catalog", str(path), "--magnitude-scales", "Mw,ML"]) == 0
    printed = capsys.readouterr().out
    assert "3.1 to 6" in printed and "Mw 1" in printed and "ML 1" in printed


def test_a_column_that_lacks_rows_is_told_which_others_fill_them(read):
    text = "time,lon,lat,mag,ML\n2016-08-24,13.2,42.7,6.0,5.8\n2016-08-25,13.2,42.7,,3.1\n"
    assert "(--columns) to magnitude=mag,ML." in warnings(read(text))


def test_scales_that_are_none_or_absent_are_reported(read):
    with pytest.raises(InputError, match="must list scales"):
        read(isc(REPORTED), magnitude_scales="Mw")
    assert "has no effect" in warnings(read(isc(REPORTED), magnitude_scales=["Mj"]))
