//! Loads, orders, closures and the tool's answers in a bag without a grid.

use std::sync::Arc;

use oasp_core::units::Seconds;
use oasp_mission::event::Call;
use oasp_mission::history::leftovers::Why;
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::parameters::Settings;
use oasp_mission::planner::planned::Planned;
use oasp_mission::work::assignment::{Answer, Outcome, TaskId};
use oasp_mission::work::order::Order;

use super::node::Node;
use crate::messages::{Role, cdr};

const RUN: Call = Call::RunMission { fresh: false, shift: Seconds(3600.0) };
const REFILLS: u64 = 9_000_000_000;

fn halting() -> Settings {
    Settings { halt_at_stops: true, ..Settings::default() }
}

fn orders(stops: &[(&str, usize)]) -> Vec<Order> {
    let order = |&(row, stop): &(&str, usize)| Order {
        row: row.to_owned(),
        stop,
        reward: 10.0,
        ..Order::default()
    };
    stops.iter().map(order).collect()
}

fn add(stops: &[(&str, usize)], urgent: bool) -> Call {
    Call::AddTasks { orders: orders(stops), urgent }
}

fn started(settings: Settings, stops: &[(&str, usize)]) -> Node {
    let mut node = Node::new(settings, &orders(stops));
    node.call(RUN);
    node
}

fn finished(stops: &[(&str, usize)]) -> Node {
    let mut node = started(halting(), stops);
    node.finish();
    node
}

fn visits(reports: &[Arc<MissionSummary>]) -> Vec<(u64, Outcome, Option<f64>)> {
    let visits = reports.iter().flat_map(|report| &report.journal.visits);
    visits.map(|it| (it.assignment.id().0, it.outcome, it.amount)).collect()
}

fn figures(plans: &[Arc<Planned>]) -> Vec<(&str, f64, f64)> {
    plans.iter().map(|it| (it.reason.name(), it.plan.tour.cost.0, it.plan.tour.reward)).collect()
}

fn edit_answers(node: &mut Node, edit: impl Fn(&mut Answer)) {
    node.edit_calls(|call| {
        if let Call::ReportTask(answer) = call {
            edit(answer);
        }
    });
}

#[test]
fn a_day_with_refills_orders_a_closure_and_a_failed_task_replays_to_the_same_plans() {
    let mut node = started(halting(), &[("A", 2), ("A", 4), ("B", 3), ("C", 3)]);
    node.tool = |halt| Answer {
        id: halt.id,
        outcome: u8::from(halt.id == TaskId(2)),
        load: halt.station.is_empty().then_some(3.5),
    };
    node.wait(1.0);
    node.call(Call::SetLanes { close: vec!["C".to_owned()], open: Vec::new() });
    node.until(|node| node.mission.status().stops_served == 1);
    node.wait(1.0);
    node.hear(Role::LoadLevel, cdr::write(&1.0));
    node.wait(1.0);
    node.call(add(&[("B", 5)], true));
    node.finish();

    let replayed = node.replay();
    assert_eq!(figures(&replayed.plans), figures(&node.plans));
    assert_eq!(visits(&replayed.reports), visits(&node.reports));
    assert_eq!(replayed.warnings, [""; 0]);
    let [report] = &replayed.reports[..] else { panic!("not one mission") };
    assert_eq!(report.served_count(), 3);
    assert!(report.left.0.keys().eq(&[Why::LaneClosed, Why::Failed]));
    assert!(visits(&replayed.reports).iter().any(|visit| visit.0 == REFILLS));
    let solved = node.plans.iter().filter(|it| !it.adjusted).count() as u64;
    assert_eq!((replayed.tally.same, replayed.tally.first_difference), (solved, None));
}

#[test]
fn a_tool_that_works_on_the_move_is_heard_at_the_recorded_time() {
    let settings = Settings { halt_at_stops: false, ..halting() };
    let mut node = started(settings, &[("A", 2), ("A", 4), ("B", 3)]);
    node.until(|node| node.mission.status().stops_served == 1);
    let next = node.mission.upcoming().into_iter().next().filter(|it| it.station.is_empty());
    let id = next.map_or(TaskId(3), |halt| halt.id);
    node.call(Call::ReportTask(Answer { id, outcome: 0, load: Some(3.0) }));
    node.finish();

    let replayed = node.replay();
    assert_eq!(replayed.reports[0].journal.visits, node.reports[0].journal.visits);
    assert!(visits(&replayed.reports).contains(&(id.0, Outcome::Done, Some(3.0))));
}

