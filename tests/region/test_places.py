"""Files of towns and of polygons keep their places apart, with their names."""

import json
import shutil

import geopandas
import pandas as pd
import pytest
import shapely
from catalog_layouts import xlsx

from eepas_core import InputError
from eepas_core.region.places import Town, read_places

BOXES = {"Forlì": shapely.box(12, 44, 12.5, 44.5), "L'Aquila": shapely.box(13, 42, 14, 42.5)}
POINTS = {"Forlì": shapely.Point(12.04, 44.22), "L'Aquila": shapely.Point(13.4, 42.35)}


def frame(shapes):
    columns = {"id": [7, 8], "GID": ["a.1", "a.2"], "land_name": "Italy", "NAME_2": [*shapes]}
    return geopandas.GeoDataFrame(columns, geometry=[*shapes.values()], crs="EPSG:4326")


def saved(shapes, folder, ending):
    path = folder / f"places.{ending}"
    if ending == "frame":
        return frame(shapes).to_crs("EPSG:32633")
    if ending == "csv":
        frame(shapes).to_csv(path, index=False)
    elif ending == "kml":
        frame(shapes).rename(columns={"NAME_2": "Name"}).to_file(path, driver="KML")
    elif ending == "zip":
        (folder / "layer").mkdir()
        frame(shapes).to_file(folder / "layer/places.shp")
        shutil.make_archive(folder / "places", "zip", folder / "layer")
    else:
        frame(shapes).to_crs("EPSG:32633").to_file(path)
    return path


def written(folder, text, encoding="utf-8"):
    (folder / "places.csv").write_text(text, encoding=encoding)
    return folder / "places.csv"


def assert_boxes(places):
    assert [place.name for place in places] == [*BOXES]
    for place, box in zip(places, BOXES.values(), strict=True):
        assert place.shape.geometry.symmetric_difference(box).area < 0.01 * box.area


@pytest.mark.parametrize("ending", ["geojson", "shp", "gpkg", "kml", "zip", "csv", "frame"])
def test_polygons_in_gis_files(tmp_path, ending):
    assert_boxes(read_places(saved(BOXES, tmp_path, ending)))


@pytest.mark.parametrize("ending", ["geojson", "shp", "gpkg", "kml", "frame"])
def test_towns_in_gis_files(tmp_path, ending):
    towns = read_places(saved(POINTS, tmp_path, ending))
    assert [town.name for town in towns] == [*POINTS]
    assert (towns[1].longitude, towns[1].latitude) == pytest.approx((13.4, 42.35))


def test_outlines_and_cells_in_tables(tmp_path):
    vertices = [
        f"{name if number == 0 else ''},{x},{y}"
        for name, box in BOXES.items()
        for number, (x, y) in enumerate(box.exterior.coords[:4])
    ]
    assert_boxes(read_places(written(tmp_path, "\n".join(["zone,lon,lat", *vertices]))))
    cells = "Forlì,12,12.5,44,44.5\nL'Aquila,13,13.5,42,42.5\nL'Aquila,13.5,14,42,42.5"
    assert_boxes(read_places(written(tmp_path, f"name,lon_min,lon_max,lat_min,lat_max\n{cells}")))


def test_towns_as_a_spreadsheet_saves_them(tmp_path):
    text = "Comune;Abitanti;Latitudine;Longitudine;Radius km\nForlì;1;44,22;12,04;7,5\nNA;2;1;2;\n"
    assert read_places(written(tmp_path, text, "cp1252")) == [
        Town("Forlì", 12.04, 44.22, 7.5),
        Town("NA", 2, 1),
    ]
    by_index = pd.DataFrame({"longitude": [12.04], "latitude": [44.22]}, index=["Forlì"])
    assert read_places(by_index) == [Town("Forlì", 12.04, 44.22)]


def test_points_without_names_are_an_outline_unless_they_get_a_radius(tmp_path):
    path = written(tmp_path, "lon,lat\n12,44\n13,44\n13,45\n")
    (area,) = read_places(path)
    assert (area.name, area.shape.geometry.area) == ("places", 0.5)
    assert [town.name for town in read_places(path, as_points=True)] == ["1", "2", "3"]


def test_the_user_may_choose_the_names(tmp_path):
    path = saved(BOXES, tmp_path, "geojson")
    assert [place.name for place in read_places(path, name_column="GID")] == ["a.1", "a.2"]
    with pytest.raises(InputError, match=r"no column 'nome'.*NAME_2"):
        read_places(path, name_column="nome")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,lon,lat\nRome,12.5,\n", "line 2: lat is ''"),
        ("name,lon,lat\nTokyo,35.7,139.7\n", "'Tokyo': its coordinates are not"),
        ("name,lon,lat,radius_km\nRome,12.5,41.9,far\n", "'Rome': its radius_km is 'far'"),
        ("name,x,y\nRome,290,4640\n", "in degrees"),
        ('{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "neither one point nor"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, words):
    with pytest.raises(InputError, match=f"places.csv: .*{words}"):
        read_places(written(tmp_path, text))


def test_a_ring_that_touches_itself_is_an_area_with_a_hole(tmp_path):
    ring = "0 0, 4 0, 4 4, 2 4, 3 2, 1 2, 2 4, 0 4, 0 0"
    (area,) = read_places(written(tmp_path, f"POLYGON(({ring}))"))
    assert area.shape.geometry.area == 14


TOWNS = [Town(name, point.x, point.y) for name, point in POINTS.items()]


@pytest.mark.parametrize("wrap", [lambda towns: towns, lambda towns: {"count": 2, "data": towns}])
def test_towns_as_json_records(tmp_path, wrap):
    records = [{"name": t.name, "at": {"lng": t.longitude, "lat": t.latitude}} for t in TOWNS]
    assert read_places(written(tmp_path, json.dumps(wrap(records)))) == TOWNS


def test_towns_after_an_empty_sheet_and_one_of_notes(tmp_path):
    rows = [["name", "lon", "lat"], *([t.name, t.longitude, t.latitude] for t in TOWNS)]
    (tmp_path / "towns.xlsx").write_bytes(xlsx(empty=[], notes=[["From the census"]], towns=rows))
    assert read_places(tmp_path / "towns.xlsx") == TOWNS


def test_provinces_as_topojson(tmp_path):
    arcs = [list(box.exterior.coords) for box in BOXES.values()]
    areas = [
        {"type": "Polygon", "arcs": [[number]], "properties": {"name": name}}
        for number, name in enumerate(BOXES)
    ]
    objects = {"provinces": {"type": "GeometryCollection", "geometries": areas}}
    topology = {"type": "Topology", "arcs": arcs, "objects": objects}
    assert_boxes(read_places(written(tmp_path, json.dumps(topology))))


def test_the_samples_of_places(shared):
    folder = shared / "data/misread_2"
    for name in ("towns_after_an_empty_sheet.xlsx", "towns_as_records.json"):
        assert [type(place) for place in read_places(folder / name)] == [Town] * 3
    assert [place.name for place in read_places(folder / "provinces.topojson")] == ["Midland"]
