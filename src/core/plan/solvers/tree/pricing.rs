//! A tree as an aisle graph, with its rows in their order on the headland.
//!
//! On an irregular site, `cost` may exceed the true one by a millimetre or milliwatt-hour for each
//! row entered and each side of the dock.

use oasp_solver::graph::{AisleGraph, Row, Start, Stop};

use super::shape::{Branch, Position, Tree};
use crate::network::{Direction, Stretch, Track, Usage};
use crate::plan::error::SolveError;
use crate::plan::solvers::Goal;
use crate::plan::solvers::rounding::Rounding;
use crate::units::{Cost, Metres};

#[derive(Clone, Copy)]
pub(super) struct Pricing<'a> {
    pub tree: &'a Tree<'a>,
    pub rounding: Rounding,
}

impl<'a> Pricing<'a> {
    pub fn new(tree: &'a Tree<'a>) -> Self {
        let exact = Self { tree, rounding: Rounding::exact(tree.job.site) };
        // Their common divisor is that of all costs.
        let telling_costs = tree.branches.iter().flat_map(|&branch| {
            let telling = if exact.costs_rise_evenly(branch) { 2 } else { usize::MAX };
            let reach = exact.headland_cost(tree.gate, branch.junction);
            exact.row_costs(branch).take(telling).chain([reach])
        });
        Self { tree, rounding: exact.rounding.coarsened(telling_costs) }
    }

    pub fn graph(self, goal: Goal) -> Result<AisleGraph, SolveError> {
        let rows = self.tree.branches.iter().map(|&branch| self.row(branch, goal));
        AisleGraph::new(rows, self.start()).map_err(|_| SolveError::TooLarge)
    }

    fn start(self) -> Start {
        let Tree { job, gate, robot, .. } = *self.tree;
        let units = |targets: &[Position]| {
            let way = self.tree.way_from_robot(targets.iter().copied());
            Rounding::exact(job.site).up(job.network().cost_of_way(job.situation.robot, &way))
        };
        let (row, departure) = match robot {
            Position::Approach(_) => (None, units(&[Position::Headland(gate), robot])),
            Position::Headland(_) => (None, 0),
            Position::Row(index, _) => (Some(index), 0),
        };
        let junction = self.junction(self.tree.junction_of(robot));
        Start { junction, row, way_home: units(&[Position::DOCK]), departure }
    }

    /// A position on the headland on the graph's scale. Reaches beyond the robot are measured from
    /// it, so that they too are rounded up.
    fn junction(self, at: Metres) -> i64 {
        let (gate, robot) = (self.tree.gate, self.tree.junction_of(self.tree.robot));
        let signed = |from, to| {
            self.rounding.up(self.headland_cost(from, to)) as i64 * if to < from { -1 } else { 1 }
        };
        let is_beyond_robot = (at - robot).0 * (robot - gate).0 > 0.0;
        if is_beyond_robot { signed(gate, robot) + signed(robot, at) } else { signed(gate, at) }
    }

    /// From one position to another, and back.
    fn headland_cost(self, a: Metres, b: Metres) -> Cost {
        let (network, headland) = (self.tree.job.network(), &self.tree.headland);
        let way = [headland.way(a, b), headland.way(b, a)].concat();
        network.cost(network.usage(&way, Direction::Forward))
    }

    fn row(self, branch: Branch, goal: Goal) -> Row {
        let (job, Branch { row, open_to, .. }) = (self.tree.job, branch);
        let (work, mut costs, mut reward) = (job.work(row), self.row_units(branch), 0);
        if !self.crossings(branch).is_empty() {
            // A depth costs no more than a deeper one at which turning is free.
            costs.truncate(open_to);
            for index in (1..costs.len()).rev() {
                costs[index - 1] = costs[index - 1].min(costs[index]);
            }
        }
        let stops = costs.into_iter().zip(&work).zip(1..).map(|((cost, work), number)| {
            reward += work.map_or(0, |units| goal.worth(job, row.stop(number), units));
            Stop { cost, reward }
        });

        let required = job.must_visits(row).filter(|&stop| goal.requires(job, stop));
        let deepest = required.map(|stop| stop.number).filter(|&it| it <= open_to).last();
        // The solver for lane graphs serves what the robot passes on its way out, and so must a tour
        // that is held against its bound.
        let behind = if self.tree.is_whole_site { 0 } else { self.stops_behind(branch) };
        let passed = work[..behind.min(open_to)].iter().rposition(Option::is_some);
        let least_depth = deepest.max(passed.map(|index| index + 1)).unwrap_or(0);

        let priced = Row::new(self.junction(branch.junction), stops.collect())
            .with_depths(least_depth..=open_to);
        match goal {
            Goal::TeamReward if self.prices_work() => priced.with_work(self.work_units(&work)),
            _ => priced,
        }
    }

    /// Cumulative, and rounded down, because it is what a later tour may take off.
    fn work_units(self, work: &[Option<u64>]) -> Vec<u64> {
        let units = work.iter().scan(0, |served, work| {
            *served += usize::from(work.is_some());
            Some(self.rounding.down(self.tree.job.network().cost(Usage::work(*served))))
        });
        units.collect()
    }

