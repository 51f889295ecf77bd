"""Surveys and zones as GDAL writes them, and workbooks as openpyxl does."""

import sqlite3
import struct
import zipfile

import numpy as np
import openpyxl
import pyogrio.raw
import pyproj
import pytest
import yaml
from peer_tools import LocalFrame, new_field, oasp, visit_all

SITE = ["--lanes=as-given", "--open-side=south", "--headland=0", "--stop-spacing=10"]
LINES = {"Côte 1": [(0, 0), (0, 20)], "Côte 2": [(3, 0), (3, 20)]}


def write(path, shapes, columns, datum, epsg, driver):
    """Lines, or polygons where a shape ends on its first point, from metres at the datum."""
    project = pyproj.Transformer.from_crs(4326, epsg, always_xy=True)
    is_area, blobs = shapes[0][0] == shapes[0][-1], []
    for shape in shapes:
        x, y = project.transform(*LocalFrame(*datum).degrees(np.array(shape, dtype=float)))
        head = struct.pack("<BII", 1, 3, 1) if is_area else struct.pack("<BI", 1, 2)
        blobs.append(head + struct.pack("<I", len(x)) + np.column_stack([x, y]).tobytes())
    pyogrio.raw.write(
        path,
        np.array(blobs, dtype=object),
        list(columns.values()),
        list(columns),
        driver=driver,
        crs=f"EPSG:{epsg}",
        geometry_type="Polygon" if is_area else "LineString",
    )
    return path


def assert_rows_lie_as_drawn(path, datum, within_m=0.01):
    run = oasp("field", "import", path, *SITE, "--datum={},{}".format(*datum))
    rows = {
        row["name"]: [row["entrance"], row["stops"][-1]]
        for row in yaml.safe_load(run.stdout)["rows"]
    }
    assert list(rows) == list(LINES)
    assert np.abs(np.array(list(rows.values())) - list(LINES.values())).max() < within_m
    return run.stderr


def write_lines(path, datum, epsg, driver):
    names = {"row": np.array(list(LINES), dtype=object)}
    return write(path, list(LINES.values()), names, datum, epsg, driver)


@pytest.mark.parametrize("epsg", [4326, 32630, 2154])
@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("rows.gpkg", "GPKG"),
        ("rows.shp", "ESRI Shapefile"),
        ("rows.kml", "KML"),
        ("rows.gml", "GML"),
        ("rows.geojson", "GeoJSON"),
    ],
)
def test_rows_are_read_from_each_format(tmp_path, name, driver, epsg):
    datum = (44.9, -0.55)
    assert_rows_lie_as_drawn(write_lines(tmp_path / name, datum, epsg, driver), datum)


def test_a_shapefile_is_read_from_its_archive(tmp_path):
    write_lines(tmp_path / "rows.shp", (44.9, -0.55), 32630, "ESRI Shapefile")
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "rows.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in parts:
            archive.write(part, f"survey/{part.name}")
    assert_rows_lie_as_drawn(tmp_path / "rows.zip", (44.9, -0.55))


@pytest.mark.parametrize(
    ("name", "driver"), [("rows.gpkg", "GPKG"), ("rows.shp", "ESRI Shapefile")]
)
@pytest.mark.parametrize(
    ("epsg", "datum", "is_old"),
    [
        (3844, (45.1, 26.3), True),
        (27700, (51.6, -0.98), True),
        (31467, (49.5, 8.1), True),
        (21781, (46.2, 7.3), True),
        (2056, (46.2, 7.3), True),
        (23030, (42.5, -2.7), True),
        (3003, (43.5, 11.3), True),
        (28992, (51.9, 5.5), True),
        (2226, (38.4, -122.4), False),
        (2193, (-41.5, 173.8), False),
        (28354, (-34.5, 138.9), False),
        (25832, (49.5, 8.1), False),
    ],
)
def test_national_grids_agree_with_pyproj(tmp_path, name, driver, epsg, datum, is_old):
    path = write_lines(tmp_path / name, datum, epsg, driver)
    # Published shifts of one datum differ by metres, and without one it lies a hundred off.
    said = assert_rows_lie_as_drawn(path, datum, within_m=3 if is_old else 0.02)
    assert ("old datum" in said) == is_old


