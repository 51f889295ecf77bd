"""Positions, in and out, against pyproj."""

import json

import numpy as np
import pyproj
import pytest
import yaml
from peer_tools import LocalFrame, new_field, oasp, published, visit_all

CENTIMETRE = 0.01
DATUMS = [
    (53.27, -0.52),
    (-34.49, 138.82, 350),
    (-32.9, -68.8, 1500),
    (69.6, 23.9),
    (-16.8, 179.995),
]


def imported_stops(survey, *options):
    site = ["--lanes=as-given", "--open-side=south", "--headland=4"]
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
