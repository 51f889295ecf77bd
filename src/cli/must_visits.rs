//! Refuses must-visit stops that the field file's own closures cut off. A person at the command can
//! mend the file; the node plans the rest.

use anyhow::{Result, bail};

use crate::field::file::FieldFile;
use crate::field::{self, Field};
use crate::files::listed;
use crate::network::{Situation, StopId};
use crate::plan::{CutOff, Job, Problem};
use crate::rewards::Rewards;

pub fn ensure_in_reach(problem: &Problem, field: &Field) -> Result<()> {
    match CutOff::of(&problem.cut_off()).names(field) {
        Some(names) => bail!("no tour can serve {names}: {}", cause_and_fix(field)),
        None => Ok(()),
    }
}

/// For `oasp field check`, one for each row that has such stops.
pub fn problems(field: &Field, file: &FieldFile, origin: &str) -> Result<Vec<field::Problem>> {
    if field.rows().iter().all(|row| row.must_visit.is_empty()) {
        return Ok(Vec::new());
    }
    let rewards = Rewards::new(field.rows().iter().map(|row| vec![0.0; row.stop_count]).collect())?;
    let job = Job { field, rewards: &rewards, situation: &Situation::default() };
    let (cut_off, advice) = (Problem::new(job)?.cut_off(), cause_and_fix(field));
    let problem = |stops: &[StopId]| {
        let (row, names) =
            (file.rows[stops[0].row.0].label(origin), CutOff::of(stops).names(field)?);
        let text = format!("{row} is cut off at {names}: {advice}");
        Some(field::Problem { text, at: field.network.point_of(stops[0]) })
    };
    Ok(cut_off.chunk_by(|a, b| a.row == b.row).filter_map(problem).collect())
}

fn cause_and_fix(field: &Field) -> String {
    let closed = field.rows().iter().filter(|row| row.open_to < row.stop_count);
    format!(
        "every way there and back to the dock leads through a closed row ({}); open one, or change \
         `must_visit`",
        listed(closed.map(|row| row.name.as_str()))
    )
}
