//! What a robot does between two trips: stay, dock anew, go out again, or finish.

use oasp_core::units::{Cost, Metres, Seconds};

use super::charging::ChargeWatch;
use crate::energy::{Doubt, EnergyEstimator};
use crate::history::leftovers::Why;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::Settings;
use crate::planner::blockages::Blockages;
use crate::planner::progress::Progress;
use crate::planner::replanner::Replanner;
use crate::storage::snapshot::{Phase, StaySnapshot};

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

pub(crate) struct Dock {
    arrived_at: Option<Seconds>,
    /// Since when the pose has been off the dock.
    out_since: Option<Seconds>,
    resume_charge: f64,
    has_docking_server: bool,
    /// How long a robot that does not charge waits for a hindrance to end.
    patience: Seconds,
    /// A robot that is further from the dock was moved by someone, and must not drive off by itself.
    reach: Metres,
    watch: ChargeWatch,
    stay: Stay,
    fruitless_trips: f64,
    /// Since the robot last came in.
    served_before: usize,
    was_blocked: bool,
}

/// From one trip to the next.
#[derive(Default)]
struct Stay {
    redocks: u32,
    is_redocking: bool,
    has_charged: bool,
}

/// What the latest plan from the dock says.
#[derive(Clone, Copy)]
pub(crate) enum Prospect {
    /// There is none yet.
    Unknown,
    Stops,
    Nothing {
        /// What the cheapest trip to a stop would take, if there is one.
        nearest: Option<Cost>,
        /// The budget that it was made for.
        budget: Cost,
        /// A closed lane will open, and there are stops left.
        will_reopen: bool,
    },
}

impl Prospect {
    /// `full_budget` is given for a robot that charges.
    pub fn of(
        replanner: &Replanner,
        progress: &Progress,
        blockages: &Blockages,
        full_budget: Option<Cost>,
    ) -> Self {
        match replanner.plan() {
            None => Self::Unknown,
            Some(_) if !progress.cursor.is_empty() => Self::Stops,
            // Under a stream of grids another plan is always due, and that alone must not hold it up.
            Some(_) if replanner.expects_better() => Self::Unknown,
            Some((plan, budget)) => {
                let has_work = plan.total_reward > 0.0 || progress.has_must_visits_left();
                let will_reopen =
                    has_work && blockages.will_reopen(progress, full_budget.unwrap_or(budget));
                Self::Nothing { nearest: plan.nearest_stop_cost, budget, will_reopen }
            }
        }
    }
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
    pub fn new(settings: &Settings) -> Self {
        Self {
            arrived_at: None,
            out_since: None,
            resume_charge: settings.resume_charge,
            has_docking_server: !settings.dock_id.is_empty(),
            patience: Seconds(settings.resume_within_s),
            reach: Metres(2.0 * settings.max_jump_m + settings.max_offset_m),
            watch: ChargeWatch::default(),
            stay: Stay::default(),
            fruitless_trips: 0.0,
            served_before: 0,
            was_blocked: false,
        }
    }

    pub fn charges(&self) -> bool {
        self.resume_charge > 0.0
    }

    pub fn begin_mission(&mut self, served: usize) {
        (self.fruitless_trips, self.served_before, self.was_blocked) = (0.0, served, false);
        (self.arrived_at, self.stay) = (None, Stay::default());
        self.watch.begin();
    }

    pub fn snapshot(&self, now: Seconds) -> StaySnapshot {
        StaySnapshot { waited: self.watch.waited(now), has_charged: self.stay.has_charged }
    }

    pub fn fruitless_trips(&self) -> f64 {
        self.fruitless_trips
    }

    pub fn restore(&mut self, phase: Phase, fruitless_trips: f64) {
        self.fruitless_trips = fruitless_trips;
        if let Phase::Docked { stay, .. } = phase {
            self.watch.restore(stay.waited);
            self.stay.has_charged = stay.has_charged;
        }
    }

