//! The rewards, and how they change.

use nalgebra::Point2;
use oasp_core::tasks::grid::GridMessage;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::tests::site::{Drawing, Kind};

const CELL_M: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GridStream {
    Steady,
    /// A new grid every few minutes.
    Changing,
    /// Every second, the other half of the site has all the rewards.
    Alternating,
    /// A new grid every second.
    Random,
}

impl GridStream {
    pub fn seeded(rng: &mut ChaCha8Rng, kind: Kind) -> Self {
        // A plan every second is most of the running time, above all on a network.
        if rng.random_bool(if kind.is_network() { 0.02 } else { 0.08 }) {
            [Self::Alternating, Self::Random][rng.random_range(0..2)]
        } else if rng.random_bool(0.25) {
            Self::Changing
        } else {
            Self::Steady
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Steady => "steady",
            Self::Changing => "changing",
            Self::Alternating => "alternating",
            Self::Random => "random",
        }
    }
}

pub struct Grids {
    stream: GridStream,
    /// The topic is latched.
    pub latest: GridMessage,
    other: GridMessage,
    due_s: f64,
}

impl Grids {
    pub fn new(rng: &mut ChaCha8Rng, stream: GridStream, site: &Drawing) -> Self {
        let corners = site.segments.iter().flat_map(|segment| [segment.from, segment.to]);
        let (low, high) = corners
            .fold((site.dock, site.dock), |(low, high): (Point2<f64>, _), corner| {
                (low.inf(&corner), corner.sup(&high))
            });
        let [width, height] = ((high - low) / CELL_M).map(|cells| cells as u32 + 2).into();
        let mut latest = GridMessage {
            frame: "map".into(),
            width,
            height,
            resolution: CELL_M as f32,
            origin: [low.x - 0.5, low.y - 0.5, 0.0],
            data: vec![0; (width * height) as usize],
            ..GridMessage::default()
        };
        fill(rng, &mut latest);
        let mut other = latest.clone();
        if stream == GridStream::Alternating {
            let splits_rows = rng.random_bool(0.7);
            for cell in 0..width * height {
                let is_first_half =
                    if splits_rows { cell / width < height / 2 } else { cell % width < width / 2 };
                (if is_first_half { &mut latest } else { &mut other }).data[cell as usize] = 0;
            }
        }
        let mut grids = Self { stream, latest, other, due_s: 0.0 };
        grids.due_s = grids.interval_s(rng);
        grids
    }

    /// Says whether there is a new grid.
    pub fn update(&mut self, rng: &mut ChaCha8Rng, now_s: f64) -> bool {
        if now_s < self.due_s {
            return false;
        }
        self.due_s += self.interval_s(rng);
        if self.stream == GridStream::Alternating {
            std::mem::swap(&mut self.latest, &mut self.other);
        } else {
            fill(rng, &mut self.latest);
        }
        true
    }

    fn interval_s(&self, rng: &mut ChaCha8Rng) -> f64 {
        match self.stream {
            GridStream::Steady => f64::INFINITY,
            GridStream::Changing => rng.random_range(10.0..400.0),
            GridStream::Alternating | GridStream::Random => 1.0,
        }
    }
}

fn fill(rng: &mut ChaCha8Rng, grid: &mut GridMessage) {
    let share = rng.random_range(0.3..1.0);
    grid.data.fill_with(|| if rng.random_bool(share) { rng.random_range(1..=100) } else { 0 });
}
