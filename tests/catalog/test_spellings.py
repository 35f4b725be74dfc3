"""Time zones, packed times, coordinates, headers and magnitudes, as people write them."""

import json
import re
from datetime import datetime

import pytest

from eepas_app.commands import main
from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog

EVENT = (datetime(2016, 8, 24, 1, 36, 32), -71.25, -33.5, 8.0, 6.1)
PLACE = "-71.25;-33.5;8;6.1"


def tuples(catalog):
    return list(catalog.events.itertuples(index=False, name=None))


def warnings(catalog):
    return " ".join(catalog.summary["warnings"])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time (UTC+8)", "2016-08-24 09:36:32"),
        ("Origin time [GMT-03:30]", "2016-08-23 22:06:32"),
        ("time (+09:00)", "2016-08-24 10:36:32"),
        ("datetime_jst", "2016-08-24 10:36:32"),
        ("TimeJST", "2016-08-24 10:36:32"),
        ("Time (Europe/Rome)", "2016-08-24 03:36:32"),
        ("Date (NZST);Time", "2016-08-24;13:36:32"),
        ("year;month;day;hour (KST);min;sec", "2016;8;24;10;36;32"),
        ("发震时刻(北京时间)", "2016年8月24日 9时36分32秒"),
        ("Tanggal;Jam", "24 Agu 2016;08:36:32 WIB"),
        ("Local time;UTC time", "2016-08-23 22:36:32;2016-08-24 01:36:32"),
        ("Fecha;Hora;Fecha UTC;Hora UTC", "2016-08-23;20:36:32;2016-08-24;01:36:32"),
        ("Fecha;Hora UTC;Hora local", "2016-08-24;01:36:32;03:36:32"),
        ("Fecha local;Hora local;Fecha UTC", "2016-08-23;22:36:32;2016-08-24 01:36:32"),
        ("year;month;day;hour;min;time_utc", "2016;8;23;22;36;2016-08-24 01:36:32"),
        ("Date JST;Time JST;Time UTC", "2016-08-24;10:36:32;01:36:32"),
        ("date;time", "20160824;13632"),
        ("date;time", "2016- 8-24; 1:36:32.0"),
        ("date;time", "2016-08-24; 1 36 32"),
        ("date;time", "2016-08-24;01.36.32"),
        ("date;hour", "2016-08-24;013632"),
        ("date;hrmn;sec", "2016-08-24;136;32.0"),
        ("date;time;sec", "2016-08-24;01:36;32"),
        ("time", "20160824 13632"),
        ("date;time", "2016-08-24;1899-12-30 01:36:32"),
        ("date;time", "20160824.0;13632.0"),
        ("year;mo;day;hr;min;sec;origin;est", "2016;8;24;1;36;32;NEIC;0.5"),
        ("date;mo", "2016-08-24 01:36:32;2.15"),
        ("y;M;D;H;M;S", "2016;8;24;1;36;32"),
        ("d;m;y;h;mn;s", "24;8;2016;1;36;32"),
        ("date;time", "20160824;1363200"),
        ("time", "2016082401363200"),
        ("date;time", "2016/08/24;01:36:32:00"),
        ("time", "Wednesday, August 24, 2016 01:36:32 UTC"),
        ("time", "Wed Aug 24 01:36:32 UTC 2016"),
        # Of two times, the more precise is read.
        ("datetime;year;month;day;hour;minute;second", "8/24/2016;2016;8;24;1;36;32"),
        ("datetime;year;month;day;hour;minute;second", "8/24/2016 1:36;2016;8;24;1;36;32"),
        ("date;time;hour;minute;second", "2016-08-24;01:36;1;36;32"),
        ("date;when", "2016-08-24;2016-08-24T01:36:32"),
        ("time;when", "2016-08-24;2016-08-24T01:36:32"),
        ("year;month;day;DATESTR", "2016;8;24;20160824013632"),
        ("date;unix", "2016-08-24;1472002592"),
        ("Año;Mes;Día;Hora;Minuto;Segundo", "2016;8;24;1;36;32"),
    ],
)
def test_ways_to_write_a_time(read, header, cells):
    assert tuples(read(f"{header};lon;lat;depth;mag\n{cells};{PLACE}\n")) == [EVENT]