#[test]
fn answers_for_one_stop_in_another_order_each_reach_their_own_task() {
    let mut node = finished(&[("A", 2), ("A", 2)]);
    edit_answers(&mut node, |answer| {
        answer.id = TaskId(3 - answer.id.0);
        answer.load = Some(answer.id.0 as f64);
    });
    let replayed = node.replay();
    let expected = [(1, Outcome::Done, Some(1.0)), (2, Outcome::Done, Some(2.0))];
    assert_eq!((visits(&replayed.reports), replayed.warnings), (expected.into(), Vec::new()));
}

#[test]
fn a_refill_is_followed_whatever_its_number() {
    let mut node = finished(&[("A", 2), ("A", 4), ("B", 3)]);
    edit_answers(&mut node, |answer| answer.id.0 += if answer.id.0 >= REFILLS { 7 } else { 0 });
    let replayed = node.replay();
    assert!(visits(&replayed.reports).iter().any(|visit| visit.0 == REFILLS));
    assert_eq!((visits(&replayed.reports), replayed.warnings), (visits(&node.reports), Vec::new()));
}

#[test]
fn an_answer_for_another_task_lets_the_robot_drive_on_and_confirms_nothing() {
    let mut node = finished(&[("A", 2), ("A", 4), ("B", 3)]);
    edit_answers(&mut node, |answer| answer.id.0 += if answer.id.0 == 1 { 50 } else { 0 });
    let replayed = node.replay();
    let report = &replayed.reports[0];
    assert_eq!((report.is_finished, report.served_count()), (true, 2));
    assert!(visits(&replayed.reports).contains(&(1, Outcome::Unconfirmed, None)));
    assert!(report.left.0.keys().eq(&[Why::Unconfirmed]));
    assert_eq!(report.left.0[&Why::Unconfirmed].listed[0].0, TaskId(1));
    assert!(replayed.warnings.concat().contains("has that task as unconfirmed"));
}

#[test]
fn an_answer_that_the_node_refused_does_not_end_the_task_in_hand() {
    let mut node = started(halting(), &[("A", 2)]);
    node.until(|node| node.mission.is_tool_busy());
    node.call(Call::ReportTask(Answer { id: TaskId(9), outcome: 1, load: None }));
    node.finish();
    let replayed = node.replay();
    assert_eq!(visits(&replayed.reports), [(1, Outcome::Done, Some(4.0))]);
    assert!(matches!(&replayed.warnings[..], [text] if text.contains("did not have in hand")));
}

#[test]
fn the_copy_of_an_order_adds_nothing_but_an_equal_order_does() {
    let mut node = Node::new(halting(), &orders(&[("A", 2)]));
    node.call(add(&[("B", 1)], false));
    node.call(add(&[("B", 1)], false));
    node.repeat("\"task_file\":[");
    node.wait(2.0);
    node.repeat("add_tasks");
    node.wait(1.0);
    let plans = node.replay().plans;
    assert_eq!(figures(&plans), figures(&node.plans));
    assert_eq!(plans.last().unwrap().inputs.book.tasks().count(), 3);
}

#[test]
fn a_restart_in_mid_mission_serves_each_order_once() {
    let file = [("A", 2), ("A", 4)];
    let mut node = started(halting(), &file);
    node.call(add(&[("B", 3)], false));
    node.until(|node| node.mission.status().stops_served == 1);
    node.wait(1.0);
    node.kill_and_restart(&orders(&file));
    node.finish();
    let replayed = node.replay();
    assert_eq!(visits(&replayed.reports), visits(&node.reports));
    assert_eq!((replayed.reports.len(), replayed.reports[0].served_count()), (1, 3));
}

#[test]
fn a_restart_without_a_state_forgets_the_orders() {
    let mut node = Node::new(halting(), &[]);
    node.call(add(&[("B", 3)], false));
    node.state_file = None;
    node.kill_and_restart(&[]);
    node.call(add(&[("B", 3)], false));
    node.call(RUN);
    node.finish();
    assert_eq!(visits(&node.replay().reports), [(1, Outcome::Done, Some(4.0))]);
}
