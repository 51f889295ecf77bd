//! When plans are made, with and without a pose.

use oasp_core::network::Point;
use oasp_core::tasks::grid::GridMessage;
use oasp_core::units::Cost;
use oasp_solver::Algorithm;

use super::world::{World, grid_for, three_rows};
use crate::event::{BatteryMessage, Command, Event, Incident, Transform};
use crate::notices::Level;
use crate::parameters::Settings;

fn published() -> GridMessage {
    let data = vec![0, 3, 1, 4, 1, 0, 1, 1, 9, 6, 0, 3, 7, 9, 9, 0, 1, 1, 1, 1];
    GridMessage {
        frame: "map".into(),
        width: 5,
        height: 4,
        resolution: 1.0,
        data,
        ..GridMessage::default()
    }
}

fn with_cell(value: i8) -> Event {
    let mut grid = published();
    grid.data[1] = value;
    Event::Grid(grid)
}

fn planning(settings: Settings, budget: f64) -> World {
    let mut world = World::new(settings, None);
    world.send(Event::Grid(published()));
    world.send(Event::Budget(Cost(budget)));
    world
}

fn battery(percentage: f32, charge: f32, capacity: f32) -> Event {
    Event::Battery(BatteryMessage {
        voltage: 24.0,
        charge,
        capacity,
        percentage,
        ..Default::default()
    })
}

/// A node that only plans, on a robot that someone else drives.
fn following(settings: Settings, rewards: [[i8; 6]; 3], budget: f64) -> World {
    let mut world = World::new(settings, Some(three_rows()));
    world.sends_pose = true;
    world.send(grid_for(rewards));
    world.send(Event::Budget(Cost(budget)));
    world.step();
    world
}

fn steer(world: &mut World, x: f64, y: f64) {
    while (Point::new(x, y, 0.0) - world.robot.position).norm() > 1e-9 {
        world.robot.position += (Point::new(x, y, 0.0) - world.robot.position).cap_magnitude(0.1);
        world.step();
    }
}

#[test]
fn it_names_the_topics_that_it_waits_for() {
    let mut world = World::new(Settings::default(), None);
    world.step();
    assert_eq!(
        world.mission.notices()[0].2,
        "waiting for reward_grid, and for battery_budget or battery_state"
    );
    world.send(Event::Budget(Cost(16.0)));
    assert!(world.mission.notices()[0].2.starts_with("waiting for reward_grid, or for tasks"));
    world.send(Event::Grid(published()));
    assert_eq!((world.mission.notices().len(), world.plan().plan.tour.reward), (0, 32.0));
}

#[test]
fn a_changed_grid_replans_and_the_same_grid_does_not() {
    let mut world = planning(Settings::default(), 16.0);
    for value in [3, 50, 50, 3] {
        world.send(with_cell(value));
    }
    assert_eq!(world.reasons(), ["first_plan", "rewards_changed", "rewards_changed"]);
}

#[test]
fn the_budget_replans_past_the_threshold_or_below_the_cost() {
    let mut world = planning(Settings::default(), 16.5);
    for budget in [17.3, 16.0, 16.5] {
        world.send(Event::Budget(Cost(budget)));
    }
    assert_eq!(world.plans.len(), 1);
    world.send(Event::Budget(Cost(15.99)));
    assert_eq!(world.plan().plan.tour.cost.0, 14.0);
    // Small steps add up, because each is held against the budget of the plan.
    for budget in [16.3, 16.6, 16.9] {
        world.send(Event::Budget(Cost(budget)));
    }
    assert_eq!(world.reasons(), ["first_plan", "budget_below_cost", "budget_changed"]);
}

#[test]
fn a_burst_skips_stale_grids_and_ends_on_the_last_good_one() {
    let mut world = planning(Settings::default(), 2.0);
    world.solver_delay_s = 1.0;
    for value in (10..=100).chain([101]) {
        world.send(with_cell(value));
    }
    world.wait(3.0);
    assert_eq!((world.solves, world.plan().plan.tour.reward), (3, 100.0));
}

#[test]
fn a_plan_that_the_budget_no_longer_covers_is_not_published() {
    let mut world = planning(Settings::default(), 16.0);
    world.solver_delay_s = 0.5;
    world.send(with_cell(9));
    world.send(Event::Budget(Cost(4.0)));
    world.wait(2.0);
    assert_eq!(
        world.plans.iter().map(|planned| planned.plan.tour.cost.0).collect::<Vec<_>>(),
        [16.0, 4.0]
    );
}

#[test]
fn a_budget_that_falls_faster_than_the_solver_still_gets_plans_that_fit() {
    let mut world = planning(Settings::default(), 38.0);
    world.solver_delay_s = 0.3;
    for budget in (10..38).rev().map(f64::from) {
        world.send(Event::Budget(Cost(budget)));
        let known = world.plans.len();
        world.step();
        assert!(world.plans[known..].iter().all(|planned| planned.plan.tour.cost.0 <= budget));
    }
    assert!(world.plans.len() > 3);
}