def test_a_zone_in_the_row_of_units_and_the_setting(read):
    text = f"date;time;lon;lat;depth;mag\n;(UTC+8);deg;deg;km;\n2016-08-24;09:36:32;{PLACE}\n"
    assert tuples(read(text)) == [EVENT]
    assert read(text).summary["files"][0]["time_zone"] == "UTC+8"
    assert not warnings(read(text, time_zone="Asia/Taipei"))
    overruled = read(text, time_zone="UTC+9")
    assert overruled.events["time"][0].hour == 0 and "the file says UTC+8" in warnings(overruled)


@pytest.mark.parametrize("header", ["Time (CST)", "time_utc_8", "Time (UTC+5.5)"])
def test_a_zone_that_is_unclear_must_be_set(read, header):
    text = f"{header};lon;lat;depth;mag\n2016-08-24 09:36:32;{PLACE}\n"
    with pytest.raises(InputError, match=r"catalog\.time_zone"):
        read(text)
    assert tuples(read(text, time_zone="UTC+8")) == [EVENT]


def test_an_unclear_zone_in_the_cells_must_be_set(read):
    text = f"time;lon;lat;depth;mag\n2016-08-24 07:06:32 IST;{PLACE}\n"
    with pytest.raises(InputError, match=r"catalog\.time_zone"):
        read(text)
    assert tuples(read(text, time_zone="Asia/Kolkata")) == [EVENT]


@pytest.mark.parametrize("head", ["Time (Chile)", "発生日時", "# In JST\ntime"])
def test_times_that_may_be_local_are_warned_of(read, head):
    catalog = read(f"{head};lon;lat;depth;mag\n2016-08-24 01:36:32;{PLACE}\n")
    assert "may be local" in warnings(catalog)


@pytest.mark.parametrize("head", ["Local time", "Fecha local"])
def test_times_that_are_said_to_be_local_need_a_zone(read, head):
    text = f"{head};lon;lat;depth;mag\n2016-08-24 10:36:32;{PLACE}\n"
    with pytest.raises(InputError, match="--time-zone"):
        read(text)
    assert read(text, time_zone="UTC+9").events["time"].dt.hour.tolist() == [1]
    assert read(text, time_zone="UTC").events["time"].dt.hour.tolist() == [10]


@pytest.mark.parametrize(
    ("written", "depths"),
    [((-5, -120, 0.5), [5, 120, -0.5]), ((-1.5, -2, 3), [-1.5, -2, 3])],
    ids=["heights", "a volcano"],
)
def test_depths_that_no_mountain_could_hold_are_heights(read, written, depths):
    rows = (f"2016-08-2{day}T01:00Z,13.2,42.7,{z},4.1\n" for day, z in enumerate(written))
    assert read("time,lon,lat,depth,mag\n" + "".join(rows)).events["depth"].tolist() == depths


def test_times_with_am_and_pm_are_warned_of_until_a_zone_is_set(read):
    text = f"time;lon;lat;depth;mag\n24 August 2016 - 09:36:32 AM;{PLACE}\n"
    assert "AM and PM are probably local" in warnings(read(text))
    catalog = read(text, time_zone="Asia/Manila")
    assert tuples(catalog) == [EVENT] and not warnings(catalog)


def test_a_later_time_in_another_column_is_not_the_origin_time(read):
    catalog = read(f"date;when;lon;lat;depth;mag\n2016-08-24;2016-09-02 10:11:12;{PLACE}\n")
    assert catalog.events["time"].tolist() == [datetime(2016, 8, 24)]


def test_a_decimal_year_gives_a_date_its_time_of_day(read):
    catalog = read(f"date;decimal year;lon;lat;depth;mag\n2015-07-02;2015.5;{PLACE}\n")
    assert catalog.events["time"].tolist() == [datetime(2015, 7, 2, 12)]


