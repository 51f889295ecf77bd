//! Sharing out rows whose depths are given: bin packing, where a bin shrinks with its reach.

use super::ground::{Ground, Lane};
use super::plan::Plan;

/// Limits on the exhaustive search, for its time and its stack.
const MOST_TRIES: usize = 100_000;
const MOST_ENTRIES: usize = 200;

/// What a tour has left.
#[derive(Clone, Copy, PartialEq)]
struct Bin {
    left: u64,
    reached: [u64; 2],
}

impl Bin {
    fn new(capacity: u64) -> Self {
        Self { left: capacity, reached: [0, 0] }
    }

    /// What is left on arriving at a lane.
    fn at(mut self, lane: &Lane) -> Option<Self> {
        let reached = &mut self.reached[lane.side() as usize];
        self.left = self.left.checked_sub(lane.reach().saturating_sub(*reached))?;
        *reached = lane.reach().max(*reached);
        Some(self)
    }

    fn after(self, lane: &Lane, served: usize, depth: usize) -> Option<Self> {
        let arrived = self.at(lane)?;
        Some(Self { left: arrived.left.checked_sub(lane.cost(served, depth))?, ..arrived })
    }
}

/// A plan that serves only the must-visit stops, all in the first tour if they fit there.
pub fn must_visits(ground: &Ground, capacities: &[u64]) -> Option<Plan> {
    let targets: Vec<usize> = ground.lanes.iter().map(|lane| lane.must_visit).collect();
    pack(ground, &targets, capacities, 0..capacities.len())
        .or_else(|| pack(ground, &targets, capacities, largest_first(capacities)))
        .map(|plan| with_every_tour(ground, plan, capacities))
        .or_else(|| exhaustively(ground, &targets, capacities))
}

pub fn largest_first(capacities: &[u64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..capacities.len()).collect();
    order.sort_by_key(|&tour| std::cmp::Reverse(capacities[tour]));
    order
}

pub fn with_every_tour(ground: &Ground, mut plan: Plan, capacities: &[u64]) -> Plan {
    plan.depths.resize(capacities.len(), vec![0; ground.lanes.len()]);
    Plan { capacities: capacities.to_vec(), ..plan }
}

/// Each tour in turn starts at the furthest row that waits, and takes what fits on its way in and
/// then outwards on the other side. The plan ends with the last tour that is needed.
pub fn pack(
    ground: &Ground,
    targets: &[usize],
    capacities: &[u64],
    order: impl IntoIterator<Item = usize>,
) -> Option<Plan> {
    let mut waiting: Vec<usize> = ground.inwards.iter().copied().filter(|&row| targets[row] > 0).collect();
    let mut served = vec![0; targets.len()];
    let mut depths: Vec<Vec<usize>> = Vec::new();
    for tour in order {
        let Some(&furthest) = waiting.first() else { break };
        depths.resize(depths.len().max(tour + 1), vec![0; targets.len()]);
        let is_on_the_way = |&&row: &&usize| ground.lanes[row].side() == ground.lanes[furthest].side();
        let across = waiting.iter().rev().filter(|row| !is_on_the_way(row));
        let mut bin = Bin::new(capacities[tour]);
        for &row in waiting.iter().filter(is_on_the_way).chain(across) {
            let lane = &ground.lanes[row];
            let depth = useful_depth(lane, bin, served[row], targets[row], row == furthest);
            if let Some((depth, after)) = depth.and_then(|depth| Some((depth, bin.after(lane, served[row], depth)?))) {
                (bin, served[row], depths[tour][row]) = (after, depth, depth);
            }
        }
        waiting.retain(|&row| served[row] < targets[row]);
    }
    waiting.is_empty().then(|| Plan { capacities: capacities[..depths.len()].to_vec(), depths })
}

/// The target if it fits. Otherwise part of the way, where that spares a later tour some work, or
/// where the row could wait for ever.
fn useful_depth(lane: &Lane, bin: Bin, served: usize, target: usize, is_urgent: bool) -> Option<usize> {
    let allowance = bin.at(lane)?.left;
    if lane.cost(served, target) <= allowance {
        return Some(target);
    }
    if lane.work(target) == lane.work(served) {
        return None;
    }
    let depth = lane.deepest_within(served, target, allowance);
    let spared = lane.work(depth) - lane.work(served);
    let is_worth_the_drive = is_urgent || 4 * spared >= lane.cost(served, depth);
    (spared > 0 && is_worth_the_drive)
        .then(|| (served..depth).rfind(|&at| lane.work(at) < lane.work(depth)))?
        .map(|at| at + 1)
}

/// Tries every way to share the rows out, unless there are too many.
pub fn exhaustively(ground: &Ground, targets: &[usize], capacities: &[u64]) -> Option<Plan> {
    let rows: Vec<usize> = ground.inwards.iter().copied().filter(|&row| targets[row] > 0).collect();
    let bins = capacities.iter().map(|&capacity| Bin::new(capacity)).collect();
    let mut search = Backtracking { ground, targets, bins, entries: Vec::new(), tries: 0 };
    (rows.len() <= MOST_ENTRIES && search.place(&rows, 0, 0)).then(|| {
        let mut depths = vec![vec![0; targets.len()]; capacities.len()];
        for (tour, row, depth) in search.entries {
            depths[tour][row] = depth;
        }
        Plan { capacities: capacities.to_vec(), depths }
    })
}

struct Backtracking<'a> {
    ground: &'a Ground,
    targets: &'a [usize],
    bins: Vec<Bin>,
    /// Tour, row and depth.
    entries: Vec<(usize, usize, usize)>,
    tries: usize,
}

impl Backtracking<'_> {
    /// Places `rows`, of which the tours before `first_tour` have served the first up to `served`.
    fn place(&mut self, rows: &[usize], served: usize, first_tour: usize) -> bool {
        let Some((&row, later_rows)) = rows.split_first() else { return true };
        let (lane, target) = (&self.ground.lanes[row], self.targets[row]);
        let splits = lane.work(target) > 0;
        for tour in first_tour..self.bins.len() {
            let bin = self.bins[tour];
            for depth in (if splits { served + 1 } else { target }..=target).rev() {
                self.tries += 1;
                if self.tries > MOST_TRIES || self.entries.len() > MOST_ENTRIES {
                    return false;
                }
                let is_useful = depth == target || lane.work(depth) > lane.work(depth - 1);
                let Some(after) = bin.after(lane, served, depth).filter(|_| is_useful) else { continue };
                self.bins[tour] = after;
                self.entries.push((tour, row, depth));
                if if depth == target { self.place(later_rows, 0, 0) } else { self.place(rows, depth, tour + 1) } {
                    return true;
                }
                self.entries.pop();
                self.bins[tour] = bin;
            }
        }
        false
    }
}
