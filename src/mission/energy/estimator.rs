//! Keeps account of what the robot does, and turns budget and battery into one [`Estimate`].
//!
//! A budget may fall about 2.5% of a charge into the reserve before work at a stop is cut short,
//! since unfinished work is wasted.

use oasp_core::network::Timing;
use oasp_core::site::Site;
use oasp_core::units::{Cost, Metres, Seconds};

use super::bad_reading::BadReading;
use super::battery::{Battery, Doubt};
use super::budget::Budget;
use super::estimate::Estimate;
use super::filter::{DRIVING, HOMEWARD, Load, Rates, STANDING, WORKING};
use super::gauge;
use crate::event::BatteryMessage;
use crate::executor::dock::charging::GaugeLevel;
use crate::formats::energy::EnergySnapshot;
use crate::notices::Subject;
use crate::outbox::Outbox;
use crate::parameters::Settings;
use crate::planner::progress::Odometer;

/// A robot that gets no further for longer than a turn takes is standing.
const TURN_TIME: Seconds = Seconds(3.0);
/// Less than this is a pose that trembles.
const LEAST_MOVE: Metres = Metres(0.2);
/// A robot that has not got further for this long draws no current to drive.
const IDLE_TIME: Seconds = Seconds(1.0);
/// In full charges: how far any estimate wavers while the robot is out.
const LEAST_JITTER: f64 = 0.005;
/// In full charges: how far a reading may be off by rounding alone.
const READING_ERROR: f64 = 0.02;
/// How much the latest halt counts in the mean time of work.
const WORK_TIME_WEIGHT: f64 = 0.3;
/// A drain factor above this is more likely wrong than right, if it keeps the robot from its work.
const LIKELY_DRAIN: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Activity {
    #[default]
    Docked,
    /// Driving or standing, as the odometer shows.
    Out,
    Working,
}

/// The field's prices, and what a full charge is worth in them.
#[derive(Clone, Copy)]
struct Model {
    /// 0 if it was not given.
    full: Cost,
    in_watt_hours: bool,
    metre: Cost,
    /// A second of driving.
    driving: Cost,
    /// A second of standing.
    standby: Cost,
    work_time: Seconds,
}

pub struct EnergyEstimator {
    model: Model,
    is_driven: bool,
    percentage_scale: f64,
    pub reserve: f64,
    silence_limit: Seconds,
    budget: Budget,
    battery: Battery,
    /// With whether it said that it was full.
    heard: Option<(Seconds, bool)>,
    /// The mean length of a halt.
    work_time: Option<Seconds>,
    is_charging: bool,
    /// Whether the driver has ever set `present`.
    reports_presence: bool,
    account: Account,
}

/// What the robot was doing when it was last asked.
#[derive(Clone, Copy, Default)]
struct Account {
    time: Seconds,
    odometer: Odometer,
    activity: Activity,
    /// When it last got further, and what it had spent by then.
    moved: (Seconds, Cost),
    /// What standing has cost by the model.
    standby: Cost,
}

impl Model {
    fn new(settings: &Settings, site: Option<&Site>) -> Self {
        let energy = site.and_then(|site| site.energy);
        let timing = site.map_or_else(Timing::default, |site| site.timing);
        let metre = Cost(energy.map_or(1.0, |energy| energy.drive_wh_per_m));
        Self {
            full: Cost(energy.map_or(settings.battery_range_m, |_| settings.battery_capacity_wh)),
            in_watt_hours: energy.is_some(),
            metre,
            driving: metre * timing.speed_m_per_s,
            standby: Cost(energy.map_or(0.0, |energy| energy.standby_w / 3600.0)),
            work_time: Seconds(timing.work_s),
        }
    }

    /// A field that gives the time of work has its standby in the price of a stop.
    fn rates(self) -> Rates {
        let standing = self.standby / self.driving;
        Rates::new(1.0, 0.0, standing, if self.work_time > Seconds::ZERO { 0.0 } else { standing })
    }
}

impl EnergyEstimator {
    /// Without a field, costs are metres.
    pub fn new(settings: &Settings, site: Option<&Site>) -> Self {
        let model = Model::new(settings, site);
        Self {
            model,
            is_driven: settings.drive,
            percentage_scale: settings.battery_percentage_scale,
            reserve: settings.battery_reserve,
            silence_limit: Seconds(settings.battery_timeout_s),
            budget: Budget::new(settings.drive),
            battery: Battery::new(model.rates()),
            heard: None,
            is_charging: false,
            reports_presence: false,
            work_time: None,
            account: Account::default(),
        }
    }