def test_packed_times_are_judged_by_their_column(read):
    def clocks(*cells):
        rows = "".join(f"2016-08-{n:02};{cell};{PLACE}\n" for n, cell in enumerate(cells, 1))
        catalog = read("date;time;lon;lat;depth;mag\n" + rows)
        return [f"{time:%H:%M:%S}" for time in catalog.events["time"]]

    assert clocks(7, 1207, 120700, "1 2 3") == ["00:00:07", "00:12:07", "12:07:00", "01:02:03"]
    assert clocks(7, 1207) == ["00:07:00", "12:07:00"]
    with pytest.raises(InputError, match="neither hhmmss nor hhmm"):
        clocks(86399, 47290, 1185)  # seconds since midnight
    with pytest.raises(InputError, match="not a time of day"):
        clocks(13.5, 1.25)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lon;lat;depth;mag", "71°15.0′W;33°30.0′S;8 km;M6.1"),
        ("lon;lat;depth;mag", "71°15'00\"W;S 33 30;8000 m;6.1 Mw"),
        ("lon;lat;depth;mag", "71W15.00;-33:30:00;8.0F;6.1"),
        ("Lon (°W);Lat (S);depth;mag", "71.25;33.5;8;6.1"),
        ("Lon (W);Lat (N/S);depth;mag", "-71.25;-33.5;8;6.1"),
        ("lon_deg;lon_min;lat_deg;lat_min;depth;mag", "-71;15;-33;30;8;6.1"),
        ("LonD;LonM;LonS;EW;LatD;LatM;LatS;NS;depth;mag", "71;14;60;W;33;29;60;S;8;6.1"),
        ("lon;min;lat;min;depth;M", "-71;15.0;-33;30.0;8;6.1"),
        ("lon;;lat;;depth;mag", "71.25;W;33.5;S;8;6.1"),
        ("lon;lon_min;lat;lat_min;depth;mag", "-71.25;-71.3;-33.5;-33.6;8;6.1"),
        ("lon;lat;depth;MwM;MwDef", "-71.25;-33.5;8;5.5;6.1"),
        ("NS;lat;EW;lon;depth;mag", "S;33.5;W;71.25;8;6.1"),
        ("lon;lat;depth;mag", "-71.25;-33.5;8 Km.;6.1[ML]"),
        ("LonDef;LatDef;DepDef;MwDef;LonIns;LatIns", "-71.25;-33.5;8;6.1;;"),
        ("lon;lat;Depth of focus (m, below sea level);Depth error;mag", "-71.25;-33.5;8000;2;6.1"),
        ("x;y;H;M", "-71.25;-33.5;8;6.1"),
        ("Bujur;Lintang;Kedalaman;Magnitudo", "71.25 BB;33.5 LS;8 Km;6.1"),
    ],
)
def test_ways_to_write_a_place(read, header, cells):
    assert tuples(read(f"time;{header}\n2016-08-24 01:36:32;{cells}\n")) == [EVENT]


def test_a_letter_after_only_one_axis_is_no_hemisphere(read):
    text = "time;lat;lon;kind;mag\n2016-08-24;42.7;13.2;w;6\n"
    assert read(text).events["longitude"].tolist() == [13.2]


def test_minutes_south_of_the_equator(read):
    text = "time;lon_deg;lon_min;lat_deg;lat_min;mag\n2016-08-24;-78;30;-0;15;5\n"
    assert read(text).events["latitude"].tolist() == [-0.25]


def test_minutes_with_unknown_headers_are_asked_for(read):
    text = "time;lon;a;lat;b;mag\n" + "".join(f"2016-08-2{n};20;30;38;15;5\n" for n in range(5))
    assert "latitude_minutes" in warnings(read(text))
    named = read(text, columns={"longitude_minutes": "a", "latitude_minutes": "b"})
    assert set(named.events["latitude"]) == {38.25}


def test_coordinates_in_km_are_not_taken_for_degrees(read):
    with pytest.raises(InputError, match="no column for longitude, latitude"):
        read("time;x (km);y (km);M\n2016-08-24;12.5;-3.5;6.1\n")


