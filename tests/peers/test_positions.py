"""Positions, in and out, against pyproj."""

import json
import re

import numpy as np
import pyproj
import pytest
import rasterio
import yaml
from peer_tools import LocalFrame, new_field, oasp, published, visit_all
from rasterio.transform import Affine

CENTIMETRE = 0.01
DATUMS = [
    (53.27, -0.52),
    (-34.49, 138.82, 350),
    (-32.9, -68.8, 1500),
    (69.6, 23.9),
    (-16.8, 179.995),
]
# A vineyard in each, as longitude and latitude.
GRIDS = {
    2048: (18.86, -33.93),
    2056: (7.35, 46.23),
    2154: (-0.21, 44.83),
    2193: (173.8, -41.5),
    2226: (-122.37, 38.41),
    3035: (7.93, 49.87),
    3078: (-85.6, 44.9),
    3310: (-122.37, 38.41),
    3857: (7.93, 49.87),
    4314: (7.93, 49.87),
    5514: (16.7, 48.8),
    7854: (139.0, -34.5),
    20790: (-7.8, 41.2),
    21781: (7.35, 46.23),
    23700: (21.3, 48.1),
    26710: (-122.37, 38.41),
    27572: (4.8, 47.0),
    27700: (-0.52, 53.27),
    28992: (5.9, 50.8),
    31467: (7.93, 49.87),
}


def imported_stops(survey, *options):
    site = ["--lanes=as-given", "--open-side=south", "--headland=4", "--keep-all"]
    field = yaml.safe_load(oasp("field", "import", survey, *site, *options).stdout)
    stops = np.array([stop for row in field["rows"] for stop in row["stops"]])
    return stops, LocalFrame(**field["datum"])


def largest_miss(found, expected):
    assert len(found) == len(expected)
    return np.linalg.norm(found[:, None] - expected[None], axis=2).min(axis=0).max()


@pytest.mark.parametrize("datum", DATUMS)
@pytest.mark.parametrize("epsg", [4326, 3857])
def test_a_survey_two_kilometres_wide_lands_within_a_centimetre(tmp_path, datum, epsg):
    points = np.array([[x + 0.2 * y, y] for x in range(0, 2001, 500) for y in range(0, 2001, 500)])
    project = pyproj.Transformer.from_crs(4326, epsg, always_xy=True)
    places = zip(*project.transform(*LocalFrame(*datum).degrees(points)), strict=True)
    features = [
        {
            "type": "Feature",
            "properties": {"row": index // 5},
            "geometry": {"type": "Point", "coordinates": place},
        }
        for index, place in enumerate(places)
    ]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"}}
    survey = tmp_path / "plants.geojson"
    survey.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))

    stops, _ = imported_stops(survey, "--datum=" + ",".join(map(str, datum)))

    print("miss", miss := largest_miss(stops, points))
    assert miss < CENTIMETRE


def test_the_riseholme_vines_land_within_a_centimetre():
    survey = published("vineyards/riseholme/vine_locations.csv")
    lat, lon = np.loadtxt(survey, delimiter=",", skiprows=1, usecols=(1, 2), unpack=True)

    stops, frame = imported_stops(survey)

    print("miss", miss := largest_miss(stops, frame.metres(lon, lat)))
    assert miss < CENTIMETRE


@pytest.mark.parametrize("datum", DATUMS)
def test_geojson_puts_the_tour_and_its_stops_in_place(tmp_path, datum):
    layout = {"rows": 2, "length": 2000, "row_spacing": 700, "stop_spacing": 1000, "heading": 30}
    field = new_field(tmp_path / "field.yaml", datum, **layout)
    table = tmp_path / "rewards.csv"
    table.write_text("1,2\n3,4\n")
    expected, _ = visit_all(table, "--field", field)

    run = oasp("plan", table, "--field", field, "--budget=100%", "--format=geojson")

    dock, tour, *stops = json.loads(run.stdout)["features"]
    found = LocalFrame(*datum).metres(*np.array([s["geometry"]["coordinates"] for s in stops]).T)
    print("miss", miss := largest_miss(found, expected[:, :2]))
    assert miss < CENTIMETRE
    assert sorted(stop["properties"]["reward"] for stop in stops) == [1, 2, 3, 4]
    line = tour["geometry"]["coordinates"]
    assert line[0] == line[-1] == dock["geometry"]["coordinates"]
    corners = LocalFrame(*datum).metres(*np.array(line).T)
    length = np.linalg.norm(np.diff(corners, axis=0), axis=1).sum()
    assert length == pytest.approx(2 * (2000 + 700 + 2000), abs=CENTIMETRE)


def one_pixel(path, at, crs=None, size=1e-9):
    placement = Affine.translation(*at) @ Affine.scale(size, -size)
    shape = {"width": 1, "height": 1, "count": 1, "dtype": "uint8"}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=placement, **shape) as raster:
        raster.write(np.ones((1, 1, 1), dtype="uint8"))
    return path


def assert_lies_at(path, place):
    """Without a field, the command says where on WGS 84 the file lies."""
    said = oasp("plan", path, "--budget=9", status=2).stderr
    found = re.search(r"--datum (\S+),(\S+) --rows", said)
    assert found, said
    assert (float(found[2]), float(found[1])) == pytest.approx(place, abs=3e-7)


def projected(place, crs):
    return pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*place)


def without_codes(crs, dialect):
    return re.sub(r',(AUTHORITY|ID)\["EPSG","?\d+"?\]', "", pyproj.CRS(crs).to_wkt(dialect))


