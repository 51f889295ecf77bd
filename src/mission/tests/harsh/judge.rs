//! Watches the true robot and what the node sends out. It knows nothing of what the mission believes.

use std::collections::{BTreeMap, BTreeSet};

use oasp_core::network::{Point, Router, StopId, Usage};
use oasp_core::path::{Gear, Leg};
use oasp_core::site::Site;
use oasp_core::units::Cost;
use oasp_core::walk::Cursor;

use super::stride::Stride;
use crate::planner::planned::Planned;
use crate::tests::site::Drawing;
use crate::tests::world::ends;
use crate::work::assignment::{Outcome, TaskId};

/// A corner may be cut by the arrival tolerance and the pose's error, and no more.
const MAX_OFFSET_M: f64 = 0.3;
/// How near the robot must be to a stop to serve it, and to the dock to be home.
pub const NEAR_M: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    RanEmpty,
    NotHomeInTime,
    /// At the deadline it is at the dock, and has neither finished nor used its charges.
    IdleAtTheDock,
    /// It stood on a dock that had lost contact until its battery was flat.
    FlatAtTheDock,
    ServedTwice,
    /// A stop counts as served that the tool did not finish, or that the robot never came near.
    RecordedUnserved,
    /// It set off while the tool worked, and had not told the tool to stow.
    LeftTheTool,
    /// It began a halt while the tool was busy with another.
    HaltOverHalt,
    /// It sent a goal after `pause` or Ctrl-C, and before `resume`.
    MovedWhilePaused,
    /// `start` said yes, and the mission finished without leaving the dock.
    StartedForNothing,
    ServedFromAfar,
    OffTheLines,
    WrongWay,
    TurnedInThroughRow,
    BackedIntoLane,
    GoalOverGoal,
    /// A new plan that begins with the present leg had its goal cancelled, and then sent again.
    GoalRepeated,
    /// It finished without a stop, though it could tell that one was within reach.
    NothingServed,
    /// It has overfilled its cart, or run its tank dry.
    Overloaded,
    EnteredClosedLane,
    /// An order that got a yes is not in a later state.
    OrderLost,
    /// A task was announced that had been skipped, or had failed twice.
    TriedAgain,
    /// It was out after the end of its shift, though nothing had held it up.
    Late,
    NoPlan,
    CursorDearerThanWalk,
    Panic,
}

pub struct Judge {
    pub faults: BTreeSet<Fault>,
    /// The stops that the robot has been near.
    pub passed: BTreeSet<StopId>,
    /// The others, by rising x.
    unpassed: Vec<(f64, Point, StopId)>,
    /// The outcomes that the node has said yes to.
    acknowledged: BTreeMap<TaskId, Vec<Outcome>>,
    /// The orders that it has said yes to.
    pub orders: Vec<TaskId>,
    /// The goal that the latest plan had cancelled.
    cancelled_for_plan: Option<Leg>,
    is_traced: bool,
}

impl Judge {
    pub fn new(field: &Site, is_traced: bool) -> Self {
        let rows = field.rows().iter_enumerated();
        let stops =
            rows.flat_map(|(id, row)| (1..=row.stop_count).map(move |number| id.stop(number)));
        let placed = stops.map(|stop| (field.network.point_of(stop), stop));
        let mut unpassed: Vec<_> = placed.map(|(point, stop)| (point.x, point, stop)).collect();
        unpassed.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self {
            faults: BTreeSet::new(),
            passed: BTreeSet::new(),
            unpassed,
            acknowledged: BTreeMap::new(),
            orders: Vec::new(),
            cancelled_for_plan: None,
            is_traced,
        }
    }

    pub fn ensure(&mut self, holds: bool, fault: Fault) {
        if !holds && self.faults.insert(fault) && self.is_traced {
            println!("FAULT: {fault:?}");
        }
    }

    pub fn watch_lanes(&mut self, stride: &Stride, is_backing: bool) {
        self.ensure(stride.offset_m <= MAX_OFFSET_M, Fault::OffTheLines);
        if let Some(lane) = stride.lane {
            let goes_along = || stride.moved.xy().dot(&lane.direction()) > 0.0;
            self.ensure(!lane.one_way || goes_along(), Fault::WrongWay);
            let turns = stride.turns_back || is_backing;
            self.ensure(!(lane.through_only && turns), Fault::TurnedInThroughRow);
        }
    }

    pub fn watch_stops(&mut self, robot: Point, near_m: f64) {
        let x = robot.x;
        let first = self.unpassed.partition_point(|stop| stop.0 < x - near_m);
        let mut abreast = self.unpassed[first..].iter().take_while(|stop| stop.0 <= x + near_m);
        if let Some(index) = abreast.position(|stop| (stop.1 - robot).xy().norm() <= near_m) {
            self.passed.insert(self.unpassed.remove(first + index).2);
        }
    }

    pub fn announced(&mut self, id: TaskId, point: Point, robot: Point) {
        self.cancelled_for_plan = None;
        self.asked_for(id);
        self.ensure((point - robot).xy().norm() <= NEAR_M, Fault::ServedFromAfar);
    }

    pub fn asked_for(&mut self, id: TaskId) {
        let earlier = self.acknowledged.get(&id).cloned().unwrap_or_default();
        self.ensure(!earlier.contains(&Outcome::Done), Fault::ServedTwice);
        self.ensure(!earlier.contains(&Outcome::Skipped) && earlier.len() < 2, Fault::TriedAgain);
    }

    /// The tool's answer for its finished work got a yes.
    pub fn acknowledge(&mut self, id: TaskId, outcome: Outcome) {
        self.acknowledged.entry(id).or_default().push(outcome);
    }

    pub fn goal_sent(&mut self, leg: &Leg, another_runs: bool, site: &Drawing) {
        let [start, end] = ends(leg);
        self.ensure(!another_runs, Fault::GoalOverGoal);
        let is_rest_of = |old: Leg| {
            let mut pairs = old.poses.iter().rev().zip(leg.poses.iter().rev());
            (ends(&old)[1] - end).norm() < 1e-3
                && pairs.all(|(a, b)| (a.point - b.point).norm() < NEAR_M)
        };
        let is_repeat = self.cancelled_for_plan.take().is_some_and(is_rest_of);
        self.ensure(!is_repeat, Fault::GoalRepeated);
        if leg.gear == Gear::Reverse && site.file.turning_radius.is_none() {
            let roads = site.segments.iter().filter(|line| line.row.is_none());
            let is_clear = roads.clone().all(|road| road.distance(start.xy()) >= 0.1);
            self.ensure(is_clear, Fault::BackedIntoLane);
        }
    }

    /// `None` if anything else has since had a say in the next goal: another plan, or a fault.
    pub fn plan_cancelled_goal(&mut self, leg: Option<Leg>) {
        self.cancelled_for_plan = leg;
    }

    pub fn plan_published(&mut self, planned: &Planned) {
        if !planned.adjusted {
            let (walk, network) = (&planned.plan.tour.walk, &planned.map.site.network);
            let router = Router::new(network.clone(), planned.inputs.situation.closures.clone());
            let driving = Cursor::new(walk, network).driving(&router, walk.start());
            let Usage { stops_served, load, standing, .. } = walk.usage();
            let usage = driving.map(|it| Usage { stops_served, load, standing, ..it });
            let cost = usage.map_or(Cost::INFINITY, |usage| network.cost(usage));
            self.ensure(cost.fits(network.cost(walk.usage())), Fault::CursorDearerThanWalk);
        }
    }
}
