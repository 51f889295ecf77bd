//! Means with 95% confidence intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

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
        let variance =
            values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        Self { mean, margin: critical_t(values.len() - 1) * (variance / count).sqrt() }
    }
}

/// The t that |T| stays below with a chance of 95%; NaN without a degree of freedom.
pub(super) fn critical_t(freedom: usize) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(f64::NAN, |t| t.inverse_cdf(0.975))
}
