//! The lanes that were found blocked: what each closes, and when it is tried again.

use std::collections::BTreeSet;

use oasp_core::network::{Closures, Network, Place, Router, Situation, Stretch, Track};
use oasp_core::units::{Cost, Metres, Seconds};

use super::Planner;
use super::closed_lanes::some_of;
use super::joints::up_to_first_joint;
use super::planned::Reason;
use super::progress::Progress;
use crate::history::leftovers::blocked_must_visits;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::unless_off;

/// How much of a lane is closed ahead of a blocked robot: room for the obstacle, and for a robot to
/// stand off on either side of it. A longer obstacle is found again from its far side.
const BLOCKED_LENGTH: Metres = Metres(2.0);
/// A robot that is blocked this near an earlier place has met the same obstacle.
const SAME_OBSTACLE: Metres = Metres(5.0);
/// What is still there after so many tries stays closed.
const MAX_TRIES: u32 = 3;

#[derive(Default)]
pub(crate) struct Blockages(Vec<Blockage>);

struct Blockage {
    place: Place,
    closures: Closures,
    tries: u32,
    /// `None` while it is open again.
    closed_at: Option<Seconds>,
}

/// What came of finding a lane blocked.
#[derive(Debug, PartialEq)]
pub(crate) enum Closing {
    /// With what was closed.
    Closed(String),
    /// Nothing is closed, since the charge does not cover the way round.
    TooFarRound,
    WalledIn,
}

impl Planner {
    /// Goes on from another situation. Its obstacles count as just found, and the lanes that are closed
    /// stay so.
    pub(super) fn begin_from(&mut self, situation: Situation, reward_collected: f64) {
        let pieces = situation.closures.pieces().iter().copied();
        let (whole, found): (Vec<_>, Vec<_>) = pieces.partition(Closures::is_whole);
        self.closed.tracks.extend(whole.iter().map(|piece| piece.track));
        let (closures, closed_at) = (Closures::from_iter(found), Some(self.clock.now));
        let blockage = Blockage { place: Place::DOCK, closures, tries: 1, closed_at };
        self.blockages.0 =
            Vec::from_iter(Some(blockage).filter(|it| it.closures != Closures::default()));
        self.progress.begin_from(situation, reward_collected);
        self.apply_closures();
    }

    /// Closes what lies ahead of the robot in the direction that it could not drive, after so
    /// many rounds of waiting.
    pub fn close_ahead(&mut self, blocked: Stretch, rounds: u32) -> Closing {
        self.progress.settle_on_joint(self.settings.arrival_tolerance());
        let (progress, estimate) = (&self.progress, self.energy.estimate().unwrap_or_default());
        let (network, place) = (progress.site.network.clone(), progress.place());
        let (closures, text) = piece_ahead(&network, place, blocked);
        let robot = progress.robot();
        let way_home = |closures: Closures| Router::new(network.clone(), closures).cost_home(robot);
        let way_round = way_home(progress.situation().closures.with(&closures));
        if way_round == Cost::INFINITY {
            // Nobody can tell which of several obstacles will be cleared.
            if way_home(closures) < Cost::INFINITY {
                self.reopen_where(|_| true);
            }
            return Closing::WalledIn;
        }

        let is_same = |earlier: &Blockage| {
            let is_near =
                (network.point(earlier.place) - network.point(place)).norm() <= SAME_OBSTACLE.0;
            earlier.closed_at.is_none() && earlier.place.track == place.track && is_near
        };
        let earlier = self.blockages.0.iter().position(is_same);
        let tries = earlier.map_or(1, |index| self.blockages.0[index].tries + 1);
        // Waiting is cheap and most obstacles leave, so only one that stays is worth the reserve.
        let share = f64::from((rounds + tries).saturating_sub(2)) / 2.0;
        // One that stays for good leaves nothing to lose, if the estimate may be too low.
        let share = if share < 1.5 { share.min(1.0) } else { 2.0 };
        let limit = progress.cost_home().max(estimate.balance + estimate.reserve * share);
        let is_covered_after = |wait: Seconds| {
            let left = estimate.balance + estimate.reserve - estimate.standby * wait.0;
            way_round.fits(left - estimate.uncertainty / 2.0)
        };
        // The robot would rather wait on than take a way round that it cannot afford.
        let wait = Seconds(self.settings.blocked_wait_s);
        let is_last_chance = is_covered_after(Seconds::ZERO) && !is_covered_after(wait);
        if wait > Seconds::ZERO && !way_round.fits(limit) && !is_last_chance {
            return Closing::TooFarRound;
        }
        earlier.map(|index| self.blockages.0.swap_remove(index));
        self.blockages.0.push(Blockage { place, closures, tries, closed_at: Some(self.clock.now) });
        self.apply_closures();
        Closing::Closed(text)
    }

    /// Forgets the obstacles whose lanes the robot has since driven into.
    pub fn forget_passed_blockages(&mut self) {
        let (place, tolerance) = (self.progress.place(), self.settings.arrival_tolerance());
        // The obstacle stood just past where the piece begins.
        let is_passed = |piece: &Stretch| {
            let into = (place.along - piece.from) * piece.direction().sign();
            piece.track == place.track && (tolerance..tolerance * 3.0).contains(&into)
        };
        let is_gone = |it: &mut Blockage| {
            it.closed_at.is_none() && it.closures.pieces().iter().any(is_passed)
        };
        if self.blockages.0.extract_if(.., is_gone).count() > 0 {
            self.apply_closures();
        }
    }

