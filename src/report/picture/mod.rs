//! A field from above, to scale, as SVG: reward heat map, rows, dock, stations, tours and legend.

mod directions;
mod lanes;
mod legend;
pub mod mission;
mod routes;
mod served;
mod stations;
mod style;
mod timeline;
mod underlay;
mod view;

use oasp_core::network::steering::{Part, leaving_dock, parts};
use oasp_core::network::{Point, Stretch};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_io::field::turns;
use routes::Route;
use served::Served;
use style::{
    LANE, MAX_MARKS, SHADES, TURNS, circle, dock_mark, heat_colour, label, must_visit_mark, page,
    problem_mark, skipped_colour, stroke,
};
use svg::Node;
use svg::node::element::Group;
pub use underlay::Underlay;
use view::View;

use crate::schedule::Schedule;

/// The field takes at most this many pixels.
const LARGEST: [f64; 2] = [900.0, 800.0];

/// What to draw.
pub struct Picture<'a> {
    pub title: String,
    pub site: &'a Site,
    pub schedule: Option<&'a Schedule<'a>>,
    pub underlay: Option<Underlay<'a>>,
    /// Each gets a ring.
    pub problems: Vec<Point>,
}

impl<'a> Picture<'a> {
    /// The bare field.
    pub fn new(title: String, site: &'a Site) -> Self {
        Self { title, site, schedule: None, underlay: None, problems: Vec::new() }
    }

    pub fn of_plan(schedule: &'a Schedule<'a>) -> Self {
        let field = Self::new(schedule.plan.headline(schedule.site), schedule.site);
        Self { schedule: Some(schedule), ..field }
    }

    pub fn svg(&self) -> String {
        let view = View::within(self.site, LARGEST);
        let routes = self.schedule.map(routes::of).unwrap_or_default();
        let served = self.schedule.map_or(Served::AsDriven, |it| Served::of(it, &view));
        let (legend, legend_bottom) = legend::draw(self, &routes, &served, &view);
        let (mut width, mut height) =
            (view.right() + legend::WIDTH, view.bottom().max(legend_bottom) + 60.0);
        width = width.max(self.title.chars().count() as f64 * 9.0 + 40.0).ceil();
        let mut bars = Group::new();
        if let Some(schedule) = self.schedule.filter(|it| it.is_day_of_work()) {
            width = width.max(timeline::LEAST_RIGHT + 40.0);
            (bars, height) = timeline::draw(schedule, (height - 10.0).round(), width - 40.0);
        }
        let mut document =
            page(width, height).add(label(&self.title, 20.0, 28.0).set("font-size", 15));
        if let Some(underlay) = self.underlay {
            document.append(underlay.draw(&view));
        }
        if let Some(schedule) = self.schedule {
            document.append(self.heat_map(schedule.tasks, &served, &view));
        } else if !self.site.plants.is_empty() {
            document.append(underlay::plants(self.site, &view));
        }
        let with_rows = view.row_gap_px > 4.0 || self.schedule.is_none();
        let heat_px = if self.schedule.is_some() { view.row_gap_px * 0.45 } else { 0.0 };
        if self.site.network.steering().is_some() {
            document.append(self.turns(&routes, &view));
        }
        document.append(lanes::lines(self.site, &view, with_rows));
        document.append(lanes::closed(self.site, &view));
        document.append(lanes::names(self.site, &view, heat_px));

        let [lines, numbers] = directions::draw(self.site, &routes, &view);
        document.append(lines);
        if let Some(schedule) = self.schedule {
            document.append(served.dots(schedule, &view));
        }
        document.append(numbers);
        document.append(stations::draw(self.site, &view));
        document.append(self.marks(&view));
        document.add(view.axes()).add(legend).add(bars).to_string()
    }

