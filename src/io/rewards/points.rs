//! Values at points: reads them into a field's frame, and gives each plant's to one stop.

use anyhow::{Result, ensure};
use itertools::Itertools;
use nalgebra::Point2;
use oasp_core::network::StopId;
use oasp_core::site::{PlantSide, Sampling, Site};
use oasp_core::tasks::stop_index::{StopIndex, bounds};
use oasp_core::tasks::{Side, Tasks, Values};

use super::kriging::Sample;
use super::no_data::NoData;
use super::options::{MAX_VALUE, Options, PointKind};
use super::placing::place;
use super::samples::krige;
use super::sides;
use super::task_columns::{Details, TaskColumns};
use super::value_column::ValueColumn;
use crate::files::Input;
use crate::files::columns::Columns;
use crate::gis::{Coordinates, Geometry, Layer, Xy};
use crate::plane;
use crate::statistics::quantile;

const MAX_POINTS: usize = 10_000_000;
/// A point further from the field than this, and than the field is wide, is a bad fix or another site's.
const NEAR_M: f64 = 500.0;

/// The records that are left out for one reason.
#[derive(Clone, Copy, Default)]
struct LeftOut {
    count: usize,
    first_line: usize,
}

/// A record's position as the file gives it, its value and its line.
type Entry = (Xy, f64, usize);

/// Plants give their rewards to the nearest stops, and samples are kriged.
pub fn read(
    input: &Input,
    site: Option<Site>,
    kind: PointKind,
    options: &Options,
) -> Result<(Site, Tasks)> {
    let layer = Layer::read(input, &options.selection, |it| matches!(it, Geometry::Point(_)))?;
    let columns = &layer.columns();
    let task_columns = TaskColumns::find(columns, site.as_ref(), options)?;
    let (entries, details, coordinates) =
        entries(&layer, columns, task_columns.as_ref(), kind, options)?;
    let (site, projection) = place(&coordinates, entries.iter().map(|entry| entry.0), site, input)?;
    let (low, high) = bounds(&site);
    let is_near =
        |at: &Point2<f64>| (at - at.sup(&low).inf(&high)).norm() <= NEAR_M.max((high - low).norm());
    let (mut samples, mut far) = (Vec::with_capacity(entries.len()), LeftOut::default());
    let (mut details, mut of_samples) = (details.into_iter(), Vec::new());
    for &(position, value, line) in &entries {
        let details = details.next();
        match projection.to_metres(position).ok().filter(is_near) {
            Some(at) => {
                samples.push(Sample { at, value });
                of_samples.extend(details);
            }
            None => far.add(line),
        }
    }
    ensure!(
        !samples.is_empty(),
        "{}: neither this point nor any other is near the field; {}",
        columns.sheet.place(entries[0].2),
        projection.why_elsewhere(entries[0].0)
    );
    far.report(columns, "lie far from the field");
    drop(entries);
    let tasks = if kind == PointKind::Samples {
        Tasks::new(krige(samples, &site, input, options)?)?
    } else if let Some(task_columns) = task_columns {
        let mut tasks = Vec::new();
        to_nearest_stops(&samples, &site, input, |index, stop| {
            let Sample { at, value } = samples[index];
            let side = sides::of_point(&site.rows()[stop.row], stop.number, plane::level(at));
            tasks.push(of_samples[index].clone().at(stop, value, side));
        })?;
        task_columns.into_tasks(&site, tasks)?
    } else {
        let mut values: Values = site.rows().iter().map(|row| vec![0.0; row.stop_count]).collect();
        to_nearest_stops(&samples, &site, input, |index, stop| {
            values[stop.row.0][stop.number - 1] += samples[index].value;
        })?;
        Tasks::new(values)?
    };
    Ok((site, tasks))
}

/// With `task_columns`, each entry has its details.
fn entries(
    layer: &Layer,
    columns: &Columns,
    task_columns: Option<&TaskColumns>,
    kind: PointKind,
    options: &Options,
) -> Result<(Vec<Entry>, Vec<Details>, Coordinates)> {
    let choose = if kind == PointKind::Samples {
        ValueColumn::choose
    } else {
        ValueColumn::choose_for_plants
    };
    let value_column = choose(columns, &layer.properties(columns)?, options)?;
    let (mut no_data, mut details) = (NoData::new(options, false), Vec::new());
    let (mut entries, [mut unplaced, mut empty, mut not_finite, mut negative, mut other]) =
        (Vec::new(), [LeftOut::default(); 5]);
    let (coordinates, kept) = layer.for_each(columns, &mut |record, parts| {
        ensure!(
            entries.len() < MAX_POINTS,
            "there are more points than the limit of {MAX_POINTS}; thin them"
        );
        let at = match *parts {
            [] => None,
            [Geometry::Point(at)] => Some(at),
            _ => {
                ensure!(
                    !matches!(parts[0], Geometry::Point(_)),
                    "it has several parts; split it into single points"
                );
                other.add(record.line);
                return Ok(());
            }
        };
        let value = no_data.screen(value_column.read(columns, record)?);
        match (at, value.filter(|it| kind == PointKind::Samples || !it.is_nan())) {
            (None, _) => unplaced.add(record.line),
            (_, None) => empty.add(record.line),
            (Some(at), _) if kind == PointKind::Plants => {
                let reward = options.reward(value)?;
                details
                    .extend(task_columns.map(|it| it.read(columns, record, reward)).transpose()?);
                entries.push((at, reward, record.line));
            }
            (_, Some(value)) if !(-MAX_VALUE..=MAX_VALUE).contains(&value) => {
                not_finite.add(record.line);
            }
            (_, Some(value)) if options.worth(value) < 0.0 => negative.add(record.line),
            (Some(at), Some(value)) => entries.push((at, value, record.line)),
        }
        Ok(())
    })?;
    let input = columns.sheet.input;
    ensure!(
        other.count < kept,
        "{input} has no points; export the layer that has them, or give --points zones for polygons"
    );
    value_column.ensure_any(columns, kept - other.count - empty.count)?;
    no_data.judge(input)?;
    let what = if kind == PointKind::Samples { "samples" } else { "plants" };
    let (placed, values) = (layer.describe(columns, &coordinates), value_column.describe(columns));
    input.read_as(format!("{} {what} ({placed}; {values})", entries.len()));
    other.report(columns, "are lines or polygons");
    unplaced.report(columns, "have no position");
    empty.report(columns, "have no value");
    not_finite.report(columns, "are not finite");
    negative.report(columns, "are negative (only --target allows that)");
    ensure!(!entries.is_empty(), "{input}: no point has a usable value; check --reward-column");
    Ok((entries, details, coordinates))
}

