//! Random changes that leave a tour's passes balanced: one more or one less round a few
//! neighbouring cycles, or a way there and back added or taken away.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::circulation::Circulation;
use super::cycles::Cycles;
use super::graph::LaneGraph;
use super::lane::Choice;

const MAX_CYCLES_IN_A_MOVE: usize = 10;

pub struct Neighbourhood<'a> {
    graph: &'a LaneGraph,
    cycles: Cycles,
    pub rng: ChaCha8Rng,
    /// The lanes that can be driven through.
    passable: Vec<usize>,
    /// The change of flow in each lane of the move in hand.
    changes: Vec<(usize, i32)>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(graph: &'a LaneGraph) -> Self {
        let passable =
            (0..graph.lanes.len()).filter(|&lane| graph.lanes[lane].pass_cost.is_some()).collect();
        let rng = ChaCha8Rng::seed_from_u64(0);
        Self { graph, cycles: Cycles::new(graph), rng, passable, changes: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.passable.len()
    }

    /// Changes the tour, beginning at a lane that touches it. Says whether it found a change.
    pub fn propose(&mut self, tour: &mut Circulation) -> bool {
        let lane = self.passable[self.rng.random_range(0..self.passable.len())];
        let Some(end) =
            self.graph.lanes[lane].ends.into_iter().position(|joint| tour.reaches(joint))
        else {
            return false;
        };
        if self.cycles.through[lane].is_empty() || self.rng.random_ratio(1, 5) {
            self.toggle_there_and_back(tour, lane, end)
        } else {
            self.go_round_cycles(tour, lane)
        }
    }

    fn toggle_there_and_back(
        &mut self,
        tour: &mut Circulation,
        mut lane: usize,
        end: usize,
    ) -> bool {
        let (graph, before) = (self.graph, tour.passes()[lane]);
        let after = match before {
            Choice::Visit(_) if !graph.lanes[lane].one_way => Choice::Through(0),
            Choice::Through(0) => Choice::SKIP,
            _ => return false,
        };
        let mut at = graph.lanes[lane].ends[end];
        loop {
            tour.set(lane, after);
            at = graph.across(lane, at);
            let goes_on = |&&next: &&usize| {
                tour.passes()[next] == before
                    && graph.lanes[next].pass_cost.is_some()
                    && !graph.lanes[next].one_way
            };
            let ways = graph.lanes_at[at].iter().filter(goes_on).count();
            if ways == 0 || self.rng.random_ratio(2, 5) {
                return true;
            }
            let pick = self.rng.random_range(0..ways);
            lane = graph.lanes_at[at].iter().filter(goes_on).nth(pick).map_or(lane, |&next| next);
        }
    }

    /// Each further cycle undoes the change in one lane, and must where that lane is one-way and
    /// would be driven backwards.
    fn go_round_cycles(&mut self, tour: &mut Circulation, first: usize) -> bool {
        let (graph, flow) = (self.graph, |lane: usize| tour.passes()[lane].flow());
        let change = match flow(first) {
            0 if graph.lanes[first].one_way => 1,
            0 => [-1, 1][self.rng.random_range(0..2)],
            flow => -flow.signum(),
        };
        self.changes.clear();
        let (mut next, mut last_cycle) = (Some((first, change)), usize::MAX);
        for _ in 0..MAX_CYCLES_IN_A_MOVE {
            let Some((lane, change)) = next else { break };
            last_cycle = self.add_cycle(lane, change, last_cycle).unwrap_or(last_cycle);
            let wrong_way = self
                .changes
                .iter()
                .find(|&&(lane, change)| graph.lanes[lane].one_way && flow(lane) + change < 0);
            let goes_on = !self.changes.is_empty() && self.rng.random_ratio(1, 2);
            let any = goes_on.then(|| &self.changes[self.rng.random_range(0..self.changes.len())]);
            next = wrong_way.or(any).map(|&(lane, change)| (lane, -change.signum()));
        }
        let is_attached = self
            .changes
            .iter()
            .any(|&(lane, _)| graph.lanes[lane].ends.iter().any(|&end| tour.reaches(end)));
        if next.is_some() || !is_attached {
            return false;
        }
        let may_keep_lanes = self.rng.random_ratio(1, 5);
        for &(lane, change) in &self.changes {
            let flow = tour.passes()[lane].flow() + change;
            let flow = if graph.has_one_way_lanes { flow } else { flow & 1 };
            let is_kept = flow != 0
                || (may_keep_lanes && !graph.lanes[lane].one_way && self.rng.random_ratio(1, 2));
            tour.set(lane, if is_kept { Choice::Through(flow) } else { Choice::SKIP });
        }
        true
    }

    /// Adds a cycle that changes the flow in a lane by `change`, and says which.
    fn add_cycle(&mut self, lane: usize, change: i32, not: usize) -> Option<usize> {
        let through = &self.cycles.through[lane];
        let offset = self.rng.random_range(0..through.len());
        let mut rotated = through[offset..].iter().chain(&through[..offset]);
        let &(cycle, direction) = rotated.find(|&&(cycle, _)| cycle != not)?;
        for &(lane, along) in &self.cycles.all[cycle] {
            let step = along * direction * change;
            match self.changes.iter().position(|&(other, _)| other == lane) {
                Some(index) if self.changes[index].1 == -step => {
                    self.changes.swap_remove(index);
                }
                Some(index) => self.changes[index].1 += step,
                None => self.changes.push((lane, step)),
            }
        }
        Some(cycle)
    }
}
