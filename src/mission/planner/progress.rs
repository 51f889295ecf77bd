//! How far the work on one field has come: the robot's place, what it has spent and served, what
//! it has found blocked, and what is left of its walk.

use std::sync::Arc;

use nalgebra::Vector2;
use oasp_core::network::{
    Closures, Direction, Location, Network, Place, Prices, Router, Situation, Stretch, Usage,
};
use oasp_core::path::{Drive, Sighting};
use oasp_core::plan::Plan;
use oasp_core::site::Site;
use oasp_core::tasks::Task;
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_core::walk::{Cursor, Step};

use super::joints::joint_near;
use crate::work::book::TaskBook;
use crate::work::forecast::Forecast;
use crate::work::learning::Corrections;
use crate::work::load::LoadAccount;
use crate::work::shift::Shift;

pub(crate) struct Progress {
    pub site: Arc<Site>,
    pub cursor: Cursor,
    pub book: TaskBook,
    /// Otherwise the book is sure to have none.
    pub has_postponed_tasks: bool,
    pub load: LoadAccount,
    pub corrections: Corrections,
    pub shift: Option<Shift>,
    /// The tasks that were served in passing, until the journal has them.
    pub passed: Vec<Task>,
    /// How many stops the walk still had when the robot was sent home.
    pub given_up: usize,
    /// Without the load, which `load` keeps.
    pub(super) situation: Situation,
    /// Always for the closures of `situation`.
    router: Router,
    /// For a site where the lanes that were opened again are still blocked.
    wary_router: Option<Router>,
    pub(super) reward_collected: f64,
    odometer: Odometer,
    /// The direction of the last move, on whatever track.
    last_move: Direction,
}

/// What the model says of the robot's way so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Odometer {
    pub spent: Cost,
    /// The time that the driving alone should have taken.
    pub driving_time: Seconds,
    /// The part of what was spent that brought the robot nearer the dock.
    pub homeward: Cost,
    /// The shortest way to the dock, whatever is closed or forbidden, as if it were level.
    pub from_dock: Cost,
    /// The cheapest open way home.
    pub way_home: Cost,
    /// What the way home would take besides, if the lanes that were opened again are still blocked.
    pub way_round: Cost,
}

/// Whether planned stops count as served when the robot passes them.
#[derive(Clone, Copy)]
pub(crate) enum Serving {
    No,
    /// Also those that it comes this near to.
    Within(Metres),
}

impl Progress {
    /// At the dock of an untouched field.
    pub fn new(site: Arc<Site>) -> Self {
        Self {
            router: Router::new(site.network.clone(), Closures::default()),
            site,
            cursor: Cursor::default(),
            book: TaskBook::default(),
            has_postponed_tasks: false,
            load: LoadAccount::default(),
            corrections: Corrections::default(),
            shift: None,
            passed: Vec::new(),
            given_up: 0,
            situation: Situation::default(),
            wary_router: None,
            reward_collected: 0.0,
            odometer: Odometer::default(),
            last_move: Direction::Forward,
        }
    }

    /// Goes on from another situation, without a walk. The odometer runs on. Call it after a
    /// change of `site`.
    pub(super) fn begin_from(&mut self, situation: Situation, reward_collected: f64) {
        self.router = Router::new(self.site.network.clone(), situation.closures.clone());
        (self.situation, self.reward_collected, self.cursor) =
            (situation, reward_collected, Cursor::default());
        (self.given_up, self.wary_router) = (0, None);
        self.relocate(self.robot());
    }

    pub fn network(&self) -> &Network {
        &self.site.network
    }

    pub fn router(&self) -> &Router {
        &self.router
    }

    pub fn situation(&self) -> &Situation {
        &self.situation
    }

    /// Whether a plan may have this task.
    pub fn is_left(&self, task: &Task) -> bool {
        self.book.is_open(task)
            && (task.entry.is_some() || !self.situation.served.contains(task.stop))
    }

    pub fn is_required(&self, task: &Task) -> bool {
        self.book.is_required(task, self.network())
    }

