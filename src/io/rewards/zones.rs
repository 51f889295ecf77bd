//! Polygons with a value, which each stop earns whose plants stand inside.

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use nalgebra::Point2;
use oasp_core::network::StopId;
use oasp_core::site::{Sampling, Site};
use oasp_core::tasks::Values;
use oasp_core::tasks::stop_index::stops;
use rstar::primitives::{GeomWithData, Line as Edge};
use rstar::{AABB, RTree};

use super::no_data::NoData;
use super::options::Options;
use super::placing::place;
use super::value_column::ValueColumn;
use crate::files::Input;
use crate::gis::{Geometry, Layer, Projection, Xy};

/// One polygon in the field's frame.
struct Zone {
    edges: RTree<Edge<Xy>>,
    reward: f64,
}

pub fn read(input: &Input, site: Option<Site>, options: &Options) -> Result<(Site, Values)> {
    let layer = Layer::read(input, &options.selection, |it| matches!(it, Geometry::Area(_)))?;
    let columns = &layer.columns();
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
            areas.extend(polygons.into_iter().map(|rings| (rings, reward, record.line)));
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
    let zones = areas.iter().map(|(rings, reward, line)| {
        Zone::new(rings, *reward, &projection).with_context(|| layer.sheet.place(*line))
    });
    let (values, inside, overlaps) = at_stops(zones.collect::<Result<_>>()?, &site);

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
    Ok((site, values))
}

/// The values, how many stops lie in a zone, and how often zones disagree.
fn at_stops(mut zones: Vec<Zone>, site: &Site) -> (Values, usize, usize) {
    let area = |zone: &Zone| rstar::Envelope::area(&zone.edges.root().envelope());
    zones.retain(|zone| zone.edges.size() > 0);
    zones.sort_by(|a, b| area(a).total_cmp(&area(b)));
    let places = places(site);
    let index = places.iter().zip(0..).map(|(place, index)| GeomWithData::new(place.1, index));
    let index: RTree<GeomWithData<Xy, usize>> = RTree::bulk_load(index.collect());
    let (mut rates, mut overlaps) = (vec![None; places.len()], 0);
    for zone in &zones {
        let near = index.locate_in_envelope(zone.edges.root().envelope());
        for place in near.filter(|place| zone.contains((*place.geom()).into())) {
            let rate = rates[place.data].get_or_insert(zone.reward);
            overlaps += usize::from(rate.total_cmp(&zone.reward).is_ne());
        }
    }
    let mut values: Values = site.rows().iter().map(|row| vec![0.0; row.stop_count]).collect();
    let (mut rates, mut inside) = (rates.into_iter(), 0);
    for of_stop in places.chunk_by(|a, b| a.0 == b.0) {
        let found: Vec<f64> = rates.by_ref().take(of_stop.len()).flatten().collect();
        inside += usize::from(!found.is_empty());
        let stop = of_stop[0].0;
        values[stop.row.0][stop.number - 1] = found.iter().sum::<f64>() / of_stop.len() as f64;
    }
    (values, inside, overlaps)
}

/// Where each stop's work lies, in the order of the stops: beside it on each line of plants that it
/// serves, or else under it.
fn places(site: &Site) -> Vec<(StopId, Xy)> {
    let takes_lane = site.has_chosen_sampling && site.sampling == Sampling::Cell;
    let mut lines = vec![Vec::new(); site.rows().len()];
    for plants in site.plants.iter().filter(|_| !takes_lane) {
        let points: Vec<Xy> = plants.points.iter().map(|point| point.xy().into()).collect();
        let pieces = points.windows(2).map(|pair| Edge::new(pair[0], pair[1]));
        lines[plants.row.0].push((points[0], RTree::bulk_load(pieces.collect())));
    }
    let mut places = Vec::with_capacity(site.stop_count());
    for (stop, at) in stops(site) {
        let (at, lines): (Xy, _) = (at.xy().into(), &lines[stop.row.0]);
        places.extend(lines.is_empty().then_some((stop, at)));
        places.extend(lines.iter().map(|(first, pieces)| {
            (stop, pieces.nearest_neighbor(at).map_or(*first, |piece| piece.nearest_point(&at)))
        }));
    }
    places
}

impl Zone {
    fn new(rings: &[Vec<Xy>], reward: f64, projection: &Projection) -> Result<Self> {
        let mut edges = Vec::new();
        for ring in rings {
            let corners: Vec<_> = ring.iter().map(|&at| projection.to_metres(at)).try_collect()?;
            let sides = corners.into_iter().map(Xy::from).circular_tuple_windows();
            edges.extend(sides.map(|(from, to)| Edge::new(from, to)));
        }
        Ok(Self { edges: RTree::bulk_load(edges), reward })
    }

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
