//! The single-access part of a network, which is what the published algorithms can plan: the rows
//! that allow turning and whose entrances lie on the two-way road that the dock joins.

use anyhow::{Context, Result};
use oasp_solver::graph::{AisleGraph, Row, Start, Stop, Tour};
use oasp_solver::{Algorithm, SolveError, solve_until};

use super::comb_pricing::{PricedComb, Rounding};
use super::job::Job;
use super::network_walk::stops_passed;
use super::plan::Plan;
use crate::network::{
    Direction, Location, Place, RowId, SAME_PLACE, Stretch, Track, Usage, join_stretches,
};
use crate::units::{Cost, Metres};
use crate::walk::{Walk, WalkFault};

/// Why an algorithm for single-access fields has no tour on a network.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoSingleAccessTour {
    #[error(
        "no open row of this field allows turning and has its entrance on a two-way road that the \
         dock joins"
    )]
    NoRows,
    #[error("the robot is off the single-access part of this field, or cannot get home on it")]
    RobotOutside,
    #[error("a must-visit stop of row {0} lies outside the single-access part of this field")]
    MustVisitOutside(String),
    #[error(
        "on the single-access part of this field, the budget does not cover the must-visit stops \
         and the way home"
    )]
    BudgetTooSmall,
}

pub(super) struct SingleAccessPart<'a> {
    comb: Subtree<'a>,
    priced: PricedComb,
    /// For each row of the graph and each depth from 1: the stop at which the robot turns.
    turning_stops: Vec<Vec<usize>>,
}

/// The part's tracks. They form a tree, so there is one way between two places.
struct Subtree<'a> {
    job: Job<'a>,
    /// Where the spur meets the road.
    gate: Place,
    /// By their position on the road.
    rows: Vec<Branch>,
    /// On one of these tracks.
    robot: Location,
}

#[derive(Clone, Copy)]
struct Branch {
    row: RowId,
    /// How far along the road its entrance is.
    junction: Metres,
    /// The last stop that can be driven to from the entrance.
    open_to: usize,
}

impl<'a> SingleAccessPart<'a> {
    pub fn new(job: Job<'a>) -> Result<Self> {
        let comb = Subtree::find(job)?;
        let costs: Vec<_> = comb.rows.iter().map(|&branch| comb.depth_costs(branch)).collect();
        let (gate, robot) = (comb.gate.along, comb.junction_of(comb.robot.place));
        let reaches = comb.rows.iter().map(|branch| comb.road_cost(gate, branch.junction));
        let rounding = Rounding::exact(job).coarsened(reaches.chain(costs.concat()));
        let junction = |at| rounding.junction([gate, robot, at], |a, b| comb.road_cost(a, b));

        let turning_stops: Vec<_> = costs.iter().map(|costs| cheapest_turns(costs)).collect();
        let rows = comb.rows.iter().zip(&costs).zip(&turning_stops);
        let rows = rows.map(|((&branch, costs), turns)| {
            let mut reward = 0;
            let stops = turns.iter().zip(1..).map(|(&turn, number)| {
                reward += job.work_at(branch.row.stop(number)).unwrap_or(0);
                Stop { cost: rounding.units(costs[turn - 1]), reward }
            });
            let must_visit = job.must_visits(branch.row).last().unwrap_or(0);
            let least_depth = must_visit.max(comb.last_work_behind(branch));
            Row::new(junction(branch.junction), stops.collect())
                .with_depths(least_depth..=branch.open_to)
        });
        let start = Start {
            junction: junction(robot),
            row: comb.rows.iter().position(|&branch| comb.holds_robot(branch)),
            way_home: rounding.exact_units(comb.cost_from_robot(&[Place::DOCK])),
            departure: rounding.exact_units(comb.departure()),
        };
        let graph =
            AisleGraph::new(rows, start).context("the field is too large for its prices")?;
        Ok(Self { priced: rounding.priced(graph), comb, turning_stops })
    }

    /// The algorithm's tour, with nothing said of how good it is on the whole field.
    pub fn plan(
        &self,
        budget: Cost,
        algorithm: Algorithm,
        time_is_up: &dyn Fn() -> bool,
    ) -> Result<Plan> {
        let job = self.comb.job;
        // Work at stops that lie on the road itself is not in the graph, and is set aside here.
        let mut reserve = Cost::ZERO;
        while reserve <= budget {
            let units = self.priced.budget_units(budget - reserve);
            let solution = match solve_until(&self.priced.graph, units, algorithm, time_is_up) {
                Err(SolveError::BudgetTooSmall { .. }) => break,
                solution => solution?,
            };
            let way = self.way(&solution.tour);
            let stops = stops_passed(job, &way).into_iter();
            let visits: Vec<_> = stops.map(|(stop, units)| job.visit(stop, units)).collect();
            let cost = job.network().cost_of_way(job.situation.robot, &way)
                + job.network().cost(Usage::work(visits.len()));
            match Walk::checked(job.network(), job.situation, way, visits, budget) {
                Err(WalkFault::OverBudget) => reserve = reserve * 2.0 + (cost - budget),
                walk => {
                    let walk = walk.context("internal error, please report it")?;
                    return Ok(Plan { algorithm, ..Plan::unproven(job, walk, budget) });
                }
            }
        }
        Err(NoSingleAccessTour::BudgetTooSmall.into())
    }

