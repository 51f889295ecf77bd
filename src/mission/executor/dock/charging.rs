//! Watches a battery charge, to tell when waiting gains no more.

use oasp_core::units::Seconds;

/// A smaller rise of a fine gauge may be none.
const LEAST_RISE: f64 = 0.005;
/// A charge has ended if the battery stays level for as long as it took to gain this much.
const TELLING_RISE: f64 = 0.05;
/// A battery that has fallen by this much at the dock is not on its charger.
const TELLING_FALL: f64 = 0.02;
const LEAST_PATIENCE: Seconds = Seconds(20.0);
/// While the pace of charging is unknown: for a fine gauge, and for one with large steps.
const PATIENCE: Seconds = Seconds(120.0);
const COARSE_PATIENCE: Seconds = Seconds(1800.0);

#[derive(Default)]
pub(crate) struct ChargeWatch {
    present: Option<Charge>,
    /// How long the level had stood before a restart.
    waited_before: Seconds,
    /// How long a full charge would take at the last pace that was seen.
    full_time: Option<Seconds>,
}

/// Each is a time and a level.
#[derive(Clone, Copy)]
struct Charge {
    /// The first rise, since the robot may have stood for long before it was plugged in.
    first: Option<(Seconds, f64)>,
    best: (Seconds, f64),
    /// When the driver last said that the battery charges.
    said_charging: Option<Seconds>,
}

/// What the gauge shows, in shares of a full charge.
#[derive(Clone, Copy)]
pub(crate) struct GaugeLevel {
    pub level: f64,
    /// Of a coarse gauge; otherwise 0.
    pub step: f64,
    pub jitter: f64,
    /// How much too high it may read on the charger.
    pub lift: f64,
}

impl GaugeLevel {
    /// How far it may be ahead of a battery that charges. Its lift also makes charging seem faster.
    fn lead(self) -> f64 {
        self.step.max(2.0 * self.lift)
    }
}

impl ChargeWatch {
    /// `waited` is how long the level had stood before a restart.
    pub fn begin(&mut self, waited: Seconds) {
        (self.present, self.waited_before) = (None, waited);
    }

    /// How long the level has stood.
    pub fn waited(&self, now: Seconds) -> Seconds {
        self.present.map_or(self.waited_before, |charge| now - charge.best.0)
    }

    pub fn watch(&mut self, gauge: GaugeLevel, says_charging: bool, now: Seconds) {
        let fresh = Charge {
            first: None,
            best: (now - self.waited_before, gauge.level),
            said_charging: None,
        };
        let charge = self.present.get_or_insert(fresh);
        if says_charging {
            charge.said_charging = Some(now);
        }
        // The reading that the robot arrived with may be from before the last of its way.
        let is_fresh = charge.first.is_none() && now - charge.best.0 < LEAST_PATIENCE;
        if is_fresh && gauge.level < charge.best.1 - TELLING_FALL {
            charge.best.1 = gauge.level;
        }
        if gauge.level > charge.best.1 + LEAST_RISE.max(gauge.jitter) {
            charge.best = (now, gauge.level);
            let (then, level_then) = *charge.first.get_or_insert(charge.best);
            if gauge.level > level_then {
                self.full_time = Some((now - then) / (gauge.level - level_then));
            }
        }
    }

    pub fn has_risen(&self) -> bool {
        self.present.is_some_and(|charge| charge.first.is_some())
    }

    /// Whether the level has fallen, or the driver has ceased to say that the battery charges.
    pub fn has_ceased(&self, gauge: GaugeLevel, now: Seconds) -> bool {
        self.present.is_some_and(|charge| {
            gauge.level < charge.best.1 - TELLING_FALL - 2.0 * gauge.jitter
                || charge.said_charging.is_some_and(|at| now - at >= LEAST_PATIENCE)
        })
    }

    /// Whether the level has stood for longer than charging explains.
    pub fn has_stalled(&self, gauge: GaugeLevel, now: Seconds) -> bool {
        let unknown = if gauge.step > 0.0 { COARSE_PATIENCE } else { PATIENCE };
        let by_pace = |full: Seconds| full * TELLING_RISE.max(1.5 * gauge.lead());
        let least = if self.has_risen() { LEAST_PATIENCE } else { PATIENCE };
        self.waited(now) >= self.full_time.map_or(unknown, by_pace).max(least)
    }

    /// Whether the time is over by which the gauge may read full too early, or is unknown.
    pub fn has_caught_up(&self, gauge: GaugeLevel, now: Seconds) -> bool {
        let is_over =
            |(charge, full): (Charge, Seconds)| now - charge.best.0 >= full * gauge.lead();
        self.present.zip(self.full_time).is_none_or(is_over)
    }
}