#[test]
fn each_bad_message_is_refused_with_its_cause_and_the_last_good_input_stands() {
    let mut world = planning(Settings::default(), 16.0);
    let grid = |change: fn(&mut GridMessage)| {
        let mut grid = published();
        change(&mut grid);
        Event::Grid(grid)
    };
    for (event, cause) in [
        (grid(|grid| grid.data.push(0)), "data length is 21"),
        (grid(|grid| grid.resolution = 0.0), "resolution is 0"),
        (grid(|grid| grid.resolution = f32::NAN), "resolution is NaN"),
        (grid(|grid| (grid.width, grid.height) = (u32::MAX, u32::MAX)), "size limit"),
        (grid(|grid| (grid.width, grid.data) = (0, vec![])), "empty"),
        (grid(|grid| grid.data[7] = -2), "cell (2, 1) holds -2"),
        (grid(|grid| grid.origin[0] = f64::INFINITY), "origin"),
        (grid(|grid| grid.orientation = [0.5, 0.0, 0.0, 0.5]), "tilted"),
        (grid(|grid| grid.orientation[0] = f64::NAN), "not finite"),
        (Event::Budget(Cost(f64::NAN)), "budget is NaN"),
        (battery(0.5, 0.0, 0.0), "battery_range_m"),
        (Event::Incident(Incident::Algorithm("best".into())), "unknown algorithm"),
    ] {
        world.log.clear();
        world.send(event);
        assert!(world.said(Level::Error, cause), "{cause}: {:?}", world.log);
        assert!(world.mission.notices().iter().any(|notice| notice.2.contains(cause)), "{cause}");
    }
    assert_eq!(world.plans.len(), 1);
    world.send(Event::Incident(Incident::Algorithm("GdyME".into())));
    assert_eq!(
        (world.plan().reason.name(), world.plan().plan.tour.reward),
        ("algorithm_changed", 30.0)
    );
}

#[test]
fn a_negative_budget_counts_as_zero_and_the_nearest_stop_is_priced() {
    let world = planning(Settings::default(), -3.0);
    assert_eq!((world.plan().plan.tour.budget.0, world.plan().plan.tour.cost.0), (0.0, 0.0));
    assert!(world.said(Level::Warn, "the nearest would cost 2 m"));
}

#[test]
fn batteries_are_read_as_drivers_send_them_and_never_optimistically() {
    let budget_after = |scale: f64, events: Vec<Event>| {
        let settings = Settings {
            battery_range_m: 100.0,
            battery_reserve: 0.1,
            battery_percentage_scale: scale,
            ..Settings::default()
        };
        let mut world = World::new(settings, None);
        for event in events {
            world.send(event);
        }
        world.mission.status().budget.map(|budget| budget.0)
    };
    let zeros = || Event::Battery(BatteryMessage::default());
    assert_eq!(budget_after(1.0, vec![battery(0.26, f32::NAN, f32::NAN)]), Some(16.0));
    assert_eq!(budget_after(100.0, vec![battery(26.0, 0.0, 0.0)]), Some(16.0));
    assert_eq!(budget_after(100.0, vec![battery(0.9, 0.0, 0.0)]), Some(0.0));
    assert_eq!(budget_after(1.0, vec![battery(8.0, 9.0, 10.0)]), None);
    assert_eq!(budget_after(1.0, vec![battery(1.02, 0.0, 0.0)]), Some(90.0));
    assert_eq!(budget_after(1.0, vec![battery(f32::NAN, 10.0, 40.0)]), Some(15.0));
    assert_eq!(budget_after(1.0, vec![battery(-0.01, 10.0, 40.0)]), Some(15.0));
    assert_eq!(
        budget_after(1.0, vec![battery(0.5, 0.0, 0.0), battery(-0.01, 0.0, 0.0)]),
        Some(40.0)
    );
    assert_eq!(budget_after(1.0, vec![zeros()]), None);
    assert_eq!(budget_after(1.0, vec![battery(0.5, 0.0, 0.0), zeros()]), Some(0.0));
    assert_eq!(
        budget_after(1.0, vec![battery(0.5, 0.0, 0.0), Event::Budget(Cost(45.0))]),
        Some(40.0)
    );
    assert_eq!(
        budget_after(1.0, vec![battery(0.5, 0.0, 0.0), Event::Budget(Cost(35.0))]),
        Some(35.0)
    );
}

#[test]
fn at_the_dock_a_silent_battery_is_no_fault() {
    let mut world = World::new(Settings { battery_range_m: 100.0, ..Settings::default() }, None);
    world.send(Event::Grid(published()));
    world.send(battery(0.5, 0.0, 0.0));
    world.wait(60.0);
    assert_eq!((world.plans.len(), world.mission.notices().len()), (1, 0));
}

