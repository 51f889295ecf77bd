//! Samples a map or a raster for a person, who sees the progress and is told what was left out.

use std::ops::Range;

use oasp_core::site::{Sampling, Site};
use oasp_core::tasks::Values;
use oasp_core::tasks::cells::Cells;
use oasp_core::tasks::sampling::{self, Sampled};

use crate::files::{Input, Work};

pub fn sample(site: &Site, cells: &impl Cells, input: &Input) -> Sampled {
    let (total, unit, per_second) = match site.sampling {
        Sampling::Sum { .. } => {
            (cells.window().iter().map(Range::len).product(), "cells", 30_000_000)
        }
        _ => (site.stop_count(), "stops", 100_000),
    };
    let progress = input.listener.follow(Work { verb: "sampled", total, unit, per_second });
    sampling::sample(site, cells, &progress)
}

/// Warns, and gives the values.
pub fn report(sampled: Sampled, input: &Input) -> Values {
    for warning in sampled.warnings() {
        input.warn(format!("{input}: {warning}"));
    }
    input.leave_out(sampled.cells_unreached, "rewarded cells that reach no stop");
    sampled.values
}
