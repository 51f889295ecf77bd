//! Coordinate systems, geodetic datums and units. Expected positions are those of pyproj 3.7.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::{Folder, Run};

const SITE: &str = "--lanes as-given --open-side south --headland 2 --output f.yaml";
const NAPA: [f64; 2] = [38.41, -122.37];
const NAHE: [f64; 2] = [49.87, 7.93];
const NAD83_UTM_10: &str = r#"PROJCS["NAD_1983_UTM_Zone_10N",GEOGCS["GCS_North_American_1983",
DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],
UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],
PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-123.0],PARAMETER["Scale_Factor",0.9996],
PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;

/// Plans without a field, which makes the command say where on WGS 84 the file lies.
fn locate(table: &str, options: &str) -> Run {
    Folder::new()
        .with("p.csv", table)
        .run(&format!("plan p.csv --points plants --budget 9 {options}"))
}

/// The same for a shapefile of one point.
fn locate_with_prj(prj: &str, [x, y]: [f64; 2]) -> Run {
    let folder = Folder::new().with("p.prj", prj);
    let table = shapefile::dbase::TableWriterBuilder::new().add_numeric_field(
        "reward".try_into().unwrap(),
        4,
        0,
    );
    let mut record = shapefile::dbase::Record::default();
    record.insert("reward".to_owned(), 1.0.into());
    let mut writer = shapefile::Writer::from_path(folder.path("p.shp"), table).unwrap();
    writer.write_shape_and_record(&shapefile::Point::new(x, y), &record).unwrap();
    drop(writer);
    folder.run("plan p.shp --points plants --budget 9")
}

/// Within 3 cm.
#[track_caller]
fn assert_lies_at(run: &Run, [latitude, longitude]: [f64; 2]) {
    let (_, advice) = run.err.split_once("field new --datum ").expect(&run.err);
    let found: Vec<f64> = advice.split([',', ' ']).take(2).map(|it| it.parse().unwrap()).collect();
    assert!((found[0] - latitude).hypot(found[1] - longitude) < 3e-7, "{}", run.err);
}

/// Two rows of three plants from `corner`, which is east first, with `step` between plants.
fn survey(header: &str, corner: [f64; 2], step: f64, more: &str) -> Folder {
    let mut text = format!("row,{header}\n");
    for (row, plant) in (0..2).flat_map(|row| (0..3).map(move |plant| (row, plant))) {
        let [x, y] = [corner[0] + 2.0 * step * f64::from(row), corner[1] + step * f64::from(plant)];
        writeln!(text, "R{row},{x:.9},{y:.9}{more}").unwrap();
    }
    Folder::new().with("s.csv", text)
}

fn import(folder: &Folder, options: &str) -> Run {
    folder.run(&format!("field import s.csv {SITE} {options}"))
}

/// A field with stops 1.5 m south of its datum, on it, and 1.5 m north, and a plant at `longitude,latitude`.
fn plant_on(datum: &str, plant: &str, options: &str) -> Run {
    let field = format!(
        "version: 3\ndatum: {{{datum}}}\ndock: [0, -4]\nrows:\n  \
         - {{name: A, entrance: [0, -4], stops: [[0, -1.5], [0, 0], [0, 1.5]]}}\n"
    );
    Folder::new()
        .with("f.yaml", field)
        .with("p.csv", format!("lon,lat,reward\n{plant},7\n"))
        .visit_all(&format!("p.csv --points plants --field f.yaml {options}"))
}

#[test]
fn national_grids_old_and_new_lie_where_proj_puts_them() {
    let cases = [
        ("27572", "787310.373,2225170.899", [47.0, 4.8]),
        ("31281", "-47874.804,5240326.561", [47.3, 9.7]),
        ("21781", "593161.184,119843.586", [46.23, 7.35]),
        ("2056", "2593161.184,1119843.586", [46.23, 7.35]),
        ("5514", "-596164.672,-1205157.051", [48.8, 16.7]),
        ("5513", "1205157.051,596164.672", [48.8, 16.7]),
        ("2048", "12944.475,3755905.747", [-33.93, 18.86]),
        ("31467", "3423154.200,5526496.024", NAHE),
        ("31463", "3423154.200,5526496.024", NAHE),
        ("26710", "555096.348,4251302.397", NAPA),
        ("9793", "446356.307,6419693.780", [44.83, -0.21]),
    ];
    for (code, position, place) in cases {
        let run = locate(&format!("x,y,reward\n{position},1\n"), &format!("--crs EPSG:{code}"));
        assert_lies_at(&run, place);
    }
}

#[test]
fn a_projection_that_is_not_supported_is_refused_with_the_advice_to_reproject() {
    locate("x,y,reward\n2590000,5965000,1\n", "--crs EPSG:27200")
        .is_refused(&["27200", "reproject"]);
    let odd = NAD83_UTM_10.replace("Latitude_Of_Origin", "Height");
    locate_with_prj(&odd, [555_003.2, 4_251_494.8]).is_refused(&["p.shp", "reproject"]);
    locate_with_prj(&"A[".repeat(100_000), [1.0, 1.0]).is_refused(&["cannot be read", "--crs"]);
}