/// Tells `serve` each plant's index and its nearest stop. A line of plants midway between two lanes would
/// be split between them by survey noise, so lanes that serve the side that it stands on come first.
fn to_nearest_stops(
    plants: &[Sample],
    site: &Site,
    input: &Input,
    mut serve: impl FnMut(usize, StopId),
) -> Result<()> {
    let (index, reach_m, served) = (StopIndex::new(site), reach_m(site), served_sides(site));
    let mut unreached = 0;
    for (number, plant) in plants.iter().enumerate() {
        let at = plane::level(plant.at);
        let serves = |stop: &StopId| {
            let is_left = sides::left_of(&site.rows()[stop.row], stop.number, at) > 0.0;
            served[stop.row.0].is_none_or(|side| is_left == (side == Side::Left))
        };
        let serving = site.plant_side.and_then(|_| index.within(at, reach_m).find(serves));
        match serving.or_else(|| index.nearest(at, reach_m)) {
            Some(stop) => serve(number, stop),
            None => unreached += 1,
        }
    }
    let fault = format!(
        "{input}: {unreached} of {} plants are more than {reach_m:.2} m from any stop",
        plants.len()
    );
    ensure!(
        unreached < plants.len(),
        "{fault}; check that this is the right field, or give it `sampling: sum` and a `reach`"
    );
    input.leave_out(unreached, "plants that reach no stop");
    if unreached > 0 {
        input.warn(format!(
            "{fault} and earn nothing; to change that distance, give the field `sampling: sum` and a `reach`"
        ));
    }
    Ok(())
}

/// For each lane, the one side that it serves, if it does not serve both. With `plant_side: both`, that is
/// the lane of a last, odd line of plants, whose other side another lane serves.
fn served_sides(site: &Site) -> Vec<Option<Side>> {
    let lanes = site.rows().iter_enumerated();
    match site.plant_side {
        Some(PlantSide::Left) => lanes.map(|_| Some(Side::Left)).collect(),
        Some(PlantSide::Right) => lanes.map(|_| Some(Side::Right)).collect(),
        Some(PlantSide::Both) => {
            let lines = site.plants.iter().into_group_map_by(|plants| plants.row);
            let only_side = |(id, row)| {
                lines.get(&id)?.iter().map(|it| sides::of_line(row, it)).all_equal_value().ok()?
            };
            lanes.map(only_side).collect()
        }
        None => Vec::new(),
    }
}

/// The field's `reach`, or else the usual distance between its rows or between its stops, whichever is more.
fn reach_m(site: &Site) -> f64 {
    if let Sampling::Sum { reach_m } = site.sampling {
        return reach_m;
    }
    let between_rows = site.rows().raw.windows(2).map(|pair| {
        // The next row may be entered from its other end.
        let (entrance, next) = (pair[0].line.vertex(0), &pair[1].line);
        let [near, far] = [0, next.last_vertex()].map(|end| (next.vertex(end) - entrance).norm());
        near.min(far)
    });
    let between_stops =
        site.rows().iter().map(|row| row.line.along(row.stop_count).0 / row.stop_count as f64);
    let median = |lengths: Vec<f64>| {
        quantile(lengths.into_iter().filter(|&it| it > 0.0), 0.5).unwrap_or(0.0)
    };
    median(between_rows.collect()).max(median(between_stops.collect()))
}

impl LeftOut {
    fn add(&mut self, line: usize) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += 1;
    }

    fn report(self, columns: &Columns, fault: &str) {
        let (input, Self { count, first_line }) = (columns.sheet.input, self);
        input.leave_out(count, &format!("points that {fault}"));
        if count > 0 {
            let place = columns.sheet.place(first_line);
            input.warn(format!(
                "{place}: points that {fault} are left out ({count} in all, and this is the first)"
            ));
        }
    }
}
