"""The same events, as spreadsheets, web services, GIS programs and other languages give them."""

import json
import shutil
from datetime import datetime

import geopandas
import numpy as np
import pytest
from catalog_layouts import EIGHT, FILES, listing, matlab, xlsx

from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog

FIELDS = ["time", "lon", "lat", "depth", "mag"]
RECORDS = [dict(zip(FIELDS, (str(time), *values), strict=True)) for time, *values in EIGHT]


def tuples(catalog):
    return list(catalog.events.itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("date,time", "%-m/%-d/%y,%H:%M:%S"),
        ("time", "%d.%m.%y %H:%M:%S"),
        ("time", "%d-%b-%y %H:%M:%S"),
        ("date,time", "%y/%m/%d,%H:%M:%S"),
        ("yymmdd,hhmmss", "%y%m%d,%H%M%S"),
        ("v1,v2", "%m/%d/%y,%H:%M:%S"),
        ("yy,mm,dd,hh,min,sec", "%y,%m,%d,%H,%M,%S"),
    ],
)
def test_years_of_two_digits(read, header, form):
    catalog = read(listing(f"{header},lon,lat,depth,mag", "{t:" + form + "},{x},{y},{z},{m}"))
    assert tuples(catalog) == EIGHT
    assert "two digits" in " ".join(catalog.summary["warnings"])


def test_neither_the_place_nor_the_century_of_a_short_year_is_guessed(read):
    def dates(*cells, **options):
        rows = "".join(f"{cell},13.5,42.5,5\n" for cell in cells)
        return read("date,lon,lat,mag\n" + rows, **options).events["time"].tolist()

    with pytest.raises(InputError, match="day_first or year_first"):
        dates("24/08/16")
    assert dates("24/08/16", date_order="year_first") == [datetime(2024, 8, 16)]
    assert [time.year for time in dates("5/18/45", "4/18/06")] == [1945, 2006]
    with pytest.raises(InputError, match="century is unclear"):
        dates("4/18/06", "5/18/45", "10/17/89")


@pytest.mark.parametrize("first_wrapped", [0, 1])
def test_rows_that_a_spreadsheet_wrapped_in_quotes(read, first_wrapped):
    lines = listing("time,place,lon,lat,depth,mag", '{t},"Hill, North",{x},{y},{z},{m}').split("\n")
    wrapped = ['"' + line.replace('"', '""') + '"' for line in lines[first_wrapped:-1]]
    assert tuples(read("\r\n".join(lines[:first_wrapped] + wrapped))) == EIGHT


def test_cells_of_two_lines_are_blamed_and_not_their_quotes(read):
    text = listing("Date,Time,lat,lon,mag", '"A: 1\nB: {t:%Y-%m-%d}","A: 2\nB: 3",{y},{x},{m}')
    with pytest.raises(InputError, match=r"line 2: .* is not a time"):
        read(text)


REPLIES = {
    "under a key": {"count": 8, "links": [{"next": None}], "result": {"data": RECORDS}},
    "under several keys": {"spring": RECORDS[:3], "autumn": RECORDS[3:]},
    "in a list of seasons": [{"season": n, "events": RECORDS[n::2]} for n in range(2)],
    "under their ids": {f"No{number}": record for number, record in enumerate(RECORDS)},
    "nested": [
        {
            "time": one["time"],
            "position": {key: one[key] for key in FIELDS[1:4]},
            "magnitude": {"value": one["mag"]},
        }
        for one in RECORDS
    ],
}


@pytest.mark.parametrize("kind", REPLIES)
def test_records_anywhere_in_a_json_reply(read, kind):
    assert tuples(read(json.dumps(REPLIES[kind]))) == EIGHT


def test_a_working_copy_is_skipped_but_not_a_faulty_sheet_of_other_events(read):
    sound = [FIELDS, *([*record.values()] for record in RECORDS)]
    copy = [FIELDS, *(["January", *row[1:]] for row in sound[1:])]
    catalog = read(xlsx(empty=[], events=sound, work=copy))
    assert tuples(catalog) == EIGHT and "work" in catalog.summary["warnings"][0]
    with pytest.raises(InputError, match="later: 4 of 4 rows cannot be used"):
        read(xlsx(events=sound[:5], later=[FIELDS, *copy[5:]]))


