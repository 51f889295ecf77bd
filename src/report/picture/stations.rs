//! The stations of a site, with their names.

use oasp_core::site::Site;
use svg::Node;
use svg::node::element::Group;

use super::style::{STATION, label, station_mark};
use super::view::{LEFT, View};

const MAX_LETTERS: usize = 24;
const LINE_PX: f64 = 14.0;

/// A name goes above its mark, or higher if another is there, and stays inside the axes.
pub fn draw(site: &Site, view: &View) -> Group {
    let (mut group, mut taken) = (Group::new(), Vec::<[f64; 3]>::new());
    for station in site.stations() {
        let at = view.project(site.network.point(station.place));
        let name: String = station.name.chars().take(MAX_LETTERS).collect();
        let half_width = name.chars().count() as f64 * 3.8 + 2.0;
        let x = at.x.min(view.right() - half_width).max(LEFT + half_width);
        let mut y = at.y - 16.0;
        while taken
            .iter()
            .any(|it| (it[0] - x).abs() < it[2] + half_width && (it[1] - y).abs() < LINE_PX - 1.0)
        {
            y -= LINE_PX;
        }
        taken.push([x, y, half_width]);
        let text = label(&name, x, y).set("text-anchor", "middle").set("fill", STATION);
        let halo = text.set("stroke", "white").set("stroke-width", 4).set("paint-order", "stroke");
        group.append(station_mark(at.into()));
        group.append(halo.set("stroke-linejoin", "round"));
    }
    group
}
