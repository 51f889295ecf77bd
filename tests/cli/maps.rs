//! `map_server` maps, as rewards and as obstacles. Expected values follow Nav2's `map_io.cpp`.

use crate::Folder;

const ROW: &str = "version: 1\ndock: [-0.5, 0.5]\nstop_spacing: 1\nrows: [{name: A, entrance: [-0.5, 0.5], end: [5.5, 0.5]}]";

fn yaml(image: &str, mode: &str, negate: u8) -> String {
    format!(
        "image: {image}\nmode: {mode}\nresolution: 1\norigin: [0, 0, 0]\nnegate: {negate}\noccupied_thresh: 0.9\nfree_thresh: 0.1\n"
    )
}

#[test]
fn each_mode_gives_the_values_of_map_server() {
    let cases = [
        ("trinary", 0, "A/1=100"),
        ("trinary", 1, "A/6=100"),
        // Grey 51 is 0.8 dark, which is 87.5% of the way from 0.1 to 0.9.
        ("scale", 0, "A/1=100 A/2=93 A/3=63 A/4=62 A/5=12"),
        ("Scale", 1, "A/2=7 A/3=37 A/4=38 A/5=88 A/6=100"),
        ("raw", 0, "A/2=40 A/3=100"),
        ("raw", 1, "A/2=40 A/3=100"),
    ];
    for (mode, negate, expected) in cases {
        let folder = Folder::new().with("f.yaml", ROW).with("m.yaml", yaml("m.pgm", mode, negate));
        let folder = folder.with("m.pgm", "P2\n# comment\n6 1\n255\n0 40 100 103 205 255\n");
        assert_eq!(
            folder.visit_all("m.yaml --field f.yaml --reward-occupied").rewards(),
            expected,
            "{mode}, negate {negate}"
        );
    }
}

#[test]
fn a_map_of_walls_is_no_map_of_rewards() {
    for mode in ["trinary", "scale"] {
        let folder = Folder::new().with("m.yaml", yaml("m.pgm", mode, 0));
        let folder = folder.with("m.pgm", "P2 4 2 255  205 0 0 205  205 254 0 205");
        folder.visit_all("m.yaml").is_refused(&["walls", "--reward-occupied"]);
    }
    let folder = Folder::new().with("m.yaml", yaml("m.pgm", "scale", 0));
    folder.with("m.pgm", "P2 4 1 255  254 0 100 205").visit_all("m.yaml").warns_of_nothing();
}

#[test]
fn a_picture_is_refused_with_the_export_that_has_the_values() {
    Folder::new()
        .with("ndvi.jpg", "")
        .visit_all("ndvi.jpg")
        .is_refused(&["no index values", "GeoTIFF"]);
}

#[test]
fn a_transparent_pixel_is_unknown() {
    let folder = Folder::new().with("f.yaml", ROW).with("m.yaml", yaml("m.png", "scale", 0));
    let image = image::GrayAlphaImage::from_raw(3, 1, vec![0, 255, 0, 254, 0, 0]).unwrap();
    image.save(folder.path("m.png")).unwrap();
    assert_eq!(
        folder
            .visit_all("m.yaml --field f.yaml --reward-occupied")
            .says(&["3 of 6 stops lie outside"])
            .rewards(),
        "A/1=100"
    );
}

#[test]
fn without_a_field_the_map_is_the_aisle_graph_with_its_top_line_last() {
    let turned = yaml("m.pgm", "raw", 0).replace("[0, 0, 0]", "[10, 5, 1.5707963267948966]");
    let folder =
        Folder::new().with("m.yaml", turned).with("m.pgm", b"P5 3 2 255\n\x09\x03\x00\x00\x00\x07");
    let run = folder.visit_all("m.yaml");
    let mut tasks: Vec<_> =
        run.says(&["column 0"]).tasks().iter().map(|task| task.join(",")).collect();
    tasks.sort();
    assert_eq!(tasks, ["0,2,9.5,7.5,0,7", "1,1,8.5,6.5,0,3"]);
}

#[test]
fn a_bad_map_is_refused_with_its_cause() {
    let good = yaml("m.pgm", "scale", 0);
    let cases: [(String, &str, &[&str]); 6] = [
        (good.replace("scale", "grey"), "P2 1 1 255 0", &["m.yaml", "trinary, scale or raw"]),
        (good.replace("resolution: 1", "resolution: 0"), "P2 1 1 255 0", &["`resolution` is 0"]),
        (good.replace("0.9", "0.05"), "P2 1 1 255 0", &["`free_thresh`"]),
        (good.replace("m.pgm", "gone.pgm"), "", &["cannot read gone.pgm"]),
        (good.clone(), "P5 4 4 255\nabc", &["cannot decode m.pgm"]),
        (good.clone(), "P5 50000 50000 255\nabc", &["50000 x 50000", "limit"]),
    ];
    for (yaml, image, parts) in cases {
        Folder::new()
            .with("m.yaml", yaml)
            .with("m.pgm", image)
            .visit_all("m.yaml")
            .is_refused(parts);
    }
}

#[test]
fn the_check_names_rows_that_run_into_an_obstacle_and_where_to_close_them() {
    let field = |closed: &str| {
        format!(
            "version: 1\ndock: [0.5, 0.5]\nstop_spacing: 1\nrows:
  - {{name: Low, entrance: [0.5, 0.5], end: [9.5, 0.5]}}
  - {{name: High, entrance: [0.5, 2.5], end: [4.5, 2.5]{closed}}}"
        )
    };
    let folder = Folder::new().with("m.yaml", yaml("m.pgm", "raw", 0)).with("open.yaml", field(""));
    let folder = folder.with("closed.yaml", field(", closed_from: 3"));
    let folder = folder.with("m.pgm", "P2 5 3 255  0 0 0 100 0  0 0 0 0 0  0 0 0 0 0\n");
    let run = folder.run("field check open.yaml --map m.yaml");
    assert_eq!(run.says(&["leave the map", "\"Low\""]).code, Some(1));
    assert!(
        run.out.starts_with("open.yaml:6: row \"High\" runs into an obstacle at (3.00, 2.50)"),
        "{}",
        run.out
    );
    assert!(run.out.contains("`closed_from: 3`") && run.out.contains("found: 1"), "{}", run.out);
    folder.run("field check closed.yaml --map m.yaml").succeeds();
    let wide = folder.run("field check closed.yaml --map m.yaml --robot-width 3.2");
    assert!(wide.out.contains("row \"Low\" runs into an obstacle"), "{}", wide.out);
}
