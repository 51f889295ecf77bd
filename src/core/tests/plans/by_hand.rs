//! Cases small enough to work out on paper.
#![allow(clippy::float_cmp, reason = "round figures must come out exactly")]

use oasp_core::network::{Direction, Location, Place, Point, RowId, Situation, Track};
use oasp_core::path::{Detail, waypoints};
use oasp_core::plan::Shortfall;
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::tasks::grid::{Grid, GridMessage};
use oasp_core::units::{Cost, Metres};
use oasp_solver::Algorithm;

use super::plan;
use crate::field_from;

fn rewards(rows: &[&[f64]]) -> Tasks {
    Tasks::new(rows.iter().map(|row| row.to_vec()).collect()).unwrap()
}

fn grid(width: u32, resolution: f32, data: &[i8]) -> GridMessage {
    GridMessage {
        frame: "map".into(),
        width,
        height: data.len() as u32 / width,
        resolution,
        data: data.to_vec(),
        ..GridMessage::default()
    }
}

fn in_row(row: usize, along: f64, heading: Direction) -> Situation {
    let place = Place { track: Track::Row(RowId(row)), along: Metres(along) };
    Situation { robot: Location { place, heading }, ..Situation::default() }
}

fn two_rows(extras: [&str; 3]) -> Site {
    let [top, a, b] = extras;
    field_from(&format!(
        "version: 1\ndock: [0, 0]\nstop_spacing: 1\n{top}\nrows:
  - {{name: A, entrance: [0, 0], end: [4, 0]{a}}}
  - {{name: B, entrance: [0, 3], end: [4, 3]{b}}}"
    ))
}

#[test]
fn a_budget_equal_to_a_tour_in_round_figures_buys_it_and_a_hair_less_does_not() {
    let published = [0, 3, 1, 4, 1, 0, 1, 1, 9, 6, 0, 3, 7, 9, 9, 0, 1, 1, 1, 1];
    for (resolution, budget) in
        [(1.0, 16.0), (0.3, 4.8), (0.7, 11.2), (6.7056, 107.2896), (0.033_333, 0.533_328)]
    {
        let grid = Grid::try_from(grid(5, resolution, &published)).unwrap();
        let (field, rewards) = (grid.as_field().unwrap(), grid.own_rewards().0);
        let best = |budget| plan(&field, &rewards, &Situation::default(), budget, Algorithm::OptSa);
        assert_eq!((best(budget).tour.reward, best(budget).tour.cost.0), (32.0, budget));
        assert_eq!(best(budget * (1.0 - 1e-9)).tour.reward, 31.0);
    }
    let field = field_from(
        "version: 1\ndock: [0, 0]\nstop_spacing: 0.3\nrows: [{name: A, entrance: [0, 0], end: [1.8, 2.4]}]",
    );
    assert_eq!(
        plan(&field, &rewards(&[&[1.0; 10]]), &Situation::default(), 4.8, Algorithm::OptSa)
            .tour
            .depths(&field),
        [8]
    );
}

#[test]
fn waypoints_of_a_grid_are_its_cell_centres() {
    let half = std::f64::consts::FRAC_1_SQRT_2;
    let turned = GridMessage {
        origin: [10.0, 5.0, 0.0],
        orientation: [0.0, 0.0, half, half],
        ..grid(3, 1.0, &[9, 0, 5, 0, 0, 0])
    };
    let grid = Grid::try_from(turned).unwrap();
    let (field, (rewards, warnings)) = (grid.as_field().unwrap(), grid.own_rewards());
    let walk = plan(&field, &rewards, &Situation::default(), 9.0, Algorithm::ApxMrc).tour.walk;
    let waypoints = waypoints(&walk, &field.network, Detail::EveryVertex);
    assert_eq!(waypoints.len(), 5);
    for (waypoint, y) in waypoints.iter().zip([5.5, 6.5, 7.5, 6.5, 5.5]) {
        assert!((waypoint.point - Point::new(9.5, y, 0.0)).norm() < 1e-9);
    }
    assert!(warnings[0].contains("column 0"));
}

#[test]
fn energy_prices_each_part_and_descending_refunds_nothing() {
    let field = field_from(
        "version: 1\ndock: [0, 0, 0]
energy: {drive_wh_per_m: 0.1, climb_wh_per_m: 2, enter_row_wh: 0.25, turn_wh: 0.5, work_wh: 1}
timing: {speed_m_per_s: 2, turn_s: 5, work_s: 45}
rows: [{name: A, entrance: [0, 0, 0], stops: [[4, 0, 3], [8, 0, 0]]}]",
    );
    let plan =
        plan(&field, &rewards(&[&[0.0, 7.0]]), &Situation::default(), 15.75, Algorithm::ApxMrc);
    // 20 m, 6 m climbed, one entry, one turn and one rewarded stop; 10 s + 5 s + 45 s.
    assert_eq!(
        (
            plan.tour.length().0,
            plan.tour.watt_hours(&field),
            plan.tour.minutes(&field),
            plan.tour.reward
        ),
        (20.0, Some(15.75), 1.0, 7.0)
    );
}

