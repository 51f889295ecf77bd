//! Means with 95% confidence intervals.

use std::f64::consts::FRAC_PI_2;

/// The true mean lies within `margin` of `mean`, with 95% confidence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub margin: f64,
}

impl Estimate {
    /// By Student's t. Takes two values or more.
    pub fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        Self { mean, margin: critical_t(values.len() - 1) * (variance / count).sqrt() }
    }
}

/// The t that |T| stays below with a chance of 95%, found by halving the angle atan(t / √freedom).
pub(super) fn critical_t(freedom: usize) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..50 {
        let angle = f64::midpoint(low, high);
        *(if chance_within(angle, freedom) < 0.95 { &mut low } else { &mut high }) = angle;
    }
    low.tan() * (freedom as f64).sqrt()
}

/// For whole degrees of freedom, the distribution is a finite series in the angle's cosine.
fn chance_within(angle: f64, freedom: usize) -> f64 {
    let (sin, cos) = angle.sin_cos();
    let odd = freedom % 2 == 1;
    let (mut term, mut sum) = (if odd { cos } else { 1.0 }, 0.0);
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    if odd { (angle + sin * sum) / FRAC_PI_2 } else { sin * sum }
}
