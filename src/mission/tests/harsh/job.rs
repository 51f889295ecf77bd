//! The load, the shift, the orders and the closures of a day of real work.

use oasp_core::network::Track;
use oasp_core::site::{LoadKind, Site};
use oasp_io::field::validate;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::scenario::{sometimes, up_to};
use crate::tests::site::Drawing;
use crate::work::order::Order;

pub const CAPACITY: f64 = 100.0;

#[derive(Debug, Default)]
pub struct Job {
    /// What tasks really take, as a multiple, and the share by which each differs from that.
    pub load_factor: f64,
    pub load_scatter: f64,
    /// The share of the capacity by which `load_level` is off, if there is one.
    pub sensor_noise: Option<f64>,
    /// Otherwise the tool only calls `done`.
    pub reports: bool,
    pub failure_rate: f64,
    pub skip_rate: f64,
    pub orders_per_s: f64,
    pub closures_per_s: f64,
    pub shift_s: Option<f64>,
    /// With any, there is no grid.
    pub task_file: Vec<Order>,
}

impl Job {
    /// Mostly gives the site a load.
    pub fn seeded(rng: &mut ChaCha8Rng, site: &mut Drawing, field: &mut Site) -> Self {
        if rng.random_bool(0.85) {
            add_load(rng, site, field);
        }
        let (reports, has_sensor) = (rng.random_bool(0.75), rng.random_bool(0.35));
        // No node can know of amounts that nobody tells it.
        let may_differ = (reports || has_sensor) && rng.random_bool(0.6);
        let listed = if rng.random_bool(0.3) { rng.random_range(5..60) } else { 0 };
        Self {
            load_factor: if may_differ { up_to(rng, 0.7, 1.3) } else { 1.0 },
            load_scatter: if may_differ { sometimes(rng, 0.6, 0.1) } else { 0.0 },
            sensor_noise: (has_sensor && field.load.is_some()).then(|| sometimes(rng, 0.7, 0.005)),
            reports,
            failure_rate: if reports { sometimes(rng, 0.7, 0.15) } else { 0.0 },
            skip_rate: if reports { sometimes(rng, 0.3, 0.05) } else { 0.0 },
            orders_per_s: up_to(rng, 1.0, 12.0) / 1000.0,
            closures_per_s: up_to(rng, 0.5, 6.0) / 1000.0,
            shift_s: rng.random_bool(0.3).then(|| rng.random_range(200.0..1500.0)),
            task_file: (0..listed).map(|_| any_order(rng, field)).collect(),
        }
    }
}

/// At an open stop.
pub fn any_order(rng: &mut ChaCha8Rng, field: &Site) -> Order {
    let rows: Vec<_> = field.rows().iter().filter(|row| row.open_to > 0).collect();
    let row = rows[rng.random_range(0..rows.len())];
    Order {
        row: row.name.clone(),
        stop: rng.random_range(1..=row.open_to),
        reward: rng.random_range(1..=100).into(),
        load: rng.random_bool(0.5).then(|| up_to(rng, 1.0, 0.3 * CAPACITY)),
        ..Order::default()
    }
}

/// Stations stand on the roads, so that the drawing stays true.
fn add_load(rng: &mut ChaCha8Rng, site: &mut Drawing, field: &mut Site) {
    let kind = if rng.random_bool(0.5) { LoadKind::Cart } else { LoadKind::Tank };
    let per_task = CAPACITY / f64::from(rng.random_range(4..30));
    let load = json!({"capacity": CAPACITY, "kind": kind, "per_task": per_task});
    let tracks = field.network.tracks();
    let roads: Vec<_> =
        tracks.roads.keys().filter(|&it| !tracks.roads[it].rules.through_only).collect();
    let mut points = Vec::from_iter(rng.random_bool(0.65).then(|| field.dock()));
    for _ in 0..rng.random_range(0..3).max(1 - points.len()).min(roads.len()) {
        let line = field.network.line(Track::Road(roads[rng.random_range(0..roads.len())]));
        points.push(line.point(line.length() * rng.random()));
    }
    let has_heights = field.network.stops().any(|stop| field.network.point_of(stop).z != 0.0);
    let stations = points.iter().enumerate().map(|(index, point)| {
        let at = &point.coords.as_slice()[..if has_heights { 3 } else { 2 }];
        json!({"name": format!("S{index}"), "at": at, "service_s": up_to(rng, 2.0, 60.0)})
    });
    let stations: Vec<_> = stations.collect();
    (site.file.version, site.file.load) = (3, Some(serde_json::from_value(load).unwrap()));
    site.file.stations =
        (!stations.is_empty()).then(|| serde_json::from_value(stations.into()).unwrap());
    // One may lie where no tour comes.
    *field = validate(&site.file, "test").unwrap_or_else(|_| {
        site.file.stations = None;
        validate(&site.file, "test").unwrap()
    });
}