    // What happens

    /// Books what the robot has done since the last call. `activity` holds from now on.
    /// Returns what that cost by the model.
    pub fn advance(&mut self, now: Seconds, odometer: Odometer, activity: Activity) -> Cost {
        let before = self.account;
        let elapsed = now - before.time;
        let has_moved = odometer.spent - before.moved.1 >= self.model.metre * LEAST_MOVE.0;
        let moved = if has_moved { (now, odometer.spent) } else { before.moved };
        let (standing, working) = match before.activity {
            Activity::Docked => (Seconds::ZERO, Seconds::ZERO),
            Activity::Out => {
                ((now - moved.0 - TURN_TIME).clamp(Seconds::ZERO, elapsed), Seconds::ZERO)
            }
            Activity::Working => (Seconds::ZERO, elapsed),
        };
        let load = Load::new(
            (odometer.spent - before.odometer.spent).0,
            (odometer.homeward - before.odometer.homeward).0,
            (self.model.driving * standing.0).0,
            (self.model.driving * working.0).0,
        );
        let rates = self.model.rates();
        let standby = Cost(rates[STANDING] * load[STANDING] + rates[WORKING] * load[WORKING]);
        self.account =
            Account { time: now, odometer, activity, moved, standby: before.standby + standby };
        if self.model.full > Cost::ZERO && load != Load::zeros() {
            self.battery.set_docked(false);
            self.battery.consume(&(load / self.model.full.0));
        }
        if elapsed > Seconds::ZERO {
            self.battery.relax(elapsed, activity == Activity::Out && now - moved.0 <= IDLE_TIME);
        }
        self.battery.set_docked(activity == Activity::Docked);
        Cost(load[DRIVING]) + standby
    }

    pub fn take_budget(&mut self, budget: Cost) -> Result<(), BadReading> {
        self.budget.take(budget, self.spent(), self.account.activity != Activity::Docked)
    }

    pub fn take_battery(&mut self, message: &BatteryMessage) -> Result<(), BadReading> {
        let Model { full, in_watt_hours, driving, .. } = self.model;
        let parameter = if in_watt_hours { "battery_capacity_wh" } else { "battery_range_m" };
        if full <= Cost::ZERO {
            return Err(BadReading::NoCapacity(parameter));
        }
        // From a driver that does set the flag, this is an empty slot or a pack that was taken out.
        self.reports_presence |= message.present;
        if self.reports_presence && !message.present {
            return Ok(());
        }
        let reading = gauge::state_of_charge(message, self.percentage_scale, self.heard.is_none())?;
        let (now, is_docked) = (self.account.time, self.account.activity == Activity::Docked);
        let (earlier, was_full) = self.heard.replace((now, message.is_full)).unwrap_or((now, true));
        self.is_charging = message.is_charging;
        if let Some(counter) = self.battery.counter().filter(|_| !message.is_charging) {
            counter.take(message, now - earlier, driving / full, in_watt_hours.then_some(full.0));
        }
        self.battery.read(reading, now - earlier);
        // A coarse gauge may read full all through a short trip and the charge after it.
        if is_docked && message.is_full && !was_full {
            self.battery.believe_gauge();
        }
        self.battery.set_docked(is_docked);
        Ok(())
    }

    /// A halt that was cut short would have taken at least as long.
    pub fn note_halt(&mut self, time: Seconds, was_completed: bool) {
        let mean = self.work_time.unwrap_or(time);
        let mean =
            if was_completed { mean + (time - mean) * WORK_TIME_WEIGHT } else { mean.max(time) };
        self.work_time = Some(mean);
    }

    /// For a robot at the dock, between two trips.
    pub fn renew_budget(&mut self) {
        self.budget.renew_if_repeated(self.spent());
    }

    /// The robot has done things while nobody watched.
    pub fn doubt_odometer(&mut self) {
        self.battery.doubt_odometer();
        self.budget.doubt_odometer();
    }

    /// A robot that stays at the dock cannot learn better. Says whether there was any to forget.
    pub fn forget_unlikely_drain(&mut self) -> bool {
        let is_unlikely = self.drain_factor() > LIKELY_DRAIN;
        if is_unlikely {
            self.battery.forget_rates();
            self.budget.forget_drain();
        }
        is_unlikely
    }