@pytest.mark.parametrize("ending", ["kml", "shp", "gpkg", "zip"])
def test_events_as_points_of_a_gis_layer(tmp_path, ending):
    table = geopandas.GeoDataFrame(RECORDS)
    points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs="EPSG:4326")
    layer, path = table.set_geometry(points), tmp_path / f"events.{ending}"
    if ending == "zip":
        (tmp_path / "layer").mkdir()
        layer.to_file(tmp_path / "layer/events.shp")
        shutil.make_archive(tmp_path / "events", "zip", tmp_path / "layer")
    elif ending == "kml":
        layer.to_file(path, driver="KML")
    else:
        layer.to_crs("EPSG:32651").to_file(path)
    events = read_catalog(path).events
    assert events.pop("time").tolist() == [event[0] for event in EIGHT]
    np.testing.assert_allclose(events, [event[1:] for event in EIGHT], atol=1e-7)


@pytest.mark.parametrize("in_struct", [False, True])
@pytest.mark.parametrize("start", [2012, 734869], ids=["decimal years", "datenum"])
def test_a_matlab_file_with_a_vector_for_each_field(read, in_struct, start):
    times, *values = zip(*EIGHT, strict=True)
    days = np.array([(time - datetime(2012, 1, 1)).total_seconds() / 86400 for time in times])
    numbers = start + (days / 366 if start == 2012 else days)
    vectors = dict(zip(FIELDS, map(np.array, (numbers, *values)), strict=True)) | {"b": 1.0}
    assert tuples(read(matlab(catalog=vectors) if in_struct else matlab(**vectors))) == EIGHT


def test_nonlinlocs_negative_seconds_lie_before_their_minute(read):
    line = next(line for line in FILES["nonlinloc"].splitlines() if line.startswith("GEOGRAPHIC"))
    negative = " ".join([*line.split()[:7], "-0.25", *line.split()[8:]])
    times = read(FILES["nonlinloc"].replace(line, negative)).events["time"]
    assert times[0] == datetime(1995, 1, 6, 20, 3, 59, 750000)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("날짜;시각;경도;위도;깊이;규모", "utf-8"),
        ("날짜;시각;경도;위도;깊이(km);규모", "cp949"),
        ("日期;时间;经度(°);纬度(°);深度(千米);震级(M)", "gbk"),
        ("日期;時間;經度;緯度;深度;規模", "big5"),
        ("地震の発生日;地震の発生時刻;経度;緯度;深さ;Ｍ", "shift_jis"),
        ("年月日;時分;経度;緯度;深さ;M", "cp932"),
        ("Дата;Время;Долгота;Широта;Глубина;Магнитуда", "cp1251"),
        ("Ημερομηνία;Χρόνος (GMT);Μήκος (°E);Πλάτος (°N);Βάθος;Μέγεθος", "cp1253"),
        ("วันที่;เวลา;ลองจิจูด;ละติจูด;ความลึก;ขนาด", "utf-8"),
    ],
)
def test_headers_in_any_language_where_the_values_leave_one_reading(read, header, encoding):
    text = listing(header, "{t:%Y-%m-%d;%H:%M:%S};{x};{y};{z};{m}")
    catalog = read(text.encode(encoding))
    assert tuples(catalog) == EIGHT
    assert ("may be local" in " ".join(catalog.summary["warnings"])) == ("GMT" not in header)


@pytest.mark.parametrize(
    ("time", "last_type"), [("发震时刻(北京时间)", "天然地震"), ("发震时刻", "爆破")]
)
def test_a_zone_or_a_type_in_an_unread_code_page_is_refused(read, time, last_type):
    text = listing(f"{time};经度;纬度;深度;震级;事件类型", "{t};{x};{y};{z};{m};天然地震")
    text = text.removesuffix("天然地震\n") + last_type
    with pytest.raises(InputError, match="Save it in UTF-8"):
        read(text.encode("gbk"))