    fn way(&self, tour: &Tour) -> Vec<Stretch> {
        let (comb, network) = (&self.comb, self.comb.job.network());
        let turning_place = |&index: &usize| {
            let branch = comb.rows[index];
            let stop = self.turning_stops[index][tour.depths()[index] - 1];
            let place = network.place_of(branch.row.stop(stop));
            let is_behind = comb.holds_robot(branch) && place.along <= comb.robot.place.along;
            (!is_behind).then_some(place)
        };
        let targets: Vec<_> =
            tour.order().iter().filter_map(turning_place).chain([Place::DOCK]).collect();
        comb.way_from_robot(&targets)
    }
}

/// For each depth, the stop from there on that is the cheapest to turn at. A deeper one can be
/// cheaper, because turning at a crossing is free.
fn cheapest_turns(costs: &[Cost]) -> Vec<usize> {
    let mut turns: Vec<_> = (1..=costs.len()).collect();
    for index in (1..costs.len()).rev() {
        if costs[turns[index] - 1] < costs[index - 1] {
            turns[index - 1] = turns[index];
        }
    }
    turns
}

impl<'a> Subtree<'a> {
    /// Where the dock joins several roads, the one that leads to the most stops.
    fn find(job: Job<'a>) -> Result<Self, NoSingleAccessTour> {
        let network = job.network();
        let spur_end = Place { track: Track::Spur, along: network.line(Track::Spur).length() };
        let is_two_way_road = |place: &&Place| {
            matches!(place.track, Track::Road(_))
                && network.tracks().rules(place.track).allows_turning()
        };
        let gates = network.aliases(&spur_end).iter().filter(is_two_way_road);
        let mut comb = gates
            .map(|&gate| Self { job, gate, rows: branches(job, gate), robot: job.situation.robot })
            .max_by_key(|comb| comb.rows.iter().map(|branch| branch.open_to).sum::<usize>())
            .filter(|comb| comb.rows.iter().any(|branch| branch.open_to > 0))
            .ok_or(NoSingleAccessTour::NoRows)?;

        comb.robot.place = comb.robots_place().ok_or(NoSingleAccessTour::RobotOutside)?;
        let home = comb.way_from_robot(&[Place::DOCK]);
        Walk::checked(network, job.situation, home, Vec::new(), Cost::INFINITY)
            .map_err(|_| NoSingleAccessTour::RobotOutside)?;

        let mut open_to = vec![0; network.rows().len()];
        for branch in &comb.rows {
            open_to[branch.row.0] = branch.open_to;
        }
        let is_left_out = |&row: &RowId| job.must_visits(row).any(|stop| stop > open_to[row.0]);
        match network.rows().keys().find(is_left_out) {
            Some(row) => {
                Err(NoSingleAccessTour::MustVisitOutside(network.rows()[row].name.clone()))
            }
            None => Ok(comb),
        }
    }

    /// At a joint the robot is on several tracks; the one nearest to the dock counts.
    fn robots_place(&self) -> Option<Place> {
        let is_on_part = |place: &&Place| match place.track {
            Track::Row(row) => self.rows.iter().any(|branch| branch.row == row),
            track => track == Track::Spur || track == self.gate.track,
        };
        let places = self.job.network().aliases(&self.robot.place).iter().filter(is_on_part);
        places.min_by_key(|place| place.track).copied()
    }

    fn holds_robot(&self, branch: Branch) -> bool {
        self.robot.place.track == Track::Row(branch.row)
    }

    /// The deepest stop with work that the robot passes on its way out of a row; 0 for none.
    fn last_work_behind(&self, branch: Branch) -> usize {
        if !self.holds_robot(branch) {
            return 0;
        }
        let line = &self.job.network().rows()[branch.row].line;
        let behind = line.vertex_up_to(self.robot.place.along).min(branch.open_to);
        let has_work = |&number: &usize| self.job.work_at(branch.row.stop(number)).is_some();
        (1..=behind).rfind(has_work).unwrap_or(0)
    }

