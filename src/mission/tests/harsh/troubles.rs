//! When something goes wrong, and for how long.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::scenario::up_to;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trouble {
    Person,
    PoseGap,
    PoseJump,
    /// A jump that lasts.
    WrongPose,
    SilentBattery,
    DeadController,
    /// Every goal fails with one of Nav2's codes, on open ground.
    FailingController,
    LostSensor,
    FullDisk,
    Kill,
    /// Nav2 and odometry begin anew too, and the clock may come up behind.
    Reboot,
    ClockStep,
    /// The next task takes this long, and the tool hears nothing meanwhile.
    LateTool,
    LostContact,
    /// The operator calls `resume` afterwards, as after the next.
    Pause,
    CtrlC,
}

const KINDS: usize = Trouble::ALL.len();

impl Trouble {
    pub const ALL: [Self; 16] = [
        Self::Person,
        Self::PoseGap,
        Self::PoseJump,
        Self::WrongPose,
        Self::SilentBattery,
        Self::DeadController,
        Self::FailingController,
        Self::LostSensor,
        Self::FullDisk,
        Self::Kill,
        Self::Reboot,
        Self::ClockStep,
        Self::LateTool,
        Self::LostContact,
        Self::Pause,
        Self::CtrlC,
    ];

    /// The share of missions that have it, and the most often that it then comes in 1,000 s.
    fn frequency(self) -> (f64, f64) {
        match self {
            Self::Person => (0.7, 5.0),
            Self::PoseGap | Self::Kill => (0.5, 4.0),
            Self::PoseJump => (0.4, 4.0),
            Self::LostContact => (0.3, 8.0),
            Self::SilentBattery
            | Self::DeadController
            | Self::FailingController
            | Self::FullDisk
            | Self::ClockStep
            | Self::LateTool => (0.3, 2.0),
            Self::WrongPose | Self::LostSensor | Self::Reboot | Self::Pause | Self::CtrlC => {
                (0.1, 1.5)
            }
        }
    }

    fn draw_seconds(self, rng: &mut ChaCha8Rng) -> f64 {
        let (least, most): (f64, f64) = match self {
            Self::Person => (5.0, 150.0),
            Self::PoseGap | Self::FailingController => (0.5, 20.0),
            Self::PoseJump => (0.4, 3.0),
            Self::WrongPose => (5.0, 360.0),
            Self::SilentBattery | Self::DeadController | Self::LostSensor => (2.0, 60.0),
            Self::FullDisk => (5.0, 120.0),
            Self::Kill | Self::LostContact => (1.0, 30.0),
            Self::Reboot | Self::LateTool => (20.0, 90.0),
            Self::ClockStep => (1.0, 600.0),
            Self::Pause | Self::CtrlC => (10.0, 60.0),
        };
        // Short spells are the more common.
        up_to(rng, least.ln(), most.ln()).exp()
    }

    /// Whether no robot can get on while it lasts.
    pub fn holds_up(self) -> bool {
        !matches!(
            self,
            Self::Person
                | Self::SilentBattery
                | Self::FullDisk
                | Self::ClockStep
                | Self::LateTool
                | Self::LostContact
        )
    }
}

/// How often each of [`Trouble::ALL`] comes in 1,000 s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates([f64; KINDS]);

impl Rates {
    pub fn seeded(rng: &mut ChaCha8Rng) -> Self {
        Self(Trouble::ALL.map(|trouble| {
            let (share, most) = trouble.frequency();
            if rng.random_bool(share) { up_to(rng, 0.5, most) } else { 0.0 }
        }))
    }
}

pub struct Schedule {
    rates: Rates,
    due_s: [f64; KINDS],
}

impl Schedule {
    pub fn new(rng: &mut ChaCha8Rng, rates: Rates) -> Self {
        Self { rates, due_s: rates.0.map(|rate| interval_s(rng, rate)) }
    }

    /// A trouble that begins now, and its seconds. Two of one kind never overlap.
    pub fn next(&mut self, rng: &mut ChaCha8Rng, now_s: f64) -> Option<(Trouble, f64)> {
        let index = self.due_s.iter().position(|&due_s| due_s <= now_s)?;
        let trouble = Trouble::ALL[index];
        let seconds = trouble.draw_seconds(rng);
        self.due_s[index] = now_s + seconds + interval_s(rng, self.rates.0[index]);
        Some((trouble, seconds))
    }
}

fn interval_s(rng: &mut ChaCha8Rng, rate: f64) -> f64 {
    -rng.random_range(f64::EPSILON..1.0).ln() * 1000.0 / rate
}
