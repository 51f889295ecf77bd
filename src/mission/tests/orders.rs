//! Orders, tasks from a file, outcomes, and what-ifs.

use oasp_core::tasks::Side;
use oasp_core::units::{Cost, Seconds};

use super::work::{ALL, DONE, FAILED, SKIPPED, halting, order, world_with};
use super::world::{World, grid_for, without_reserve};
use crate::error_code::ErrorCode;
use crate::event::{Call, Command, Event, Incident};
use crate::history::leftovers::Why;
use crate::parameters::{LeaveRow, Settings};
use crate::planner::what_if::Question;
use crate::work::assignment::{Outcome, TaskId};
use crate::work::order::{MOST_LISTED_TASKS, Order};

const ROW_A: [[i8; 6]; 3] = [[1; 6], [0; 6], [0; 6]];

fn serve(world: &mut World, count: usize) {
    for _ in 0..count {
        world.next_halt().unwrap();
        world.call(Command::Done).unwrap();
    }
}

fn with_file(orders: Vec<Order>, settings: Settings) -> World {
    let mut world = world_with("", settings);
    world.send(Event::Incident(Incident::TaskFile(orders)));
    world.send(Event::Budget(Cost(500.0)));
    world.step();
    world
}

#[test]
fn an_order_at_a_served_stop_is_served_with_its_id_and_labels() {
    let mut world = world_with("", halting()).started_for(ROW_A);
    serve(&mut world, 3);
    let labels = vec![("order".to_owned(), "=SO-7".to_owned())];
    world.add(vec![Order { labels: labels.clone(), ..order("A", 1) }], false).unwrap();
    world.work(|_| (DONE, None));
    let halt = world.halts.iter().find(|halt| halt.id == world.added[0]).unwrap();
    assert_eq!((world.halt_names().as_str(), &*halt.labels), ("A1 A2 A3 A4 A5 A6 A1", &labels[..]));
    assert_eq!((world.reports[0].served_count(), world.reports[0].code), (7, ErrorCode::None));
}

#[test]
fn an_urgent_order_is_served_next_even_if_the_solver_is_slow() {
    for (row, stop) in [("C", 6), ("A", 6), ("A", 1)] {
        let mut world = world_with("", halting()).started_for(ALL);
        serve(&mut world, 1);
        world.next_halt();
        world.solver_delay_s = 5.0;
        world.add(vec![order(row, stop)], true).unwrap();
        world.call(Command::Done).unwrap();
        assert_eq!(world.next_halt().unwrap().id, world.added[0], "{}", world.halt_names());
        world.work(|_| (DONE, None));
        world.assert_finishes(19);
    }
}

#[test]
fn an_urgent_order_for_which_there_is_no_room_comes_right_after_a_refill() {
    let mut world = world_with("load: {capacity: 12, per_task: 2}", halting()).started_for(ALL);
    serve(&mut world, 3);
    world.add(vec![Order { load: Some(11.0), ..order("C", 6) }], true).unwrap();
    world.work(|_| (DONE, None));
    assert_eq!((&*world.halts[3].station, world.halts[4].id), ("dock", world.added[0]));
    world.assert_finishes(19);
}

#[test]
fn an_order_without_a_reward_comes_before_all_rewards_and_one_with_a_reward_competes() {
    for (reward, served) in [(0.0, true), (0.5, false), (50.0, true)] {
        let mut world = world_with("", halting()).ready_for(ROW_A);
        world.send(Event::Budget(Cost(14.0)));
        world.add(vec![Order { reward, ..order("C", 3) }], false).unwrap();
        world.call(Command::Start).unwrap();
        world.work(|_| (DONE, None));
        assert_eq!(world.halt_names().contains("C3"), served, "{reward}");
        let left = world.reports[0].left.0.values().flat_map(|it| &it.listed);
        assert_eq!(left.count(), usize::from(!served));
    }
}

#[test]
fn a_robot_on_its_way_home_turns_back_for_an_order() {
    let mut world = world_with("", halting()).started_for([[0; 6], [0; 6], [1, 0, 0, 0, 0, 0]]);
    serve(&mut world, 1);
    world.until(|world| world.robot.position.y < 0.5);
    world.solver_delay_s = 3.0;
    world.add(vec![order("B", 2)], false).unwrap();
    world.work(|_| (DONE, None));
    assert_eq!((world.halt_names().as_str(), world.reports.len()), ("C1 B2", 1));
}