    /// How far into a row the robot is, if it is in that one.
    fn robot_in(self, branch: Branch) -> Option<Metres> {
        match self.tree.robot {
            Position::Row(index, along) if self.tree.branches[index].row == branch.row => {
                Some(along)
            }
            _ => None,
        }
    }

    /// How many of a row's stops lie between its entrance and the robot, or under the robot.
    fn stops_behind(self, branch: Branch) -> usize {
        let line = &self.tree.job.site.rows()[branch.row].line;
        self.robot_in(branch).map_or(0, |along| line.vertex_up_to(along))
    }

    /// Where roads meet a row, beyond its entrance and the robot.
    fn crossings(self, branch: Branch) -> Vec<Metres> {
        let (network, track) = (self.tree.job.network(), Track::Row(branch.row));
        let from = self.robot_in(branch).unwrap_or_default();
        let ahead = Stretch { track, from, to: network.line(track).length() };
        let joints = network.joints_on(ahead).iter().filter(|&&(along, joint)| {
            ahead.start().to(along).has_length() && !network.joints()[joint].is_dead_end()
        });
        joints.map(|&(along, _)| along).collect()
    }

    /// The stop from this depth on that is the cheapest to turn at.
    pub fn turning_stop(self, branch: Branch, depth: usize) -> usize {
        if self.crossings(branch).is_empty() {
            return depth;
        }
        let costs = self.row_units(branch);
        (depth..=branch.open_to).min_by_key(|&stop| costs[stop - 1]).unwrap_or(depth)
    }

    /// Whether each further stop of a row adds the same cost.
    fn costs_rise_evenly(self, branch: Branch) -> bool {
        self.tree.job.site.rows()[branch.row].line.is_even()
            && !self.prices_work()
            && self.robot_in(branch).is_none()
            && self.crossings(branch).is_empty()
    }

    fn prices_work(self) -> bool {
        self.tree.job.network().cost(Usage::work(1)) > Cost::ZERO
    }

    /// [`row_costs`](Self::row_costs) in units. Where they rise evenly and the rounded first and last
    /// lie on a line of whole steps, so do all between, which spares rounding each.
    fn row_units(self, branch: Branch) -> Vec<u64> {
        let stops = self.tree.job.site.rows()[branch.row].stop_count;
        if stops > 2 && self.costs_rise_evenly(branch) {
            let cost = self.depth_cost(branch);
            let [first, second, last] = [1, 2, stops].map(|stop| self.rounding.up(cost(stop, 0)));
            let step = second - first;
            if step.checked_mul(stops as u64 - 1) == Some(last - first) {
                return (0..stops as u64).map(|further| first + further * step).collect();
            }
        }
        self.row_costs(branch).map(|cost| self.rounding.up(cost)).collect()
    }

    /// For each depth of a row, what it adds to the tour.
    fn row_costs(self, branch: Branch) -> impl Iterator<Item = Cost> {
        let job = self.tree.job;
        let work = if self.prices_work() { job.work(branch.row) } else { Vec::new() };
        let (cost, mut stops_served) = (self.depth_cost(branch), 0);
        (1..=job.site.rows()[branch.row].stop_count).map(move |stop| {
            stops_served += usize::from(work.get(stop - 1).is_some_and(Option::is_some));
            cost(stop, stops_served)
        })
    }

    /// What entering a row up to a stop, and serving so many on the way, adds to the tour.
    fn depth_cost(self, branch: Branch) -> impl Fn(usize, usize) -> Cost {
        let (network, robot) = (self.tree.job.network(), self.tree.job.situation.robot);
        let line = &network.rows()[branch.row].line;
        let start = self.robot_in(branch).unwrap_or_default();
        let (behind, crossings) = (self.stops_behind(branch), self.crossings(branch));
        let relief = line.climb(Metres::ZERO, start) + line.climb(start, Metres::ZERO);
        // The way home holds the robot's one turn. If that is made already, going deeper takes two more.
        let (entries, turns) = match robot.heading {
            _ if network.row_around(robot.place) != Some(branch.row) => (1, 1),
            Direction::Forward => (0, 0),
            Direction::Backward => (0, 2),
        };
        let turn = network.cost(Usage { turns: 1, ..Usage::default() });
        move |stop, stops_served| {
            let work = network.cost(Usage::work(stops_served));
            if stop <= behind {
                return work;
            }
            let (driven, climbed) = ((line.along(stop) - start) * 2.0, line.relief(stop) - relief);
            let usage = Usage { driven, climbed, entries, turns, ..Usage::work(stops_served) };
            if crossings.is_empty() {
                return network.cost(usage);
            }
            // The row is entered again on either side of a crossing, and turning on one is free.
            let at = |&crossing: &Metres| line.vertex_at(crossing) == Some(stop);
            let before = crossings.iter().filter(|&it| *it < line.along(stop) && !at(it)).count();
            let on_one = usize::from(crossings.iter().any(at));
            let cost = network.cost(Usage { entries: entries + 2 * before + on_one, ..usage });
            (cost - turn * on_one as f64).max(work)
        }
    }
}
