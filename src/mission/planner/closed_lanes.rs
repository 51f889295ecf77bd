//! The rows and roads that `set_lanes` has closed.
//!
//! The robot never drives into one, not even to get home. One that is inside leaves by the nearer
//! end of its lane, if the rules allow that and the budget covers it.

use std::collections::BTreeSet;

use oasp_core::network::{Closures, Direction, Element, LaneId, Router, Stretch, Track};
use oasp_core::quote::quoted;
use oasp_core::site::Site;
use oasp_core::units::Cost;

use super::Planner;
use super::planned::Reason;
use crate::notices::{Level, Subject};
use crate::refusal::Refusal;

/// So many are named in a notice.
const MAX_NAMED: usize = 6;

#[derive(Default)]
pub(super) struct ClosedLanes {
    pub tracks: BTreeSet<Track>,
    /// The closed lane that the robot is in.
    inside: Option<LaneId>,
    /// The piece that keeps it from the further end.
    barrier: Option<Stretch>,
}

impl ClosedLanes {
    pub fn closures(&self) -> Closures {
        let mut closures = Closures::default();
        self.tracks.iter().for_each(|&track| closures.close_track(track));
        closures
    }

    pub fn with_barrier(&self) -> Closures {
        self.closures().with(&self.barrier.into_iter().collect())
    }
}

impl Planner {
    /// The service `set_lanes`.
    pub fn set_lanes(&mut self, close: &[String], open: &[String]) -> Result<String, Refusal> {
        Refusal::NoSite.unless(self.knows_site())?;
        let site = self.progress.site.clone();
        let (closing, opening) = (tracks_named(close, &site)?, tracks_named(open, &site)?);
        let refuse = |track: &Track, cause| {
            Err(Refusal::Lanes(format!("{} {cause}", site.network.tracks().label(*track))))
        };
        let is_closed_by_file =
            |track: &&Track| matches!(track, Track::Row(row) if site.rows()[*row].open_to == 0);
        if let Some(track) = closing.intersection(&opening).next() {
            return refuse(track, "is both to be closed and opened; name it once");
        } else if let Some(track) = opening.iter().find(is_closed_by_file) {
            return refuse(track, "is closed in the field file; open it there");
        }
        let tracks = &(&self.closed.tracks | &closing) - &opening;
        let has_opened = !opening.is_empty() && self.forget_blockages_on(&opening);
        if tracks != self.closed.tracks || has_opened {
            let closes_more = !tracks.is_subset(&self.closed.tracks);
            self.closed = ClosedLanes { tracks, ..ClosedLanes::default() };
            self.apply_closures();
            if !self.is_shut_in() {
                self.reopen_if_walled_in();
            }
            self.replanner.replan_for_work(Reason::LanesChanged, false);
            if closes_more {
                self.replanner.replan_afresh(Reason::LanesChanged);
            }
            self.look_for_way_out();
        }
        let remark = if self.is_shut_in() {
            "; the robot has no way home, and stands until one is opened"
        } else if self.is_in_closed_lane() {
            "; the robot is in a closed lane, and leaves it"
        } else {
            ""
        };
        let closed = self.names_of_closed_lanes();
        Ok(closed.map_or("no lane is closed".to_owned(), |it| format!("closed: {it}{remark}")))
    }

    pub fn is_in_closed_lane(&self) -> bool {
        self.closed.inside.is_some()
    }

    /// Whether closed lanes leave no way home, whatever becomes of the obstacles, or only one on which
    /// the battery would run out. Standing takes less, and they may open.
    pub fn is_shut_in(&self) -> bool {
        let Some(estimate) = self.energy.estimate().filter(|_| !self.closed.tracks.is_empty())
        else {
            return !self.closed.tracks.is_empty()
                && self.way_home_past(self.closed.closures()) == Cost::INFINITY;
        };
        let all = estimate.balance + estimate.reserve + estimate.uncertainty;
        if self.progress.cost_home().fits(all) {
            return false;
        }
        let way_round = self.way_home_past(self.closed.closures());
        // A budget without a reserve is a limit that someone has set, and no battery.
        way_round == Cost::INFINITY
            || (estimate.reserve > Cost::ZERO
                && !way_round.fits(all)
                && self.way_home_past(Closures::default()).fits(all))
    }

