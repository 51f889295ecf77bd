//! Polygons with a value, which each stop earns whose plants stand inside.

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use nalgebra::Point2;
use oasp_core::network::StopId;
use oasp_core::site::{PlantSide, Sampling, Site};
use oasp_core::tasks::stop_index::stops;
use oasp_core::tasks::{Side, Tasks, Values};
use rstar::primitives::{GeomWithData, Line as Edge};
use rstar::{AABB, RTree};

use super::no_data::NoData;
use super::options::Options;
use super::placing::place;
use super::sides;
use super::task_columns::{Details, TaskColumns};
use super::value_column::ValueColumn;
use crate::files::Input;
use crate::gis::{Geometry, Layer, Projection, Xy};

/// One polygon in the field's frame.
struct Zone {
    edges: RTree<Edge<Xy>>,
    reward: f64,
    details: Option<Details>,
}

/// Where a piece of a stop's work lies.
struct Spot {
    stop: StopId,
    at: Xy,
    side: Option<Side>,
}

pub fn read(input: &Input, site: Option<Site>, options: &Options) -> Result<(Site, Tasks)> {
    let layer = Layer::read(input, &options.selection, |it| matches!(it, Geometry::Area(_)))?;
    let columns = &layer.columns();
    let task_columns = TaskColumns::find(columns, site.as_ref(), options)?;
    let value_column = ValueColumn::choose_rate(columns, &layer.properties(columns)?, options)?;
    let (mut areas, mut no_data, mut others, mut empty) =
        (Vec::new(), NoData::new(options, false), 0, 0);
    let (coordinates, kept) = layer.for_each(columns, &mut |record, parts| {
        let rings = |part: &Geometry| {
            if let Geometry::Area(rings) = part { Some(rings.clone()) } else { None }
        };
        let polygons: Vec<_> = parts.iter().filter_map(rings).collect();
        if polygons.is_empty() {
            others += 1;
        } else if let Some(value) = no_data.screen(value_column.read(columns, record)?) {
            let reward = options.reward(Some(value))?;
            let details =
                task_columns.as_ref().map(|it| it.read(columns, record, reward)).transpose()?;
            areas.extend(
                polygons.into_iter().map(|rings| (rings, reward, details.clone(), record.line)),
            );
        } else {
            empty += 1;
        }
        Ok(())
    })?;
    if empty > 0 {
        value_column.ensure_any(columns, areas.len())?;
    }
    no_data.judge(input)?;
    let first = areas.iter().find_map(|(rings, ..)| rings.first()?.first().copied());
    let first = first.with_context(|| {
        format!("{input} has no polygon with a value; give --points plants or samples for points")
    })?;
    let corners = areas.iter().flat_map(|(rings, ..)| rings.iter().flatten().copied());
    let (site, projection) = place(&coordinates, corners, site, input)?;
    let zones = areas.into_iter().map(|(rings, reward, details, line)| {
        let edges = edges(&rings, &projection).with_context(|| layer.sheet.place(line))?;
        Ok(Zone { edges, reward, details })
    });
    let (zones, spots) = (zones.collect::<Result<Vec<_>>>()?, spots(&site));
    let (found, overlaps) = zones_at(&spots, &zones);
    let in_zones = || spots.iter().zip(&found).filter_map(|(spot, zone)| Some((spot, (*zone)?)));
    let inside = in_zones().map(|(spot, _)| spot.stop).dedup().count();

    ensure!(inside > 0, "{input}: no stop lies in any zone; {}", projection.why_elsewhere(first));
    if overlaps > 0 {
        input.warn(format!(
            "{input}: zones of different values overlap at {overlaps} stops, and the value of the smaller zone is \
             used; choose among them with --where"
        ));
    }
    let stops = site.stop_count();
    if let outside @ 1.. = stops - inside {
        input.warn(format!("{input}: {outside} of {stops} stops lie in no zone, and earn nothing"));
    }
    let (placed, from) = (layer.describe(columns, &coordinates), value_column.describe(columns));
    input.read_as(format!("{} zones ({placed}; {from})", kept - others - empty));
    input.leave_out(others, "features that are not polygons");
    input.leave_out(empty, "zones without a value");
    let tasks = if let Some(task_columns) = task_columns {
        let task = |(spot, zone): (&Spot, &Zone)| {
            Some(zone.details.clone()?.at(spot.stop, zone.reward, spot.side))
        };
        task_columns.into_tasks(&site, in_zones().filter_map(task).collect())?
    } else {
        Tasks::new(values(&spots, &found, &site))?
    };
    Ok((site, tasks))
}