def test_a_short_header_that_nothing_settles_is_refused(read):
    with pytest.raises(InputError, match="hour=4 or depth=4"):
        read("date;lon;lat;H;M\n2016-08-24;-71.25;-33.5;8;6.1\n")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Fecha;Hora;Longitud (º);Latitud (º);Profundidad (km);Magnitud (M)", "cp1252"),
        ("Data;Ora;Longitudine;Latitudine;Profondità;Magnitudo", "cp1252"),
        ("Data;Horário;Longitude;Latitude;Profundidade;Magnitude", "cp1252"),
        ("Date;Heure;Longitude;Latitude;Profondeur;Magnitude", "cp1252"),
        ("Datum;Uhrzeit;Länge;Breite;Tiefe [km];Stärke", "cp1252"),
        ("Oluş tarihi;Oluş zamanı;Boylam;Enlem;Derinlik;Büyüklük", "cp1254"),
        ("tgl;ot;Bujur;Lintang;Kedalaman;Kekuatan", "ascii"),
    ],
)
def test_headers_in_other_languages(read, header, encoding):
    text = f"{header}\n2016-08-24;01:36:32;{PLACE}\n"
    assert tuples(read(text)) == tuples(read(text.encode(encoding))) == [EVENT]


def test_utf_16_with_no_mark_is_refused(read):
    with pytest.raises(InputError, match="UTF-8"):
        read(f"time;lon;lat;depth;mag\n2016-08-24;{PLACE}\n".encode("utf-16-le"))


@pytest.mark.parametrize("place", ["Ñuñoa", "東京都", "Камчатка"])
@pytest.mark.parametrize("encoding", ["shift_jis", "gbk", "cp1251", "cp1252", "mac_roman"])
def test_the_code_page_of_a_remark_changes_no_value(read, place, encoding):
    row = b"2016-08-24;01:36:32;71.25;33.5;8;6.1;" + place.encode(encoding, "replace")
    header = "date;time;Lon (°W);Lat (°S);depth;mag;place\n".encode("cp1252")
    assert tuples(read(header + row))[0][1:] == (-71.25, -33.5, 8, 6.1)


def table(header, *rows):
    lines = (f"2016-08-{n:02},13.5,42.5,8.5,{row}\n" for n, row in enumerate(rows, 1))
    return f"time,lon,lat,depth,{header}\n" + "".join(lines)


SCALES = table("MD,ML,Mw", "3.1,3.0,", "0.0,7.2,7.7", "2.5,0.0,", "0.0,5.1,5.0")