    /// The curves of each route, or without a plan the ground that the turns need.
    fn turns(&self, routes: &[Route], view: &View) -> Group {
        let (network, mut group) = (&self.site.network, Group::new());
        if self.schedule.is_none() {
            let turns = turns::between_neighbours(self.site);
            let path = turns.iter().map(|turn| view.path(turn.points().into_iter().step_by(2)));
            group.append(stroke(path.collect(), TURNS, view.pixels(0.5).max(1.0)));
        }
        for Route { way, colour, .. } in routes {
            let tracks = network.tracks();
            // At a station, the robot may face any way.
            let leaving = |&first: &Stretch| {
                if tracks.is_dock(first.start()) {
                    leaving_dock(tracks, first)
                } else {
                    Default::default()
                }
            };
            let (start, is_backing) = way.first().map(leaving).unwrap_or_default();
            let curves = parts(tracks, way, start, is_backing).into_iter().filter_map(|part| {
                let Part::Turn(turn) = part else { return None };
                let samples = network.steering()?.manoeuvre(tracks, &turn).samples.into_iter();
                Some(view.path(samples.map(|it| Point::new(it.pose.point.x, it.pose.point.y, 0.0))))
            });
            group.append(stroke(curves.collect(), colour, 1.0));
        }
        group
    }

    /// Each stop colours its part of the lane. Stops smaller than a pixel are averaged, and rows
    /// thinner than one thinned out, so that the drawing's size does not grow with the field.
    fn heat_map(&self, tasks: &Tasks, served: &Served, view: &View) -> Group {
        let largest = tasks.largest().max(f64::MIN_POSITIVE);
        // Those of skipped stops come second.
        let mut shades = vec![String::new(); 2 * SHADES];
        for (index, row) in self.site.rows().iter_enumerated().step_by(view.row_stride) {
            let (lane, stops) = (&row.line, row.stop_count);
            let edge = |after: usize| match after {
                _ if after == stops => {
                    lane.vertex(stops) + (lane.vertex(stops) - lane.vertex(stops - 1)) / 2.0
                }
                _ => nalgebra::center(&lane.vertex(after), &lane.vertex(after + 1)),
            };
            let together =
                ((2.0 * stops as f64 / view.pixels(lane.along(stops).0)).ceil() as usize).max(1);
            for (count, units) in tasks.units(index).chunks(together).enumerate() {
                let mean = tasks.value(units.iter().sum()) / units.len() as f64;
                let shade = (mean / largest * (SHADES - 1) as f64).ceil() as usize;
                let first = count * together;
                let skipped = usize::from(served.shades_as_skipped(index, first, units));
                shades[skipped * SHADES + shade.min(SHADES - 1)] +=
                    &view.path([edge(first), edge(first + units.len())]);
            }
        }
        // Wide rows stand apart; thin ones overlap a little, so that rounding leaves no seams.
        let gap = view.row_gap_px * view.row_stride as f64;
        let width = if gap > 6.0 { 0.9 * gap } else { gap + 0.3 };
        let drawn = shades.into_iter().enumerate().filter(|(_, path)| !path.is_empty());
        let group = Group::new().set("shape-rendering", "crispEdges");
        let colour =
            |at: usize| at.checked_sub(SHADES).map_or_else(|| heat_colour(at), skipped_colour);
        drawn.fold(group, |group, (at, path)| group.add(stroke(path, &colour(at), width)))
    }

    fn marks(&self, view: &View) -> Group {
        let mut group = Group::new();
        if self.schedule.is_none() && self.site.stop_count() <= MAX_MARKS {
            for (_, stop) in oasp_core::tasks::stop_index::stops(self.site) {
                group.append(circle(view.project(stop).into(), 1.5).set("fill", LANE));
            }
        }
        let pixel = |point| view.project(point).into();
        let rows = self.site.rows().iter();
        let demanded =
            rows.flat_map(|row| row.must_visit.iter().map(|&stop| row.line.vertex(stop)));
        for stop in demanded.take(MAX_MARKS) {
            group.append(must_visit_mark(pixel(stop)));
        }
        group.append(dock_mark(pixel(self.site.dock())));
        let rings = self.problems.iter().take(MAX_MARKS).map(|&place| problem_mark(pixel(place)));
        rings.fold(group, Group::add)
    }
}
