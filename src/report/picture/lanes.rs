//! The roads and rows of a field, and their names.

use oasp_core::network::{Line, Row};
use oasp_core::site::Site;
use oasp_core::units::Metres;
use svg::Node;
use svg::node::element::{Group, Path};

use super::style::{CLOSED, LANE, label, stroke};
use super::view::View;

pub fn lines(site: &Site, view: &View, with_rows: bool) -> Group {
    let whole = |line: &Line| view.trace(line, Metres::ZERO, line.length());
    let tracks = site.network.tracks();
    let roads = tracks.roads.iter().map(|road| &road.line).chain([&tracks.spur]);
    let mut group = Group::new().add(stroke(roads.map(whole).collect(), LANE, 2.0));
    if with_rows {
        let rows = site.rows().iter().step_by(view.row_stride);
        group.append(stroke(rows.map(|row| whole(&row.line)).collect(), LANE, 0.6));
    }
    group
}

/// What the field file closes.
pub fn closed(site: &Site, view: &View) -> Path {
    let rows = site.rows().iter().step_by(view.row_stride);
    let closed_end = |row: &Row| view.trace(&row.line, row.open_length(), row.line.length());
    let ends = rows.filter(|row| row.open_to < row.stop_count).map(closed_end);
    stroke(ends.collect(), CLOSED, (view.row_gap_px * 0.2).clamp(0.3, 2.0))
        .set("stroke-dasharray", "3 3")
}

/// Names go past the far ends of roads and rows, wherever there is room for them. A road's name
/// has to clear the `colour_px` to each side of the row that it ends on.
pub fn names(site: &Site, view: &View, colour_px: f64) -> Group {
    let mut group = Group::new();
    let network = &site.network;
    let roads = site.road_names.iter().zip(&network.tracks().roads);
    let rows = site.rows().iter().step_by(view.row_stride);
    let named = roads.map(|(name, road)| (name, &road.line, colour_px.max(7.0)));
    // The colour of a row's last stop reaches half a step past it.
    let margin_px = |row: &Row| match row.stop_count {
        last @ 1.. if last == row.line.last_vertex() => {
            view.pixels((row.line.length() - row.line.along(last - 1)).0 / 2.0)
        }
        _ => 7.0,
    };
    let named = named.chain(rows.map(|row| (&row.name, &row.line, margin_px(row))));
    let mut taken: Vec<[f64; 4]> = Vec::new();
    for (name, line, margin_px) in named.filter(|(_, line, _)| line.last_vertex() > 0) {
        let name: String = name.chars().take(14).collect();
        let [end, before] = [0, 1].map(|back| view.project(line.vertex(line.last_vertex() - back)));
        let (outwards, half_width) =
            ((end - before).normalize(), name.chars().count() as f64 * 3.4 + 2.0);

        let centre = end
            + outwards * (margin_px + 4.0 + half_width * outwards.x.abs() + 6.0 * outwards.y.abs());
        let is_free = |other: &[f64; 4]| {
            (other[0] - centre.x).abs() > other[2] + half_width
                || (other[1] - centre.y).abs() > other[3]
        };
        if centre.x.is_finite() && taken.iter().all(is_free) {
            taken.push([centre.x, centre.y, half_width, 13.0]);
            group.append(
                label(&name, centre.x, centre.y + 3.5)
                    .set("font-size", 10)
                    .set("text-anchor", "middle"),
            );
        }
    }
    group
}
