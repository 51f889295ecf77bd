//! The stops that a mission has not served, and why.

use std::collections::BTreeMap;
use std::sync::Arc;

use oasp_core::network::{Closures, Direction, Element, Location, Router, StopId, StopSet};
use oasp_core::plan::CutOff;
use oasp_core::site::Site;
use oasp_core::tasks::{Task, Tasks};

use crate::notices::Level;
use crate::planner::progress::Progress;
use crate::work::assignment::TaskId;
use crate::work::book::TaskState;
use crate::work::order::ListedTask;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Why {
    /// In or behind a lane that was found blocked.
    Blocked,
    /// The field file closes it.
    Closed,
    /// In or behind a lane that `set_lanes` has closed.
    LaneClosed,
    Failed,
    Skipped,
    Interrupted,
    /// The tool may or may not have done its work there.
    Unconfirmed,
    /// The budget or the battery does not reach it.
    OutOfReach,
    ShiftOver,
    /// Every station is out of order.
    NoStation,
    SentHome,
    BatterySilent,
    GaugeStuck,
    ToolSilent,
    NotSaved,
    /// The rewards or the budget did not come again after a restart.
    NoInputs,
    /// A fault took too long to clear, or left the pose in doubt.
    Fault,
    /// The mission had not ended.
    Unfinished,
}

impl Why {
    /// The word in reports.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What follows a number of stops.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Blocked => "behind a blockage",
            Self::Closed => "closed in the field file",
            Self::LaneClosed => "in or behind a closed lane",
            Self::Failed => "where the work failed",
            Self::Skipped => "that the tool skipped",
            Self::Interrupted => "where the work was interrupted",
            Self::Unconfirmed => "where the work is unconfirmed",
            Self::OutOfReach => "beyond the budget",
            Self::ShiftOver => "beyond the shift",
            Self::NoStation => "because no station works",
            Self::SentHome => "because the robot was sent home",
            Self::BatterySilent => "because battery_state is silent",
            Self::GaugeStuck => "because the battery's gauge is stuck",
            Self::ToolSilent => "because the tool does not answer",
            Self::NotSaved => "because the mission cannot be saved",
            Self::NoInputs => "because the rewards or the budget are missing",
            Self::Fault => "because a fault lasted too long",
            Self::Unfinished => "not reached yet",
        }
    }
}

/// Tasks that have a reward, were ordered, or are at a must-visit stop.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Leftover {
    /// Those of the grid.
    pub stops: StopSet,
    pub listed: Vec<(TaskId, Arc<ListedTask>)>,
    pub reward: f64,
    pub must_visit: Vec<StopId>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Leftovers(pub BTreeMap<Why, Leftover>);

impl Leftover {
    pub fn count(&self) -> usize {
        self.stops.len() + self.listed.len()
    }
}

impl Leftovers {
    /// Stops that were open and never begun are left for the reason `otherwise`.
    pub(crate) fn of(
        progress: &Progress,
        tasks: Option<&Tasks>,
        interrupted: &StopSet,
        otherwise: Why,
    ) -> Self {
        let (network, situation) = (progress.network(), progress.situation());
        let (mut leftovers, mut access) = (Self::default(), Access::new(progress.router()));
        let router_of_file = Router::new(progress.site.network.clone(), Closures::default());
        let mut by_file = Access::new(&router_of_file);
        let whole = situation.closures.pieces().iter().copied().filter(Closures::is_whole);
        let router_of_lanes = Router::new(progress.site.network.clone(), whole.collect());
        let mut by_lanes = Access::new(&router_of_lanes);
        let own = network.stops().filter(|&stop| !situation.served.contains(stop));
        let own = own.map(|stop| Task::new(stop, tasks.map_or(0.0, |tasks| tasks.reward_at(stop))));
        let own = own.filter(|task| task.reward > 0.0 || task.is_required(network));
        for task @ Task { stop, reward, entry } in own.chain(progress.book.tasks()) {
            let why = match progress.book.state(task.key()) {
                Some(TaskState::Done) => continue,
                Some(TaskState::Failed | TaskState::Postponed(_) | TaskState::Retry) => Why::Failed,
                Some(TaskState::Skipped) => Why::Skipped,
                _ if !by_file.is_open(stop) => Why::Closed,
                _ if !by_lanes.is_open(stop) => Why::LaneClosed,
                _ if !access.is_open(stop) => Why::Blocked,
                Some(TaskState::Unconfirmed) => Why::Unconfirmed,
                _ if interrupted.contains(stop) => Why::Interrupted,
                _ => otherwise,
            };
            let leftover = leftovers.0.entry(why).or_default();
            match entry {
                Some(id) => {
                    leftover.listed.push((TaskId(id.into()), progress.book.listed[&id].clone()));
                }
                None => drop(leftover.stops.insert(stop)),
            }
            leftover.reward += reward;
            leftover
                .must_visit
                .extend((entry.is_none() && task.is_required(network)).then_some(stop));
        }
        leftovers
    }

