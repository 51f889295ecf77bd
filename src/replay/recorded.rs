//! Solves each plan that the live node recorded again, from the inputs that its summary names.
//!
//! A live node skips stale grids and solves while the robot moves, so its plans need not be those
//! of a replay. But each must follow from its own inputs.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use oasp_core::plan::Options;
use oasp_core::site::Site;
use oasp_core::tasks::grid::Grid;
use oasp_core::units::Cost;
use oasp_io::files::printable;
use oasp_io::stopwatch;
use oasp_mission::event::Event;
use oasp_mission::formats::situation::{self, Recorded};
use oasp_mission::planner::inputs::Inputs;
use oasp_mission::planner::planned::RewardMap;

use crate::bag::{Bag, Message};
use crate::messages::Role;
use crate::messages::decode::Decoded;
use crate::messages::summary::Summary;
use crate::outcome::Essentials;
use crate::setup::Setup;

const OTHER_SITE: &str =
    "the plan was made for another field; give the one that the node had, with --params or --field";

/// How many recorded plans fared in each way.
#[derive(Default)]
pub struct Tally {
    pub same: u64,
    pub different: u64,
    pub adjusted: u64,
    pub time_limited: u64,
    pub without_grid: u64,
    pub first_difference: Option<String>,
}

/// A grid that summaries name. It is kept only until the last of them is checked.
#[derive(Default)]
struct ReferencedGrid {
    plans_to_come: u64,
    map: Option<Box<Result<RewardMap>>>,
    /// With their times. A recorder may be handed a latched summary before its grid.
    waiting: Vec<(f64, Summary)>,
}

pub fn check(bag: &Bag, setup: &Setup) -> Result<Tally> {
    let (mut tally, mut grids) = (Tally::default(), HashMap::<String, ReferencedGrid>::new());
    let contents = bag.read(&setup.remaps, &mut |message| {
        match summary(&message)? {
            Some(summary) if summary.adjusted => tally.adjusted += 1,
            Some(summary) if summary.time_limited => tally.time_limited += 1,
            Some(summary) => grids.entry(summary.grid_digest).or_default().plans_to_come += 1,
            None => {}
        }
        Ok(())
    })?;
    contents.topics.ensure_one_of(&[Role::Summary])?;

    let (has_updates, mut latest) = (contents.topics.has(Role::GridUpdate), None);
    let (site, mut first_ns) = (setup.site.clone().map(Arc::new), None);
    // A plan of listed tasks alone names no grid.
    if let Some(wanted) = grids.get_mut("") {
        let map = site.clone().map(|site| RewardMap::new(site, None)).context(OTHER_SITE);
        wanted.map = Some(Box::new(map));
    }
    bag.read(&setup.remaps, &mut |message| {
        let time =
            message.time_ns.saturating_sub(*first_ns.get_or_insert(message.time_ns)) as f64 / 1e9;
        let summary =
            summary(&message)?.filter(|summary| !summary.adjusted && !summary.time_limited);
        let grid = grid(&message, latest.as_ref());
        if grid.is_some() && has_updates {
            latest.clone_from(&grid);
        }
        let named = summary.as_ref().map(|summary| summary.grid_digest.clone());
        let Some(digest) = named.or(grid.as_ref().map(Grid::digest)) else { return Ok(()) };
        let Some(wanted) = grids.get_mut(&digest) else { return Ok(()) };
        wanted.waiting.extend(summary.map(|summary| (time, summary)));
        if let Some(grid) = grid.filter(|_| wanted.map.is_none()) {
            wanted.map = Some(Box::new(map(grid, site.clone())));
        }
        if let Some(map) = &wanted.map {
            for (time, summary) in wanted.waiting.drain(..) {
                tally.add(time, summary, map);
                wanted.plans_to_come = wanted.plans_to_come.saturating_sub(1);
            }
        }
        if wanted.plans_to_come == 0 {
            grids.remove(&digest);
        }
        Ok(())
    })?;
    tally.without_grid = grids.values().map(|wanted| wanted.plans_to_come).sum();
    ensure!(
        tally.without_grid == 0 || tally.same + tally.different > 0,
        "the bag holds none of the grids that its plans were made from; start recording before they are published"
    );
    Ok(tally)
}

impl Tally {
    fn add(&mut self, time: f64, summary: Summary, map: &Result<RewardMap>) {
        let number = summary.plan_number;
        let changes = match map {
            Ok(map) => solve_again(summary, map).unwrap_or_else(|cause| vec![format!("{cause:#}")]),
            Err(cause) => vec![format!("{cause:#}")],
        };
        if changes.is_empty() {
            self.same += 1;
        } else {
            self.different += 1;
            let text = format!("in recorded plan {number} at {time:.3} s, {}", changes.join("; "));
            self.first_difference.get_or_insert(printable(&text));
        }
    }
}

fn solve_again(summary: Summary, map: &RewardMap) -> Result<Vec<String>> {
    let Summary { algorithm, budget, cost, reward, upper_bound, depths, rows_entered, .. } =
        summary;
    let site = &*map.site;
    ensure!(depths.len() == site.rows().len(), OTHER_SITE);
    let Recorded { inputs, walk } = situation::parse(&summary.situation, &site.network)
        .context("its situation cannot be read")?;
    let network = &site.network;
    ensure!(inputs.situation.belongs_to(network) && inputs.book.belongs_to(network), OTHER_SITE);
    let inputs = Inputs { budget: Cost(budget), ..inputs };
    let options = Options { algorithm: algorithm.parse()?, time_limit: None, best_effort: true };
    let (plan, _) = inputs.solve(map, options, &stopwatch::seconds)?;
    let walk = walk.map(|walk| walk.iter().map(Into::into).collect());
    let recorded =
        Essentials { algorithm, budget, cost, reward, upper_bound, depths, rows_entered, walk };
    Ok(Essentials::of(&plan, site).changes_since(&recorded, site))
}

fn map(grid: Grid, site: Option<Arc<Site>>) -> Result<RewardMap> {
    Ok(RewardMap::new(site.map_or_else(|| grid.as_field().map(Arc::new), Ok)?, Some(grid)))
}

fn summary(message: &Message) -> Result<Option<Summary>> {
    match message.decode_as(&[Role::Summary]) {
        Ok(Some(Decoded::Summary(summary))) => Ok(Some(*summary)),
        Ok(_) => Ok(None),
        Err(cause) => bail!("a plan on {} cannot be checked: {cause:#}", message.topic.name),
    }
}

/// A grid that the node would refuse has made no plan.
fn grid(message: &Message, latest: Option<&Grid>) -> Option<Grid> {
    match message.decode_as(&[Role::Grid, Role::GridUpdate]).ok()?? {
        Decoded::Event(Event::Grid(grid)) => Grid::try_from(grid).ok(),
        Decoded::Event(Event::GridUpdate(update)) => latest?.updated(&update).ok(),
        _ => None,
    }
}
