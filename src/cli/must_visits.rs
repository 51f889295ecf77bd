//! Refuses must-visit stops that the field file's own closures cut off. A person at the command can
//! mend the file; the node plans the rest.

use anyhow::{Result, bail};
use oasp_core::network::{Situation, StopId};
use oasp_core::plan::{CutOff, Job, Problem};
use oasp_core::quote::listed;
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_io::field;
use oasp_io::field::file::FieldFile;

pub fn ensure_in_reach(problem: &Problem, site: &Site) -> Result<()> {
    match CutOff::of(&problem.cut_off()).names(site) {
        Some(names) => bail!("no tour can serve {names}: {}", cause_and_fix(site)),
        None => Ok(()),
    }
}

/// For `oasp field check`, one for each row that has such stops.
pub fn problems(site: &Site, file: &FieldFile, origin: &str) -> Result<Vec<field::Problem>> {
    if site.rows().iter().all(|row| row.must_visit.is_empty()) {
        return Ok(Vec::new());
    }
    let rewards = Tasks::new(site.rows().iter().map(|row| vec![0.0; row.stop_count]).collect())?;
    let job = Job { site, tasks: &rewards, situation: &Situation::default() };
    let (cut_off, advice) = (Problem::new(job)?.cut_off(), cause_and_fix(site));
    let problem = |stops: &[StopId]| {
        let (row, names) =
            (file.rows[stops[0].row.0].label(origin), CutOff::of(stops).names(site)?);
        let text = format!("{row} is cut off at {names}: {advice}");
        Some(field::Problem { text, at: site.network.point_of(stops[0]) })
    };
    Ok(cut_off.chunk_by(|a, b| a.row == b.row).filter_map(problem).collect())
}

fn cause_and_fix(site: &Site) -> String {
    let closed = site.rows().iter().filter(|row| row.open_to < row.stop_count);
    format!(
        "every way there and back to the dock leads through a closed row ({}); open one, or change \
         `must_visit`",
        listed(closed.map(|row| row.name.as_str()))
    )
}
