//! `reward_publisher`: reads rewards as `oasp plan` does, and keeps them on `reward_grid`.

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use clap::Parser;
use futures::FutureExt;
use futures::future::BoxFuture;
use oasp_cli::arguments::Inputs;
use oasp_cli::console::Console;
use oasp_core::network::Situation;
use oasp_core::plan::{Budget, Problem, Vehicle, budgets};
use oasp_core::tasks::grid::GridMessage;
use oasp_io::rewards::to_grid;
use r2r::Node;
use r2r::geometry_msgs::msg::{Pose, Quaternion};
use r2r::nav_msgs::msg::{MapMetaData, OccupancyGrid};
use r2r::std_msgs::msg::{Float64, Header};

use crate::convert;
use crate::process::{self, LATCHED};

const SPIN: Duration = Duration::from_millis(100);

/// Publishes a file of rewards as `reward_grid`, latched, with the largest scaled to 100.
/// Give --field the planner's `field_file`, if it has one.
#[derive(Parser)]
#[command(name = "reward_publisher", version)]
struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Also publish this as `battery_budget`, once: metres (Wh if the field prices energy), or a share: 20%
    #[arg(long, allow_hyphen_values = true)]
    budget: Option<Budget>,
}

/// Publishes until SIGINT or SIGTERM.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse_from(own_arguments());
    process::run("reward_publisher", |node, signalled| run(arguments, node, signalled))
}

/// The process's arguments, without those from `--ros-args` up to `--`.
fn own_arguments() -> impl Iterator<Item = OsString> {
    let mut for_ros = false;
    std::env::args_os().filter(move |word| {
        let is_own = !for_ros && word != "--ros-args";
        for_ros = !is_own && word != "--";
        is_own
    })
}

fn run(arguments: Arguments, mut node: Node, mut signalled: BoxFuture<'static, ()>) -> Result<()> {
    // Kriging can take long, and a signal must not wait for it.
    let reading = tokio::task::spawn_blocking(move || read(&arguments));
    let read = futures::executor::block_on(async {
        tokio::select! { read = reading => Some(read), () = &mut signalled => None }
    });
    let Some((grid, budget)) = read.transpose()?.transpose()? else { return Ok(()) };
    let summary = format!(
        "published {} x {} cells of {} m in {:?}",
        grid.width, grid.height, grid.resolution, grid.frame
    );
    let grids = node.create_publisher("reward_grid", LATCHED)?;
    grids.publish(&message(grid))?;
    let budgets = budget.map(|_| node.create_publisher("battery_budget", LATCHED)).transpose()?;
    if let Some((budgets, data)) = budgets.as_ref().zip(budget) {
        budgets.publish(&Float64 { data })?;
    }
    log::info!("{summary}");
    // A latched message lasts only as long as its publisher.
    while (&mut signalled).now_or_never().is_none() {
        node.spin_once(Duration::ZERO);
        std::thread::sleep(SPIN);
    }
    Ok(())
}

fn read(arguments: &Arguments) -> Result<(GridMessage, Option<f64>)> {
    anyhow::ensure!(
        !matches!(arguments.budget, Some(Budget::Minutes(_))),
        "`battery_budget` is in metres or Wh, and cannot be a time; give a number or a share"
    );
    anyhow::ensure!(
        !arguments.inputs.lists_tasks(),
        "`reward_grid` holds only a sum for each stop, so --load-column, --work-column, --side-column and \
         --keep-column do not apply; leave them out, or give the file to the planner as task_file"
    );
    let (field, rewards) = arguments.inputs.load()?;
    let grid = match arguments.inputs.field_path() {
        Some(_) => to_grid::over_field(&field, &rewards, &Console)?,
        None => to_grid::as_aisle_graph(&field, &rewards)?,
    };
    let amount = |budget| -> Result<f64> {
        let problem =
            Problem::new(&field, &rewards, vec![Vehicle::new(budget)], Situation::default())?;
        Ok(budgets(&problem)?[0].0)
    };
    let budget = arguments.budget.map(amount).transpose()?;
    Ok((grid, budget))
}

fn message(grid: GridMessage) -> OccupancyGrid {
    let GridMessage { frame, width, height, resolution, origin, orientation: [x, y, z, w], data } =
        grid;
    let origin =
        Pose { position: convert::point(origin.into()), orientation: Quaternion { x, y, z, w } };
    OccupancyGrid {
        header: Header { frame_id: frame, ..Header::default() },
        info: MapMetaData { resolution, width, height, origin, ..MapMetaData::default() },
        data,
    }
}
