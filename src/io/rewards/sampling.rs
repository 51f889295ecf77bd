//! Samples a map or a raster for a person, who sees the progress and is told what was left out.

use oasp_core::site::{Sampling, Site};
use oasp_core::tasks::Values;
use oasp_core::tasks::cells::Cells;
use oasp_core::tasks::sampling::{self, Sampled};

use crate::files::{Progress, Reading};

pub fn sample(site: &Site, cells: &impl Cells) -> Sampled {
    let progress = if let Sampling::Sum { .. } = site.sampling {
        let [columns, lines] = cells.window();
        Progress::new("sampled", columns.len() * lines.len(), "cells", 30_000_000)
    } else {
        Progress::new("sampled", site.stop_count(), "stops", 100_000)
    };
    sampling::sample(site, cells, &|amount| progress.advance(amount))
}

/// Warns, and gives the values.
pub fn report(sampled: Sampled, origin: &str, reading: &mut Reading) -> Values {
    for warning in sampled.warnings() {
        log::warn!("{origin}: {warning}");
    }
    reading.leave_out(sampled.cells_unreached, "rewarded cells that reach no stop");
    sampled.values
}