    /// For each depth of a row, what it adds to the tour.
    fn depth_costs(&self, branch: Branch) -> Vec<Cost> {
        let (network, track) = (self.job.network(), Track::Row(branch.row));
        let entrance = Location { place: Place { track, along: Metres::ZERO }, ..self.robot };
        let start = if self.holds_robot(branch) { self.robot } else { entrance };
        let way_out = network.cost_of_way(start, &[start.place.to(Metres::ZERO)]);
        let mut stops_served = 0;
        let cost = |number| {
            let stop = branch.row.stop(number);
            stops_served += usize::from(self.job.work_at(stop).is_some());
            let along = network.place_of(stop).along.max(start.place.along);
            let in_and_out = [start.place.to(along), Place { track, along }.to(Metres::ZERO)];
            let driving = network.cost_of_way(start, &in_and_out) - way_out;
            driving.max(Cost::ZERO) + network.cost(Usage::work(stops_served))
        };
        (1..=branch.open_to).map(cost).collect()
    }

    /// Along the road from one position to another, and back.
    fn road_cost(&self, from: Metres, to: Metres) -> Cost {
        let track = self.gate.track;
        let way = [Stretch { track, from, to }, Stretch { track, from: to, to: from }];
        self.job.network().cost(self.job.network().usage(&way, Direction::Forward))
    }

    /// What a robot on the spur pays to get to the road and back.
    fn departure(&self) -> Cost {
        if self.robot.place.track != Track::Spur {
            return Cost::ZERO;
        }
        self.cost_from_robot(&[self.gate, self.robot.place])
    }

    fn cost_from_robot(&self, targets: &[Place]) -> Cost {
        self.job.network().cost_of_way(self.robot, &self.way_from_robot(targets))
    }

    fn way_from_robot(&self, targets: &[Place]) -> Vec<Stretch> {
        let (mut way, mut at) = (Vec::new(), self.robot.place);
        for &target in targets {
            if at.track == target.track {
                join_stretches(&mut way, [at.to(target.along)]);
            } else {
                let [from, to] = [at, target].map(|place| self.junction_of(place));
                let across = Stretch { track: self.gate.track, from, to };
                let (out, into) =
                    (at.to(self.mouth(at).along), self.mouth(target).to(target.along));
                join_stretches(&mut way, [out, across, into]);
            }
            at = target;
        }
        way
    }

    /// How far along the road a place is, or its track hangs.
    fn junction_of(&self, place: Place) -> Metres {
        match place.track {
            Track::Spur => self.gate.along,
            Track::Road(_) => place.along,
            Track::Row(row) => entrance_on_road(self.job, self.gate, row).unwrap_or_default(),
        }
    }

    /// Where a place's track meets the road.
    fn mouth(&self, place: Place) -> Place {
        match place.track {
            Track::Spur => Place { along: self.job.network().line(Track::Spur).length(), ..place },
            Track::Road(_) => place,
            Track::Row(_) => Place { along: Metres::ZERO, ..place },
        }
    }
}

/// The rows that hang on the road through `gate`, as far as that is open.
fn branches(job: Job, gate: Place) -> Vec<Branch> {
    let (network, closures) = (job.network(), &job.situation.closures);
    let is_open = |there: Stretch| {
        there.length() <= SAME_PLACE
            || closures.is_open(network, there)
                && closures.is_open(network, there.end().to(there.from))
    };
    let branch = |row: RowId| {
        let junction = entrance_on_road(job, gate, row)?;
        let is_reached = |&number: &usize| {
            let stop = row.stop(number);
            closures.is_stop_open(network, stop) && is_open(network.place_of(stop).to(Metres::ZERO))
        };
        let open_to = (1..=network.rows()[row].stop_count).rfind(is_reached).unwrap_or(0);
        is_open(gate.to(junction)).then_some(Branch { row, junction, open_to })
    };
    let allows_turning = |&row: &RowId| network.rows()[row].rules.allows_turning();
    let spur = Place::DOCK.to(network.line(Track::Spur).length());
    let rows = network.rows().keys().filter(allows_turning).filter(|_| is_open(spur));
    let mut branches: Vec<_> = rows.filter_map(branch).collect();
    branches.sort_by(|a, b| a.junction.total_cmp(&b.junction));
    branches
}

/// How far along the road through `gate` a row's entrance lies. A ring road may have it twice.
fn entrance_on_road(job: Job, gate: Place, row: RowId) -> Option<Metres> {
    let entrance = Place { track: Track::Row(row), along: Metres::ZERO };
    let on_road = job.network().aliases(&entrance).iter().filter(|place| place.track == gate.track);
    let distance = |along: &Metres| (*along - gate.along).abs();
    on_road.map(|place| place.along).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