    pub fn robot(&self) -> Location {
        self.situation.robot
    }

    pub fn place(&self) -> Place {
        self.situation.robot.place
    }

    pub fn reward_collected(&self) -> f64 {
        self.reward_collected
    }

    /// All that the model says was spent so far.
    pub fn spent(&self) -> Cost {
        self.odometer.spent
    }

    pub fn odometer(&self) -> Odometer {
        self.odometer
    }

    pub fn stops_served(&self) -> usize {
        self.situation.served.len() + self.book.done
    }

    /// Whether anything is left to do, by the newest plan.
    pub fn has_work(&self, plan: &Plan) -> bool {
        let must_visits = self.network().must_visits().map(|stop| Task::new(stop, 0.0));
        let mut tasks = must_visits.chain(self.book.tasks());
        plan.total_reward > 0.0 || tasks.any(|task| self.is_left(&task))
    }

    /// No way between the dock and a place costs less.
    pub fn least_cost_from_dock(&self, place: Place) -> Cost {
        let driven = self.router.distance_from_dock(place);
        self.network().cost(Usage { driven, ..Usage::default() })
    }

    /// The next stretches of the walk.
    pub fn ahead(&self, count: usize) -> Vec<Stretch> {
        let mut way = self.cursor.stretches(&self.router, self.robot()).unwrap_or_default();
        way.truncate(count);
        way
    }

    pub fn last_move(&self) -> Direction {
        self.last_move
    }

    pub fn is_out(&self) -> bool {
        !self.network().is_same_place(self.place(), Place::DOCK)
    }

    pub fn cost_home(&self) -> Cost {
        self.odometer.way_home
    }

