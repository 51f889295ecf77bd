//! Surveys with more, or less, in them than plants. All are in metres, with rows that run north.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::{Folder, Run};

const SITE: &str =
    "--crs local --lanes right --offset 1 --open-side south --headland 4 --robot-width 1";
const R1: &str = "{name: R1, entrance: [1.0, 8.0], stops: [[1.0, 10.0], [1.0, 12.0], [1.0, 14.0]]}";

/// Rows R1 and R2 at x = 0 and 3, with plants at y = 10, 12 and 14, and then `more` lines.
fn plants(more: &str) -> Folder {
    let mut text = "row,x,y,type,vine\n".to_owned();
    for (row, x) in [("R1", 0), ("R2", 3)] {
        for (y, vine) in [(10, 1), (12, 2), (14, 5)] {
            writeln!(text, "{row},{x},{y},vine,{vine}").unwrap();
        }
    }
    Folder::new().with("s.csv", text + more)
}

fn lines(lines: &[(Value, Value)]) -> Folder {
    let feature = |(properties, points): &(Value, Value)| json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": points}});
    let features: Vec<_> = lines.iter().map(feature).collect();
    Folder::new()
        .with("s.geojson", json!({"type": "FeatureCollection", "features": features}).to_string())
}

fn import(folder: &Folder, arguments: &str) -> Run {
    folder.run(&format!("field import {arguments} {SITE} --output f.yaml"))
}

#[track_caller]
fn assert_two_plain_rows(folder: &Folder) {
    let field = folder.text("f.yaml");
    assert!(field.contains(R1) && field.matches("entrance").count() == 2, "{field}");
}

#[test]
fn posts_among_the_plants_stop_the_import_in_any_language() {
    for post in ["End post", "Pfahl", "2", ""] {
        let folder = plants(&format!("R1,0,8,{post},\n"));
        import(&folder, "s.csv").is_refused(&["--where", "--keep-all"]);
        import(&folder, "s.csv --where type=vine").warns_of_nothing();
        assert_two_plain_rows(&folder);
        import(&folder, "s.csv --keep-all --plant-column none").succeeds();
        assert!(folder.text("f.yaml").contains("[1.0, 8.0], [1.0, 10.0], [1.0, 12.0]"));
    }
}

#[test]
fn posts_show_by_their_names_or_by_crowding_the_plants() {
    let survey = |post: &str| {
        let row = |row| format!("{row}V1,10\n{row}V2,12\n{row}{post},12.5\n{row}V3,14\n");
        let lines = row("R1").replace(',', ",0,") + &row("R2").replace(',', ",3,");
        Folder::new().with("s.csv", format!("name,x,y\n{lines}"))
    };
    let folder = survey("POST1");
    import(&folder, "s.csv").is_refused(&["--where 'name!=*post*'"]);
    import(&folder, "s.csv --where name!=*post*").warns_of_nothing();
    assert_two_plain_rows(&folder);
    import(&survey("P9"), "s.csv").is_refused(&["posts among the plants", "--where"]);
}

#[test]
fn a_value_at_both_ends_of_the_rows_may_mean_a_post_under_any_heading() {
    let survey = |heading: &str, cells: [&str; 5]| {
        let line = |it: usize| {
            format!("R{},{},{},{}\n", it / 5 + 1, it / 5 * 3, 8 + it % 5 * 2, cells[it % 5])
        };
        Folder::new()
            .with("s.csv", format!("row,x,y,{heading}\n{}", (0..10).map(line).collect::<String>()))
    };
    let folder = survey("Art", ["Pfahl", "Rebe", "Rebe", "Rebe", "Pfahl"]);
    import(&folder, "s.csv").is_refused(&["\"Pfahl\"", "--where"]);
    import(&folder, "s.csv --where Art=Rebe").warns_of_nothing();
    assert_two_plain_rows(&folder);
    import(&survey("fix type", ["fixed", "float", "fixed", "fixed", "fixed"]), "s.csv")
        .warns_of_nothing();
}

