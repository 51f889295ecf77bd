//! The kinds of case and of plan that the seeds must bring up often.

use oasp_core::plan::{Plan, Shortfall};

use super::Driven;
use super::cases::{Case, Start};
use super::sites::{Node, Row};

pub const FULL_VISIT: &str = "a full visit that was compared";

type CaseKind = (&'static str, fn(&Case) -> bool);
type PlanKind = (&'static str, fn(&Outcome) -> bool);

struct Outcome<'a> {
    case: &'a Case,
    plan: &'a Plan,
    served: usize,
    most_passes: usize,
    drives_past: bool,
}

const OF_CASES: &[CaseKind] = &[
    ("two headlands that the file implies", |case| case.site.implies_roads),
    ("a cross aisle between stops", |case| has_crossing(case, false)),
    ("a cross aisle at a stop", |case| has_crossing(case, true)),
    ("a one-way row", |case| has_row(case, |row| row.one_way)),
    ("a one-way road", |case| case.site.roads.iter().any(|road| road.one_way)),
    ("a through-only row", |case| has_row(case, |row| row.through_only && !row.one_way)),
    ("a dead end", |case| has_row(case, |row| !row.has_exit())),
    ("two blocks", |case| case.site.blocks == 2),
    ("three blocks", |case| case.site.blocks == 3),
    ("a ring road", |case| {
        case.site.roads.iter().any(|road| road.nodes.first() == road.nodes.last())
    }),
    ("a dock on a road", |case| case.site.dock_off_road.is_none()),
    ("a dock off the roads", |case| case.site.dock_off_road.is_some()),
    ("costs in metres", |case| case.site.energy.is_none()),
    ("costs without rounding", |case| case.site.is_regular),
    ("a price for climbing", |case| case.site.is_sloped && case.site.prices().climb > 0.0),
    ("prices for entries, turns and work", |case| {
        let prices = case.site.prices();
        prices.entry * prices.turn * prices.work > 0.0
    }),
    ("a closed row", |case| has_row(case, |row| row.closed_from == Some(1))),
    ("a row closed in part", |case| has_row(case, |row| row.closed_from > Some(1))),
    ("a blocked row", |case| case.site.rows.iter().any(|row| is_blocked(case, &row.nodes))),
    ("a blocked road", |case| case.site.roads.iter().any(|road| is_blocked(case, &road.nodes))),
    ("a stop without reward", |case| case.rewards.concat().contains(&0.0)),
    ("a must-visit stop without reward", |case| case.tasks.iter().any(|task| task.reward == 0.0)),
    ("a must-visit stop that is cut off", |case| !case.cut_off().is_empty()),
    ("a stop served already", |case| !case.served.is_empty()),
    ("a robot at the dock", |case| matches!(case.start, Start::Dock)),
    ("a robot on a road", |case| matches!(case.start, Start::Road(_))),
    ("a robot in mid-lane, facing on", |case| own_row(case).is_some() && !case.robot().faces_back),
    ("a robot in mid-lane, facing back", |case| case.robot().faces_back),
    ("a robot in a through-only row", |case| own_row(case).is_some_and(|row| row.through_only)),
    ("a robot that faces the wrong way", |case| {
        case.robot().faces_back && own_row(case).is_some_and(|row| row.one_way)
    }),
];

const OF_PLANS: &[PlanKind] = &[
    ("a plan that leaves stops out", |it| {
        0 < it.served && it.plan.tour.reward < it.plan.total_reward
    }),
    ("a plan that drives past a task", |it| it.drives_past),
    ("a tie for the optimum", |it| {
        let is_as_good = |&(set, cost): &(usize, f64)| {
            cost <= it.plan.tour.budget.0 && it.case.reward(set) >= it.plan.tour.reward
        };
        it.plan.shortfall.is_none() && it.case.walks().filter(is_as_good).count() > 1
    }),
    ("a lane driven three times or more", |it| it.most_passes >= 3),
    ("a lane driven four times or more", |it| it.most_passes >= 4),
    ("must-visit stops that fit", |it| it.case.must_visits() != 0 && it.plan.shortfall.is_none()),
    ("must-visit stops of which some fit", |it| {
        matches!(it.plan.shortfall, Some(Shortfall::MustVisit(_)))
            && it.served & it.case.must_visits() != 0
    }),
    ("too little for the way home", |it| matches!(it.plan.shortfall, Some(Shortfall::WayHome(_)))),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    let of_plans = OF_PLANS.iter().map(|kind| kind.0);
    OF_CASES.iter().map(|kind| kind.0).chain(of_plans).chain([FULL_VISIT])
}

pub fn of_case(case: &Case) -> impl Iterator<Item = &'static str> {
    OF_CASES.iter().filter(|kind| kind.1(case)).map(|kind| kind.0)
}

pub fn of_plan(case: &Case, plan: &Plan, driven: &Driven) -> Vec<&'static str> {
    let Driven { tasks: served, most_passes, drives_past } = *driven;
    let outcome = Outcome { case, plan, served, most_passes, drives_past };
    OF_PLANS.iter().filter(|kind| kind.1(&outcome)).map(|kind| kind.0).collect()
}

fn has_row(case: &Case, is_of_kind: fn(&Row) -> bool) -> bool {
    case.site.rows.iter().any(is_of_kind)
}

fn is_blocked(case: &Case, nodes: &[Node]) -> bool {
    nodes.windows(2).any(|step| case.site.is_blocked(step))
}

fn has_crossing(case: &Case, at_a_stop: bool) -> bool {
    case.site.rows.iter().any(|row| {
        let is_crossing = |(index, &node): (usize, &Node)| {
            row.stops.contains(&index) == at_a_stop && case.site.is_on_a_road(node)
        };
        row.nodes[..row.nodes.len() - 1].iter().enumerate().skip(1).any(is_crossing)
    })
}

/// The row that the robot is inside of.
fn own_row(case: &Case) -> Option<&Row> {
    let Start::Row { row, index, .. } = case.start else { return None };
    Some(&case.site.rows[row]).filter(|row| !case.site.is_on_a_road(row.nodes[index]))
}