#[test]
fn a_bad_request_is_refused_with_its_cause_and_changes_nothing() {
    let mut world = world_with("load: {capacity: 12}", halting()).started_for(ROW_A);
    let id = world.next_halt().unwrap().id;
    let (disk, good) = (world.disk.clone(), || order("B", 1));
    let second = |bad| Call::AddTasks { orders: vec![good(), bad], urgent: false };
    let run = |shift_s| Call::RunMission { fresh: false, shift: Seconds(shift_s) };
    let lanes = |close: &str, open: &str| Call::SetLanes {
        close: vec![close.into()],
        open: vec![open.into()],
    };
    let calls = [
        (second(order("Z", 1)), "task 2 names the row \"Z\""),
        (second(order("A", 7)), "has the stops 1 to 6"),
        (second(order("A", 0)), "has the stops 1 to 6"),
        (second(Order { load: Some(-1.0), ..good() }), "the load -1"),
        (second(Order { load: Some(f64::INFINITY), ..good() }), "the load inf"),
        (second(Order { load: Some(13.0), ..good() }), "above the capacity"),
        (second(Order { reward: f64::NAN, ..good() }), "the reward NaN"),
        (second(Order { side: "up".into(), ..good() }), "the side"),
        (second(Order { station: "dock".into(), ..good() }), "names a station"),
        (second(Order { labels: vec![("a".into(), "b".repeat(2000))], ..good() }), "labels"),
        (Call::AddTasks { orders: Vec::new(), urgent: true }, "there is no task"),
        (Call::AddTasks { orders: vec![good(); MOST_LISTED_TASKS + 1], urgent: false }, "limit"),
        (lanes("B", "Z"), "no row or road \"Z\""),
        (lanes("B", "B"), "both"),
        (run(-1.0), "shift_s is -1"),
        (Call::RunMission { fresh: true, shift: Seconds::ZERO }, "pause it first"),
    ];
    for (call, cause) in calls {
        let refusal = world.ask(call).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert!(
        world.report(TaskId(id.0 + 1), DONE, None).unwrap_err().contains("not the one in hand")
    );
    assert!(world.report(id, 3, None).unwrap_err().contains("outcome is 3"));
    assert!(world.report(id, DONE, Some(-2.0)).unwrap_err().contains("load is -2"));
    assert!(world.disk == disk && world.added.is_empty() && world.mission.is_tool_busy());

    world.report(id, DONE, None).unwrap();
    assert!(world.report(id, DONE, None).is_err());
    world.work(|_| (DONE, None));
    assert_eq!(world.halt_names(), "A1 A2 A3 A4 A5 A6");
}

#[test]
fn a_failed_task_is_tried_once_more_later_and_a_skipped_one_is_not() {
    let mut world = world_with("", halting()).started_for(ROW_A);
    let mut tries_of_third = 0;
    world.work(|halt| match halt.stop {
        1 => (FAILED, None),
        2 => (SKIPPED, None),
        3 if std::mem::replace(&mut tries_of_third, 1) == 0 => (FAILED, None),
        _ => (DONE, None),
    });
    assert_eq!(world.halt_names(), "A1 A2 A3 A4 A5 A6 A3 A1");
    let left = world.reports[0].left.0.iter().map(|(&why, it)| (why, it.count()));
    assert_eq!(left.collect::<Vec<_>>(), [(Why::Failed, 1), (Why::Skipped, 1)]);
    assert!(world.visits().ends_with("stop 3 of row A done, stop 1 of row A failed"));
    assert!(world.call(Command::Start).unwrap_err().contains("has failed (1)"));
}

#[test]
fn orders_outcomes_and_visits_outlast_a_kill() {
    let mut world = world_with("", halting()).started_for(ROW_A);
    let first = world.next_halt().unwrap();
    world.add(vec![order("B", 1), order("B", 1)], true).unwrap();
    world.report(first.id, FAILED, None).unwrap();
    serve(&mut world, 1);
    world.kill_and_restart(grid_for(ROW_A), 500.0);
    world.add(vec![order("C", 1)], false).unwrap();
    world.until_state("working");
    world.work(|halt| (if halt.id == first.id { FAILED } else { DONE }, None));
    assert_eq!(world.added, [1, 2, 3].map(TaskId));
    let visits = &world.reports[0].journal.visits;
    let tries = |id| visits.iter().filter(|it| it.assignment.id() == id).count();
    assert_eq!([first.id, TaskId(1), TaskId(2), TaskId(3)].map(tries), [2, 1, 1, 1]);
    world.assert_finishes(8);
}

#[test]
fn an_order_that_cannot_be_saved_is_refused_and_never_served() {
    let mut world = world_with("", halting()).started_for(ROW_A);
    world.write_time_s = 1.0;
    world.send_call(Call::AddTasks { orders: vec![order("B", 1)], urgent: true });
    world.set_disk_full(true);
    world.until(|world| !world.replies.is_empty());
    assert!(world.replies.remove(0).unwrap_err().starts_with("no task was added"));
    assert!(world.add(vec![order("B", 2)], false).is_err());
    world.set_disk_full(false);
    world.work(|_| (DONE, None));
    assert!(world.added.is_empty() && !world.halt_names().contains('B'));
}

#[test]
fn reset_keeps_the_open_orders_and_forgets_the_finished_ones() {
    let mut world = with_file(vec![Order { reward: 1.0, ..order("A", 1) }], halting());
    world.add(vec![order("B", 1)], false).unwrap();
    world.call(Command::Start).unwrap();
    world.work(|_| (DONE, None));
    world.add(vec![order("C", 1)], false).unwrap();
    world.ask(Call::RunMission { fresh: true, shift: Seconds::ZERO }).unwrap();
    world.work(|_| (DONE, None));
    let mut ids: Vec<_> = world.halts.iter().map(|halt| halt.id.0).collect();
    ids.sort_unstable();
    assert_eq!(ids, [1, 1, 2, 3]);
}

#[test]
fn a_file_of_tasks_needs_no_grid_and_an_edit_repeats_no_work() {
    let line = |row, stop| Order { reward: 1.0, ..order(row, stop) };
    let mut world = with_file(vec![line("A", 1), line("A", 2), line("A", 3)], halting());
    world.call(Command::Start).unwrap();
    serve(&mut world, 1);
    world.kill();
    world.restart();
    world.send(Event::Incident(Incident::TaskFile(vec![line("A", 1), line("A", 3), line("B", 1)])));
    world.send(Event::Budget(Cost(500.0)));
    world.work(|_| (DONE, None));
    let halts = world.halts.iter().map(|halt| (halt.id.0, halt.stop));
    assert_eq!(halts.collect::<Vec<_>>(), [(1, 1), (3, 3), (4, 1)]);
}

#[test]
fn a_side_is_told_as_the_robot_faces() {
    for (leave_row, side) in [(LeaveRow::Reverse, Side::Left), (LeaveRow::Turn, Side::Right)] {
        let left = |stop| vec![Order { side: "Left ".into(), ..order("A", stop) }];
        let mut world = with_file(left(5), Settings { leave_row, ..halting() });
        world.call(Command::Start).unwrap();
        assert_eq!(world.next_halt().unwrap().side, Some(Side::Left));
        world.add(left(2), false).unwrap();
        world.step();
        assert_eq!(world.mission.upcoming()[0].side, Some(side));
        world.call(Command::Done).unwrap();
        assert_eq!(world.next_halt().unwrap().side, Some(side));
    }
}

#[test]
fn a_tool_on_the_move_may_answer_before_or_after_the_robot_passes_but_only_once() {
    let mut world =
        world_with("load: {capacity: 50, per_task: 2}", without_reserve()).started_for(ROW_A);
    let ids: Vec<_> = world.mission.upcoming().iter().map(|halt| halt.id).collect();
    world.until_at(2.2, 0.0);
    world.report(ids[0], FAILED, Some(0.5)).unwrap();
    world.report(ids[2], DONE, Some(2.0)).unwrap();
    assert!(world.report(ids[0], DONE, None).is_err() && world.report(ids[2], DONE, None).is_err());
    assert_eq!(world.mission.status().load, Some(45.5));
    world.assert_finishes(6);
    let visits = world.reports[0].journal.visits.iter();
    let first =
        visits.filter(|it| it.assignment.id() == ids[0]).map(|it| (it.outcome, it.is_reported));
    assert_eq!(first.collect::<Vec<_>>(), [(Outcome::Failed, true), (Outcome::Done, false)]);
}

#[test]
fn after_an_interruption_a_report_says_whether_the_work_was_finished() {
    for (outcome, served) in [(DONE, 1), (SKIPPED, 0)] {
        let mut world = world_with("", halting()).started_for(ROW_A);
        let id = world.next_halt().unwrap().id;
        world.call(Command::GoHome).unwrap();
        world.until(|world| !world.interruptions.is_empty());
        world.report(id, outcome, None).unwrap();
        world.assert_finishes(served);
        assert_eq!(
            (world.reports[0].left.count(), world.reports[0].code),
            (6 - served, ErrorCode::SentHome)
        );
    }
}

#[test]
fn a_task_that_a_tool_gives_up_at_its_time_out_has_failed() {
    let mut world = world_with("", halting()).started_for([[1, 0, 0, 0, 0, 0], [0; 6], [0; 6]]);
    for tries in 1..=2 {
        let id = world.next_halt().unwrap().id;
        world.until(|world| world.interruptions.len() == tries);
        world.report(id, SKIPPED, None).unwrap();
    }
    assert!(world.next_halt().is_none());
    assert_eq!(world.visits(), "stop 1 of row A failed, stop 1 of row A failed");
}

#[test]
fn a_what_if_plans_from_how_things_stand_and_changes_nothing() {
    let mut world = world_with("", halting()).started_for(ROW_A);
    serve(&mut world, 2);
    let Event::Grid(grid) = grid_for(ALL) else { unreachable!() };
    let ask = |question| {
        world.mission.what_if(question)?.solve(&|| Seconds::ZERO).map(|it| it.plan.tour.reward)
    };
    assert_eq!(ask(Question::default()), Ok(4.0));
    // Two stops further, and four metres back.
    assert_eq!(ask(Question { budget: 6.0, ..Question::default() }), Ok(2.0));
    assert_eq!(
        ask(Question { grid: Some(grid), algorithm: "gdy_me".into(), budget: 0.0 }),
        Ok(16.0)
    );
    assert!(ask(Question { budget: -1.0, ..Question::default() }).is_err());
    assert!(ask(Question { algorithm: "best".into(), ..Question::default() }).is_err());
    world.work(|_| (DONE, None));
    world.assert_finishes(6);
}