    /// For a robot that is about to set off. Says whether no way home was open.
    pub fn reopen_if_walled_in(&mut self) -> bool {
        let is_walled_in = self.progress.cost_home() == Cost::INFINITY;
        if is_walled_in {
            self.reopen_where(|_| true);
        }
        is_walled_in
    }

    /// Says whether any was due.
    pub fn reopen_due(&mut self) -> bool {
        let Some(after) = unless_off(self.settings.reopen_after_s) else { return false };
        let now = self.clock.now;
        let is_due = |blockage: &Blockage| {
            blockage.tries < MAX_TRIES && blockage.closed_at.is_some_and(|at| now - at >= after)
        };
        self.reopen_where(is_due)
    }

    /// Whether a closed lane will be tried again, that a trip on this budget could get to.
    pub fn will_reopen(&self, budget: Cost) -> bool {
        let is_worth_waiting_for = |blockage: &Blockage| {
            blockage.closed_at.is_some()
                && blockage.tries < MAX_TRIES
                && (self.progress.least_cost_from_dock(blockage.place) * 2.0).fits(budget)
        };
        self.settings.reopen_after_s > 0.0 && self.blockages.0.iter().any(is_worth_waiting_for)
    }

    /// A new mission finds out for itself what is still blocked, if lanes are ever tried again.
    pub fn try_blockages_anew(&mut self) {
        if self.settings.reopen_after_s > 0.0 {
            self.reopen_where(|_| true);
        }
        self.blockages.0.iter_mut().for_each(|blockage| blockage.tries = 1);
    }

    /// The service: a person says that the lanes are clear, and that the stations work.
    pub fn reopen(&mut self) -> &'static str {
        let was_closed = self.blockages.0.drain(..).any(|blockage| blockage.closed_at.is_some());
        let had_lost_station = !self.progress.load.closed_stations().is_empty();
        self.progress.load.failures.clear();
        self.apply_closures();
        if had_lost_station {
            self.replanner.replan_for_work(Reason::Reopened, false);
            return "the stations, and the lanes that were found blocked, are open";
        } else if !was_closed {
            return "no lane was closed by a blockage";
        }
        self.replanner.replan(Reason::Reopened);
        "the lanes that were found blocked are open; served stops stay served"
    }

    /// Says whether there were any.
    pub(super) fn forget_blockages_on(&mut self, tracks: &BTreeSet<Track>) -> bool {
        let mut has_forgotten = false;
        for Blockage { closures, .. } in &mut self.blockages.0 {
            let others = closures.pieces().iter().filter(|piece| !tracks.contains(&piece.track));
            let others: Closures = others.copied().collect();
            has_forgotten |= std::mem::replace(closures, others) != *closures;
        }
        self.blockages.0.retain(|blockage| !blockage.closures.pieces().is_empty());
        has_forgotten
    }

    /// Says whether any of them was closed.
    fn reopen_where(&mut self, is_due: impl Fn(&Blockage) -> bool) -> bool {
        let due = self.blockages.0.iter_mut().filter(|blockage| is_due(blockage));
        let has_opened = due.filter_map(|blockage| blockage.closed_at.take()).count() > 0;
        if has_opened {
            self.apply_closures();
        }
        has_opened
    }

    /// The pieces of those that are closed, or of those that are open again.
    pub(super) fn blocked_pieces(&self, is_closed: bool) -> Closures {
        let chosen = self.blockages.0.iter().filter(|it| it.closed_at.is_some() == is_closed);
        chosen.fold(Closures::default(), |all, it| all.with(&it.closures))
    }

    pub(super) fn apply_closures(&mut self) {
        let (blocked, reopened) = (self.blocked_pieces(true), self.blocked_pieces(false));
        self.progress.set_closures(blocked.with(&self.closed.with_barrier()), &reopened);
        report(&self.progress, &blocked, &mut self.out);
        self.report_closed_lanes();
        self.revision += 1;
    }
}

fn piece_ahead(network: &Network, place: Place, blocked: Stretch) -> (Closures, String) {
    let limit = place.along + BLOCKED_LENGTH * blocked.direction().sign();
    let end_of_track = network.line(place.track).length();
    let piece = up_to_first_joint(network, place.to(limit.clamp(Metres::ZERO, end_of_track)));
    let (label, [from, to]) =
        (network.tracks().label(piece.track), [piece.from, piece.to].map(round));
    let text = format!("{label} is blocked, and closed from {from} m to {to} m along it");
    (Closures::from_iter([piece]), text)
}

/// A notice stands for as long as anything is blocked.
fn report(progress: &Progress, blocked: &Closures, out: &mut Outbox) {
    let tracks = progress.network().tracks();
    let name =
        |piece: &Stretch| format!("{} at {} m", tracks.label(piece.track), round(piece.from));
    let Some(names) = some_of(blocked.pieces().iter().map(name).collect()) else {
        return out.withdraw(Subject::Blockage);
    };
    let text = format!("these lanes were found blocked, and are closed: {names}");
    let advice = "call reopen once they are clear";
    match blocked_must_visits(progress) {
        None => out.notice(Subject::Blockage, Level::Warn, format!("{text}; {advice}")),
        Some(stops) => {
            out.notice(Subject::Blockage, Level::Error, format!("{text}; {stops}; {advice}"));
        }
    }
}

fn round(along: Metres) -> Metres {
    Metres((along.0 * 10.0).round() / 10.0)
}