    /// For a robot that has driven nobody knows how far. A gauge will tell, but a budget can
    /// only be trusted with the way home. Says whether there is a budget.
    pub fn write_off_budget(&mut self, way_home: Cost) -> bool {
        let drain = self.drain_factor();
        self.budget.write_off(way_home + self.budget_reserve() / drain, self.spent(), drain)
    }

    /// Takes the gauge of a robot at the dock at its word again.
    pub fn believe_gauge(&mut self) {
        if self.heard.is_some() && self.account.activity == Activity::Docked {
            self.battery.believe_gauge();
        }
    }

    /// Forgets what was spent and learnt, for a run that starts over. The last readings stand.
    pub fn start_over(&mut self) {
        self.budget.count_from(self.spent());
        self.budget.forget_drain();
        let earlier = std::mem::replace(&mut self.battery, Battery::new(self.model.rates()));
        if self.heard.is_some() {
            self.battery.read(earlier.gauge.reading, Seconds::ZERO);
        }
        self.work_time = None;
    }

    // What is known

    /// Real consumption over modelled, from the dock back to the dock; never below 1.
    pub fn drain_factor(&self) -> f64 {
        let rates = self.battery.rates();
        let of_budget = if self.lives_on_budget() { self.budget.drain() } else { 1.0 };
        (rates[DRIVING] + rates[HOMEWARD] / 2.0).max(of_budget)
    }

    /// Beside a gauge a budget is only a limit, and a node that only plans spends all of it.
    fn lives_on_budget(&self) -> bool {
        self.is_driven && self.heard.is_none()
    }

    fn budget_reserve(&self) -> Cost {
        if self.lives_on_budget() { self.budget.full() * self.reserve } else { Cost::ZERO }
    }

    /// What is held back of `full`. A robot that is driven may have to take a way round besides.
    fn margin(&self, full: f64, way_round: f64) -> f64 {
        self.reserve * full + if self.is_driven { way_round } else { 0.0 }
    }

    /// Whether there is an estimate.
    pub fn is_known(&self) -> bool {
        self.heard.is_some() || self.budget.left(Cost::ZERO, 1.0).is_some()
    }

    /// Also before it has been heard again after a restart.
    pub fn has_battery(&self) -> bool {
        self.battery.snapshot().is_some()
    }

    /// The lower of what the budget and the battery allow; `None` while neither is known.
    pub fn estimate(&self) -> Option<Estimate> {
        let (drain, rates) = (self.drain_factor(), self.battery.rates());
        let of_budget = self.budget.left(self.spent(), drain);
        let Some(charge) = self.state_of_charge() else {
            return of_budget.map(|left| self.estimate_of_budget(left, drain));
        };
        let priced = |share: f64| self.model.full * share / drain;
        let from_dock = self.account.odometer.from_dock / self.model.full;
        // Whatever way the robot takes from here, this much more of it leads home than away.
        let held = charge - rates[HOMEWARD] / 2.0 * from_dock;
        let way_round = self.account.odometer.way_round / self.model.full;
        let margin =
            self.margin(1.0, way_round * drain).max(self.battery.possible_error(from_dock));
        let of_battery = priced(held - margin);

        let is_out = self.account.activity != Activity::Docked;
        let jitter = self.battery.jitter() + if is_out { LEAST_JITTER } else { 0.0 };
        let jitter = jitter.min(self.reserve / 2.0);
        let allowed = |by_battery: Cost| of_budget.map_or(by_battery, |left| left.min(by_battery));
        let balance = allowed(of_battery);
        let work_time = self.work_time.unwrap_or(self.model.work_time);
        Some(Estimate {
            balance,
            unpriced_work: self.model.driving * (rates[WORKING] * work_time.0 / drain),
            standby: self.model.driving * (rates[STANDING] / drain),
            jitter: allowed(of_battery + priced(jitter)) - balance,
            uncertainty: priced((READING_ERROR + jitter).min(self.reserve)),
            reserve: allowed(priced(held)) - balance,
        })
    }

    fn estimate_of_budget(&self, left: Cost, drain: f64) -> Estimate {
        if !self.lives_on_budget() {
            return Estimate { balance: left, ..Estimate::default() };
        }
        let (full, is_out) =
            (self.budget.full() / drain, self.account.activity != Activity::Docked);
        let reserve = Cost(self.margin(full.0, self.account.odometer.way_round.0));
        let jitter = (full * if is_out { LEAST_JITTER } else { 0.0 }).min(reserve / 2.0);
        let uncertainty = (full * READING_ERROR + jitter).min(reserve);
        let (balance, standby) = (left - reserve, self.model.standby);
        Estimate { balance, unpriced_work: Cost::ZERO, standby, jitter, uncertainty, reserve }
    }