    pub fn count(&self) -> usize {
        self.0.values().map(Leftover::count).sum()
    }

    pub fn misses_must_visit(&self) -> bool {
        self.0.values().any(|leftover| !leftover.must_visit.is_empty())
    }

    /// The notice of a mission that has finished.
    pub(crate) fn notice(&self, site: &Site) -> Option<(Level, String)> {
        let level = if self.misses_must_visit() { Level::Error } else { Level::Warn };
        Some((level, format!("finished with {}", self.sentence(site)?)))
    }

    /// `None` if nothing is left.
    pub fn sentence(&self, site: &Site) -> Option<String> {
        let part = |(why, leftover): (&Why, &Leftover)| {
            let text = format!("{} {}", leftover.count(), why.phrase());
            match CutOff::of(&leftover.must_visit).names(site) {
                None => text,
                Some(names) => format!("{text}, among them {names}"),
            }
        };
        let parts: Vec<_> = self.0.iter().map(part).collect();
        let count = self.count();
        let stops = if count == 1 { "stop" } else { "stops" };
        (count > 0).then(|| format!("{count} {stops} left: {}", parts.join("; ")))
    }
}

/// A sentence that names the must-visit stops which the closures cut off, if there are any.
pub(crate) fn blocked_must_visits(progress: &Progress) -> Option<String> {
    let (situation, mut access) = (progress.situation(), Access::new(progress.router()));

    let blocked = progress
        .network()
        .must_visits()
        .filter(|&stop| !situation.served.contains(stop) && !access.is_open(stop));
    CutOff::of(&blocked.collect::<Vec<_>>())
        .names(&progress.site)
        .map(|names| format!("a blockage cuts off {names}"))
}

/// Which stops the closures leave a way to and from.
struct Access<'a> {
    router: &'a Router,
    /// The stops of one lane between two closed pieces share an answer.
    last: Option<((Element, usize), bool)>,
    is_two_way: bool,
}

impl<'a> Access<'a> {
    fn new(router: &'a Router) -> Self {
        let tracks = router.network().tracks();
        let is_two_way = tracks.all().all(|track| tracks.rules(track).allows_turning());
        Self { router, last: None, is_two_way }
    }

    fn is_open(&mut self, stop: StopId) -> bool {
        let (router, network) = (self.router, self.router.network());
        if !router.closures().is_stop_open(network, stop) {
            return false;
        }
        let place = network.place_of(stop);
        let pieces = router.closures().on(place.track);
        let before = pieces.filter(|piece| (piece.from + piece.to) / 2.0 < place.along).count();
        let part = (network.element(place), before);
        let search = || {
            // Where lanes are two-way, a stop can be reached if the dock can be reached from it.
            let heading = if self.is_two_way {
                Direction::Forward
            } else {
                Location::default().after(&router.way(Location::default(), place)?).heading
            };
            router.leads_home(Location { place, heading }).then_some(())
        };
        let known = self.last.filter(|(last, _)| *last == part);
        self.last.insert(known.unwrap_or_else(|| (part, search().is_some()))).1
    }
}
