//! The rewards and the field, as every planning subcommand takes them.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::field::{Field, Point};
use crate::rewards::{Rewards, table};

#[derive(clap::Args)]
pub struct Inputs {
    /// A table of rewards
    #[arg(value_name = "REWARDS")]
    rewards: PathBuf,
    /// Where the rows lie and what driving costs; without it, every edge costs 1
    #[arg(long, value_name = "FIELD.yaml")]
    field: Option<PathBuf>,
}

impl Inputs {
    pub fn field_path(&self) -> Option<&std::path::Path> {
        self.field.as_deref()
    }

    /// Reads both, and warns of what was left out.
    pub fn load(&self) -> Result<(Field, Rewards)> {
        let values = table::read(&self.rewards)?;
        let field = if let Some(path) = &self.field {
            super::field::read_and_warn(path)?
        } else {
            let rows = values.iter().zip(1_usize..).map(|(stops, line)| (line.to_string(), stops.len()));
            Field::regular("map", Point::origin(), 0.0, 1.0, rows)
        };
        ensure!(
            values.iter().map(Vec::len).eq(field.rows.iter().map(crate::field::FieldRow::stop_count)),
            "the table and the field differ in their rows or stops; give one value for each stop"
        );
        Ok((field, Rewards::new(values)?))
    }
}