@pytest.mark.parametrize("dialect", ["WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"])
@pytest.mark.parametrize("epsg", GRIDS)
def test_a_prj_without_a_code_is_read_from_its_parameters(tmp_path, epsg, dialect):
    (tmp_path / "values.prj").write_text(without_codes(epsg, dialect))
    raster = one_pixel(tmp_path / "values.tif", projected(GRIDS[epsg], epsg))
    assert_lies_at(raster, GRIDS[epsg])


@pytest.mark.parametrize("dialect", ["WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"])
def test_the_heights_of_a_compound_prj_do_not_count(tmp_path, dialect):
    (tmp_path / "values.prj").write_text(pyproj.CRS("EPSG:2226+5703").to_wkt(dialect))
    raster = one_pixel(tmp_path / "values.tif", projected(GRIDS[2226], 2226))
    assert_lies_at(raster, GRIDS[2226])


@pytest.mark.parametrize(
    ("own", "place"),
    [
        ("+proj=lcc +lat_1=38 +lat_2=40 +lat_0=37 +lon_0=-122 +x_0=9e5 +units=us-ft", GRIDS[2226]),
        ("+proj=lcc +lat_1=38 +lat_0=38 +lon_0=-122 +k_0=0.9998 +y_0=2e5", GRIDS[2226]),
        ("+proj=aea +lat_1=34 +lat_2=41 +lat_0=30 +lon_0=-120", GRIDS[2226]),
        ("+proj=merc +lat_ts=38 +lon_0=-120", GRIDS[2226]),
        ("+proj=utm +zone=10 +units=ft", GRIDS[2226]),
        ("+proj=laea +lat_0=50 +lon_0=9", GRIDS[3035]),
        ("+proj=aeqd +lat_0=50 +lon_0=9", GRIDS[3035]),
        ("+proj=sterea +lat_0=50 +lon_0=9 +k=0.9999", GRIDS[3035]),
        ("+proj=cass +lat_0=50 +lon_0=9", GRIDS[3035]),
        ("+proj=poly +lat_0=50 +lon_0=9", GRIDS[3035]),
        ("+proj=omerc +lat_0=50 +lonc=9 +alpha=30 +gamma=20", GRIDS[3035]),
        ("+proj=omerc +no_uoff +lat_0=50 +lonc=9 +alpha=30 +gamma=20", GRIDS[3035]),
        ("+proj=tmerc +axis=wsu +lon_0=19", GRIDS[2048]),
        ("+proj=tmerc +lon_0=9 +ellps=bessel +towgs84=598,74,418,0.2,0.05,-2.4,6.7", GRIDS[3035]),
    ],
)
def test_the_keys_of_a_geotiff_may_spell_out_its_system(tmp_path, own, place):
    own += "" if "+ellps" in own else " +datum=WGS84"
    assert_lies_at(one_pixel(tmp_path / "values.tif", projected(place, own), own), place)


@pytest.mark.parametrize(("epsg", "own", "unit"), [(26942, 9001, 9003), (2226, 9003, 9001)])
def test_the_unit_key_of_a_geotiff_overrides_that_of_its_code(tmp_path, epsg, own, unit):
    at = projected(GRIDS[2226], 2226 if unit == 9003 else 26942)
    path = one_pixel(tmp_path / "values.tif", at, f"EPSG:{epsg}")
    old, new = (np.array([3076, 0, 1, code], dtype="<u2").tobytes() for code in (own, unit))
    path.write_bytes(path.read_bytes().replace(old, new))
    with rasterio.open(path) as raster:
        assert projected(GRIDS[2226], raster.crs.to_wkt()) == pytest.approx(at, abs=CENTIMETRE)
    assert_lies_at(path, GRIDS[2226])


@pytest.mark.parametrize(
    ("survey", "rewards", "place"),
    [
        (7844, 28354, GRIDS[7854]),
        (4283, 7854, GRIDS[7854]),
        (4151, 2056, GRIDS[2056]),
        (4258, 21781, GRIDS[2056]),
        (4171, 27572, GRIDS[27572]),
        (4167, 4272, GRIDS[2193]),
    ],
)
def test_a_raster_is_shifted_to_the_datum_of_the_survey(tmp_path, survey, rewards, place):
    plants = np.array([[0, y] for y in range(0, 6, 2)])
    lon, lat = LocalFrame(*place[::-1]).degrees(plants)
    table = tmp_path / "plants.csv"
    table.write_text(
        "row,lon,lat\n" + "".join(f"A,{x},{y}\n" for x, y in zip(lon, lat, strict=True))
    )
    site = ["--lanes=as-given", "--open-side=south", "--headland=4", f"--crs=EPSG:{survey}"]
    oasp("field", "import", table, *site, "--output", field := tmp_path / "field.yaml")
    field.write_text("sampling: cell\n" + field.read_text())
    # One pixel of about 10 cm, around the middle plant.
    x, y = pyproj.Transformer.from_crs(survey, rewards, always_xy=True).transform(lon[1], lat[1])
    size = 1e-6 if pyproj.CRS(rewards).is_geographic else 0.1
    corner = (x - size / 2, y + size / 2)
    raster = one_pixel(tmp_path / "values.tif", corner, f"EPSG:{rewards}", size)

    stops, _ = visit_all(raster, "--field", field)

    assert yaml.safe_load(field.read_text())["datum"]["crs"] == f"EPSG:{survey}"
    assert largest_miss(stops[:, :2], plants[1:2]) < CENTIMETRE
