//! The key beside the field.

use oasp_core::units::figure;
use svg::Node;
use svg::node::element::Group;

use super::Picture;
use super::routes::{self, Route};
use super::served::Served;
use super::style::{
    CLOSED, LANE, ONE_WAY, PLANTS, SHADES, arrowhead, dock_mark, heat_colour, label,
    must_visit_mark, order_mark, problem_mark, skipped_colour, station_mark, stroke, task_mark,
    tour_colour,
};
use super::view::{TOP, View};

pub const WIDTH: f64 = 190.0;
const MAX_TOURS_LISTED: usize = 24;

/// The legend, and where it ends.
pub fn draw(picture: &Picture, routes: &[Route], served: &Served, view: &View) -> (Group, f64) {
    let Picture { site, schedule, problems, .. } = picture;
    let tasks = schedule.map(|it| it.tasks);
    let (x, mut y) = (view.right() + 20.0, TOP + 10.0);
    let mut group = Group::new();
    let line = |y: f64, colour: &str, width: f64| stroke(format!("M{x:.1} {y}h24"), colour, width);
    let mut entry = |text: &str, mark: &dyn Fn(f64) -> Box<dyn Node>| {
        group.append(mark(y));
        group.append(label(text, x + 32.0, y + 4.0));
        y += 22.0;
    };
    entry("dock", &|y| dock_mark([x + 12.0, y]).into());
    if !site.stations().is_empty() {
        entry("station", &|y| station_mark([x + 12.0, y]).into());
    }
    let tracks = site.network.tracks();
    entry("road", &|y| line(y, LANE, 2.0).into());
    entry("row", &|y| line(y, LANE, 0.6).into());
    if tasks.is_none() && !site.plants.is_empty() {
        entry("surveyed plants", &|y| line(y, PLANTS, 2.0).into());
    }
    if tracks.all().any(|track| tracks.rules(track).one_way) {
        let arrow = |y| arrowhead([x + 12.0, y].into(), [4.0, 0.0].into());
        entry("one way", &|y| stroke(arrow(y), ONE_WAY, 1.2).into());
    }
    if !problems.is_empty() {
        entry("problem", &|y| problem_mark([x + 12.0, y]).into());
    }
    if site.rows().iter().any(|row| row.open_to < row.stop_count) {
        entry("closed", &|y| line(y, CLOSED, 2.0).set("stroke-dasharray", "3 3").into());
    }
    if site.rows().iter().any(|row| !row.must_visit.is_empty()) {
        entry("must visit", &|y| must_visit_mark([x + 12.0, y]).into());
    }
    match served {
        Served::AsDriven => {}
        Served::Dots(_) => {
            entry("task served", &|y| task_mark([x + 12.0, y], 3.5, true).into());
            entry("task skipped", &|y| task_mark([x + 12.0, y], 3.5, false).into());
        }
        Served::Shades(_) => {
            entry("served", &|y| line(y, &heat_colour(SHADES / 2), 10.0).into());
            entry("skipped", &|y| line(y, &skipped_colour(SHADES / 2), 10.0).into());
        }
    }
    let named = || routes.chunk_by(|a, b| a.name == b.name).map(|same| &same[0]);
    for route in named().take(MAX_TOURS_LISTED) {
        entry(&route.name, &|y| line(y, route.colour, 3.0).into());
    }
    if let more @ 1.. = named().count().saturating_sub(MAX_TOURS_LISTED) {
        entry(&format!("and {more} more"), &|_| Group::new().into());
    }
    if let Some(schedule) = schedule {
        let meaning = if schedule.is_day_of_work() {
            format!("number of the {}", routes::part_word(schedule))
        } else {
            "order of driving".to_owned()
        };
        entry(&meaning, &|y| order_mark([x + 12.0, y], 1, tour_colour(0)).into());
    }
    if let Some(tasks) = tasks {
        group.append(label("reward at a stop", x, y + 14.0));
        let top = y + 26.0;
        y = top + 3.0 * SHADES as f64;
        for shade in 0..SHADES {
            let band = format!("M{:.1} {}v-3", x + 12.0, y - 3.0 * shade as f64);
            group.append(stroke(band, &heat_colour(shade), 24.0));
        }
        for (share, y) in [(1.0, top), (0.5, f64::midpoint(top, y)), (0.0, y)] {
            group.append(label(&figure(share * tasks.largest()), x + 32.0, y + 4.0));
        }
    }
    (group, y)
}