#[test]
fn must_visit_stops_that_do_not_fit_say_what_is_missing_and_the_rest_is_planned() {
    let field = two_rows(["", ", must_visit: [1]", ", must_visit: [4]"]);
    let plan = plan(
        &field,
        &rewards(&[&[0.0, 5.0, 0.0, 0.0], &[9.0; 4]]),
        &Situation::default(),
        10.0,
        Algorithm::ApxMrc,
    );
    // Both would take 2 + 6 + 8. With A's, the other 8 m buy B's first stop.
    assert_eq!(
        (plan.shortfall, &plan.tour.depths(&field)[..]),
        (Some(Shortfall::MustVisit(Cost(6.0))), &[1, 1][..])
    );
    assert_eq!(plan.note(&field).unwrap(), "the must-visit stops do not fit: 6 m are missing");
}

#[test]
fn a_must_visit_stop_behind_a_blockage_is_named_and_the_rest_is_planned() {
    let field = two_rows(["", ", must_visit: [4]", ", must_visit: [1]"]);
    let mut situation = Situation::default();
    situation
        .closures
        .close(field.network.place_of(RowId(0).stop(2)).to(field.rows()[RowId(0)].line.length()));
    let (rewards, named) =
        (rewards(&[&[1.0; 4], &[1.0; 4]]), r#"the must-visit stop 4 of row "A""#);
    for &algorithm in Algorithm::ALL {
        let ample = plan(&field, &rewards, &situation, 100.0, algorithm);
        assert_eq!(ample.shortfall, Some(Shortfall::MustVisit(Cost::INFINITY)));
        assert_eq!(ample.tour.depths(&field), [2, 4]);
        assert_eq!(ample.note(&field).unwrap(), format!("a closure cuts off {named}"));
        // B's first stop takes 6 + 2.
        let note = plan(&field, &rewards, &situation, 7.0, algorithm).note(&field).unwrap();
        assert!(note.contains(named) && note.ends_with("1 m are missing"), "{note}");
    }
    situation.served.insert(RowId(0).stop(4));
    assert_eq!(plan(&field, &rewards, &situation, 100.0, Algorithm::Optimal).shortfall, None);
}

#[test]
fn with_budget_to_spare_a_robot_in_mid_row_of_a_large_site_leaves_by_the_cheaper_end() {
    for (count, way_out) in [(274, 40.0), (275, 10.0)] {
        let row = |y: usize| {
            format!("\n  - {{name: R{y}, entrance: [0, {y}], end: [49, {y}], exit: [50, {y}]}}")
        };
        let rows: String = (0..count).map(row).collect();
        let field = field_from(&format!("version: 2\ndock: [0, 0]\nstop_spacing: 1\nrows:{rows}"));
        let mut values = vec![vec![1.0; 49]; count];
        values[0].fill(0.0);
        let (rewards, situation) =
            (Tasks::new(values).unwrap(), in_row(0, 10.0, Direction::Forward));
        let plan = plan(&field, &rewards, &situation, 1e5, Algorithm::Optimal);
        // Each other row once, and along the headlands and back. Their number tells where to begin.
        assert_eq!(plan.tour.cost, Cost(way_out + (count - 1) as f64 * 52.0));
    }
}

#[test]
fn a_budget_too_small_for_any_stop_stays_and_names_the_nearest() {
    let field = two_rows(["", "", ""]);
    let plan = plan(
        &field,
        &rewards(&[&[0.0, 0.0, 0.0, 1.0], &[0.0, 9.0, 0.0, 0.0]]),
        &Situation::default(),
        7.0,
        Algorithm::GdyMe,
    );
    assert_eq!(
        (plan.tour.cost, plan.nearest_stop_cost, plan.optimal),
        (Cost(0.0), Some(Cost(8.0)), true)
    );
    assert_eq!(waypoints(&plan.tour.walk, &field.network, Detail::EveryVertex).len(), 1);
}

#[test]
fn a_robot_in_mid_row_serves_ahead_then_behind_and_skips_what_is_served() {
    let mut situation = in_row(1, 2.5, Direction::Forward);
    situation.served.insert(RowId(1).stop(2));
    let field = two_rows(["", "", ""]);
    let plan = plan(
        &field,
        &rewards(&[&[1.0; 4], &[2.0, 50.0, 3.0, 0.0]]),
        &situation,
        8.5,
        Algorithm::OptSa,
    );
    // 0.5 on, 3 out, 3 along the headland, and 2 for A's first stop.
    let stops: Vec<_> =
        plan.tour.walk.tasks().iter().map(|visit| (visit.stop.row.0, visit.stop.number)).collect();
    assert_eq!(
        (stops, plan.tour.cost.0, plan.tour.reward, plan.total_reward),
        (vec![(1, 3), (1, 1), (0, 1)], 8.5, 6.0, 9.0)
    );
}

#[test]
fn a_robot_that_has_turned_pays_two_more_turns_to_go_deeper() {
    let field = two_rows(["energy: {drive_wh_per_m: 1, turn_wh: 10}", "", ""]);
    let situation = in_row(0, 1.5, Direction::Backward);
    let cost = |budget| {
        plan(
            &field,
            &rewards(&[&[0.0, 1.0, 0.0, 0.0], &[0.0; 4]]),
            &situation,
            budget,
            Algorithm::OptSa,
        )
        .tour
        .cost
        .0
    };
    assert_eq!((cost(22.4), cost(22.5)), (1.5, 22.5));
}

#[test]
fn cells_are_sampled_under_stops_or_summed_within_reach_and_leftovers_are_counted() {
    // Cells of 1 m with centres at x = 1 to 3, and y = 0 (row A), 1, 2 and 3 (row B).
    let message = GridMessage {
        origin: [0.5, -0.5, 0.0],
        ..grid(3, 1.0, &[1, -1, 2, 4, 0, 0, 8, 0, 0, 0, 16, 0])
    };
    let grid = Grid::try_from(message).unwrap();
    let (under, warnings) = grid.rewards_on(&two_rows(["", "", ""])).unwrap();
    assert_eq!(under, rewards(&[&[1.0, 0.0, 2.0, 0.0], &[0.0, 16.0, 0.0, 0.0]]));
    assert!(
        warnings[0].starts_with("2 of 8 stops lie outside")
            && warnings[1].starts_with("2 rewarded cells reach no stop")
    );
    let (summed, warnings) =
        grid.rewards_on(&two_rows(["sampling: sum\nreach: 1", "", ""])).unwrap();
    assert_eq!(
        (summed, warnings.len()),
        (rewards(&[&[5.0, 0.0, 2.0, 0.0], &[8.0, 16.0, 0.0, 0.0]]), 1)
    );
    let elsewhere = grid.rewards_on(&two_rows(["frame: odom", "", ""])).unwrap_err().to_string();
    assert!(elsewhere.contains("\"map\"") && elsewhere.contains("\"odom\""));
}

#[test]
fn straight_rows_are_priced_as_if_their_stops_were_listed() {
    for spacing in [1.5, 0.333_333_3, 1.000_4, 0.812_345_678] {
        let listed: Vec<_> =
            (1..=9).map(|stop| format!("[{}, 0]", spacing * f64::from(stop))).collect();
        let [even, listed] = [format!("end: [{}, 0]", 9.0 * spacing), format!("stops: [{}]", listed.join(", "))].map(|row| {
            let energy = "energy: {drive_wh_per_m: 0.7, turn_wh: 0.25}";
            field_from(&format!("version: 1\ndock: [0, 0]\nstop_spacing: {spacing}\n{energy}\nrows: [{{name: A, entrance: [0, 0], {row}}}]"))
        });
        for depth in 0..9 {
            let mut values = [0.0; 9];
            values[depth] = 1.0;
            let cost = |field| {
                plan(field, &rewards(&[&values]), &Situation::default(), 99.0, Algorithm::GdyMe)
                    .tour
                    .cost
            };
            assert_eq!(cost(&even), cost(&listed), "{spacing} at {depth}");
        }
    }
}

#[test]
fn a_field_file_of_version_1_opens_whole() {
    let field = field_from(include_str!("../../../../tests/formats/field-v1.yaml"));
    let stops: Vec<_> = field.rows().iter().map(|row| row.stop_count).collect();
    assert_eq!(stops, [18, 20, 23, 26, 28, 29, 27, 24, 22, 17, 14]);
    assert_eq!(
        (&field.rows()[RowId(2)].must_visit[..], field.rows()[RowId(6)].open_to),
        (&[9][..], 19)
    );
    assert_eq!(
        (field.energy.unwrap().climb_wh_per_m, field.timing.work_s, field.dock().z),
        (0.45, 10.0, -0.03)
    );
}
