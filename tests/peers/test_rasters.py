"""GeoTIFF as GDAL writes it, sampled where pyproj says."""

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import rasterio
from peer_tools import LocalFrame, new_field, oasp, published, visit_all
from rasterio.transform import Affine

# Far from the middle of its UTM zone, where grid north is 1.7 degrees off true north.
DATUM = (44.9, -0.55)
LAYOUT = {"rows": 12, "length": 45, "row_spacing": 3.1, "stop_spacing": 1.7, "heading": 10}
SIZE = 96


def write(path, values, epsg=32630, datum=DATUM, turn=0, pixel=1.0, tags=None, **profile):
    x, y = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(*datum[::-1])
    placement = Affine.translation(x, y) @ Affine.rotation(turn) @ Affine.scale(pixel, -pixel)
    placement @= Affine.translation(-20.37, -70.41)
    bands = values.reshape(-1, SIZE, SIZE)
    shape = {"width": SIZE, "height": SIZE, "count": len(bands), "dtype": values.dtype}
    profile = {"crs": f"EPSG:{epsg}", "transform": placement, **shape, **profile}
    with rasterio.open(path, "w", driver="GTiff", **profile) as raster:
        raster.write(bands)
        raster.update_tags(**tags or {})
    return path


def ramp(dtype="float32"):
    return (1 + np.arange(SIZE * SIZE)).astype(dtype)


def assert_sampled_like_gdal(path, field, datum):
    stops, _ = visit_all(path, "--field", field)
    with rasterio.open(path) as raster:
        project = pyproj.Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True)
        values = raster.read(1, masked=True).astype(float) * raster.scales[0] + raster.offsets[0]
        # A stop within a centimetre of a pixel's edge may take either side.
        matches = np.zeros(len(stops), dtype=bool)
        for nudge in [(0, 0), (0.007, 0.007), (0.007, -0.007), (-0.007, 0.007), (-0.007, -0.007)]:
            places = project.transform(*LocalFrame(*datum).degrees(stops[:, :2] + nudge))
            expected = values[rasterio.transform.rowcol(raster.transform, *places)].filled(0)
            matches |= np.isclose(stops[:, 2], expected, rtol=1e-6, atol=0)
    assert matches.all()
    return len(stops)


def refusal(path, *options):
    return oasp("plan", path, "--budget=9", *options, status=2).stderr


@pytest.fixture
def field(tmp_path):
    return new_field(tmp_path / "field.yaml", DATUM, **LAYOUT)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("float32", {}),
        ("float32", {"compress": "deflate", "predictor": 3}),
        ("float64", {"compress": "lzw", "tiled": True, "blockxsize": 64, "blockysize": 64}),
        ("int16", {"compress": "lzw", "predictor": 2, "endianness": "big"}),
        ("uint16", {"compress": "packbits", "bigtiff": "yes"}),
        ("float32", {"compress": "zstd", "predictor": 3, "tiled": True}),
        ("int32", {"turn": 12}),
        ("float32", {"tags": {"AREA_OR_POINT": "Point"}}),
        ("float32", {"epsg": 4326, "pixel": 1.3e-5}),
        ("float32", {"epsg": 2154}),
        ("float32", {"epsg": 3857, "pixel": 1.5}),
    ],
)
def test_each_stop_takes_the_pixel_under_it(tmp_path, field, dtype, options):
    raster = write(tmp_path / "values.tif", ramp(dtype), **options)
    assert assert_sampled_like_gdal(raster, field, DATUM) == 12 * 26


