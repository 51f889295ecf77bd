//! The part of `oasp plan` that is about shifts, several charges and several robots.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use oasp_core::network::RowId;
use oasp_core::plan::{Budget, Charges, Plan, Vehicle};
use oasp_core::site::Site;
use oasp_core::units::Seconds;
use oasp_io::field::file::FieldFile;
use oasp_io::field::{cut_off_by_closures, validate};
use oasp_io::files::write_atomically;

const MOST_ROBOTS: i64 = 1000;

#[derive(clap::Args)]
#[command(next_help_heading = "Shifts and teams")]
pub struct TeamArguments {
    /// Every robot is home within this time, such as 5h. With `charge_s` in the field's timing, it takes as many charges as pay
    #[arg(long, value_name = "TIME", value_parser = shift, allow_hyphen_values = true)]
    shift: Option<Seconds>,
    /// Plan for this many robots, each with the one --budget
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_ROBOTS))]
    robots: Option<u16>,
    /// Plan this many tours of each robot together, or with `all`, as few as serve every reachable stop. In a shift, at most this many
    #[arg(long, value_name = "K|all", value_parser = charges)]
    charges: Option<Charges>,
    /// With several robots: write robot-1.yaml, robot-2.yaml, ... here, each with the others' rows closed
    #[arg(long, value_name = "FOLDER", requires = "field")]
    robot_fields: Option<PathBuf>,
}

fn charges(text: &str) -> Result<Charges, &'static str> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Charges::AsNeeded);
    }
    text.parse().map(Charges::Count).map_err(|_| "give a whole number of 1 or more, or `all`")
}

fn shift(text: &str) -> Result<Seconds, &'static str> {
    match text.parse() {
        Ok(Budget::Minutes(minutes)) => Ok(Seconds(minutes * 60.0).tidy()),
        _ => Err("give a time with its unit, such as 5h, 90min or '4h 30min'"),
    }
}

impl TeamArguments {
    pub fn vehicles(&self, budgets: &[Budget]) -> Result<Vec<Vehicle>> {
        ensure!(
            !budgets.is_empty() || self.charges.is_none(),
            "--charges needs the --budget of one charge; give one"
        );
        let robots = self.robots.map_or(budgets.len().max(1), usize::from);
        ensure!(
            budgets.len() <= 1 || budgets.len() == robots,
            "--robots is {robots}, but there are {} budgets; give one for all, or one for each",
            budgets.len()
        );
        ensure!(
            robots > 1 || self.robot_fields.is_none(),
            "--robot-fields needs several robots; give --robots, or --budget once for each"
        );
        let usual = if self.shift.is_some() { Charges::AsNeeded } else { Charges::ONE };
        let vehicle = |robot: usize| match budgets.get(robot).or(budgets.first()) {
            Some(&budget) => {
                Vehicle { charges: self.charges.unwrap_or(usual), ..Vehicle::new(budget) }
            }
            None => Vehicle::new(Budget::Minutes(self.shift.unwrap_or_default().0 / 60.0)),
        };
        Ok((0..robots).map(|robot| Vehicle { shift: self.shift, ..vehicle(robot) }).collect())
    }

    pub fn write_robot_fields(
        &self,
        source: Option<&Path>,
        site: &Site,
        team: &Plan,
    ) -> Result<()> {
        let Some((folder, source)) = self.robot_fields.as_ref().zip(source) else { return Ok(()) };
        let shared = FieldFile::read(source)?;
        let owners = owners(&shared, site, team)?;
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let paths: Vec<_> = (1..=team.days().count())
            .map(|robot| folder.join(format!("robot-{robot}.yaml")))
            .collect();
        let source = source.canonicalize().ok();
        ensure!(
            paths.iter().all(|path| source.is_none() || path.canonicalize().ok() != source),
            "--robot-fields would overwrite the field file itself; choose another folder"
        );
        for (robot, path) in paths.iter().enumerate() {
            write_atomically(path, own_field(&shared, &owners, robot).to_yaml()?.as_bytes())?;
            log::info!("wrote {}", path.display());
        }
        Ok(())
    }
}

/// Whose each row is. A robot may need another's row to reach or leave one that nobody
/// enters. Such a row goes to the next robot, and to none if none can use it.
fn owners(shared: &FieldFile, site: &Site, team: &Plan) -> Result<Vec<Option<usize>>> {
    let mut owners: Vec<_> = team.owners(site).into_iter().map(Some).collect();
    let entered: BTreeSet<_> = team.tour.walk.rows_entered(&site.network).into_iter().collect();
    let (robots, mut refusals) = (team.days().count(), vec![0; owners.len()]);
    loop {
        let before = owners.clone();
        for robot in 0..robots {
            let own = validate(&own_field(shared, &owners, robot), "a robot's field")?;
            let cut_off = cut_off_by_closures(&own.network).into_iter().map(|fault| fault.row);
            for RowId(row) in cut_off.filter(|row| !entered.contains(row)) {
                refusals[row] += 1;
                owners[row] = (refusals[row] < robots).then_some((robot + 1) % robots);
            }
        }
        if owners == before {
            return Ok(owners);
        }
    }
}

/// The shared field with the other robots' rows closed.
fn own_field(shared: &FieldFile, owners: &[Option<usize>], robot: usize) -> FieldFile {
    let mut own = shared.clone();
    for (row, _) in own.rows.iter_mut().zip(owners).filter(|(_, owner)| **owner != Some(robot)) {
        (row.closed, row.closed_from, row.must_visit) = (true, None, Vec::new());
    }
    own
}
