//! The places at which the lanes can be cut into segments, and running sums up to each.

use std::ops::Range;

use super::bound::Prices;
use super::distances::Distances;
use super::instance::{Cost, Instance, Task};
use super::sums::{LEVELS, Sums};

/// With more tasks than this, neighbours are not cut apart.
const MOST_CUTS: usize = 100_000;
const NEAREST_LANES: usize = 16;

/// The tasks of a lane between two cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub lane: u32,
    pub from: u32,
    pub to: u32,
}

pub struct Cuts {
    /// The tasks, by falling reward for what they take; the required ones first.
    pub ranking: Vec<u32>,
    /// For each lane, all of it.
    pub whole: Vec<Segment>,
    /// For each lane with tasks, others that have some, nearest first.
    pub neighbours: Vec<Vec<u32>>,
    /// For each row, its lanes that have tasks.
    pub rows: Vec<Vec<u32>>,
    /// For each cut, of its lane's tasks before it.
    sums: Vec<Sums>,
    /// For each cut: a visit from end 0 to the tasks before it, and from end 1 to those after it.
    visits: Vec<[Cost; 2]>,
    /// For each cut, the first task after it.
    tasks: Vec<usize>,
}

impl Cuts {
    pub fn new(distances: &Distances, prices: Prices, round_trips: &[Cost]) -> Self {
        let instance = distances.instance;
        let (ranking, levels) = ranked(instance, prices);
        let stride = instance.tasks.len().div_ceil(MOST_CUTS).max(1);
        let rows = instance.lanes.iter().filter_map(|lane| lane.row).max().map_or(0, |it| it + 1);
        let mut cuts = Self {
            ranking,
            whole: Vec::new(),
            neighbours: neighbours(distances),
            rows: vec![Vec::new(); rows],
            sums: Vec::with_capacity(instance.tasks.len() / stride + 2 * instance.lanes.len()),
            visits: Vec::new(),
            tasks: Vec::new(),
        };
        // So much that no other use of its drive and its work earns more.
        let richest = instance.tasks.iter().map(|task| task.reward).fold(1.0, f64::max);
        let bonus = |index: usize, task: &Task| {
            richest
                + 4.0 * ((round_trips[index] + task.work).at(prices.cost) + task.load * prices.load)
        };
        for (lane, index) in instance.lanes.iter().zip(0..) {
            let (from, mut sums, Range { start, end }) =
                (cuts.tasks.len() as u32, Sums::default(), lane.tasks.clone());
            for first in (start..end).step_by(stride).chain([end]) {
                let visit = |side, task: usize| lane.visit(side, &instance.tasks[task]);
                cuts.visits.push([
                    if first > start { visit(0, first - 1) } else { Cost::NEVER },
                    if first < end { visit(1, first) } else { Cost::NEVER },
                ]);
                cuts.sums.push(sums);
                cuts.tasks.push(first);
                for (index, task) in (first..end).take(stride).map(|it| (it, &instance.tasks[it])) {
                    let reward =
                        task.reward + if task.is_required { bonus(index, task) } else { 0.0 };
                    sums.add_task(
                        levels[index],
                        [reward, task.load, task.work.energy, task.work.time],
                    );
                }
            }
            cuts.whole.push(Segment { lane: index, from, to: cuts.tasks.len() as u32 - 1 });
            if let Some(row) = lane.row.filter(|_| start < end) {
                cuts.rows[row].push(index);
            }
        }
        cuts
    }

    #[inline]
    pub fn add_tasks(&self, segment: Segment, sums: &mut Sums) {
        sums.add_difference(&self.sums[segment.to as usize], &self.sums[segment.from as usize]);
    }

    /// In from each end past the whole segment, and out again.
    #[inline]
    pub fn visits(&self, segment: Segment) -> [Cost; 2] {
        [self.visits[segment.to as usize][0], self.visits[segment.from as usize][1]]
    }

    pub fn tasks(&self, segment: Segment) -> Range<usize> {
        self.tasks[segment.from as usize]..self.tasks[segment.to as usize]
    }

    /// The shortest segment that has a task.
    pub fn around(&self, lane: usize, task: usize) -> Segment {
        let whole = self.whole[lane];
        let firsts = &self.tasks[whole.from as usize..whole.to as usize];
        let to = whole.from + firsts.partition_point(|&first| first <= task) as u32;
        Segment { from: to - 1, to, ..whole }
    }
}

/// The ranking, and each task's level. The levels are narrow where tasks just pay.
fn ranked(instance: &Instance, prices: Prices) -> (Vec<u32>, Vec<usize>) {
    let ratios: Vec<f64> = instance.tasks.iter().map(|task| prices.ratio(task)).collect();
    let mut ranking: Vec<u32> = (0..ratios.len() as u32).collect();
    let key = |&task: &u32| (instance.tasks[task as usize], ratios[task as usize]);
    ranking.sort_by(|a, b| {
        let ((a, ratio_of_a), (b, ratio_of_b)) = (key(a), key(b));
        (b.is_required.cmp(&a.is_required))
            .then(ratio_of_b.total_cmp(&ratio_of_a))
            .then(b.reward.total_cmp(&a.reward))
    });
    let weight = |ratio: f64| 1.0 / (1.0 + 2.0 * ratio.ln().powi(2));
    let total = ratios.iter().copied().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
    let (mut levels, mut before) = (vec![0; ratios.len()], 0.0);
    for task in ranking.iter().map(|&task| task as usize).filter(|&it| ratios[it].is_finite()) {
        levels[task] = (1 + (before / total * (LEVELS - 1) as f64) as usize).min(LEVELS - 1);
        before += weight(ratios[task]);
    }
    (ranking, levels)
}

fn neighbours(distances: &Distances) -> Vec<Vec<u32>> {
    let lanes = &distances.instance.lanes;
    let with_tasks: Vec<usize> =
        (0..lanes.len()).filter(|&it| !lanes[it].tasks.is_empty()).collect();
    let mut all = vec![Vec::new(); lanes.len()];
    for &lane in &with_tasks {
        let from = lanes[lane].ends.map(|joint| distances.from(joint));
        let distance = |other: usize| {
            let drives = from.iter().flat_map(|from| lanes[other].ends.map(|joint| from[joint]));
            (
                drives
                    .map(|drive| drive.at(distances.weights))
                    .fold(f64::INFINITY, f64::min)
                    .to_bits(),
                other as u32,
            )
        };
        let mut others: Vec<_> =
            with_tasks.iter().filter(|&&it| it != lane).map(|&it| distance(it)).collect();
        if others.len() > NEAREST_LANES {
            others.select_nth_unstable(NEAREST_LANES);
            others.truncate(NEAREST_LANES);
        }
        others.sort_unstable();
        all[lane] = others.into_iter().map(|(_, other)| other).collect();
    }
    all
}