#[test]
fn a_line_that_is_named_or_runs_unlike_the_rows_stops_the_import() {
    let line = |(name, x): (&str, i32)| (json!({"name": name}), json!([[x, 10], [x, 14]]));
    let rows = [("R1", 0), ("R2", 3), ("R3", 6)].map(line);
    let folder = lines(&[&rows[..], &[line(("Feldweg", 9))]].concat());
    import(&folder, "s.geojson --stop-spacing 2").is_refused(&["--where 'name!=Feldweg'"]);
    import(&folder, "s.geojson --stop-spacing 2 --where name!=Feldweg").warns_of_nothing();
    import(&folder, "s.geojson --stop-spacing 2 --keep-all").says(&["4 rows"]);
    let across = (json!({"name": "D1"}), json!([[0, 20], [8, 20]]));
    import(&lines(&[&rows[..], &[across]].concat()), "s.geojson --stop-spacing 2")
        .is_refused(&["run across", "\"D1\""]);
}

#[test]
fn a_named_line_does_not_take_the_place_of_the_plants() {
    let points = (0..9).map(|it| format!("R{},POINT({} {})\n", it / 3, it / 3 * 3, it % 3 * 2));
    let text = format!("row,wkt\n{}D1,\"LINESTRING(9 0,9 4)\"\n", points.collect::<String>());
    let folder = Folder::new().with("s.csv", text);
    import(&folder, "s.csv --stop-spacing 2").is_refused(&["points name 3 rows", "--where"]);
    import(&folder, "s.csv --where row!=D1").succeeds().says(&["3 rows, 9 stops"]);
}

#[test]
fn end_posts_alone_need_a_spacing() {
    let folder = Folder::new().with("s.csv", "row,x,y\nR1,0,10\nR1,0,14\nR2,3,10\nR2,3,14\n");
    import(&folder, "s.csv").is_refused(&["--stop-spacing", "--keep-all"]);
    import(&folder, "s.csv --keep-all").says(&["4 stops"]);
    import(&folder, "s.csv --stop-spacing 2").warns_of_nothing();
    assert_two_plain_rows(&folder);
    let folder = folder.with("s.csv", "row,x,y,type\nA,0,0,post\nA,0,6,post\nA,0,12,post\n");
    import(&folder, "s.csv").is_refused(&["--stop-spacing"]);
    let folder = folder.with("s.csv", "row,x,y,tree\nA,0,0,1\nA,0,18,2\n");
    import(&folder, "s.csv").warns_of_nothing();
}

#[test]
fn a_survey_without_a_header_is_read_once_its_columns_are_named() {
    let points = "7,10,0,R1\n8,12,0,R1\n9,14,0,R1\n10,10,3,R2\n11,12,3,R2\n12,14,3,R2\n";
    let folder = Folder::new().with("s.csv", points);
    import(&folder, "s.csv").is_refused(&["--header"]);
    import(&folder, "s.csv --header point,northing,easting,row").warns_of_nothing();
    assert_two_plain_rows(&folder);
}

#[test]
fn a_zone_counts_where_the_plants_stand_and_not_where_the_lane_runs() {
    // It holds the line R2, and the lane of R1 alone.
    let folder =
        plants("").with("z.csv", "wkt,rate\n\"POLYGON((0.5 0,3.5 0,3.5 13,0.5 13,0.5 0))\",7\n");
    import(&folder, "s.csv").succeeds();
    let inputs = "z.csv --points zones --field f.yaml";
    assert_eq!(folder.visit_all(inputs).rewards(), "R2/1=7 R2/2=7");
    let under_the_robot = format!("sampling: cell\n{}", folder.text("f.yaml"));
    assert_eq!(folder.with("f.yaml", under_the_robot).visit_all(inputs).rewards(), "R1/1=7 R1/2=7");
}

#[test]
fn a_point_without_a_fix_is_left_out_only_if_that_shifts_no_other_plant() {
    let text = "row,lat,lon,vine\nA,45.00000,7,1\nA,0,0,2\nA,45.00002,7,3\nA,,,4\nA,45.00004,7,5\n";
    let folder = Folder::new().with("s.csv", text);
    let import = "field import s.csv --lanes as-given --open-side south --headland 4";
    folder.run(import).succeeds().says(&[
        "s.csv:3: this point has no fix",
        "1 rows, 3 stops",
        "without a fix (2)",
    ]);
    let counted = format!("{import} --plant-column none");
    folder.run(&counted).is_refused(&["s.csv:3: this point has no fix", "--where"]);
    folder.run(&format!("{counted} --where lat!=0 --where lat!=")).warns_of_nothing();
}

