//! What a robot does between two trips: stay, dock anew, go out again, or finish.

use oasp_core::units::{Cost, Metres, Seconds};

use super::charging::ChargeWatch;
use crate::energy::Doubt;
use crate::history::leftovers::Why;
use crate::notices::{Level, Subject};
use crate::planner::Planner;
use crate::storage::snapshot::Phase;
use crate::work::shift::Shift;

/// A battery that stops rising this near `resume_charge` has topped out. Lower, it is not charging.
const NEAR_ENOUGH: f64 = 0.1;
/// After so many trips in a row that served nothing, more will not help. One that met an obstacle
/// counts for less.
const MAX_FRUITLESS_TRIPS: f64 = 3.0;
const BLOCKED_TRIP: f64 = 0.25;
/// A robot that is beside its dock for longer than this is not there by a glitch of the pose.
const LONGEST_GLITCH: Seconds = Seconds(10.0);
/// After so many tries in one stay, the robot docks anew only this often.
const QUICK_REDOCKS: u32 = 3;
const REDOCK_PERIOD: Seconds = Seconds(600.0);
const WAIT_FOR_GRIDS: Seconds = Seconds(10.0);

#[derive(Default)]
pub(crate) struct Dock {
    arrived_at: Option<Seconds>,
    /// Since when the pose has been off the dock.
    out_since: Option<Seconds>,
    watch: ChargeWatch,
    stay: Stay,
    /// The next arrival ends no trip.
    pub is_redocking: bool,
    pub fruitless_trips: f64,
    /// Since the robot last came in.
    served_before: usize,
    pub was_blocked: bool,
}

/// From one trip to the next.
#[derive(Default)]
struct Stay {
    redocks: u32,
    has_charged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    Stay,
    Redock,
    Replan,
    Leave,
    Finish(Why),
}

/// How far charging has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Charge {
    /// It has ended too early, so the robot may have lost contact.
    Broken,
    TooLow,
    /// To go out on, though it may rise further.
    Enough,
    /// Waiting gains no more.
    Final,
}

impl Dock {
    pub fn begin_mission(&mut self, served: usize) {
        (self.fruitless_trips, self.served_before, self.was_blocked) = (0.0, served, false);
        (self.arrived_at, self.stay, self.is_redocking) = (None, Stay::default(), false);
        self.watch.begin(Seconds::ZERO);
    }

    pub fn phase(&self, is_paused: bool, now: Seconds) -> Phase {
        let (waited, has_charged) = (self.watch.waited(now), self.stay.has_charged);
        Phase::Docked { is_paused, waited, has_charged }
    }

    pub fn restore(&mut self, phase: Phase, fruitless_trips: f64) {
        self.fruitless_trips = fruitless_trips;
        if let Phase::Docked { waited, has_charged, .. } = phase {
            self.watch.begin(waited);
            self.stay.has_charged = has_charged;
        }
    }

    pub fn may_try_again(&self) -> bool {
        self.fruitless_trips < MAX_FRUITLESS_TRIPS
    }

    pub fn was_last_trip_fruitless(&self) -> bool {
        self.fruitless_trips >= 1.0
    }

    /// Whether a plan for a newer grid is still worth waiting for. Under a stream one is always due.
    pub fn awaits_grids(&self, now: Seconds) -> bool {
        self.arrived_at.is_some_and(|arrived_at| now - arrived_at < WAIT_FOR_GRIDS)
    }

    /// Whether a robot that stands `beside` its dock, as after a wrong pose, is to drive on to it.
    pub fn has_fallen_short(&mut self, beside: Option<Metres>, planner: &Planner) -> bool {
        let (now, settings) = (planner.clock.now, &planner.settings);
        // A robot that is further from the dock was moved by someone, and must not drive off by itself.
        let reach = Metres(2.0 * settings.max_jump_m + settings.max_offset_m);
        self.out_since = beside.filter(|&it| it <= reach).map(|_| self.out_since.unwrap_or(now));
        self.out_since.is_some_and(|since| now - since >= LONGEST_GLITCH)
    }

    pub fn arrive(&mut self, served: usize, now: Seconds) {
        (self.arrived_at, self.out_since) = (Some(now), None);
        self.watch.begin(Seconds::ZERO);
        if std::mem::take(&mut self.is_redocking) {
            self.stay.redocks += 1;
            return;
        }
        self.stay = Stay::default();
        if std::mem::replace(&mut self.served_before, served) == served {
            self.fruitless_trips += if self.was_blocked { BLOCKED_TRIP } else { 1.0 };
        } else {
            self.fruitless_trips = 0.0;
        }
        self.was_blocked = false;
    }