#[test]
fn without_driving_every_algorithm_replans_from_mid_row_and_skips_served_stops() {
    for &algorithm in Algorithm::ALL {
        let mut world = following(
            Settings { algorithm: algorithm.into(), ..Settings::default() },
            [[0; 6], [5; 6], [0; 6]],
            30.0,
        );
        steer(&mut world, 0.0, 2.0);
        steer(&mut world, 2.5, 2.0);
        assert_eq!(world.plans.len(), 1);
        world.send(grid_for([[0; 6], [5, 5, 5, 0, 0, 0], [90, 0, 0, 0, 0, 0]]));
        let plan = &world.plan().plan;
        // 0.5 on and 3 out, 2 on to C, 2 in it, and 4 home.
        assert_eq!(
            (plan.tour.reward, plan.tour.cost.0, &world.depths()[..]),
            (95.0, 11.5, &[0, 3, 1][..]),
            "{algorithm}"
        );
        assert!((world.plan().waypoints(false)[0].point - world.robot.position).norm() < 1e-6);
        assert!(
            (plan.tour.budget.0 - 25.5).abs() < 0.05,
            "what was driven comes off a budget that was sent once"
        );
    }
}

#[test]
fn served_stops_stay_worthless_until_a_reset() {
    let rewards = [[5, 5, 0, 0, 0, 0], [0; 6], [0; 6]];
    let mut world = following(Settings::default(), rewards, 30.0);
    steer(&mut world, 2.0, 0.0);
    steer(&mut world, 0.0, 0.0);
    world.send(grid_for([[9; 6]; 3]));
    world.send(grid_for(rewards));
    assert_eq!(world.plan().plan.total_reward, 0.0);
    world.call(Command::Reset).unwrap();
    assert_eq!(world.plan().plan.tour.reward, 10.0);
}

#[test]
fn a_trembling_pose_spends_nothing() {
    let mut world = following(Settings::default(), [[5; 6]; 3], 30.0);
    steer(&mut world, 2.5, 0.0);
    for step in 0..200 {
        world.robot.position.x = 2.5 - 0.03 * f64::from(step % 2);
        world.step();
    }
    assert!((world.mission.status().budget.unwrap().0 - 27.5).abs() < 1e-6);
}

#[test]
fn the_pose_comes_through_a_chain_of_transforms() {
    let mut world = following(
        Settings { robot_frame: "base".into(), ..Settings::default() },
        [[5; 6]; 3],
        30.0,
    );
    let half = std::f64::consts::FRAC_1_SQRT_2;
    let link = |parent: &str, child: &str, translation, rotation| Transform {
        stamp: 0.0,
        parent: parent.into(),
        child: child.into(),
        translation,
        rotation,
    };
    world.send(Event::Transforms {
        transforms: vec![link("/map", "odom", [5.0, 1.0, 0.0], [0.0, 0.0, half, half])],
        is_static: true,
    });
    world.send(Event::Transforms {
        transforms: vec![link("odom", "base", [3.0, 2.0, 0.0], [0.0, 0.0, 0.0, 1.0])],
        is_static: false,
    });
    assert_eq!(
        (world.plan().reason.name(), world.mission.status().row.as_str()),
        ("relocated", "C")
    );
    assert!((world.plan().waypoints(true)[0].point - Point::new(3.0, 4.0, 0.0)).norm() < 1e-9);
}

#[test]
fn when_simulated_time_jumps_back_the_run_starts_over() {
    let mut world =
        following(Settings { use_sim_time: true, ..Settings::default() }, [[5; 6]; 3], 8.0);
    steer(&mut world, 3.0, 0.0);
    (world.time, world.robot.position) = (1.0, Point::origin());
    world.wait(1.0);
    assert_eq!((world.plan().reason.name(), world.mission.status().stops_served), ("reset", 0));
    assert_eq!(world.plan().plan, world.plans[0].plan);
}

#[test]
fn optimal_stands_in_when_the_table_of_opt_sa_does_not_fit() {
    let field = crate::tests::field_from(
        "version: 1\ndock: [0, 0]\nrows: [{name: A, entrance: [0, 0], stops: [[1, 0], [2.0005, 0], [9e6, 0]]}]",
    );
    let mut world = World::new(
        Settings { algorithm: Algorithm::OptSa.into(), ..Settings::default() },
        Some(field),
    );
    world.send(grid_for([[5; 6]; 3]));
    world.send(Event::Budget(Cost(1e8)));
    assert_eq!(
        (world.plan().plan.algorithm, world.plan().plan.tour.reward),
        (Algorithm::Optimal, 10.0)
    );
    assert!(world.said(Level::Warn, "optimal stands in for opt_sa"));
}