    pub fn forecast(&self) -> Forecast<'_> {
        Forecast { site: &self.site, book: &self.book, corrections: &self.corrections }
    }

    /// What following a cursor from here would take, if there is a way.
    pub fn usage_of(&self, cursor: &Cursor) -> Option<Usage> {
        Some(cursor.driving(&self.router, self.robot())? + self.forecast().of_service(cursor))
    }

    pub fn cost_of(&self, cursor: &Cursor) -> Cost {
        self.usage_of(cursor).map_or(Cost::INFINITY, |usage| self.network().cost(usage))
    }

    pub fn duration_of(&self, cursor: &Cursor) -> Seconds {
        self.usage_of(cursor).map_or(Seconds::INFINITY, |usage| self.forecast().duration(usage))
    }

    pub fn next_step(&self, halting: bool) -> Step {
        self.cursor.next_step(&self.router, self.robot(), halting)
    }

    /// The way up to the next halt, or home.
    pub fn way_on(&self, halting: bool) -> Vec<Stretch> {
        self.cursor.way_on(&self.router, self.robot(), halting)
    }

    /// How far a robot that was seen at two places has driven.
    pub fn distance(&self, from: Place, to: Place) -> Metres {
        let way = self.router.way_seen(Location { place: from, ..self.robot() }, to);
        way.into_iter().map(Stretch::length).sum()
    }

    /// Puts the robot somewhere that it has not driven to.
    pub fn relocate(&mut self, robot: Location) {
        self.situation.robot = robot;
        self.odometer.from_dock = self.least_cost_from_dock(robot.place);
        self.odometer.way_home = self.router.cost_home(robot);
        let way_round = self.wary_router.as_ref().map(|it| it.cost_home(robot) - self.cost_home());
        self.odometer.way_round = way_round.filter(|it| it.0.is_finite()).unwrap_or_default();
    }

    /// Takes the heading from the way that the robot faces, if it is inside a row.
    pub fn face(&mut self, facing: Vector2<f64>) {
        let (network, place) = (&self.site.network, self.place());
        if network.row_around(place).is_some() {
            self.relocate(Location { place, heading: direction_along(network, place, facing) });
        }
    }

    /// Takes a robot that stands this near a joint to be on it, so that it is not bound to a lane
    /// which it has barely entered, or has all but left.
    pub fn settle_on_joint(&mut self, tolerance: Metres) {
        let (network, place) = (&self.site.network, self.place());
        if let Some(joint) = joint_near(network, place, tolerance) {
            self.relocate(Location { place: joint, ..Location::default() });
        }
    }

    /// The same for a task that it has only just passed, such as another at the stop that it has left.
    pub fn settle_on_task(&mut self, tolerance: Metres) {
        let robot @ Location { place, heading } = self.robot();
        let behind = place.to(place.along - tolerance / 2.0 * heading.sign());
        let places = self.cursor.first_trip().map(|task| self.site.network.place_of(task.stop));
        let passed = places.into_iter().find(|&it| behind.contains(it));
        if let Some(place) = passed.filter(|&it| it != place) {
            self.relocate(Location { place, ..robot });
        }
    }

    /// Moves the robot, and pays for the way.
    pub fn advance(&mut self, to: Place, serving: Serving) {
        let (site, from) = (self.site.clone(), self.robot());
        let way = self.router.way_seen(from, to);
        let (usage, was_from_dock) =
            (site.network.usage(&way, from.heading), self.odometer.from_dock);
        let heading =
            site.network.row_around(to).map_or(Direction::Forward, |_| from.after(&way).heading);
        self.relocate(Location { place: to, heading });
        self.pay_for_driving(usage, was_from_dock - self.odometer.from_dock);
        for stretch in way {
            self.last_move = stretch.direction();
            if let Serving::Within(slack) = serving {
                self.serve_along(stretch, slack);
            }
        }
    }

    /// Moves the robot on along a leg, and pays for its curves too. Says whether that is further on.
    pub fn drive_to(&mut self, drive: &mut Drive, seen: Sighting, serving: Serving) -> bool {
        let Some(driven) = drive.advance(seen) else { return false };
        self.advance(seen.place, serving);
        self.pay_for_driving(Usage { driven, ..Usage::default() }, Cost::ZERO);
        true
    }

    fn pay_for_driving(&mut self, usage: Usage, nearer: Cost) {
        self.odometer.driving_time += Seconds(Prices::from(self.site.timing).of(usage));
        self.pay(self.site.network.cost(usage), nearer);
    }

    pub fn pay_for_work(&mut self, task: &Task) {
        self.pay(self.site.network.cost(self.forecast().of_task(task)), Cost::ZERO);
    }

    /// What brings the robot neither nearer nor further counts half as homeward.
    fn pay(&mut self, cost: Cost, nearer: Cost) {
        self.odometer.spent += cost;
        self.odometer.homeward += ((cost + nearer) / 2.0).clamp(Cost::ZERO, cost);
    }

    /// Drops what is left of the walk, if a new closure breaks it. `reopened` is what
    /// was found blocked, and is open again on trial.
    pub fn set_closures(&mut self, closures: Closures, reopened: &Closures) {
        let (network, before) = (&self.site.network, self.situation.closures.pieces());
        let router = Router::new(network.clone(), closures.clone());
        let stays_open = closures.pieces().iter().all(|piece| before.contains(piece))
            || router.allows(self.robot(), &self.ahead(usize::MAX));
        if stays_open {
            self.cursor.retain(|task| closures.is_stop_open(network, task.stop));
        } else {
            self.cursor = Cursor::default();
        }
        self.router = router;
        let wary = || Router::new(network.clone(), closures.with(reopened));
        self.wary_router = (!reopened.pieces().is_empty()).then(wary);
        self.situation.closures = closures;
        self.relocate(self.robot());
    }
}

/// Of the track at a place, the one that is nearer to `facing`.
pub(super) fn direction_along(network: &Network, place: Place, facing: Vector2<f64>) -> Direction {
    let [behind, ahead] =
        [-0.05, 0.05].map(|step| network.line(place.track).point(place.along + Metres(step)));
    if (ahead - behind).xy().dot(&facing) < 0.0 { Direction::Backward } else { Direction::Forward }
}
