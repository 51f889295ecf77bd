//! The turns between neighbouring rows, which show how much ground a robot that steers needs.

use oasp_core::network::steering::{Manoeuvre, Turn, heading_at};
use oasp_core::network::{Element, Place, Point, RowId, Stretch, Track};
use oasp_core::site::Site;
use oasp_core::units::Metres;

use crate::plane;

/// Of a larger field, only every so many rows are looked at.
const MAX_ROWS: usize = 1000;

pub struct RowTurn {
    pub from: RowId,
    pub to: RowId,
    pub manoeuvre: Manoeuvre,
    /// How far from the roads it goes.
    pub depth: Metres,
}

impl RowTurn {
    pub fn points(&self) -> Vec<Point> {
        self.manoeuvre.samples.iter().map(|sample| plane::level(sample.pose.point)).collect()
    }
}

/// From each row into the next along every road, both ways; none for a robot that turns on the spot.
pub fn between_neighbours(site: &Site) -> Vec<RowTurn> {
    let network = &site.network;
    let Some(steering) = network.steering() else { return Vec::new() };
    let (tracks, mut turns) = (network.tracks(), Vec::new());
    for road in tracks.roads.keys().take(tracks.own_roads().len()).map(Track::Road) {
        let whole = Place { track: road, along: Metres::ZERO }.to(network.line(road).length());
        let mouths = network.joints_on(whole).iter().flat_map(|&(along, joint)| {
            let lanes = network.joints()[joint].lanes.iter();
            lanes.filter_map(move |&(lane, away)| {
                let inwards = network.lanes()[lane].driven(away);
                let Track::Row(row) = inwards.track else { return None };
                Some((along, row, inwards))
            })
        });
        let mouths: Vec<_> = mouths.collect();
        let pairs = mouths.windows(2).step_by(site.rows().len().div_ceil(MAX_ROWS));
        let neighbours = pairs.flat_map(|pair| [[pair[0], pair[1]], [pair[1], pair[0]]]);
        // The way home may lead back into a row that the robot cannot back out of.
        let outermost = mouths.first().into_iter().chain(mouths.last());
        let back_in =
            outermost.filter(|it| tracks.rules(it.2.track).through_only).map(|&it| [it, it]);
        for [a, b] in neighbours.chain(back_in) {
            let ((from_along, from, left), (to_along, to, entered)) = (a, b);
            let outwards = left.reversed();
            let may_drive = |it: Stretch| tracks.rules(it.track).allows(it.direction());
            if (from == to && left != entered) || !may_drive(outwards) || !may_drive(entered) {
                continue;
            }
            let is_backing = matches!(network.element(left.end()), Element::Lane(_));
            let facing = if is_backing { left.direction() } else { outwards.direction() };
            let turn = Turn {
                from: heading_at(tracks, left.start(), facing),
                is_backing,
                roads: vec![Stretch { track: road, from: from_along, to: to_along }].into(),
                into: Some(entered),
            };
            let manoeuvre = steering.manoeuvre(tracks, &turn);
            turns.push(RowTurn { from, to, depth: steering.depth_of(&manoeuvre), manoeuvre });
        }
    }
    turns
}
