//! Tasks that come one by one, from `add_tasks` or a file, and the rules that they must keep.

use std::collections::HashMap;
use std::sync::Arc;

use oasp_core::network::{StopId, Track};
use oasp_core::quote::quoted;
use oasp_core::site::Site;
use oasp_core::tasks::{Side, Tasks};
use oasp_core::units::Seconds;

/// The state file holds them all.
pub const MOST_LISTED_TASKS: usize = 20_000;
const MOST_LABEL_BYTES: usize = 1024;
const LARGEST_REWARD: f64 = 1e12;

/// The user's own names and values, which come out again beside the task.
pub type Labels = Arc<[(String, String)]>;

/// A task as it was asked for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Order {
    pub row: String,
    pub stop: usize,
    pub reward: f64,
    /// `left` or `right`, looking into the row; or empty.
    pub side: String,
    /// In place of the site's `per_task`.
    pub load: Option<f64>,
    /// In place of the site's `work_s`.
    pub work: Option<Seconds>,
    /// It must be empty, since the planner chooses the refills.
    pub station: String,
    pub labels: Vec<(String, String)>,
}

/// An order that fits the site.
#[derive(Clone, Debug, PartialEq)]
pub struct ListedTask {
    pub stop: StopId,
    pub reward: f64,
    pub side: Option<Side>,
    pub load: Option<f64>,
    pub work: Option<Seconds>,
    pub labels: Labels,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    File,
    Order,
    UrgentOrder,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BadOrder {
    #[error("there is no task; give one or more")]
    Empty,
    #[error(
        "{0} tasks are past the limit of {MOST_LISTED_TASKS} open ones; send the rest later, or use reward_grid"
    )]
    TooMany(usize),
    /// With its number, counted from 1.
    #[error("task {0} {1}")]
    Task(usize, String),
}

impl Order {
    /// The tasks that a file was read into, in the order of their stops. Those without a reward are
    /// left out, unless their stop must be visited.
    pub fn all_of(tasks: &Tasks, site: &Site) -> Vec<Self> {
        let at = |stop: StopId, reward| Self {
            row: site.rows()[stop.row].name.clone(),
            stop: stop.number,
            reward,
            ..Self::default()
        };
        if tasks.entries().is_empty() {
            let rewarded = site.network.stops().filter(|&stop| tasks.units_at(stop) > 0);
            return rewarded.map(|stop| at(stop, tasks.reward_at(stop))).collect();
        }
        let must_visit = |stop: StopId| site.rows()[stop.row].must_visit.contains(&stop.number);
        let wanted = tasks.entries().iter().filter(|it| it.reward > 0.0 || must_visit(it.stop));
        let orders = wanted.map(|entry| Self {
            side: entry.side.map_or("", Side::name).to_owned(),
            load: entry.load,
            work: entry.work,
            labels: tasks.kept_columns().iter().cloned().zip(entry.labels.clone()).collect(),
            ..at(entry.stop, entry.reward)
        });
        orders.collect()
    }

    /// All of them or none, for a site that has so many `open` tasks already.
    pub fn check_all(
        orders: &[Self],
        origin: Origin,
        open: usize,
        site: &Site,
    ) -> Result<Vec<ListedTask>, BadOrder> {
        if orders.is_empty() && origin != Origin::File {
            return Err(BadOrder::Empty);
        } else if open + orders.len() > MOST_LISTED_TASKS {
            return Err(BadOrder::TooMany(open + orders.len()));
        }
        let rows = site.named_tracks().filter(|(track, _)| matches!(track, Track::Row(_)));
        let rows: HashMap<_, _> = rows.map(|(track, name)| (name, track)).collect();
        let check = |(order, number): (&Self, usize)| {
            let row = rows.get(order.row.trim()).copied();
            order.check(row, origin, site).map_err(|cause| BadOrder::Task(number, cause))
        };
        orders.iter().zip(1..).map(check).collect()
    }

    fn check(&self, row: Option<Track>, origin: Origin, site: &Site) -> Result<ListedTask, String> {
        let &Self { stop: number, reward, load, work, .. } = self;
        let ensure =
            |holds: bool, cause: &dyn Fn() -> String| holds.then_some(()).ok_or_else(cause);
        ensure(self.station.is_empty(), &|| {
            "names a station; leave that empty, since the node plans the refills".to_owned()
        })?;
        let (Some(Track::Row(row)), name) = (row, quoted(&self.row)) else {
            let first = site.rows().first().map_or("", |row| &row.name);
            return Err(format!(
                "names the row {}, which the field does not have; give a name such as {}",
                quoted(&self.row),
                quoted(first)
            ));
        };
        let (count, open_to) = (site.rows()[row].stop_count, site.rows()[row].open_to);
        ensure((1..=count).contains(&number), &|| {
            format!("names stop {number}, but row {name} has the stops 1 to {count}")
        })?;
        ensure(number <= open_to || origin == Origin::File, &|| {
            format!("names stop {number} of row {name}, which the field file closes; open it there")
        })?;
        ensure((0.0..=LARGEST_REWARD).contains(&reward), &|| {
            format!("has the reward {reward}; give one from 0 to {LARGEST_REWARD:e}")
        })?;
        let (amount, capacity) = (load.unwrap_or(0.0), site.load.as_ref().map(|it| it.capacity));
        ensure((0.0..f64::MAX).contains(&amount), &|| {
            format!("has the load {amount}; give an amount of 0 or more")
        })?;
        if let Some(capacity) = capacity.filter(|&capacity| amount > capacity) {
            return Err(format!(
                "has the load {amount}, above the capacity of {capacity}; split it into smaller tasks"
            ));
        }
        let side = match self.side.trim().to_lowercase().as_str() {
            "" => None,
            "left" => Some(Side::Left),
            "right" => Some(Side::Right),
            _ => {
                return Err(format!(
                    "has the side {}; give left, right or none",
                    quoted(&self.side)
                ));
            }
        };
        let texts = || self.labels.iter().flat_map(|(name, value)| [name, value]);
        ensure(texts().map(|text| text.len() + 1).sum::<usize>() <= MOST_LABEL_BYTES, &|| {
            format!("has labels past the limit of {MOST_LABEL_BYTES} bytes; shorten them")
        })?;
        // r2r panics on one.
        ensure(!texts().any(|text| text.contains('\0')), &|| {
            "has a NUL in a label; give plain text".to_owned()
        })?;
        let labels = self.labels.as_slice().into();
        Ok(ListedTask { stop: row.stop(number), reward, side, load, work, labels, origin })
    }
}

impl ListedTask {
    /// An order without a reward cannot compete for the budget, so it comes before all that do.
    pub fn is_required(&self) -> bool {
        self.origin == Origin::UrgentOrder || self.reward == 0.0
    }
}
