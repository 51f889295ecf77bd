//! Finds the must-visit stops that the field file's own closures cut off.

use anyhow::Result;
use oasp_core::network::{Situation, StopId};
use oasp_core::plan::{self, Budget, CutOff, Problem, Vehicle};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_io::field;
use oasp_io::field::file::FieldFile;

/// For `oasp field check`, one for each row that has such stops.
pub fn problems(site: &Site, file: &FieldFile, origin: &str) -> Result<Vec<field::Problem>> {
    if site.rows().iter().all(|row| row.must_visit.is_empty()) {
        return Ok(Vec::new());
    }
    let rewards = Tasks::new(site.rows().iter().map(|row| vec![0.0; row.stop_count]).collect())?;
    let vehicles = vec![Vehicle::new(Budget::Percent(100.0))];
    let cut_off = plan::cut_off(&Problem::new(site, &rewards, vehicles, Situation::default())?)?;
    let advice = CutOff::advice(site);
    let problem = |stops: &[StopId]| {
        let (row, names) =
            (file.rows[stops[0].row.0].label(origin), CutOff::of(stops).names(site)?);
        let text = format!("{row} is cut off at {names}: {advice}");
        Some(field::Problem { text, at: site.network.point_of(stops[0]) })
    };
    Ok(cut_off.chunk_by(|a, b| a.row == b.row).filter_map(problem).collect())
}