#[test]
fn of_a_compound_code_the_horizontal_part_counts() {
    let cases = [
        ("5498", "-122.37,38.41", NAPA),
        ("4979", "-122.37,38.41", NAPA),
        ("7415", "191153.624,312360.167", [50.8, 5.9]),
        ("25832+7837", "423110.403,5524725.839", NAHE),
    ];
    for (code, position, place) in cases {
        assert_lies_at(&locate(&format!("x,y,crs,reward\n{position},EPSG:{code},1\n"), ""), place);
    }
}

#[test]
fn of_a_compound_prj_the_horizontal_part_counts() {
    let height = r#"VERT_CS["NAVD88 height",VERT_DATUM["NAVD 1988",2005],UNIT["foot",0.3048],AUTHORITY["EPSG","8228"]]"#;
    let texts = [
        format!(
            r#"{NAD83_UTM_10},VERTCS["NAVD_1988",VDATUM["NAVD"],PARAMETER["Direction",1.0],UNIT["Foot",0.3048]]"#
        ),
        format!(r#"COMPD_CS["both",{NAD83_UTM_10},{height}]"#),
    ];
    for prj in texts {
        assert_lies_at(&locate_with_prj(&prj, [555_003.204, 4_251_494.842]), NAPA);
    }
}

#[test]
fn a_file_is_shifted_to_the_datum_of_the_field_either_way() {
    // A point's GDA2020 coordinates are 1.5 m north of its GDA94 ones.
    let (place, plant) = ("latitude: -34.5, longitude: 139", "139,-34.5");
    let run = plant_on(&format!("{place}, crs: EPSG:7844"), plant, "--crs EPSG:4283");
    run.warns_of_nothing().says(&["note: the shift from GDA94 to GDA2020 is good to about 0.01 m"]);
    assert_eq!(run.rewards(), "A/3=7");
    let run = plant_on(&format!("{place}, crs: EPSG:4283"), plant, "--crs EPSG:7844");
    assert_eq!(run.rewards(), "A/1=7");
}

#[test]
fn a_null_shift_is_noted_and_a_rough_one_is_warned_of() {
    let run = plant_on("latitude: -34.5, longitude: 139", "139,-34.5", "--crs EPSG:4283");
    run.warns_of_nothing().says(&["note: positions on GDA94 are used unshifted on WGS 84", "3 m"]);
    assert_eq!(run.rewards(), "A/2=7");
    let run =
        plant_on("latitude: 49.87, longitude: 7.93", "7.9308819,49.8711351", "--crs EPSG:4314");
    run.says(&["warning: the shift from the old datum DHDN to WGS 84 is good to about 3 m"]);
    assert_eq!(run.rewards(), "A/2=7");
}

#[test]
fn datums_without_a_direct_shift_meet_through_a_third() {
    let field = "latitude: 49.87, longitude: 7.93, crs: EPSG:9067";
    assert_eq!(plant_on(field, "7.9308819,49.8711351", "--crs EPSG:4314").rewards(), "A/2=7");
    assert_eq!(plant_on(field, "7.93,49.87", "").warns_of_nothing().rewards(), "A/2=7");
}

#[test]
fn datums_without_a_known_shift_are_refused_by_name() {
    plant_on("latitude: 49.87, longitude: 7.93, crs: EPSG:4258", "7.93,49.87", "--crs EPSG:9000")
        .is_refused(&["p.csv", "no shift from ITRF2014 to ETRS89", "reproject"]);
    // Through WGS 84 these two would lie 1.3 m apart.
    plant_on(
        "latitude: 38.41, longitude: -122.37, crs: EPSG:6318",
        "-122.37,38.41",
        "--crs EPSG:4152",
    )
    .is_refused(&["no shift from NAD83(HARN) to NAD83(2011)"]);
}

#[test]
fn a_fields_crs_is_in_degrees_and_of_the_satellite_age() {
    for code in ["EPSG:25832", "EPSG:4314", "EPSG:1", "ETRS89"] {
        plant_on(&format!("latitude: 49.87, longitude: 7.93, crs: {code}"), "7.93,49.87", "")
            .is_refused(&["f.yaml", "`crs`", "EPSG:4258"]);
    }
}

#[test]
fn a_survey_of_the_satellite_age_stays_on_its_datum_and_geojson_is_on_wgs_84() {
    let folder = survey("lon,lat", [-122.37, 38.41], 2e-5, "").with("r.csv", "1,1,1\n1,1,1\n");
    import(&folder, "--crs EPSG:4152 --datum 38.41,-122.37 --dock 38.4099,-122.37")
        .warns_of_nothing();
    let field = folder.text("f.yaml");
    assert!(field.contains("EPSG:4152") && field.contains("stops: [[0.0, 0.0]"), "{field}");
    let tour = folder.run("plan r.csv --field f.yaml --budget 100% --format geojson").json();
    let is_first = |it: &&Value| it["properties"]["row"] == "R0" && it["properties"]["stop"] == 1;
    let first = tour["features"].as_array().unwrap().iter().find(is_first).unwrap();
    assert_eq!(first["geometry"]["coordinates"], json!([-122.370_013_231, 38.410_005_043]));
}

#[test]
fn a_survey_on_an_old_datum_is_shifted_to_wgs_84() {
    let folder = survey("lon,lat,epsg", [7.930_881_919, 49.871_135_142], 2e-5, ",4314");
    import(&folder, "").says(&["the datum is 49.87000 N, 7.93000 E"]).succeeds();
    let field = folder.text("f.yaml");
    assert!(!field.contains("crs"), "{field}");
}

#[test]
fn degrees_on_a_named_datum_may_have_minutes_and_hemispheres() {
    let table = "lat,lon,reward\n49°52'16.0865\"N,7°55'51.1749\"E,1\n";
    assert_lies_at(&locate(table, "--crs EPSG:4314"), NAHE);
    assert_lies_at(&locate("lat,lon,reward\n34.5S,139E,1\n", "--crs EPSG:7844"), [-34.5, 139.0]);
}

#[test]
fn the_unit_in_a_heading_counts_whatever_the_systems_is() {
    // In metres, 1967684.377 east and 582580.871 north.
    let cases = [
        ("Easting (ftUS),Northing (ftUS)", "6455644.493,1911350.743", 26942),
        ("x [US survey feet],y [US survey feet]", "6455644.493,1911350.743", 26942),
        ("easting_ift,northing_ift", "6455657.404,1911354.565", 26942),
        ("x (cm),y (cm)", "196768437.7,58258087.1", 26942),
        ("X [m],Y [m]", "1967684.377,582580.871", 2226),
        ("easting_ft,northing_ft", "6455644.493,1911350.743", 2226),
    ];
    for (header, position, code) in cases {
        assert_lies_at(&locate(&format!("{header},epsg,reward\n{position},{code},1\n"), ""), NAPA);
    }
}

#[test]
fn plain_feet_are_refused_with_a_system_in_metres_and_are_international_in_a_local_one() {
    let folder = survey("easting_ft,northing_ft", [6_455_644.0, 1_911_350.0], 10.0, "");
    import(&folder, "--crs EPSG:26942").is_refused(&["US survey feet or international", "(ftUS)"]);
    let folder = survey("easting_ft,northing_ft", [100.0, 1000.0], 10.0, "");
    import(&folder, "--crs local").succeeds();
    assert!(folder.text("f.yaml").contains("stops: [[30.48, 304.8]"));
    locate("x (ft),y,reward\n1,2,3\n", "").is_refused(&["the same unit"]);
}

#[test]
fn a_system_that_the_numbers_contradict_is_refused() {
    let cases = [
        ("lon,lat", [7.93, 49.87], 2e-5, 25832, "look like degrees or local metres"),
        ("x,y", [7.93, 49.87], 2e-5, 3857, "look like degrees or local metres"),
        ("easting,northing", [423_110.0, 5_524_725.0], 2.0, 4258, "are not degrees"),
        ("x,y", [3.0, 5.0], 2.0, 4326, "If the file is not in degrees"),
        ("x,y", [1000.0, 2000.0], 2.0, 32632, "far from where that system is used"),
        ("x,y", [5_524_725.0, 423_110.0], 2.0, 32632, "swapped"),
        ("x,y", [6_455_644.0, 1_911_350.0], 6.0, 26942, "another system or unit"),
        ("x,y", [593_161.0, 119_843.0], 2.0, 2056, "far from where that system is used"),
        ("lon,lat", [139.0, -34.5], 2e-5, 4258, "far from where that system is used"),
    ];
    for (header, corner, step, code, cause) in cases {
        let folder = survey(&format!("{header},epsg"), corner, step, &format!(",{code}"));
        import(&folder, "").is_refused(&["s.csv", cause, "--crs"]);
        let folder = survey(header, corner, step, "");
        import(&folder, &format!("--crs EPSG:{code}")).is_refused(&["s.csv", cause, "--crs"]);
    }
    locate_with_prj(NAD83_UTM_10, [-122.37, 38.41]).is_refused(&["p.shp", "degrees", "--crs"]);
}

#[test]
fn a_datum_on_the_site_confirms_a_system_far_from_its_area() {
    // UTM zone 32 has its central meridian at 9 degrees east, and this is at 20.
    let folder = survey("x,y", [1_724_500.0, 1000.0], 2.0, "");
    import(&folder, "--crs EPSG:32632").is_refused(&["--datum"]);
    import(&folder, "--crs EPSG:32632 --datum 0,19.94").succeeds();
}

#[test]
fn an_epsg_column_tells_between_degrees_and_eastings_in_one_table() {
    let header = "lat,lon,easting,northing,epsg,reward";
    let table = format!("{header}\n49.87,7.93,423110.403,5524725.839,25832,1\n");
    assert_lies_at(&locate(&table, ""), NAHE);
    assert_lies_at(&locate(&format!("{header}\n49.87,7.93,1,2,4326,1\n"), ""), NAHE);
}
