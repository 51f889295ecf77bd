//! From measurements at points to the rewards of all stops, by kriging.

use anyhow::{Result, ensure};
use oasp_core::site::Site;
use oasp_core::tasks::Values;

use super::kriging::{Kriging, NEIGHBOURS, Sample, Variogram};
use super::options::Options;
use crate::files::{Input, Work};
use crate::statistics::quantile;

/// Samples in one square of this size are at the same place.
const SAME_PLACE_M: f64 = 0.01;
/// A value this many interquartile ranges outside the quartiles is an outlier.
const FAR_OUT: f64 = 3.0;

pub fn krige(
    samples: Vec<Sample>,
    site: &Site,
    input: &Input,
    options: &Options,
) -> Result<Values> {
    let samples = merge_coincident(samples, input);
    ensure!(
        samples.len() >= 3,
        "{input}: kriging needs samples at 3 or more places, not {}; add some",
        samples.len()
    );
    // One faulty reading beside a sound one would pass for noise as large as all spatial structure.
    let variogram = Variogram::fit(&without_outliers(&samples, input)).unwrap_or_else(|| {
        input.warn(format!(
            "{input}: the samples are too few or too alike to fit a variogram, so one is assumed"
        ));
        Variogram::assumed(&samples)
    });
    let stops = site.stop_count();
    input.note(format!(
        "kriging {} samples onto {stops} stops, each from its nearest {NEIGHBOURS}; {variogram}",
        samples.len()
    ));
    let mut kriging = Kriging::new(&samples, variogram);
    let work = Work { verb: "kriged", total: stops, unit: "stops", per_second: 20_000 };
    let progress = input.listener.follow(work);
    let (mut values, mut remote, mut negative) = (Values::new(), 0, 0);
    for row in site.rows() {
        let mut rewards = Vec::with_capacity(row.stop_count);
        for stop in 1..=row.stop_count {
            let estimate = kriging.estimate(row.line.vertex(stop).xy())?;
            let reward = estimate.map_or(0.0, |value| options.worth(value));
            remote += usize::from(estimate.is_none());
            negative += usize::from(reward < 0.0);
            rewards.push(reward.max(0.0));
            progress(1);
        }
        values.push(rewards);
    }
    drop(progress);
    let margin = kriging.margin_m;
    let fault = format!(
        "{input}: {remote} of {stops} stops lie more than {margin:.1} m outside the sampled area"
    );
    ensure!(remote < stops, "{fault}; check that the samples are of this field");
    if remote > 0 {
        input.warn(format!("{fault} and earn nothing"));
    }
    if negative > 0 {
        input.warn(format!(
            "{input}: the estimate is negative at {negative} stops, which earn nothing"
        ));
    }
    Ok(values)
}

/// One sample for each place, with the mean value, in an order that does not depend on the file's.
fn merge_coincident(mut samples: Vec<Sample>, input: &Input) -> Vec<Sample> {
    let square = |sample: &Sample| {
        [sample.at.x, sample.at.y].map(|metres| (metres / SAME_PLACE_M).round() as i64)
    };
    samples.sort_by(|a, b| square(a).cmp(&square(b)).then(a.value.total_cmp(&b.value)));
    let mean = |group: &[Sample]| Sample {
        at: group[0].at,
        value: group.iter().map(|sample| sample.value).sum::<f64>() / group.len() as f64,
    };
    let merged: Vec<_> = samples.chunk_by(|a, b| square(a) == square(b)).map(mean).collect();
    if let repeats @ 1.. = samples.len() - merged.len() {
        input.warn(format!(
            "{input}: {repeats} samples repeat the position of another; the mean of the samples at each position is used"
        ));
    }
    merged
}

fn without_outliers(samples: &[Sample], input: &Input) -> Vec<Sample> {
    let values = || samples.iter().map(|sample| sample.value);
    let quartiles = [0.0, 0.25, 0.75, 1.0].map(|share| quantile(values(), share).unwrap_or(0.0));
    let [_, lower, upper, _] = quartiles;
    let usual = lower - FAR_OUT * (upper - lower)..=upper + FAR_OUT * (upper - lower);
    if let count @ 1.. = values().filter(|value| !usual.contains(value)).count() {
        let [least, lower, upper, most] = quartiles.map(|value| value as f32);
        input.warn(format!(
            "{input}: {count} samples are far from the rest (half lie from {lower} to {upper}, all from {least} to \
             {most}); they are used for kriging but not for the variogram. Remove them if they are errors"
        ));
    }
    samples.iter().copied().filter(|sample| usual.contains(&sample.value)).collect()
}
