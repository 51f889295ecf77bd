//! Surveys of several blocks.

use std::fmt::Write;

use crate::{Folder, Run};

/// Three rows 3 m apart for each block, with plants 2 m apart over 10 m from a corner, to the north or the east.
fn farm(blocks: &[(&str, [i32; 2], bool)]) -> Folder {
    let mut text = "block,row,x,y\n".to_owned();
    for &(block, [x, y], runs_north) in blocks {
        for (row, plant) in (0..3).flat_map(|row| (0..6).map(move |plant| (row, plant))) {
            let [east, north] =
                if runs_north { [3 * row, 2 * plant] } else { [2 * plant, 3 * row] };
            writeln!(text, "{block},R{},{},{}", row + 1, x + east, y + north).unwrap();
        }
    }
    Folder::new().with("s.csv", text).with("t.csv", "row,stop,reward\nB R1,1,1\n")
}

fn import(folder: &Folder, options: &str) -> Run {
    let site = "--crs local --lanes left --offset 1 --headland 4 --robot-width 1 --output f.yaml";
    folder.run(&format!("field import s.csv {site} {options}"))
}

#[test]
fn blocks_with_the_same_row_names_need_a_choice() {
    for corner in [[0, 20], [20, 0]] {
        let folder = farm(&[("A", [0, 0], true), ("B", corner, true)]);
        import(&folder, "--open-side south")
            .is_refused(&["--where block=A", "--block-column block"]);
        import(&folder, "--open-side south --where block=A")
            .warns_of_nothing()
            .says(&["3 rows, 18 stops"]);
        import(&folder, "--open-side south --block-column block")
            .succeeds()
            .says(&["6 rows, 36 stops"]);
    }
}

#[test]
fn the_road_to_a_block_behind_another_goes_round_it_and_can_be_replaced() {
    let folder = farm(&[("A", [0, 0], true), ("B", [0, 20], true)]);
    import(&folder, "--open-side south --block-column block").says(&[
        "warning",
        "\"link 1\"",
        "is a guess",
    ]);
    let there_and_back = |folder: &Folder| {
        folder.run("plan t.csv --field f.yaml --budget 999 --format json").json()["metres"]
            .as_f64()
            .unwrap()
    };
    // From (-1, -2) by the corner (-3, 12) to (-1, 18), and 2 m into the row.
    assert!((there_and_back(&folder) - 2.0 * (200_f64.sqrt() + 40_f64.sqrt() + 2.0)).abs() < 0.01);

    let field = folder.text("f.yaml");
    let link = field.lines().find(|line| line.contains("link 1")).unwrap();
    let own =
        field.replace(link, "- {name: track, points: [[-1, -2], [-9, -2], [-9, 18], [-1, 18]]}");
    assert!(
        (there_and_back(&folder.with("f.yaml", own)) - 2.0 * (8.0 + 20.0 + 8.0 + 2.0)).abs() < 0.01
    );
}

#[test]
fn blocks_that_run_different_ways_are_joined() {
    let folder = farm(&[("A", [0, 0], true), ("B", [20, 0], false), ("C", [20, 30], true)]);
    import(&folder, "--open-side south --block-column block").is_refused(&["--open-side both"]);
    import(&folder, "--open-side both --block-column block")
        .succeeds()
        .says(&["9 rows, 54 stops", "8 roads"]);
    assert!(folder.run("field check f.yaml").succeeds().out.contains("problems found: 0"));
}

#[test]
fn no_headland_runs_through_a_block_that_lies_between_two_others() {
    let folder = farm(&[("A", [0, 0], true), ("B", [20, -5], false), ("C", [45, 0], true)]);
    import(&folder, "--open-side both --block-column block").succeeds().says(&["8 roads"]);
    assert!(
        folder.run("field check f.yaml --plot p.svg").succeeds().out.contains("problems found: 0")
    );
}