    /// How long the robot can stand and still get home with half its reserve, at the least.
    pub fn time_to_spare(&self, way_home: Cost) -> Option<Seconds> {
        let estimate = self.estimate()?;
        let second = Load::new(0.0, 0.0, self.model.driving.0, 0.0);
        let doubt = self.heard.map_or(0.0, |_| self.battery.deviation_of(&second));
        let believed = self.battery.rates().dot(&second);
        // The filter's doubt is that of a robot about which nobody has said anything.
        let is_stated = self.model.standby > Cost::ZERO;
        let rate = believed + if is_stated { doubt.min(believed / 2.0) } else { doubt };
        let spare = (estimate.balance + estimate.reserve / 2.0 - way_home) * self.drain_factor();
        (rate > 0.0).then(|| Seconds(spare.0.max(0.0) / rate))
    }

    /// From 0 to 1: what is believed, which may be less than the gauge reads.
    pub fn state_of_charge(&self) -> Option<f64> {
        self.heard.map(|_| self.battery.charge())
    }

    pub fn gauge_level(&self) -> Option<GaugeLevel> {
        let gauge = &self.battery.gauge;
        self.heard.map(|_| GaugeLevel {
            level: self.battery.smoothed_level(),
            step: if gauge.is_coarse() { gauge.step() } else { 0.0 },
            jitter: self.battery.jitter(),
            lift: self.battery.lift(),
        })
    }

    pub fn says_it_is_charging(&self) -> bool {
        self.is_charging
    }

    pub fn says_it_is_full(&self) -> bool {
        self.heard.is_some_and(|(_, is_full)| is_full)
    }

    /// What a plan may cost on a full battery.
    pub fn full_budget(&self) -> Cost {
        let drain = self.drain_factor();
        let of_battery = self.model.full * (1.0 - self.reserve) / drain;
        of_battery.min(self.budget.left(self.spent(), drain).unwrap_or(Cost::INFINITY))
    }

    pub fn full_charge(&self) -> Cost {
        self.model.full
    }

    /// Whether a battery that has spoken before has not for too long.
    pub fn battery_is_silent(&self) -> bool {
        self.heard.is_some_and(|(heard_at, _)| self.account.time - heard_at > self.silence_limit)
    }

    pub fn doubt(&self) -> Option<Doubt> {
        self.battery.doubt().filter(|_| self.heard.is_some() && !self.battery_is_silent())
    }

    /// Keeps the notice on the battery. `is_needed` says that a silent battery matters.
    pub fn report(&self, is_needed: bool, out: &mut Outbox) {
        let battery = match self.doubt() {
            _ if is_needed && self.battery_is_silent() => Some(
                "battery_state is silent; the charge is now estimated from the distance driven",
            ),
            Some(Doubt::Stuck) => Some(
                "the battery's gauge seems stuck, so the charge is estimated from the distance \
                 driven, with an extra margin; repair the gauge, or charge the robot and call \
                 reset at the dock",
            ),
            Some(Doubt::ReadsHigh) => Some(
                "the battery's gauge falls more slowly than expected, so the charge is estimated \
                 from the distance driven; if the robot really goes further on a charge, raise \
                 battery_range_m or battery_capacity_wh",
            ),
            None => None,
        };
        out.warn_while(Subject::Battery, battery);
    }

    fn spent(&self) -> Cost {
        self.account.odometer.spent + self.account.standby
    }

    // The state file

    pub fn snapshot(&self) -> EnergySnapshot {
        EnergySnapshot {
            budget: self.budget.snapshot(self.spent()),
            learnt: self.battery.learnt(),
            work_time: self.work_time.filter(|_| self.heard.is_some()),
            charge: self.battery.snapshot(),
        }
    }

    pub fn restore(&mut self, snapshot: &EnergySnapshot, is_under_way: bool) {
        self.budget.restore(snapshot.budget, is_under_way, self.spent());
        self.battery = Battery::new(self.model.rates());
        self.battery.restore(snapshot.learnt, snapshot.charge);
        (self.work_time, self.heard) = (snapshot.work_time, None);
    }
}