/// The smallest zone that each spot lies in, and how often zones disagree.
fn zones_at<'a>(spots: &[Spot], zones: &'a [Zone]) -> (Vec<Option<&'a Zone>>, usize) {
    let area = |zone: &Zone| rstar::Envelope::area(&zone.edges.root().envelope());
    let zones = zones.iter().filter(|zone| zone.edges.size() > 0);
    let index = spots.iter().zip(0..).map(|(spot, index)| GeomWithData::new(spot.at, index));
    let index: RTree<GeomWithData<Xy, usize>> = RTree::bulk_load(index.collect());
    let (mut found, mut overlaps) = (vec![None; spots.len()], 0);
    for zone in zones.sorted_by(|a, b| area(a).total_cmp(&area(b))) {
        let near = index.locate_in_envelope(zone.edges.root().envelope());
        for spot in near.filter(|spot| zone.contains((*spot.geom()).into())) {
            let first = found[spot.data].get_or_insert(zone);
            overlaps += usize::from(first.reward.total_cmp(&zone.reward).is_ne());
        }
    }
    (found, overlaps)
}

/// A stop earns the mean of its spots, or with `plant_side: both` their sum.
fn values(spots: &[Spot], found: &[Option<&Zone>], site: &Site) -> Values {
    let mut values: Values = site.rows().iter().map(|row| vec![0.0; row.stop_count]).collect();
    let mut found = found.iter();
    for of_stop in spots.chunk_by(|a, b| a.stop == b.stop) {
        let sum: f64 = found.by_ref().take(of_stop.len()).flatten().map(|zone| zone.reward).sum();
        let shares = if site.plant_side == Some(PlantSide::Both) { 1 } else { of_stop.len() };
        let stop = of_stop[0].stop;
        values[stop.row.0][stop.number - 1] = sum / shares as f64;
    }
    values
}

/// Where each stop's work lies, in the order of the stops: beside it on each line of plants that it
/// serves, or else under it.
fn spots(site: &Site) -> Vec<Spot> {
    let takes_lane = site.has_chosen_sampling && site.sampling == Sampling::Cell;
    let mut lines = vec![Vec::new(); site.rows().len()];
    for plants in site.plants.iter().filter(|_| !takes_lane) {
        let row = &site.rows()[plants.row];
        let points: Vec<Xy> = plants.points.iter().map(|point| point.xy().into()).collect();
        let pieces = points.windows(2).map(|pair| Edge::new(pair[0], pair[1]));
        // Where both sides add up, the last plant of the shorter line must not count at every stop beyond it.
        let beside = (site.plant_side == Some(PlantSide::Both)).then(|| plants.stops(row));
        let (from, to) =
            beside.into_iter().flatten().minmax().into_option().unwrap_or((1, row.stop_count));
        let side = sides::of_line(row, plants);
        lines[plants.row.0].push((from..=to, side, points[0], RTree::bulk_load(pieces.collect())));
    }
    let mut spots = Vec::with_capacity(site.stop_count());
    for (stop, at) in stops(site) {
        let (at, lines): (Xy, _) = (at.xy().into(), &lines[stop.row.0]);
        spots.extend(lines.is_empty().then_some(Spot { stop, at, side: None }));
        for (_, side, first, pieces) in lines.iter().filter(|line| line.0.contains(&stop.number)) {
            let at = pieces.nearest_neighbor(at).map_or(*first, |piece| piece.nearest_point(&at));
            spots.push(Spot { stop, at, side: *side });
        }
    }
    spots
}

fn edges(rings: &[Vec<Xy>], projection: &Projection) -> Result<RTree<Edge<Xy>>> {
    let mut edges = Vec::new();
    for ring in rings {
        let corners: Vec<_> = ring.iter().map(|&at| projection.to_metres(at)).try_collect()?;
        let sides = corners.into_iter().map(Xy::from).circular_tuple_windows();
        edges.extend(sides.map(|(from, to)| Edge::new(from, to)));
    }
    Ok(RTree::bulk_load(edges))
}

impl Zone {
    /// By the even-odd rule, so holes count. A point on a shared border lies in one of the two.
    fn contains(&self, at: Point2<f64>) -> bool {
        let ray = AABB::from_corners(at.into(), [self.edges.root().envelope().upper()[0], at.y]);
        let crosses = |edge: &&Edge<Xy>| {
            let (low, high) =
                if edge.from[1] < edge.to[1] { (edge.from, edge.to) } else { (edge.to, edge.from) };
            (low[1]..high[1]).contains(&at.y)
                && at.x < low[0] + (at.y - low[1]) / (high[1] - low[1]) * (high[0] - low[0])
        };
        self.edges.locate_in_envelope_intersecting(ray).filter(crosses).count() % 2 == 1
    }
}
