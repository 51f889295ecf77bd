//! The lines that a plan is drawn with, and how they are told apart.

use oasp_core::network::{Stretch, Track};

use super::style::tour_colour;
use crate::schedule::{Leg, Schedule};

/// In widths of the line. With several robots the colour is the robot's, so these tell its trips apart.
const DASHES: [&[f64]; 3] = [&[], &[4.0, 1.5], &[1.0, 1.0]];

pub struct Route {
    /// In the legend.
    pub name: String,
    pub way: Vec<Stretch>,
    pub colour: &'static str,
    pub dashes: &'static [f64],
    /// The drives in rows that get a number.
    pub numbered: Vec<Stretch>,
    /// The number of them all. Without one, they are counted.
    pub number: Option<usize>,
}

/// With a load or a shift one for each leg, and otherwise one for each tour.
pub fn of(schedule: &Schedule) -> Vec<Route> {
    if schedule.is_day_of_work() {
        let days = schedule.days();
        let legs = days.flat_map(|day| day.legs().into_iter().map(move |leg| (day.robot, leg)));
        return legs.map(|(robot, leg)| of_leg(schedule, robot, &leg)).collect();
    }
    let routes = schedule.tours().enumerate().map(|(index, (number, tour, _))| {
        let way = tour.walk.stretches();
        let drives = way.chunk_by(|a, b| a.track == b.track).map(|run| run[0]);
        Route {
            name: schedule.name_of(number, tour),
            way: way.to_vec(),
            colour: tour_colour(index),
            dashes: &[],
            numbered: drives.filter(|it| matches!(it.track, Track::Row(_))).collect(),
            number: None,
        }
    });
    routes.collect()
}

/// Without a load, a day has no trips, and its parts are its tours.
pub fn part_word(schedule: &Schedule) -> &'static str {
    if schedule.site.load.is_some() { "trip" } else { "tour" }
}

/// The number from 1 of a leg's trip or tour, and its colour.
pub fn part(schedule: &Schedule, robot: usize, leg: &Leg) -> (usize, &'static str) {
    let part = if schedule.site.load.is_some() { leg.trip } else { leg.tour };
    (part + 1, tour_colour(if schedule.has_several_robots() { robot } else { part }))
}

fn of_leg(schedule: &Schedule, robot: usize, leg: &Leg) -> Route {
    let (number, colour) = part(schedule, robot, leg);
    let (name, dashes) = if schedule.has_several_robots() {
        (format!("robot {}", robot + 1), DASHES[(number - 1) % DASHES.len()])
    } else {
        (format!("{} {number}", part_word(schedule)), DASHES[0])
    };
    let runs = leg.passes.chunk_by(|a, b| a.0.track == b.0.track);
    let serving = runs.filter_map(|run| run.iter().find(|pass| !pass.1.is_empty()));
    let numbered = serving.map(|pass| pass.0).filter(|it| matches!(it.track, Track::Row(_)));
    let way = leg.passes.iter().map(|pass| pass.0).collect();
    Route { name, way, colour, dashes, numbered: numbered.collect(), number: Some(number) }
}