def test_masks_of_every_kind_hide_their_pixels(tmp_path, field):
    shown = np.where(ramp() % 5 < 2, 0, 255).astype("uint8").reshape(SIZE, SIZE)
    paths = [write(tmp_path / f"{name}.tif", ramp()) for name in ("inner", "beside")]
    for path, is_inner in zip(paths, (True, False), strict=True):
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=is_inner), rasterio.open(path, "r+") as raster:
            raster.write_mask(shown)
    grey = np.append(1 + ramp("uint16") % 200, shown).astype("uint8")
    paths.append(write(tmp_path / "alpha.tif", grey, alpha="yes"))
    paths.append(write(tmp_path / "aux.tif", np.where(shown.ravel(), ramp(), 7).astype("float32")))
    band = '<PAMRasterBand band="1"><NoDataValue>7</NoDataValue></PAMRasterBand>'
    (tmp_path / "aux.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    for path in paths:
        assert 140 < assert_sampled_like_gdal(path, field, DATUM) < 240, path


@pytest.mark.parametrize("ending", [".msk", ".aux.xml"])
def test_side_files_are_found_in_any_letter_case(tmp_path, field, ending):
    is_hidden = ramp() % 5 < 2
    path = write(tmp_path / "values.tif", np.where(is_hidden, 7, ramp()).astype("float32"))
    side_file = tmp_path / f"values.tif{ending}"
    whole, _ = visit_all(path, "--field", field)
    if ending == ".msk":
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open(path, "r+") as raster:
            raster.write_mask(np.where(is_hidden, 0, 255).astype("uint8").reshape(SIZE, SIZE))
    else:
        band = '<PAMRasterBand band="1"><NoDataValue>7</NoDataValue></PAMRasterBand>'
        side_file.write_text(f"<PAMDataset>{band}</PAMDataset>")
    masked, _ = visit_all(path, "--field", field)
    assert len(masked) < len(whole)
    side_file.rename(tmp_path / side_file.name.upper())
    assert np.array_equal(visit_all(path, "--field", field)[0], masked)


@pytest.mark.parametrize("interleave", ["pixel", "band"])
def test_a_band_is_chosen_by_its_number(tmp_path, field, interleave):
    values = np.concatenate([ramp() * 0 + band for band in range(1, 6)])
    raster = write(tmp_path / "values.tif", values, interleave=interleave, compress="deflate")
    assert set(visit_all(raster, "--field", field, "--band=4")[0][:, 2]) == {4}


def test_a_projection_without_a_code_is_read_from_its_parameters(tmp_path, field):
    own = "+proj=tmerc +lat_0=44 +lon_0=-1 +k=0.9999 +x_0=1000 +y_0=2000 +datum=WGS84"
    x, y = pyproj.Transformer.from_crs(4326, own, always_xy=True).transform(*DATUM[::-1])
    placement = Affine.translation(x - 20.37, y + 70.41) @ Affine.scale(1, -1)
    raster = write(tmp_path / "values.tif", ramp(), crs=own, transform=placement)
    assert assert_sampled_like_gdal(raster, field, DATUM) == 12 * 26


def test_stops_take_the_mean_around_their_plants_and_not_the_ground(tmp_path):
    plants = [(x, y) for x in (2, 5) for y in (2, 4, 6)]
    survey = tmp_path / "vines.csv"
    survey.write_text("row,x,y\n" + "".join(f"R{x},{x},{y}\n" for x, y in plants))
    site = "--crs=local --lanes=left --offset=1.5 --open-side=south --headland=3 --robot-width=1"
    field = tmp_path / "field.yaml"
    field.write_text(oasp("field", "import", survey, *site.split()).stdout)
    north, east = 9.6 - 0.1 * (np.indices((SIZE, SIZE)) + 0.5)[0], 0.1 * (np.arange(SIZE) + 0.5)
    values = np.full((SIZE, SIZE), 0.125, dtype="float32")
    for x, y in plants:
        values[np.hypot(east - x, north - y) < 0.5] = x + y
    placement = Affine.translation(0, 9.6) @ Affine.scale(0.1, -0.1)
    inputs = [write(tmp_path / "ndvi.tif", values, crs=None, transform=placement), "--crs=local"]

    said = oasp("plan", *inputs, "--field", field, "--budget=9", status=2).stderr
    assert "`sampling: plants`" in said
    assert "`sampling: cell`" in said
    field.write_text(field.read_text() + "sampling: plants\nreach: 0.4\n")
    stops, _ = visit_all(*inputs, "--field", field)
    assert sorted(map(tuple, stops)) == [(x - 1.5, y, x + y) for x, y in plants]


def test_without_plants_a_fine_raster_stops_the_plan_only_if_the_lanes_show(tmp_path):
    field = new_field(tmp_path / "f.yaml", DATUM, rows=3, length=8, row_spacing=2, stop_spacing=1)
    north = np.broadcast_to(7.6 - 0.1 * (np.arange(SIZE)[:, None] + 0.5), (SIZE, SIZE))
    placement = Affine.translation(0, 7.6) @ Affine.scale(0.1, -0.1)
    vines = np.where(abs(north % 2 - 1) < 0.3, 0.8, 0.2)
    noise = np.random.default_rng(1).uniform(1, 9, north.shape)
    path, options = tmp_path / "values.tif", ["--crs=local", "--field", field]
    for values in [north + 9, noise]:
        write(path, values, crs=None, transform=placement)
        assert len(visit_all(path, *options)[0]) == 24
    write(path, vines, crs=None, transform=placement)
    assert "`sampling: plants`" in refusal(path, *options)
    field.write_text("sampling: cell\n" + field.read_text())
    assert set(visit_all(path, *options)[0][:, 2]) == {0.2}


def test_scale_and_offset_apply(tmp_path, field):
    path = write(tmp_path / "values.tif", ramp("uint16"))
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = [0.01], [5]
    assert assert_sampled_like_gdal(path, field, DATUM) == 12 * 26


@pytest.mark.parametrize("marker", [-9999, 0.1, float("nan"), float(np.finfo("float32").min)])
def test_no_data_earns_nothing_even_with_a_target(tmp_path, field, marker):
    values = np.where(ramp() % 2 == 0, marker, 7).astype("float32")
    raster = write(tmp_path / "values.tif", values, nodata=marker)

    stops, said = visit_all(raster, "--field", field, "--target=10")

    assert set(stops[:, 2]) == {3}
    assert 100 < len(stops) < 212
    assert "pixels are" not in said


def test_negative_and_infinite_pixels_are_counted(tmp_path, field):
    values = ramp()
    values[:3] = [-1, -2, np.inf]
    _, said = visit_all(write(tmp_path / "values.tif", values), "--field", field)
    assert "2 pixels are negative" in said
    assert "1 pixels are not finite" in said


def test_what_cannot_be_used_is_refused_with_its_cause(tmp_path, field):
    path = tmp_path / "values.tif"
    assert "oasp field new --datum 44.89" in refusal(write(path, ramp()))
    assert "covers none" in refusal(write(path, ramp(), datum=(45, -1)), "--field", field)
    assert "2 bands" in refusal(write(path, np.tile(ramp(), 2)), "--field", field)
    assert "no coordinate system" in refusal(write(path, ramp(), crs=None), "--field", field)
    path.write_bytes(write(path, ramp()).read_bytes()[:5000])
    assert "cannot decode" in refusal(path, "--field", field)
    path.unlink()
    huge = {"width": 60000, "height": 60000, "count": 1, "dtype": "float64", "sparse_ok": True}
    placed = {"crs": "EPSG:32630", "transform": Affine.scale(2, -2)}
    rasterio.open(path, "w", driver="GTiff", compress="deflate", **huge, **placed).close()
    assert "60000 x 60000 pixels" in refusal(path, "--field", field)


def test_the_published_yield_raster_is_sampled_in_place(tmp_path):
    raster, datum = published("rasters/Year1_Yield_PRED_2m.tif"), (-34.488, 138.824)
    layout = {"rows": 60, "length": 400, "row_spacing": 3, "stop_spacing": 1.5, "heading": 35}
    field = new_field(tmp_path / "field.yaml", datum, **layout)
    assert assert_sampled_like_gdal(raster, field, datum) > 10_000


CODES = (1 + np.arange(SIZE * SIZE) // 7 % 3).astype("uint8")
RATES = {1: 200, 2: 40.5, 3: 120}
GENERIC, PIXEL_COUNT, NAME, MIN, MAX, MIN_MAX = range(6)


def attribute_table(columns, rows, attributes=""):
    fields = "".join(
        f'<FieldDefn index="{index}"><Name>{name}</Name><Type>2</Type>'
        f"<Usage>{usage}</Usage></FieldDefn>"
        for index, (name, usage) in enumerate(columns.items())
    )
    lines = "".join(f"<Row>{''.join(f'<F>{cell}</F>' for cell in row)}</Row>" for row in rows)
    return f"<GDALRasterAttributeTable {attributes}>{fields}{lines}</GDALRasterAttributeTable>"


def write_classes(folder, about_band=None):
    path = write(folder / "classes.tif", CODES)
    if about_band:
        band = f'<PAMDataset><PAMRasterBand band="1">{about_band}</PAMRasterBand></PAMDataset>'
        (folder / "classes.tif.aux.xml").write_text(band)
    return path


def assert_earns(path, field, options, by_code):
    """What a raster of the values themselves earns."""
    values = np.vectorize(lambda code: float(by_code[code]))(CODES)
    expected, _ = visit_all(write(path.with_name("values.tif"), values), "--field", field)
    assert np.array_equal(visit_all(path, "--field", field, *options)[0], expected)


BY_VALUE = attribute_table(
    {"Value": MIN_MAX, "Name": NAME, "rate": GENERIC},
    [(3, "médiocre", 120), (1, "weak", 200), (2, "strong", 40.5)],
)


def with_table_inside(folder):
    # This GDAL is too old to write the table there, so it takes the place of a text as long.
    item = f'<Item name="DEFAULT_RASTER_ATTRIBUTE_TABLE" sample="0" role="rat">{BY_VALUE}</Item>'
    new = f"</Item>{item}<Item>".encode()
    path = write(folder / "classes.tif", CODES, tags={"room": "#" * len(new)})
    path.write_bytes(path.read_bytes().replace(b"#" * len(new), new))
    return path


def with_table_of_arcgis(folder):
    path = write_classes(folder)
    columns = [np.array(list(RATES)), np.array([9, 9, 9]), np.array(list(RATES.values()))]
    names = ["VALUE", "COUNT", "rate"]
    pyogrio.raw.write(f"{path}.vat.dbf", None, columns, names, driver="ESRI Shapefile")
    return path


@pytest.mark.parametrize(
    "source",
    [
        BY_VALUE,
        attribute_table({"rate": GENERIC}, [[0], [200], [40.5], [120]]),
        attribute_table({"rate": GENERIC}, [[200], [40.5], [120]], 'Row0Min="1" BinSize="1"'),
        attribute_table(
            {"from": MIN, "to": MAX, "rate": GENERIC}, [(0, 1, 200), (1, 2.5, 40.5), (2.5, 9, 120)]
        ),
        with_table_inside,
        with_table_of_arcgis,
    ],
    ids=["by value", "by row", "by bin", "by range", "inside", "ArcGIS"],
)
def test_classes_earn_what_the_named_column_of_their_table_says(tmp_path, field, source):
    path = source(tmp_path) if callable(source) else write_classes(tmp_path, source)
    said = refusal(path, "--field", field)
    assert "class numbers" in said
    assert '"rate"' in said
    assert_earns(path, field, ["--reward-column=Rate"], RATES)
    assert_earns(path, field, ["--reward-column=value"], {code: code for code in RATES})
    oasp("field", "check", field, "--raster", path, "--plot", tmp_path / "field.svg")


def test_a_class_table_that_does_not_give_each_pixel_one_number_is_refused(tmp_path, field):
    def with_rows(*rows):
        return write_classes(tmp_path, attribute_table({"Value": MIN_MAX, "rate": GENERIC}, rows))

    options = ["--field", field, "--reward-column=rate"]
    assert '"high"' in refusal(with_rows((1, "high")), *options)
    assert "two rows" in refusal(with_rows((1, 5), (1, 6)), *options)
    assert "no column" in refusal(with_rows((1, 5)), "--field", field, "--reward-column=dose")
    assert "--no-data 3" in refusal(with_rows((1, 5), (2, "")), *options)
    assert_earns(with_rows((1, 5), (2, "")), field, [options[2], "--no-data=3"], {1: 5, 2: 0, 3: 0})
    path = with_rows((1, 2), (2, 1), (3, 9))
    assert_earns(path, field, [options[2], "--no-data=1"], {1: 2, 2: 0, 3: 9})


def test_category_names_mark_classes_and_a_histogram_does_not(tmp_path, field):
    names = "".join(f"<Category>{name}</Category>" for name in ("", "weak", "strong", "fair"))
    path = write_classes(tmp_path, f"<CategoryNames>{names}</CategoryNames>")
    assert "--reward-column Value" in refusal(path, "--field", field, "--band=1")
    counts = attribute_table({"Value": MIN_MAX, "N": PIXEL_COUNT}, [(1, 9), (2, 9), (3, 9)])
    path = write_classes(tmp_path, counts)
    assert assert_sampled_like_gdal(path, field, DATUM) == 12 * 26
    assert "does not apply" in refusal(path, "--field", field, "--reward-column=N")


def test_palette_indices_are_taken_only_with_their_band(tmp_path, field):
    path = write(tmp_path / "classes.tif", CODES, photometric="palette")
    with rasterio.open(path, "r+") as raster:
        raster.write_colormap(1, {1: (255, 0, 0), 2: (0, 255, 0), 3: (255, 255, 0)})
    said = refusal(path, "--field", field)
    assert "palette" in said
    assert "--band 1" in said
    assert_earns(path, field, ["--band=1"], {code: code for code in RATES})
    oasp("field", "check", field, "--raster", path, "--plot", tmp_path / "field.svg")


@pytest.mark.parametrize(
    ("bands", "dtype", "profile", "cause"),
    [
        (3, "uint8", {}, "coloured picture"),
        (4, "uint8", {"photometric": "rgb", "alpha": "yes"}, "coloured picture"),
        (3, "uint8", {"photometric": "ycbcr", "compress": "jpeg"}, "coloured picture"),
        (3, "uint8", {"photometric": "minisblack"}, "choose the one"),
        (3, "uint16", {"photometric": "rgb"}, "choose the one"),
    ],
)
def test_a_coloured_picture_is_called_so(tmp_path, field, bands, dtype, profile, cause):
    path = write(tmp_path / "map.tif", np.tile(CODES, bands).astype(dtype), **profile)
    assert cause in refusal(path, "--field", field)
