//! Values at points: reads them into a field's frame, and gives each plant's to one stop.

use anyhow::{Result, ensure};
use nalgebra::Point2;
use oasp_core::network::StopId;
use oasp_core::site::{PlantSide, Sampling, Site};
use oasp_core::tasks::Values;
use oasp_core::tasks::stop_index::{StopIndex, bounds};

use super::kriging::Sample;
use super::no_data::NoData;
use super::options::{MAX_VALUE, Options, PointKind};
use super::placing::place;
use super::samples::krige;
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
) -> Result<(Site, Values)> {
    let layer = Layer::read(input, &options.selection, |it| matches!(it, Geometry::Point(_)))?;
    let columns = &layer.columns();
    let (entries, coordinates) = entries(&layer, columns, kind, options)?;
    let (site, projection) = place(&coordinates, entries.iter().map(|entry| entry.0), site, input)?;
    let (low, high) = bounds(&site);
    let is_near =
        |at: &Point2<f64>| (at - at.sup(&low).inf(&high)).norm() <= NEAR_M.max((high - low).norm());
    let (mut samples, mut far) = (Vec::with_capacity(entries.len()), LeftOut::default());
    for &(position, value, line) in &entries {
        match projection.to_metres(position).ok().filter(is_near) {
            Some(at) => samples.push(Sample { at, value }),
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
    let values = match kind {
        PointKind::Samples => krige(samples, &site, input, options)?,
        _ => to_nearest_stops(&samples, &site, input)?,
    };
    Ok((site, values))
}

fn entries(
    layer: &Layer,
    columns: &Columns,
    kind: PointKind,
    options: &Options,
) -> Result<(Vec<Entry>, Coordinates)> {
    let choose = if kind == PointKind::Samples {
        ValueColumn::choose
    } else {
        ValueColumn::choose_for_plants
    };
    let value_column = choose(columns, &layer.properties(columns)?, options)?;
    let mut no_data = NoData::new(options, false);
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
                entries.push((at, options.reward(value)?, record.line));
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
    Ok((entries, coordinates))
}

/// Adds each plant's reward to its nearest stop. A line of plants midway between two lanes would
/// be split between them by survey noise, so lanes that have it on the field's `plant_side` come first.
fn to_nearest_stops(plants: &[Sample], site: &Site, input: &Input) -> Result<Values> {
    let (index, reach_m) = (StopIndex::new(site), reach_m(site));
    let mut values: Values = site.rows().iter().map(|row| vec![0.0; row.stop_count]).collect();
    let mut unreached = 0;
    for plant in plants {
        let at = plane::level(plant.at);
        let serves = |side: PlantSide, StopId { row, number }: StopId| {
            let [before, here] =
                [number - 1, number].map(|vertex| site.rows()[row].line.vertex(vertex));
            ((here - before).xy().perp(&(at - here).xy()) > 0.0) == (side == PlantSide::Left)
        };
        let serving = site
            .plant_side
            .and_then(|side| index.within(at, reach_m).find(|&stop| serves(side, stop)));
        match serving.or_else(|| index.nearest(at, reach_m)) {
            Some(stop) => values[stop.row.0][stop.number - 1] += plant.value,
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
    Ok(values)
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
