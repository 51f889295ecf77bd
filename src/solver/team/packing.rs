//! Sharing out rows whose depths are given: bin packing, where a bin shrinks with its reach.

use super::instance::{Instance, TeamRow};
use super::plan::Plan;

/// Limits on the exhaustive search, for its time and its stack.
const MOST_TRIES: usize = 100_000;
const MOST_ENTRIES: usize = 200;

/// What a tour has left.
#[derive(Clone, Copy, PartialEq)]
struct Bin {
    residual: u64,
    reached: [u64; 2],
}

impl Bin {
    fn new(capacity: u64) -> Self {
        Self { residual: capacity, reached: [0, 0] }
    }

    /// What is left on arriving at a row.
    fn at(mut self, team_row: &TeamRow) -> Option<Self> {
        let reached = &mut self.reached[team_row.side()];
        self.residual = self.residual.checked_sub(team_row.reach().saturating_sub(*reached))?;
        *reached = team_row.reach().max(*reached);
        Some(self)
    }

    fn after(self, team_row: &TeamRow, served: usize, depth: usize) -> Option<Self> {
        let arrived = self.at(team_row)?;
        let residual = arrived.residual.checked_sub(team_row.cost(served, depth))?;
        Some(Self { residual, ..arrived })
    }
}

/// A plan that serves only the must-visit stops, all in the first tour if they fit there.
pub fn must_visits(instance: &Instance, capacities: &[u64]) -> Option<Plan> {
    let targets: Vec<usize> = instance.rows.iter().map(|team_row| team_row.must_visit).collect();
    pack(instance, &targets, capacities, 0..capacities.len())
        .or_else(|| pack(instance, &targets, capacities, largest_first(capacities)))
        .map(|plan| with_every_tour(instance, plan, capacities))
        .or_else(|| exhaustively(instance, &targets, capacities))
}

pub fn largest_first(capacities: &[u64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..capacities.len()).collect();
    order.sort_by_key(|&tour| std::cmp::Reverse(capacities[tour]));
    order
}

pub fn with_every_tour(instance: &Instance, mut plan: Plan, capacities: &[u64]) -> Plan {
    plan.depths.resize(capacities.len(), vec![0; instance.rows.len()]);
    Plan { capacities: capacities.to_vec(), ..plan }
}

/// Each tour in turn starts at the furthest row that waits, and takes what fits on its way in and
/// then outwards on the other side. The plan ends with the last tour that is needed.
pub fn pack(
    instance: &Instance,
    targets: &[usize],
    capacities: &[u64],
    order: impl IntoIterator<Item = usize>,
) -> Option<Plan> {
    let mut waiting: Vec<usize> =
        instance.inwards.iter().copied().filter(|&row| targets[row] > 0).collect();
    let mut served = vec![0; targets.len()];
    let mut depths: Vec<Vec<usize>> = Vec::new();
    for tour in order {
        let Some(&furthest) = waiting.first() else { break };
        depths.resize(depths.len().max(tour + 1), vec![0; targets.len()]);
        let is_on_the_way =
            |&&row: &&usize| instance.rows[row].side() == instance.rows[furthest].side();
        let across = waiting.iter().rev().filter(|row| !is_on_the_way(row));
        let mut bin = Bin::new(capacities[tour]);
        for &row in waiting.iter().filter(is_on_the_way).chain(across) {
            let team_row = &instance.rows[row];
            if let Some(depth) =
                useful_depth(team_row, bin, served[row], targets[row], row == furthest)
                && let Some(after) = bin.after(team_row, served[row], depth)
            {
                (bin, served[row], depths[tour][row]) = (after, depth, depth);
            }
        }
        waiting.retain(|&row| served[row] < targets[row]);
    }
    waiting.is_empty().then(|| Plan { capacities: capacities[..depths.len()].to_vec(), depths })
}

/// The target if it fits. Otherwise part of the way, where that spares a later tour some work, or
/// where the row could wait for ever.
fn useful_depth(
    team_row: &TeamRow,
    bin: Bin,
    served: usize,
    target: usize,
    is_urgent: bool,
) -> Option<usize> {
    let allowance = bin.at(team_row)?.residual;
    if team_row.cost(served, target) <= allowance {
        return Some(target);
    }
    if team_row.work(target) == team_row.work(served) {
        return None;
    }
    let depth = team_row.deepest_within(served, target, allowance);
    let spared = team_row.work(depth) - team_row.work(served);
    let is_worth_the_drive = is_urgent || 4 * spared >= team_row.cost(served, depth);
    if spared == 0 || !is_worth_the_drive {
        return None;
    }
    let before_last_work = (served..depth).rfind(|&at| team_row.work(at) < team_row.work(depth))?;
    Some(before_last_work + 1)
}

/// Tries every way to share the rows out, unless there are too many.
pub fn exhaustively(instance: &Instance, targets: &[usize], capacities: &[u64]) -> Option<Plan> {
    let rows: Vec<usize> =
        instance.inwards.iter().copied().filter(|&row| targets[row] > 0).collect();
    let bins = capacities.iter().map(|&capacity| Bin::new(capacity)).collect();
    let mut search = Backtracking { instance, targets, bins, entries: Vec::new(), tries: 0 };
    (rows.len() <= MOST_ENTRIES && search.place(&rows, 0, 0)).then(|| {
        let mut depths = vec![vec![0; targets.len()]; capacities.len()];
        for Entry { tour, row, depth } in search.entries {
            depths[tour][row] = depth;
        }
        Plan { capacities: capacities.to_vec(), depths }
    })
}

/// A tour's visit to a row.
struct Entry {
    tour: usize,
    row: usize,
    depth: usize,
}

struct Backtracking<'a> {
    instance: &'a Instance,
    targets: &'a [usize],
    bins: Vec<Bin>,
    entries: Vec<Entry>,
    tries: usize,
}

impl Backtracking<'_> {
    /// Places `rows`, of which the tours before `first_tour` have served the first up to `served`.
    fn place(&mut self, rows: &[usize], served: usize, first_tour: usize) -> bool {
        let Some((&row, later_rows)) = rows.split_first() else { return true };
        let (team_row, target) = (&self.instance.rows[row], self.targets[row]);
        let splits = team_row.work(target) > 0;
        for tour in first_tour..self.bins.len() {
            let bin = self.bins[tour];
            for depth in (if splits { served + 1 } else { target }..=target).rev() {
                self.tries += 1;
                if self.tries > MOST_TRIES || self.entries.len() > MOST_ENTRIES {
                    return false;
                }
                let is_useful = depth == target || team_row.work(depth) > team_row.work(depth - 1);
                let Some(after) = bin.after(team_row, served, depth).filter(|_| is_useful) else {
                    continue;
                };
                self.bins[tour] = after;
                self.entries.push(Entry { tour, row, depth });
                let rest_fits = if depth == target {
                    self.place(later_rows, 0, 0)
                } else {
                    self.place(rows, depth, tour + 1)
                };
                if rest_fits {
                    return true;
                }
                self.entries.pop();
                self.bins[tour] = bin;
            }
        }
        false
    }
}