@pytest.mark.parametrize(
    ("name", "driver"), [("zones.gpkg", "GPKG"), ("zones.shp", "ESRI Shapefile")]
)
def test_stops_earn_the_value_of_their_zone(tmp_path, name, driver):
    datum = (44.9, -0.55)
    field = new_field(tmp_path / "f.yaml", datum, rows=2, length=8, row_spacing=3, stop_spacing=2)
    zones = [[(a, -1), (b, -1), (b, 4), (a, 4), (a, -1)] for a, b in ((1, 5), (7, 9))]
    path = write(tmp_path / name, zones, {"rate": np.array([2.5, 40])}, datum, 32630, driver)

    stops, said = visit_all(path, "--points=zones", "--field", field)

    assert sorted(map(tuple, stops)) == [
        (x, y, rate) for x, rate in ((2, 2.5), (4, 2.5), (8, 40)) for y in (0, 3)
    ]
    assert "2 of 8 stops lie in no zone" in said


def test_a_workbook_gives_the_sheet_that_is_named(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "harvest.xlsx"
    for line in (["Harvest"], [], ["Row", "Stop", "Yield (kg)"], ["A", 1, 1.234], ["A", 2, 1500]):
        book.active.append(line)
    book.save(path)
    assert list(visit_all(path)[0][:, 2]) == [1.234, 1500]

    book.create_sheet("2025").append([3, "=A1*2"])
    book.save(path)
    assert "--sheet Sheet" in oasp("plan", path, "--budget=9", status=2).stderr
    assert list(visit_all(path, "--sheet=sheet")[0][:, 2]) == [1.234, 1500]
    assert "formula" in oasp("plan", path, "--budget=9", "--sheet=2025", status=2).stderr


DATUM = (44.9, -0.55)
STRIPS = [[(x - 1, -1), (x + 1, -1), (x + 1, 1), (x - 1, 1), (x - 1, -1)] for x in (2, 4, 6)]


def write_strips(folder, names=("a", "b", "c")):
    """A zone around each of the three stops of `rates_along_the_row`."""
    columns = {"rate": np.array([10.0, 20, 30]), "name": np.array(names, dtype=object)}
    return write(folder / "zones.shp", STRIPS, columns, DATUM, 32630, "ESRI Shapefile")


def zone_inputs(path):
    field = path.parent / "f.yaml"
    if not field.exists():
        new_field(field, DATUM, rows=1, length=6, row_spacing=3, stop_spacing=2)
    return [path, "--points=zones", "--reward-column=rate", "--field", field]


def rates_along_the_row(path, *options):
    return {x: rate for x, _, rate in visit_all(*zone_inputs(path), *options)[0]}


def refusal(path):
    return oasp("plan", *zone_inputs(path), "--budget=9", status=2).stderr


def patch(path, at, new):
    old = path.read_bytes()
    path.write_bytes(old[:at] + new + old[at + len(new) :])


@pytest.mark.parametrize("has_index", [True, False])
def test_a_deleted_record_is_left_out_with_its_shape(tmp_path, has_index):
    path = write_strips(tmp_path)
    first, size = struct.unpack_from("<HH", path.with_suffix(".dbf").read_bytes(), 8)
    patch(path.with_suffix(".dbf"), first + size, b"*")
    assert list(pyogrio.raw.read(path)[3][0]) == [10, 30]
    if not has_index:
        path.with_suffix(".shx").unlink()
    assert rates_along_the_row(path) == {2: 10, 6: 30}


def test_the_index_tells_an_edited_shape_from_its_stale_copy(tmp_path):
    path = write_strips(tmp_path)
    shapes, index = path.read_bytes(), path.with_suffix(".shx")
    size = (len(shapes) - 100) // 3
    # The first zone is moved to where the third was, and the third to where the first was.
    path.write_bytes(shapes + shapes[100:104] + shapes[104 + 2 * size :])
    patch(path, 24, struct.pack(">i", (len(shapes) + size) // 2))
    patch(index, 100, struct.pack(">i", len(shapes) // 2))
    patch(index, 116, struct.pack(">i", 50))
    assert list(np.argsort(pyogrio.read_bounds(path)[1][0])) == [2, 1, 0]
    assert rates_along_the_row(path) == {2: 30, 4: 20, 6: 10}

    patch(index, 108, struct.pack(">i", 1 << 29))
    assert "damaged" in refusal(path)
    index.unlink()
    assert "4 shapes, but 3 records" in refusal(path)


def write_coded_name(folder, name, cpg, language_driver):
    path = write_strips(folder, ("a", "#" * len(name), "c"))
    table = path.with_suffix(".dbf")
    patch(table, table.read_bytes().rindex(b"#" * len(name)), name)
    patch(table, 29, bytes([language_driver]))
    path.with_suffix(".cpg").unlink()
    if cpg is not None:
        path.with_suffix(".CPG").write_text(cpg)
    return path


@pytest.mark.parametrize(
    ("name", "encoding", "cpg", "language_driver"),
    [
        ("Sémillon", "cp1252", "1252", 0),
        ("Sémillon", "cp1252", "ANSI 1252\r\n", 201),
        ("Sémillon", "latin1", "88591", 0),
        ("Sémillon", "latin1", "System", 0),
        ("Sémillon", "latin1", None, 0),
        ("Sémillon", "latin1", None, 87),
        ("Sémillon", "cp850", None, 2),
        ("Sémillon", "cp437", "OEM 437", 0),
        ("Sémillon", "utf8", "utf8", 87),
        ("Sémillon", "utf8", None, 0),
        ("Sémillon", "utf8", None, 87),
        ("Fetească", "cp1250", "Windows-1250", 0),
        ("Fetească", "cp1250", None, 200),
        ("Fetească", "iso8859_2", "ISO 8859-2", 0),
        ("Œillade", "iso8859_15", "885915", 0),
        ("Саперави", "cp1251", None, 201),
        ("甲州ソ", "cp932", "SJIS", 0),
        ("Merlot", "ascii", "no such page", 0),
    ],
)
def test_text_is_read_in_its_code_page(tmp_path, name, encoding, cpg, language_driver):
    path = write_coded_name(tmp_path, name.encode(encoding), cpg, language_driver)
    assert rates_along_the_row(path, f"--where=name!={name}") == {2: 10, 6: 30}


@pytest.mark.parametrize(("cpg", "cause"), [("9999", "is unknown"), ("UTF-8", "not in the code")])
def test_an_unknown_or_wrong_code_page_is_refused(tmp_path, cpg, cause):
    said = refusal(write_coded_name(tmp_path, "Rosé".encode("latin1"), cpg, 0))
    assert cause in said
    assert ".cpg" in said


def test_text_that_is_cut_inside_its_last_character_is_read(tmp_path):
    path = write_coded_name(tmp_path, ("a" + "é" * 40).encode()[:80], "UTF-8", 0)
    assert rates_along_the_row(path, "--where=name=a" + "é" * 39) == {4: 20}


def write_gml(path, geometry, srs_name="map"):
    path.write_text(
        '<f:all xmlns:f="urn:farm" xmlns="http://www.opengis.net/gml/3.2"'
        ' xmlns:xlink="http://www.w3.org/1999/xlink"><featureMember><f:Curve>'
        "<f:row>A</f:row><f:rate>7</f:rate><f:shape>"
        + geometry.replace(">", f' srsName="{srs_name}">', 1)
        + "</f:shape></f:Curve></featureMember></f:all>"
    )
    return path


def segment(kind, *points):
    numbers = " ".join(map(str, np.ravel(points)))
    return f"<{kind}><posList>{numbers}</posList></{kind}>"


def curve(*segments):
    return f"<Curve><segments>{''.join(segments)}</segments></Curve>"


def members(kind, *curves):
    return f"<{kind}>{''.join(f'<curveMember>{it}</curveMember>' for it in curves)}</{kind}>"


def stops_of_lane(path, *options):
    """Where a plan stops, each metre along the one lane of a survey."""
    field, rewards = path.parent / "lane.yaml", path.parent / "rewards.csv"
    oasp("field", "import", path, *SITE[:-1], "--stop-spacing=1", *options, "--output", field)
    rewards.write_text(",".join(["1"] * 40))
    return visit_all(rewards, "--field", field)[0][:, :2]


def assert_goes_north_and_then_bends_right(stops):
    """For 10 m, and then on a circle of radius 20 around (20, 10)."""
    x, y = stops[np.argsort(stops[:, 1])].T
    assert np.abs(np.where(y < 10, x, np.hypot(x - 20, y - 10) - 20)).max() < 0.002
    assert np.allclose([x[-1], y[-1]], [20 - 20 * np.cos(1.5), 10 + 20 * np.sin(1.5)], atol=0.01)


STRAIGHT, BEND = [(0, 0), (0, 10)], [(0, 10), (4, 22), (20, 30)]
REVERSED = '<OrientableCurve orientation="-"><baseCurve>{}</baseCurve></OrientableCurve>'


@pytest.mark.parametrize(
    "lane",
    [
        curve(segment("LineStringSegment", *STRAIGHT), segment("Arc", *BEND)),
        curve(
            segment("ArcString", (0, 0), (0, 5), (0, 10), (4, 22), (8, 26), (14.4, 29.2), BEND[2])
        ),
        members("CompositeCurve", segment("LineString", *STRAIGHT), curve(segment("Arc", *BEND))),
        members(
            "CompositeCurve",
            segment("LineString", *STRAIGHT),
            REVERSED.format(curve(segment("Arc", *BEND[::-1]))),
        ),
    ],
)
def test_a_lane_follows_the_arcs_of_gml(tmp_path, lane):
    assert_goes_north_and_then_bends_right(stops_of_lane(write_gml(tmp_path / "a.gml", lane)))


def test_an_arc_in_degrees_is_followed_as_closely(tmp_path):
    radius = 3e-4
    points = np.array([(-1, 0), (-0.8, 0.6), (0, 1)]) * radius + DATUM[::-1]
    path = write_gml(tmp_path / "a.gml", curve(segment("Arc", *points)), "EPSG:4326")
    lon, lat = LocalFrame(*DATUM).degrees(stops_of_lane(path, "--datum={},{}".format(*DATUM)))
    assert np.abs(np.hypot(lon - DATUM[1], lat - DATUM[0]) - radius).max() * 111_000 < 0.002


@pytest.mark.parametrize(
    ("lane", "cause"),
    [
        (curve(segment("CubicSpline", *BEND)), "gml:CubicSpline"),
        (curve(segment("ArcByBulge", *STRAIGHT)), "gml:ArcByBulge"),
        (segment("ArcByCenterPoint", (0, 0)), "gml:ArcByCenterPoint"),
        (curve(segment("Arc", *STRAIGHT)), "3 positions"),
        (curve(segment("Circle", (0, 0), (1e12, 0), (0, 1e12))), "limit"),
        (curve(segment("Arc", *BEND), segment("LineStringSegment", *STRAIGHT)), "does not start"),
        ('<CompositeCurve><curveMember xlink:href="#a"/></CompositeCurve>', "a link"),
    ],
)
def test_other_curves_are_refused_by_name(tmp_path, lane, cause):
    path = write_gml(tmp_path / "a.gml", lane)
    assert cause in oasp("field", "import", path, *SITE, status=2).stderr


def wkb(kind, *content):
    """Of points, or of other geometries."""
    body = b"".join(it if isinstance(it, bytes) else struct.pack("<dd", *it) for it in content)
    return struct.pack("<BII", 1, kind, len(content)) + body


def write_geopackage(path, geometry):
    columns = {"row": np.array(["A"], dtype=object), "rate": np.array([7.0])}
    write(path, [STRAIGHT], columns, DATUM, 32630, "GPKG")
    with sqlite3.connect(path) as database:
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type='trigger'"
        ).fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        database.execute(f"UPDATE {path.stem} SET geom = ?", [b"GP\0\1" + bytes(4) + geometry])
    database.close()
    return path


LINE_STRING, CIRCULAR_STRING, COMPOUND_CURVE, CURVE_POLYGON = 2, 8, 9, 10


def test_a_lane_follows_the_arcs_of_a_geopackage(tmp_path):
    lane = wkb(COMPOUND_CURVE, wkb(LINE_STRING, *STRAIGHT), wkb(CIRCULAR_STRING, *BEND))
    path = write_geopackage(tmp_path / "a.gpkg", lane)
    assert_goes_north_and_then_bends_right(stops_of_lane(path, "--crs=local"))


@pytest.mark.parametrize("name", ["zone.gml", "zone.gpkg"])
def test_a_zone_is_bounded_by_its_arcs(tmp_path, name):
    """The half disc north of y = 3.5 within 9.7 of (10, 3.5), less a disc."""
    arc, chord = [(0.3, 3.5), (10, 13.2), (19.7, 3.5)], [(19.7, 3.5), (0.3, 3.5)]
    if name.endswith("gml"):
        outline = members("Ring", curve(segment("Arc", *arc)), segment("LineString", *chord))
        hole = members("Ring", curve(segment("Circle", (7.5, 8), (10, 10.5), (12.5, 8))))
        rings = f"<exterior>{outline}</exterior><interior>{hole}</interior>"
        patches = f"<Surface><patches><PolygonPatch>{rings}</PolygonPatch></patches></Surface>"
        path = write_gml(tmp_path / name, patches)
    else:
        outline = wkb(COMPOUND_CURVE, wkb(CIRCULAR_STRING, *arc), wkb(LINE_STRING, *chord))
        hole = wkb(CIRCULAR_STRING, (7.5, 8), (12.5, 8), (7.5, 8))
        path = write_geopackage(tmp_path / name, wkb(CURVE_POLYGON, outline, hole))
    new_field(tmp_path / "f.yaml", DATUM, rows=15, length=20, row_spacing=1, stop_spacing=1)

    stops, said = visit_all(*zone_inputs(path), "--crs=local")

    assert {(x, y) for x, y, _ in stops} == {
        (x, y)
        for x in range(21)
        for y in range(4, 15)
        if np.hypot(x - 10, y - 3.5) < 9.7 and np.hypot(x - 10, y - 8) > 2.5
    }
    assert "left out: nothing" in said


def test_arcs_in_well_known_text_are_refused(tmp_path):
    path = tmp_path / "lanes.csv"
    path.write_text('row,wkt\nA,"CircularString (0 10, 4 22, 20 30)"\n')
    assert "arcs" in oasp("field", "import", path, *SITE, "--crs=local", status=2).stderr


@pytest.mark.parametrize("as_table", [False, True])
def test_rows_that_a_filter_hides_on_the_sheet_after_the_notes_are_left_out(tmp_path, as_table):
    book, path = openpyxl.Workbook(), tmp_path / "work.xlsx"
    book.active.append(["Exported on Monday"])
    sheet = book.create_sheet("Jobs & more")
    for line in [("row", "stop", "reward"), ("A", 1, 7), ("A", 2, 9), ("A", 3, 4)]:
        sheet.append(line)
    sheet.row_dimensions[3].hidden = True
    book.save(path)
    assert "--hidden-rows" in oasp("plan", path, "--budget=9", status=2).stderr
    chosen = openpyxl.worksheet.filters.AutoFilter(ref="A1:C4")
    chosen.add_filter_column(2, ["7", "4"])
    if as_table:
        table = openpyxl.worksheet.table.Table(displayName="Jobs", ref="A1:C4", autoFilter=chosen)
        sheet.add_table(table)
    else:
        sheet.auto_filter = chosen
    book.save(path)
    assert list(visit_all(path)[0][:, 2]) == [7, 4]
    assert list(visit_all(path, "--hidden-rows=read")[0][:, 2]) == [7, 9, 4]
