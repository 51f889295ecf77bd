//! Which tasks a plan serves, and which it skips.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector2;
use oasp_core::network::{RowId, StopId, Usage};
use oasp_core::tasks::{Side, Task};
use oasp_core::units::Cost;
use svg::Node;
use svg::node::element::Group;

use super::style::{MAX_MARKS, task_mark};
use super::view::View;
use crate::schedule::Schedule;

/// Between stops or rows that are nearer than this, there is no room for dots.
const DOT_ROOM_PX: f64 = 7.0;
const RADIUS_PX: f64 = 2.6;

pub enum Served {
    /// Work is free, so the tour serves all that it passes, and its line says enough.
    AsDriven,
    /// Each task, with its side looking into the row, and whether it is served.
    Dots(Vec<(StopId, Option<Side>, bool)>),
    /// For each stop of each row that has some, the reward that is earned, in units.
    Shades(BTreeMap<RowId, Vec<u64>>),
}

impl Served {
    pub fn of(schedule: &Schedule, view: &View) -> Self {
        let Schedule { site, tasks, plan, .. } = schedule;
        if schedule.is_plain() && site.network.cost(Usage::work(1)) == Cost::ZERO {
            return Self::AsDriven;
        }
        let served = plan.tour.walk.tasks();
        let length: f64 = site.rows().iter().map(|row| row.line.along(row.stop_count).0).sum();
        let room_px = view.pixels(length / site.stop_count().max(1) as f64).min(view.row_gap_px);
        if room_px < DOT_ROOM_PX || tasks.entries().len().max(tasks.rewarded_stops()) > MAX_MARKS {
            let mut earned = BTreeMap::new();
            for task in served {
                let StopId { row, number } = task.stop;
                let units =
                    earned.entry(row).or_insert_with(|| vec![0; site.rows()[row].stop_count]);
                units[number - 1] += tasks.units_of(task);
            }
            return Self::Shades(earned);
        }
        let served: BTreeSet<_> = served.iter().map(Task::key).collect();
        let mut dots = Vec::new();
        for stop in site.network.stops() {
            let entries = tasks.entries_at(stop);
            let whole = entries.is_empty().then(|| (None, None, tasks.reward_at(stop)));
            let listed = entries.map(|index| {
                let entry = &tasks.entries()[index];
                (Some(index as u32), entry.side, entry.reward)
            });
            for (entry, side, reward) in listed.chain(whole) {
                let is_served = served.contains(&(stop, entry));
                dots.extend((is_served || reward > 0.0).then_some((stop, side, is_served)));
            }
        }
        Self::Dots(dots)
    }

    /// Whether some stops of a row, from the index `first` on, are shaded as skipped: most of their
    /// reward, `units`, is left.
    pub fn shades_as_skipped(&self, row: RowId, first: usize, units: &[u64]) -> bool {
        let Self::Shades(earned) = self else { return false };
        let earned = earned.get(&row).map_or(0, |it| it[first..first + units.len()].iter().sum());
        2 * earned < units.iter().sum::<u64>()
    }

    /// A dot stands on its side of the lane, and those that share a place stand in a line.
    pub fn dots(&self, schedule: &Schedule, view: &View) -> Group {
        let (Self::Dots(dots), mut group) = (self, Group::new()) else { return Group::new() };
        let beside_px = (view.row_gap_px * 0.25).min(12.0);
        for at_stop in dots.chunk_by(|a, b| a.0 == b.0) {
            let StopId { row, number } = at_stop[0].0;
            let line = &schedule.site.rows()[row].line;
            let [at, before] = [number, number - 1].map(|it| view.project(line.vertex(it)));
            let ahead = (at - before).try_normalize(1e-9).unwrap_or_else(Vector2::x);
            for (index, &(_, side, is_served)) in at_stop.iter().enumerate() {
                let earlier = at_stop[..index].iter().filter(|it| it.1 == side).count();
                let further = earlier as f64 * 2.0 * RADIUS_PX;
                let to_the_right = match side {
                    Some(Side::Left) => -beside_px - further,
                    Some(Side::Right) => beside_px + further,
                    None => further,
                };
                let centre = at + Vector2::new(-ahead.y, ahead.x) * to_the_right;
                group.append(task_mark(centre.into(), RADIUS_PX, is_served));
            }
        }
        group
    }
}
