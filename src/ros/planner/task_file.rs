//! Reads the parameter `task_file` as `oasp plan` reads its rewards.

use std::path::Path;

use anyhow::{Context, Result};
use oasp_cli::console::Console;
use oasp_core::site::Site;
use oasp_io::files::Input;
use oasp_io::rewards::{self, Options};
use oasp_mission::parameters::Settings;
use oasp_mission::work::order::{Order, Origin};

/// There are none without a file.
pub fn read(settings: &Settings, field: Option<&Site>) -> Result<Vec<Order>> {
    let path = &settings.task_file;
    if path.is_empty() {
        return Ok(Vec::new());
    }
    let field =
        field.context("task_file needs field_file, which says where the rows lie; give both")?;
    let input = Input::new(Path::new(path), &Console);
    let (_, tasks) = rewards::load(&input, Some(field.clone()), &options(settings))
        .context("parameter task_file")?;
    let orders = Order::all_of(&tasks, field);
    // The mission would only refuse them, and the node would run without its work.
    Order::check_all(&orders, Origin::File, 0, field)
        .with_context(|| format!("parameter task_file: {path}"))?;
    if orders.is_empty() {
        log::warn!("{path} has no task with a reward; send reward_grid, or call add_tasks");
    }
    Ok(orders)
}

fn options(settings: &Settings) -> Options {
    let given = |name: &str| Some(name.trim().to_owned()).filter(|name| !name.is_empty());
    Options {
        row_column: given(&settings.row_column),
        stop_column: given(&settings.stop_column),
        reward_column: given(&settings.reward_column),
        load_column: given(&settings.load_column),
        work_column: given(&settings.work_column),
        side_column: given(&settings.side_column),
        keep_column: settings.keep_column.split(',').filter_map(given).collect(),
        ..Options::default()
    }
}