    pub fn decide(
        &mut self,
        charges: bool,
        hindrance: Option<Why>,
        planner: &mut Planner,
    ) -> Decision {
        let now = planner.clock.now;
        let waited = now - *self.arrived_at.get_or_insert(now);
        let charge = if charges { self.charge(waited, planner) } else { Charge::Final };
        let Planner { energy, replanner, progress, settings, .. } = &*planner;
        if let Some(why) = hindrance {
            // The tool has had its time already.
            let waits = why != Why::ToolSilent && (charges || waited.0 < settings.resume_within_s);
            return if waits { Decision::Stay } else { Decision::Finish(why) };
        }
        if progress.shift.is_some_and(|shift| shift.available() <= Seconds::ZERO) {
            return Decision::Finish(Why::ShiftOver);
        }
        let Some(estimate) = energy.estimate() else { return Decision::Stay };
        // Nobody can tell when it has charged.
        if energy.doubt() == Some(Doubt::Stuck) {
            return Decision::Finish(Why::GaugeStuck);
        }
        let Some((plan, budget)) = replanner.plan() else { return Decision::Stay };
        let has_stops = !progress.cursor.is_empty();
        // Under a stream of grids another plan is always due, and that alone must not hold it up.
        if !has_stops && replanner.expects_better() {
            return Decision::Stay;
        } else if !self.may_try_again() {
            return Decision::Finish(Why::OutOfReach);
        }

        let nearest = plan.nearest_stop_cost.map_or(Cost::INFINITY, |it| estimate.with_work(it, 1));
        let has_work = progress.has_work(plan);
        // With a load, the way to a station may be what the budget does not cover.
        let charging_helps = has_stops
            || nearest <= energy.full_budget()
            || (has_work && progress.site.load.is_some());
        let fills_shift = |shift: Shift| {
            shift.available() - progress.duration_of(&progress.cursor) <= shift.tolerance()
        };
        match charge {
            // There would be no time to use a further charge.
            _ if has_stops && progress.shift.is_some_and(fills_shift) => Decision::Leave,
            Charge::Enough | Charge::Final if has_stops => Decision::Leave,
            // The threshold on replanning must not hide that the first stop has come within reach.
            _ if !has_stops && estimate.budget() > nearest.max(budget + estimate.jitter) => {
                Decision::Replan
            }
            Charge::Broken if charging_helps => Decision::Redock,
            Charge::TooLow | Charge::Enough if charging_helps => Decision::Stay,
            _ if has_work
                && planner.will_reopen(if charges { energy.full_budget() } else { budget }) =>
            {
                let text = "waiting at the dock until a blocked lane may be tried again";
                planner.out.notice(Subject::Dock, Level::Warn, text);
                Decision::Stay
            }
            _ => Decision::Finish(Why::OutOfReach),
        }
    }

    fn charge(&mut self, waited: Seconds, planner: &mut Planner) -> Charge {
        let (now, Planner { energy, settings, out, .. }) = (planner.clock.now, planner);
        let Some((believed, gauge)) = energy.state_of_charge().zip(energy.gauge_level()) else {
            return Charge::TooLow;
        };
        self.watch.watch(gauge, energy.says_it_is_charging(), now);
        self.stay.has_charged |= self.watch.has_risen();
        let has_stalled = self.watch.has_stalled(gauge, now);
        // A gauge that reads full, and is not believed, cannot rise. The belief is what is planned on.
        let is_near =
            believed.max(gauge.level) + gauge.step + NEAR_ENOUGH >= settings.resume_charge;
        let text = "the battery is not charging; check the dock, its contacts and the gauge";
        let signs = [is_near, has_stalled, energy.says_it_is_full()];
        let has_ended = signs.into_iter().filter(|&sign| sign).count() >= 2;
        out.warn_while(Subject::Charger, (has_stalled && !has_ended).then_some(text));
        // Without a docking server, a charger that has never worked may be a cable that nobody has
        // plugged in yet.
        let has_broken = self.watch.has_ceased(gauge, now)
            || (has_stalled && (!settings.dock_id.is_empty() || self.stay.has_charged));
        let may_redock = self.stay.redocks < QUICK_REDOCKS || waited >= REDOCK_PERIOD;
        if has_ended {
            Charge::Final
        } else if has_broken && !is_near && may_redock && settings.recovers() {
            Charge::Broken
        } else if (has_stalled && self.stay.has_charged)
            || (believed >= settings.resume_charge && self.watch.has_caught_up(gauge, now))
        {
            Charge::Enough
        } else {
            Charge::TooLow
        }
    }
}
