//! The order in which a tour's lanes are driven: an Euler trail of its passes, by Hierholzer's
//! algorithm, that takes reward early and seldom turns back.

use super::graph::{LaneGraph, Tour};
use super::lane::Choice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// From one end of a lane to the other.
    Through { lane: usize, from_end: usize },
    /// In from one end, to serve so many stops, and out again.
    Visit { lane: usize, from_end: usize, depth: usize },
}

impl Move {
    pub fn lane(self) -> usize {
        let (Self::Through { lane, .. } | Self::Visit { lane, .. }) = self;
        lane
    }
}

/// One pass, as a lane and the end that it starts from.
type Pass = (usize, usize);

pub fn moves(graph: &LaneGraph, tour: &Tour) -> Vec<Move> {
    let trail = trail(graph, tour);
    let forwards = with_visits(graph, tour, &trail);
    if graph.has_one_way_lanes || graph.start != graph.dock {
        return forwards;
    }
    let reversed: Vec<Pass> = trail.into_iter().rev().map(|(lane, end)| (lane, 1 - end)).collect();
    let backwards = with_visits(graph, tour, &reversed);
    if waiting(graph, &backwards) < waiting(graph, &forwards) { backwards } else { forwards }
}

fn trail(graph: &LaneGraph, tour: &Tour) -> Vec<Pass> {
    // For each lane, the passes left from each end. Without directions, end 0 holds them all.
    let passes = |choice: &Choice| match *choice {
        Choice::Through(0) if graph.has_one_way_lanes => [1, 1],
        Choice::Through(..0) if graph.has_one_way_lanes => [0, choice.passes()],
        _ => [choice.passes(), 0],
    };
    let mut left: Vec<[u64; 2]> = tour.choices.iter().map(passes).collect();
    let counter = |end: usize| if graph.has_one_way_lanes { end } else { 0 };
    let mut is_driven = vec![false; left.len()];
    let (mut open, mut trail, mut at): (Vec<Pass>, _, _) = (Vec::new(), Vec::new(), graph.start);
    loop {
        let ways_on = graph.lanes_at[at].iter().flat_map(|&lane| [(lane, 0), (lane, 1)]);
        let ways_on = ways_on.filter(|&(lane, end)| {
            graph.lanes[lane].ends[end] == at && left[lane][counter(end)] > 0
        });
        let preference = |&(lane, _): &Pass| {
            let turns_back = open.last().is_some_and(|&(last, _)| last == lane);
            let reward = if is_driven[lane] { 0 } else { graph.lanes[lane].all_stops.reward };
            (!turns_back, reward, left[lane][0] + left[lane][1])
        };
        if let Some((lane, end)) = ways_on.max_by_key(preference) {
            left[lane][counter(end)] -= 1;
            is_driven[lane] = true;
            open.push((lane, end));
            at = graph.lanes[lane].ends[1 - end];
        } else if let Some((lane, end)) = open.pop() {
            trail.push((lane, end));
            at = graph.lanes[lane].ends[end];
        } else {
            trail.reverse();
            return trail;
        }
    }
}

/// Each visit is made when the trail first comes to its joint; a stop on the joint itself first.
fn with_visits(graph: &LaneGraph, tour: &Tour, trail: &[Pass]) -> Vec<Move> {
    let (mut moves, mut is_reached) = (Vec::new(), vec![false; graph.lanes_at.len()]);
    let arrivals = trail.iter().map(|&(lane, from_end)| {
        (Some(Move::Through { lane, from_end }), graph.lanes[lane].ends[1 - from_end])
    });
    for (pass, joint) in [(None, graph.start)].into_iter().chain(arrivals) {
        moves.extend(pass);
        if std::mem::replace(&mut is_reached[joint], true) {
            continue;
        }
        let mut lanes = graph.lanes_at[joint].clone();
        lanes.sort_by_key(|&lane| !graph.lanes[lane].on_joint);
        for lane in lanes {
            let Choice::Visit(depths) = tour.choices[lane] else { continue };
            for (from_end, depth) in depths.into_iter().enumerate() {
                if graph.lanes[lane].ends[from_end] == joint && depth > 0 {
                    moves.push(Move::Visit { lane, from_end, depth });
                }
            }
        }
    }
    moves
}

/// The sum over all reward of the cost that is spent before it is earned.
fn waiting(graph: &LaneGraph, moves: &[Move]) -> u128 {
    let (mut is_served, mut spent, mut waiting) = (vec![false; graph.lanes.len()], 0, 0);
    for &next in moves {
        let (cost, reward) = match next {
            Move::Through { lane, .. } => {
                let is_first = !std::mem::replace(&mut is_served[lane], true);
                let lane = &graph.lanes[lane];
                (lane.pass_cost.unwrap_or(0), if is_first { lane.all_stops.reward } else { 0 })
            }
            Move::Visit { lane, from_end, depth } => {
                let visit = graph.lanes[lane].profiles[from_end].at(depth);
                (visit.cost, visit.reward)
            }
        };
        waiting += u128::from(reward) * u128::from(2 * spent + cost);
        spent += cost;
    }
    waiting
}