    pub fn note_blockage(&mut self) {
        self.was_blocked = true;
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
    pub fn has_fallen_short(&mut self, beside: Option<Metres>, now: Seconds) -> bool {
        self.out_since =
            beside.filter(|&it| it <= self.reach).map(|_| self.out_since.unwrap_or(now));
        self.out_since.is_some_and(|since| now - since >= LONGEST_GLITCH)
    }

    /// The next arrival ends no trip.
    pub fn set_redocking(&mut self, is_redocking: bool) {
        self.stay.is_redocking = is_redocking;
    }

    pub fn is_redocking(&self) -> bool {
        self.stay.is_redocking
    }

    pub fn arrive(&mut self, served: usize, now: Seconds) {
        (self.arrived_at, self.out_since) = (Some(now), None);
        self.watch.begin();
        if std::mem::take(&mut self.stay.is_redocking) {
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
        prospect: Prospect,
        energy: &EnergyEstimator,
        now: Seconds,
        out: &mut Outbox,
    ) -> Decision {
        let waited = now - *self.arrived_at.get_or_insert(now);
        let charge = if charges { self.charge(energy, waited, now, out) } else { Charge::Final };
        if let Some(why) = hindrance {
            // The tool has had its time already.
            let waits = why != Why::ToolSilent && (charges || waited < self.patience);
            return if waits { Decision::Stay } else { Decision::Finish(why) };
        }
        let Some(estimate) = energy.estimate() else { return Decision::Stay };
        // Nobody can tell when it has charged.
        if energy.doubt() == Some(Doubt::Stuck) {
            return Decision::Finish(Why::GaugeStuck);
        }
        match prospect {
            Prospect::Unknown => Decision::Stay,
            _ if !self.may_try_again() => Decision::Finish(Why::OutOfReach),
            Prospect::Stops if charge == Charge::Broken => Decision::Redock,
            Prospect::Stops if charge == Charge::TooLow => Decision::Stay,
            Prospect::Stops => Decision::Leave,
            Prospect::Nothing { nearest, budget, will_reopen } => {
                let nearest = nearest.map_or(Cost::INFINITY, |cost| estimate.with_work(cost, 1));
                // The threshold on replanning must not hide that the first stop has come within reach.
                if estimate.budget() > nearest.max(budget + estimate.jitter) {
                    Decision::Replan
                } else if charge != Charge::Final && nearest <= energy.full_budget() {
                    if charge == Charge::Broken { Decision::Redock } else { Decision::Stay }
                } else if will_reopen {
                    let text = "waiting at the dock until a blocked lane may be tried again";
                    out.notice(Subject::Dock, Level::Warn, text);
                    Decision::Stay
                } else {
                    Decision::Finish(Why::OutOfReach)
                }
            }
        }
    }

    fn charge(
        &mut self,
        energy: &EnergyEstimator,
        waited: Seconds,
        now: Seconds,
        out: &mut Outbox,
    ) -> Charge {
        let Some((believed, gauge)) = energy.state_of_charge().zip(energy.gauge_level()) else {
            return Charge::TooLow;
        };
        self.watch.watch(gauge, energy.says_it_is_charging(), now);
        self.stay.has_charged |= self.watch.has_risen();
        let has_stalled = self.watch.has_stalled(gauge, now);
        // A gauge that reads full, and is not believed, cannot rise. The belief is what is planned on.
        let is_near = believed.max(gauge.level) + gauge.step + NEAR_ENOUGH >= self.resume_charge;
        let text = "the battery is not charging; check the dock, its contacts and the gauge";
        let signs = [is_near, has_stalled, energy.says_it_is_full()];
        let has_ended = signs.into_iter().filter(|&sign| sign).count() >= 2;
        out.warn_while(Subject::Charger, (has_stalled && !has_ended).then_some(text));
        // Without a docking server, a charger that has never worked may be a cable that nobody has
        // plugged in yet.
        let has_broken = self.watch.has_ceased(gauge, now)
            || (has_stalled && (self.has_docking_server || self.stay.has_charged));
        let may_redock = self.stay.redocks < QUICK_REDOCKS || waited >= REDOCK_PERIOD;
        if has_ended {
            Charge::Final
        } else if has_broken && !is_near && may_redock && self.patience > Seconds::ZERO {
            Charge::Broken
        } else if (has_stalled && self.stay.has_charged)
            || (believed >= self.resume_charge && self.watch.has_caught_up(gauge, now))
        {
            Charge::Enough
        } else {
            Charge::TooLow
        }
    }
}
