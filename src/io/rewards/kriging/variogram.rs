//! The exponential variogram, and its fit to samples.

use std::fmt;

use nalgebra::{Matrix2, Vector2};

use super::Sample;
use crate::plane;

const BINS: usize = 20;
/// The usual least for a bin's estimate to mean something. A thinner bin joins the next.
const MIN_PAIRS: f64 = 30.0;
/// The pairs of this many samples are plenty for three parameters.
const MAX_SAMPLES_PAIRED: usize = 4000;
const RANGES_TRIED: i32 = 200;

/// Half the expected squared difference of two values `h` metres apart is
/// `nugget + partial_sill * (1 - exp(-3 h / range_m))`.
#[derive(Clone, Copy, Debug)]
pub struct Variogram {
    pub nugget: f64,
    pub partial_sill: f64,
    pub range_m: f64,
}

/// The pairs of samples that lie about equally far apart.
#[derive(Clone, Copy, Default)]
struct Bin {
    pairs: f64,
    lag_m: f64,
    semivariance: f64,
}

impl Variogram {
    /// Weighted least squares on the empirical variogram. `None` if the samples are too few or all equal.
    pub fn fit(samples: &[Sample]) -> Option<Self> {
        let span = span_m(samples);
        let samples = thinned(samples);
        // Pairs further apart than half the span come from the rim alone, so they count only when they must.
        let (cutoff, bins) = [span / 2.0, span]
            .into_iter()
            .map(|cutoff| (cutoff, bins(&samples, cutoff)))
            .find(|(_, bins)| bins.len() >= 4)?;
        let ranges = (0..=RANGES_TRIED)
            .map(|step| 4.0 * cutoff * 1e-3_f64.powf(f64::from(step) / f64::from(RANGES_TRIED)));
        let fits = ranges.flat_map(|range_m| Self::candidates(&bins, range_m));
        let misfit = |model: &Self| -> f64 {
            bins.iter()
                .map(|bin| bin.weight() * (model.at(bin.lag_m) - bin.semivariance).powi(2))
                .sum()
        };
        fits.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).filter(|model| model.sill().is_normal())
    }

    /// For samples that allow no fit: kriging then interpolates smoothly between them.
    pub fn assumed(samples: &[Sample]) -> Self {
        Self { nugget: 0.0, partial_sill: 1.0, range_m: span_m(samples).max(1.0) }
    }

    pub fn at(&self, lag_m: f64) -> f64 {
        if lag_m > 0.0 { self.nugget + self.partial_sill * rise(lag_m, self.range_m) } else { 0.0 }
    }

    pub fn sill(&self) -> f64 {
        self.nugget + self.partial_sill
    }

    /// For a given range the fit is linear. Neither part may be negative, so the best is the free
    /// solution, or one with a part held at 0.
    fn candidates(bins: &[Bin], range_m: f64) -> impl Iterator<Item = Self> + use<> {
        let (mut normal, mut right) = (Matrix2::zeros(), Vector2::zeros());
        for bin in bins {
            let basis = Vector2::new(1.0, rise(bin.lag_m, range_m));
            normal += bin.weight() * basis * basis.transpose();
            right += bin.weight() * bin.semivariance * basis;
        }
        let held =
            [Vector2::new(0.0, right.y / normal.m22), Vector2::new(right.x / normal.m11, 0.0)];
        let parts = held.into_iter().chain(normal.lu().solve(&right));
        let parts = parts.filter(|parts| parts.x >= 0.0 && parts.y >= 0.0);
        parts.map(move |parts| Self { nugget: parts.x, partial_sill: parts.y, range_m })
    }
}

impl fmt::Display for Variogram {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [nugget, sill, range] =
            [self.nugget, self.partial_sill, self.range_m].map(|value| value as f32);
        write!(
            out,
            "exponential variogram with nugget {nugget}, partial sill {sill}, range {range} m"
        )
    }
}

impl Bin {
    /// Short lags decide a local estimate, so they weigh most.
    fn weight(&self) -> f64 {
        self.pairs / self.lag_m.powi(2)
    }
}

fn rise(lag_m: f64, range_m: f64) -> f64 {
    1.0 - (-3.0 * lag_m / range_m).exp()
}

fn span_m(samples: &[Sample]) -> f64 {
    let [low, high] = plane::bounds(samples.iter().map(|sample| sample.at));
    (high - low).norm()
}

/// Chosen by a hash, because every n-th sample would leave out the close pairs.
fn thinned(samples: &[Sample]) -> Vec<Sample> {
    let hash = |index: usize| twox_hash::XxHash64::oneshot(0, &(index as u64).to_le_bytes());
    let kept = (0..samples.len())
        .filter(|&index| hash(index) % (samples.len() as u64) < MAX_SAMPLES_PAIRED as u64);
    kept.map(|index| samples[index]).collect()
}

/// The empirical variogram, in bins that widen with the lag. The estimator is Cressie and
/// Hawkins's, on roots of differences, which a few faulty readings sway less than squares.
fn bins(samples: &[Sample], cutoff_m: f64) -> Vec<Bin> {
    let mut sums = [Bin::default(); BINS];
    for (index, a) in samples.iter().enumerate() {
        for b in &samples[..index] {
            let lag_m = ((a.at.x - b.at.x).powi(2) + (a.at.y - b.at.y).powi(2)).sqrt();
            if let Some(sum) = sums.get_mut(((lag_m / cutoff_m).sqrt() * BINS as f64) as usize) {
                sum.pairs += 1.0;
                sum.lag_m += lag_m;
                sum.semivariance += (a.value - b.value).abs().sqrt();
            }
        }
    }
    let mean = |sum: Bin| {
        let semivariance =
            (sum.semivariance / sum.pairs).powi(4) / (2.0 * (0.457 + 0.494 / sum.pairs));
        Bin { lag_m: sum.lag_m / sum.pairs, semivariance, ..sum }
    };
    // Few samples have few pairs to spare, and still need some bins.
    let enough = (sums.iter().map(|sum| sum.pairs).sum::<f64>() / 8.0).clamp(1.0, MIN_PAIRS);
    let (mut bins, mut pool) = (Vec::new(), Bin::default());
    for sum in sums {
        pool.pairs += sum.pairs;
        pool.lag_m += sum.lag_m;
        pool.semivariance += sum.semivariance;
        if pool.pairs >= enough {
            bins.push(mean(std::mem::take(&mut pool)));
        }
    }
    bins
}
