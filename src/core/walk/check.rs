//! The rules that every walk keeps. They share no arithmetic with the solvers.

use super::walk::Refill;
use crate::network::{Element, Location, Network, Place, Situation, Stretch};
use crate::tasks::Task;

/// Why some stretches and stops are no walk. That is a bug in whatever made them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WalkFault {
    #[error("the route does not start at the robot, or has a gap")]
    Gap,
    #[error("the route leaves its track")]
    OffTrack,
    #[error("the route drives against a one-way lane")]
    WrongWay,
    #[error("the route turns round where that is forbidden")]
    ForbiddenTurn,
    #[error("the route enters a closed lane, or serves a closed stop")]
    Closed,
    #[error("the route does not end at the dock")]
    NotHome,
    #[error("the route does not pass its stops in their order")]
    StopNotPassed,
    #[error("the route serves a stop twice")]
    ServedTwice,
    #[error("the route costs more than the budget")]
    OverBudget,
    #[error("the route refills where there is no such station")]
    NoStation,
    #[error("the route runs a tank dry, overfills a cart, or leaves a cart full")]
    OverLoad,
    #[error("the route ends after the shift")]
    OverShift,
    #[error("two robots enter one row")]
    SharedRow,
    #[error("a robot takes more charges than it may")]
    TooManyCharges,
}

pub(crate) fn ensure(holds: bool, fault: WalkFault) -> Result<(), WalkFault> {
    if holds { Ok(()) } else { Err(fault) }
}

/// Confirms that the stretches lead from the robot to the dock, and keep each lane's rules.
pub(super) fn check_driving(
    network: &Network,
    situation: &Situation,
    way: &[Stretch],
) -> Result<(), WalkFault> {
    let mut at = situation.robot;
    for (index, &stretch) in way.iter().enumerate() {
        ensure(
            network.contains(stretch.start()) && network.contains(stretch.end()),
            WalkFault::OffTrack,
        )?;
        ensure(network.is_same_place(at.place, stretch.start()), WalkFault::Gap)?;
        if !stretch.has_length() {
            continue;
        }

        let rules = network.tracks().rules(stretch.track);
        ensure(rules.allows(stretch.direction()), WalkFault::WrongWay)?;
        let in_a_lane = matches!(network.element(stretch.start()), Element::Lane(_));
        let turns = in_a_lane && stretch.direction() != at.heading;
        // A robot that faces the wrong way in a one-way lane has no choice.
        let is_forced = index == 0 && rules.one_way;
        ensure(!turns || rules.allows_turning() || is_forced, WalkFault::ForbiddenTurn)?;

        let is_open = match index {
            0 => situation.closures.may_leave_by(network, stretch),
            _ => situation.closures.is_open(network, stretch),
        };
        ensure(is_open, WalkFault::Closed)?;
        at = Location { place: stretch.end(), heading: stretch.direction() };
    }
    ensure(network.is_same_place(at.place, Place::DOCK), WalkFault::NotHome)
}

/// Confirms that each stop is open and has not been served before.
pub(super) fn check_stops(
    network: &Network,
    situation: &Situation,
    tasks: &[Task],
) -> Result<(), WalkFault> {
    let (mut served, mut entries) = (situation.served.clone(), situation.served_entries.clone());
    for task in tasks {
        ensure(situation.closures.is_stop_open(network, task.stop), WalkFault::Closed)?;
        let is_new = match task.entry {
            Some(entry) => entries.insert(entry),
            None => served.insert(task.stop),
        };
        ensure(is_new, WalkFault::ServedTwice)?;
    }
    Ok(())
}

/// For each stretch, how many of the stops have been served at its end, each at the first chance.
pub(super) fn served_by_end(
    network: &Network,
    way: &[Stretch],
    tasks: &[Task],
    refills: &[Refill],
) -> Result<Vec<usize>, WalkFault> {
    let (mut counts, mut served) = (Vec::with_capacity(way.len()), 0);
    for (index, &stretch) in way.iter().enumerate() {
        let next_refill = refills.get(refills.partition_point(|it| it.stretches <= index));
        let (mut ahead, due) = (stretch, &tasks[..next_refill.map_or(tasks.len(), |it| it.tasks)]);
        while let Some(place) = due.get(served).and_then(|task| place_on(network, ahead, task)) {
            ahead.from = place.along;
            served += 1;
        }
        counts.push(served);
    }
    let is_in_turn = |refill: &Refill| {
        counts.get(..refill.stretches).is_some_and(|it| *it.last().unwrap_or(&0) == refill.tasks)
    };
    ensure(served == tasks.len() && refills.iter().all(is_in_turn), WalkFault::StopNotPassed)?;
    Ok(counts)
}

/// Where a stretch passes a stop. One that lies on a joint is passed on any track through that.
pub(crate) fn place_on(network: &Network, stretch: Stretch, task: &Task) -> Option<Place> {
    let place = network.place_of(task.stop);
    if stretch.contains(place) {
        return Some(place);
    }
    // A whole ring road passes its first joint twice.
    let passed = network.aliases(&place).iter().copied().filter(|&alias| stretch.contains(alias));
    passed.min_by(|a, b| a.to(stretch.from).length().total_cmp(&b.to(stretch.from).length()))
}