def test_the_advice_on_several_magnitudes_loses_no_event(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text(SCALES)
    with pytest.raises(InputError, match=r"MD\D+2\D+ML\D+3.*magnitude=Mw,ML,MD"):
        read_catalog(path)
    catalog = read_catalog(path, columns={"magnitude": ["Mw", "ML", "MD"]})
    assert catalog.events["magnitude"].tolist() == [3.0, 7.7, 2.5, 5.0]
    assert main(["catalog", str(path), "--columns", "magnitude=Mw,ML,MD,depth=4"]) == 0
    assert re.search(r"Mw\D+2\D+ML\D+3\D+MD\D+2", capsys.readouterr().out)


def test_a_column_that_lacks_the_largest_events_is_warned_of_loudly(read):
    catalog = read(SCALES, columns={"magnitude": "MD"})
    assert catalog.events["magnitude"].tolist() == [3.1, 2.5]
    assert re.search(r"placeholders\D+2\b", warnings(catalog))
    assert re.search(r"LARGE EVENTS\D+2 of 4", warnings(catalog))


def test_zeros_among_small_magnitudes_are_kept(read):
    assert not warnings(read(table("mag", -0.2, 0.0, 0.1, 0.6)))
    spiked = read(table("mag", 0.3, 0.8, *[0.0] * 9))
    assert len(spiked.events) == 11 and "placeholders, kept: 9." in warnings(spiked)


def test_a_file_without_magnitudes_does_not_stop_the_others(tmp_path):
    for name, magnitude in (("main", 6.5), ("supplement", "")):
        (tmp_path / name).write_text(table("mw", magnitude, magnitude))
    catalog = read_catalog([tmp_path / "main", tmp_path / "supplement"])
    assert len(catalog.events) == 2 and "MANY ROWS ARE SET ASIDE" in warnings(catalog)
    with pytest.raises(InputError, match="no magnitude"):
        read_catalog(tmp_path / "supplement")


@pytest.mark.parametrize(
    ("header", "regular", "wide", "magnitudes"),
    [
        ("mag", "3.5", "6.5,NEIC,mb,6.1", [6.5]),
        ("mag", "3.5", "6.5,6.1", [6.5]),
        ("mag", "3.5", "6,5", []),
        ("mag", "3.5", ",6.5", []),
        ("mag,place", "3.5,Norcia", "1.0,6.5,Norcia", []),
        ("place,mag", "Norcia,3.5", "Norcia, PG,6.5", [6.5]),
        ("mag,place,type", "3.5,Norcia,earthquake", "6.5,Norcia, PG,explosion", []),
    ],
)
def test_a_wide_row_is_read_only_if_its_values_are_in_place(
    read, header, regular, wide, magnitudes
):
    catalog = read(table(header, regular, regular, wide))
    assert catalog.events["magnitude"].tolist() == [3.5, 3.5, *magnitudes]
    assert catalog.summary["rows_read"] == 3


def test_one_id_on_two_rows_is_one_event(read):
    rows = ["a,ML,5.8", "a,Mw,6.0", "b,ML,3.1", "b,Md,3.0"]
    text = "time,lon,lat,id,magType,mag\n" + "".join(
        f"2016-08-2{n // 2}T01:36:32.{n},13.5,42.5,{row}\n" for n, row in enumerate(rows)
    )
    catalog = read(text)
    assert catalog.events["magnitude"].tolist() == [6.0, 3.1]
    assert catalog.summary["set_aside"]["duplicates"] == 2


def test_a_warning_for_many_files_is_given_once(tmp_path):
    for year in range(1970, 1975):
        (tmp_path / f"{year}.csv").write_text(
            f"year,mo,day,hr,min,lon,lat,depth,mag\n{year},1,2,,5,1.5,2,3,4\n"
        )
    (warning,) = read_catalog(sorted(tmp_path.iterdir())).summary["warnings"]
    assert re.search(r"1970\.csv\D+4 other.*no hour.*\b5\b", warning)


# What the reader says of the samples that are about a message.
SAYS = {
    "zero_magnitudes.csv": "exactly 0 and look like placeholders",
    "simulated_catalogs.csv": "it holds 4 catalogs, not one: 'catalog_id'",
    "twelve_hour_clock.csv": "AM and PM are probably local.*--time-zone",
    "historical_without_day.csv": "no month or day, kept .* imprecise: 2",
    "years_before_christ.csv": "Years before 1 AD are not supported",
    "years_in_the_future.csv": "dated in the future.*another calendar",
    "broadband_mB.csv": "'mB': 1",
    "x_y_in_km.csv": "may be km and not degrees",
    "longitude_first_no_header.txt": "--columns .*longitude=3,latitude=4",
    "labelled_lines_in_cells.csv": "time 'Local: 15:21 UTC: 14:21' is not a time",
}
OF_PLACES = ("towns_after_an_empty_sheet.xlsx", "towns_as_records.json", "provinces.topojson")
SETTINGS = {"date_and_time_with_prefixes.csv": {"time_zone": "UTC"}}  # its header says "local"


@pytest.mark.parametrize("samples", ["awkward", "misread", "misread_2"])
def test_the_samples_of_agencies_layouts(shared, samples):
    folder = shared / "data" / samples
    for name, expected in json.loads((folder / "expected.json").read_text("utf-8")).items():
        if "must_say" in expected and name not in OF_PLACES:
            try:
                said = str(read_catalog(folder / name).summary)
            except InputError as error:
                said = str(error)
            assert re.search(SAYS[name], said), name
        elif "events" in expected:
            catalog = read_catalog(folder / name, **SETTINGS.get(name, {}))
            events, first = tuples(catalog), expected["first"]
            assert len(events) == expected["events"], name
            assert events[0][0] == datetime.fromisoformat(first["time"].removesuffix("Z")), name
            values = [first[key] for key in ("longitude", "latitude", "depth_km", "magnitude")]
            assert list(events[0][1:]) == pytest.approx(values), name