    fn way_home_past(&self, closures: Closures) -> Cost {
        Router::new(self.progress.site.network.clone(), closures).cost_home(self.progress.robot())
    }

    /// For a robot that stands. One that has barely entered a closed lane is not sent through it.
    pub fn settle_at_closed_lane(&mut self) {
        if self.closed.tracks.contains(&self.progress.place().track) {
            self.progress.settle_on_joint(self.settings.arrival_tolerance());
        }
    }

    /// Says whether the robot has just been found in a closed lane.
    pub fn look_for_way_out(&mut self) -> bool {
        let (network, robot) = (self.progress.site.network.clone(), self.progress.robot());
        let inside = match network.element(robot.place) {
            Element::Lane(lane) if self.closed.tracks.contains(&robot.place.track) => Some(lane),
            _ => None,
        };
        if std::mem::replace(&mut self.closed.inside, inside) == inside {
            return false;
        }
        self.closed.barrier = None;
        self.apply_closures();
        let Some(lane) = inside else { return false };
        let [a, b] = Direction::BOTH.map(|it| robot.place.to(network.lanes()[lane].driven(it).to));
        let further = if a.length() < b.length() { b } else { a };
        let barrier = Stretch { from: (further.from + further.to) / 2.0, ..further };
        let closures = self.progress.situation().closures.with(&Closures::from_iter([barrier]));
        let way_home = self.way_home_past(closures);
        let balance = self.energy.estimate().unwrap_or_default().balance;
        if way_home < Cost::INFINITY && way_home.fits(balance.max(self.progress.cost_home())) {
            self.closed.barrier = Some(barrier);
            self.apply_closures();
        }
        self.replanner.replan_afresh(Reason::LanesChanged);
        true
    }

    pub(super) fn report_closed_lanes(&mut self) {
        match self.names_of_closed_lanes() {
            Some(names) => {
                let text = format!("closed until set_lanes opens them: {names}");
                self.out.notice(Subject::ClosedLanes, Level::Info, text);
            }
            None => self.out.withdraw(Subject::ClosedLanes),
        }
    }

    fn names_of_closed_lanes(&self) -> Option<String> {
        let label = |&track: &Track| self.progress.network().tracks().label(track);
        some_of(self.closed.tracks.iter().map(label).collect())
    }
}

/// The first few, for a notice.
pub(super) fn some_of(mut names: Vec<String>) -> Option<String> {
    if names.len() > MAX_NAMED {
        let more = format!("and {} more", names.len() - MAX_NAMED);
        names.splice(MAX_NAMED.., [more]);
    }
    (!names.is_empty()).then(|| names.join(", "))
}

/// A name that a row and a road share means both.
fn tracks_named(names: &[String], site: &Site) -> Result<BTreeSet<Track>, Refusal> {
    let wanted: BTreeSet<_> = names.iter().map(|name| name.trim()).collect();
    let found = site.named_tracks().filter(|(_, name)| wanted.contains(name));
    let (tracks, known): (BTreeSet<_>, BTreeSet<_>) = found.unzip();
    let Some(unknown) = wanted.difference(&known).next() else { return Ok(tracks) };
    let examples = |is_row: bool| {
        let named = site.named_tracks().filter(|(it, _)| matches!(it, Track::Row(_)) == is_row);
        some_of(named.map(|(_, name)| quoted(name)).collect()).unwrap_or_default()
    };
    Err(Refusal::Lanes(format!(
        "the field has no row or road {}; its rows are {}, and its roads {}",
        quoted(unknown),
        examples(true),
        examples(false)
    )))
}
