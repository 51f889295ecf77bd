//! The least that a drive between two tasks takes, whichever way the robot faces. It rules out most
//! places for a task with two lookups.

use std::cell::OnceCell;

use super::distances::Distances;
use super::instance::Cost;
use super::links::Spot;

/// With more tasks, the table would not stay in a processor's cache.
const MOST_TASKS: usize = 1500;

/// By the weights of the distances: to a task from each other, and from it to each other.
pub struct LeastDrives(Vec<OnceCell<Box<[[f32; 2]]>>>);

impl LeastDrives {
    pub fn new(distances: &Distances) -> Self {
        let tasks = distances.instance.tasks.len();
        Self(vec![OnceCell::new(); if tasks <= MOST_TASKS { tasks } else { 0 }])
    }

    /// It is empty where there are too many tasks.
    #[inline]
    pub fn of(&self, distances: &Distances, task: usize) -> &[[f32; 2]] {
        let lanes = &distances.instance.lanes;
        let spots = |task: usize| {
            let turns_freely =
                lanes[distances.instance.tasks[task].lane].turn == Some(Cost::default());
            (0..if turns_freely { 1 } else { 2 }).map(move |behind| Spot::Task(task, behind))
        };
        let least = |from: usize, to: usize| {
            let drives =
                spots(from).flat_map(|from| spots(to).map(move |to| distances.link(from, to)));
            drives.map(|it| it.at(distances.weights)).fold(f64::INFINITY, f64::min) as f32
        };
        let is_open = |other: usize| distances.is_open[distances.instance.tasks[other].lane];
        let both = |other| {
            if is_open(other) { [least(other, task), least(task, other)] } else { [0.0; 2] }
        };
        self.0
            .get(task)
            .map_or(&[], |row| row.get_or_init(|| (0..self.0.len()).map(both).collect()))
    }
}