#[test]
fn bare_x_and_y_are_not_guessed() {
    let options = SITE.replace("--crs local", "");
    plants("").run(&format!("field import s.csv {options}")).is_refused(&["--crs local"]);
}

#[test]
fn yields_follow_the_surveys_numbers_and_lines() {
    let folder = plants("").with("y.csv", "row,vine,kg\nR1,5,7\nR2,5,2\nR2,1,4\n");
    import(&folder, "s.csv").succeeds();
    let inputs = "y.csv --field f.yaml --stop-column vine";
    assert_eq!(folder.visit_all(inputs).rewards(), "R1/3=7 R2/1=4 R2/3=2");
    let between = SITE.replace("right --offset 1", "between");
    folder.run(&format!("field import s.csv {between} --output f.yaml")).succeeds();
    assert_eq!(folder.visit_all(inputs).rewards(), "R1-R2/1=4 R1-R2/3=9");
}

#[test]
fn scatter_does_not_bend_a_lane_and_a_curve_does() {
    let lane_metres = |x: &dyn Fn(i32) -> f64| {
        let lines = (0..40).map(|y| format!("A,{:.3},{y}\n", x(y)));
        let folder =
            Folder::new().with("s.csv", "row,x,y\n".to_owned() + &lines.collect::<String>());
        let said = import(&folder, "s.csv").err;
        let figure = said.split(" m of rows").next().unwrap().rsplit(' ').next().unwrap();
        figure.parse::<f64>().expect(&said)
    };
    let scatter = |y: i32| [0.1, -0.15, 0.05, 0.3, -0.1, -0.2, 0.0][y as usize % 7];
    assert!((lane_metres(&scatter) - 41.0).abs() < 0.01);
    // The parabola's arc from -2 to 39 is 42.6 m, and it turns by 0.9 rad, which the inside lane saves.
    let bent = lane_metres(&|y| 0.012 * f64::from(y - 20).powi(2) + scatter(y));
    assert!((41.4..42.9).contains(&bent), "{bent}");
}

#[test]
fn pieces_are_joined_and_lines_without_a_name_left_out() {
    let folder = lines(&[
        (json!({"row": "R1"}), json!([[0, 14], [0, 12.5]])),
        (json!({"row": "R2"}), json!([[3, 10], [3, 14]])),
        (json!({"row": "R1"}), json!([[0, 10], [0, 11.5]])),
        (json!({"note": "to the barn"}), json!([[6, 10], [6, 14]])),
        (json!({"row": "R3", "type": "drain"}), json!([[9, 10], [9, 14]])),
    ]);
    import(&folder, "s.geojson --stop-spacing 2").is_refused(&["\"drain\"", "--where"]);
    import(&folder, "s.geojson --stop-spacing 2 --where type!=drain")
        .succeeds()
        .says(&["to the barn"]);
    assert_two_plain_rows(&folder);
}

#[test]
fn lines_that_share_a_name_are_refused_with_the_column_that_tells_them_apart() {
    let line =
        |code: &str, x: i32| (json!({"name": "Row", "code": code}), json!([[x, 10], [x, 14]]));
    let folder = lines(&[line("R2", 3), line("R1", 0)]);
    import(&folder, "s.geojson --stop-spacing 2").is_refused(&["--row-column one of \"code\""]);
    import(&folder, "s.geojson --stop-spacing 2 --row-column code").warns_of_nothing();
    assert_two_plain_rows(&folder);
}

#[test]
fn a_wide_gap_between_rows_gets_a_warning() {
    let line = |x: i32| (json!({"row": x}), json!([[x, 10], [x, 14]]));
    let run = import(&lines(&[0, 3, 6, 16, 19].map(line)), "s.geojson --stop-spacing 2");
    run.succeeds().says(&["warning: lines \"16\" and \"6\" are 10.0 m apart"]);
}

#[test]
fn the_plot_shows_the_plants_and_marks_each_problem() {
    let folder = plants("");
    import(&folder, "s.csv").succeeds();
    let folder = {
        let bent = folder.text("f.yaml").replace("[1.0, 14.0]]", "[5.0, 14.0]]");
        folder.with("f.yaml", bent)
    };
    assert_eq!(folder.run("field check f.yaml --plot p.svg").code, Some(1));
    let picture = folder.text("p.svg");
    assert_eq!(picture.matches("h0.1").count(), 6);
    assert!(["surveyed plants", "problem", "R2"].iter().all(|text| picture.contains(text)));
}
