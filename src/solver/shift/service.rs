//! From sorties of segments to a day of whole tasks.

use super::day::{Day, Visit};
use super::instance::{Cost, Robot, fits};
use super::sortie::{Evaluator, Item};

/// Serves the tasks of the segments by their rank, while trip, sortie and shift have room.
pub fn day_of<'a>(evaluator: &Evaluator<'a>, robot: Robot, sorties: &[Vec<Item>]) -> Day<'a> {
    let (distances, instance) = (evaluator.distances, evaluator.distances.instance);
    let mut visits = Vec::new();
    for items in sorties.iter().filter(|items| !items.is_empty()) {
        visits.extend((!visits.is_empty()).then_some(Visit::Charge));
        for (item, entry) in evaluator.entries(items) {
            let first = visits.len();
            match item {
                Item::Station(station) => visits.push(Visit::Station(station as u32)),
                Item::Segment(segment) => {
                    let tasks = evaluator.cuts.tasks(segment);
                    visits.extend(tasks.map(|task| Visit::Task(task as u32, entry as u8)));
                    if entry == 1 {
                        visits[first..].reverse();
                    }
                }
            }
        }
    }
    if matches!(visits.last(), Some(Visit::Task(..))) {
        visits.extend(evaluator.emptying.map(|station| Visit::Station(station as u32)));
    }

    // It drives past every task, and at first serves none.
    let all = Day::new(distances, robot, &visits);
    let (mut loads, mut energies) =
        (vec![0.0; all.totals.loads.len()], all.totals.energies.clone());
    let (mut time, mut is_served) = (all.totals.time, vec![false; instance.tasks.len()]);
    let passed =
        || evaluator.cuts.ranking.iter().map(|&it| it as usize).filter(|&it| all.node(it).is_used);
    for index in passed() {
        let Cost { energy, time: duration } = instance.tasks[index].work;
        energies[all.node(index).sortie as usize] -= energy;
        time -= duration;
    }
    for index in passed() {
        let (task, node) = (&instance.tasks[index], all.node(index));
        let (load, energy) = (&mut loads[node.trip as usize], &mut energies[node.sortie as usize]);
        is_served[index] = fits(*load + task.load, all.capacity(node.trip))
            && fits(*energy + task.work.energy, robot.battery)
            && fits(time + task.work.time, instance.shift);
        if is_served[index] {
            (*load, *energy, time) =
                (*load + task.load, *energy + task.work.energy, time + task.work.time);
        }
    }
    visits.retain(|visit| !matches!(visit, Visit::Task(task, _) if !is_served[*task as usize]));

    let mut day = Day::new(distances, robot, &visits);
    day.shed(|task| instance.tasks[task].reward);
    if !day.keeps_limits() {
        day = Day::new(distances, robot, &[]);
    }
    day.commit();
    day
}
