//! A day's work for robots with a battery, a load and a shift, on any network of lanes.
//!
//! A Lagrangian relaxation gives a bound, and a price for each limit (`bound`, `relaxation`,
//! `radial`). Annealing then searches over the driving alone, as segments of lanes and stations
//! (`annealing`, `moves`, `schedule`, `sortie`), while the service is computed (`cuts`, `sums`).
//! Last, each robot's day is made of whole tasks (`service`, `day`) and improved task by task
//! (`ruin_and_recreate`, `insertion`). A robot with few tasks gets its best day instead (`exact`).
//!
//! Two searches run side by side. Each does a fixed amount of work (`effort`), so the result is the
//! same on every machine, unless time is short (`pace`).

mod annealing;
mod bound;
mod cuts;
mod day;
mod distances;
mod effort;
mod exact;
mod insertion;
mod instance;
mod least_drives;
mod links;
mod moves;
mod pace;
mod paths;
mod radial;
mod relaxation;
mod ruin_and_recreate;
mod schedule;
mod search;
mod service;
mod sortie;
mod sums;

use std::sync::mpsc;
use std::time::Duration;

use bound::{Bound, Prices};
use cuts::{Cuts, Segment};
use day::Day;
use distances::Distances;
pub use distances::round_trips;
pub use effort::Effort;
pub use instance::{Cost, Instance, Lane, Robot, Station, Task, fits};
pub use links::Step;
use pace::Shared;
use schedule::Sorties;
use search::Search;
use sortie::Item;

type Rng = rand::rngs::Xoshiro256PlusPlus;

/// The table of distances has the square of this many entries, of 16 bytes.
pub const MOST_JOINTS: usize = 6000;
/// The searches begin with the prices after this share of the bound's iterations, or of the time.
const SHARE_FOR_PRICES: f64 = 0.4;
const TIME_FOR_PRICES: f64 = 0.1;
const TIME_FOR_PROOF: f64 = 0.5;
/// The rest is for turning the best day into a plan.
const TIME_FOR_SEARCHES: f64 = 0.95;
const BETWEEN_LOOKS: Duration = Duration::from_millis(1);
/// No limit's price is below this share of the mean reward for it, so that even with room to spare
/// the day ends early.
const LEAST_PRICE: f64 = 0.02;
/// With room to spare, the robots share the work: the last one's time counts as that of so many.
const MOST_WEIGHT_OF_END: usize = 8;

/// For each robot and each of its sorties, the tasks in order.
pub type Start = [Vec<Vec<usize>>];

pub struct Solution {
    /// For each robot. Required tasks that do not fit are left out.
    pub days: Vec<Vec<Step>>,
    /// No plan earns more.
    pub upper_bound: f64,
    pub time_limited: bool,
}

/// Each task must be within some robot's limits, by its [`round_trips`]. One of the searches begins
/// with `start`. `time_used` gives the share of the time that has passed, and `report` hears of the
/// best reward and the bound so far.
pub fn solve(
    instance: &Instance,
    start: Option<&Start>,
    effort: Effort,
    time_used: &dyn Fn() -> f64,
    report: &dyn Fn(f64, f64),
) -> Solution {
    if instance.tasks.is_empty() {
        let days = vec![Vec::new(); instance.robots.len()];
        return Solution { days, upper_bound: 0.0, time_limited: false };
    }
    let (shared, effort) = (&Shared::default(), effort.for_instance(instance));
    let look = || shared.set_time_used(time_used());
    let distances = &Distances::new(instance, |_| true);
    let pace = shared.until(TIME_FOR_PROOF);
    let proven = match instance.robots[..] {
        [robot] if exact::has_one_shortest_way(instance) => {
            let must_stop = &mut || {
                look();
                pace.has_ended()
            };
            exact::best_day(distances, robot, effort.most_tasks_for_proof, must_stop)
                .map(|it| Day::new(distances, robot, &it))
        }
        _ => None,
    };
    if let Some(day) = proven {
        return Solution {
            days: vec![day.steps()],
            upper_bound: day.totals.reward,
            time_limited: false,
        };
    }

    let time_for_prices = (time_used() + TIME_FOR_PRICES).min(1.0);
    let relaxed = instance.relaxed();
    let round_trips = round_trips(&relaxed);
    let mut bound = Bound::new(&relaxed, &round_trips, &|| time_used() > time_for_prices);
    let first_iterations = SHARE_FOR_PRICES * effort.iterations;
    let (mut pace, mut done) = (shared.until(time_for_prices), 0.0);
    while let Some(progress) = pace.progress(done / first_iterations) {
        bound.iterate(progress * SHARE_FOR_PRICES);
        done += 1.0;
        look();
    }

    let (sorties, prices) = expectations(instance, &bound, &round_trips);
    let cuts = &Cuts::new(distances, prices, &round_trips);
    let start = start.map(|start| segments_of(start, instance, cuts));
    look();
    let pace = &shared.until(TIME_FOR_SEARCHES);
    let found = std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel::<()>();
        let searches = (0..effort.searches).map(|seed| {
            let (start, sender) = (start.as_ref().filter(|_| seed == 0), sender.clone());
            scope.spawn(move || {
                let _hangs_up_at_the_end = sender;
                Search { distances, cuts, prices, sorties, start, seed, effort }.run(pace)
            })
        });
        let searches: Vec<_> = searches.collect();
        drop(sender);
        let (mut pace, mut done) = (shared.until(TIME_FOR_SEARCHES / 2.0), 0.0);
        while let Some(progress) = pace.progress(done / (effort.iterations - first_iterations)) {
            bound.iterate(SHARE_FOR_PRICES + progress * (1.0 - SHARE_FOR_PRICES));
            done += 1.0;
            look();
        }
        while receiver.recv_timeout(BETWEEN_LOOKS) == Err(mpsc::RecvTimeoutError::Timeout) {
            look();
            report(shared.reward().min(bound.value()), bound.value());
        }
        let found = searches
            .into_iter()
            .map(|search| search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        found.reduce(|a, b| if b.merit() > a.merit() { b } else { a }).expect("there are searches")
    });
    let required = instance.tasks.iter().filter(|task| task.is_required).count();
    debug_assert!(found.reward <= bound.value() || found.required < required, "a false bound");
    Solution { days: found.days, upper_bound: bound.value(), time_limited: shared.was_hurried() }
}

/// How many sorties there will be, and the prices to search by.
fn expectations(instance: &Instance, bound: &Bound, round_trips: &[Cost]) -> (usize, Prices) {
    let ((mut sorties, mut prices), full) = (bound.best(), instance.full_cost());
    let least = LEAST_PRICE * instance.total_reward().max(1.0);
    let is_ample = prices.cost == Cost::ZERO;
    prices.cost.energy = prices.cost.energy.max(0.1 * least / full.energy.max(1e-9));
    prices.cost.time = prices.cost.time.max(least / full.time.max(1e-9));
    prices.load = prices
        .load
        .max(0.1 * least / instance.tasks.iter().map(|it| it.load).sum::<f64>().max(1e-9));
    if is_ample {
        prices.end = prices.cost.time * instance.robots.len().min(MOST_WEIGHT_OF_END) as f64;
    }
    // Where charges cost no time, the bound does not mind taking too many.
    let commute = round_trips.iter().map(|it| it.energy).sum::<f64>() / round_trips.len() as f64;
    let range = (instance.largest_battery() - commute).max(instance.largest_battery() / 4.0);
    let enough = (1.5 * full.energy / range).ceil() as usize;
    sorties = sorties.min(enough.max(instance.robots.len()));
    (sorties, prices)
}

fn segments_of(start: &Start, instance: &Instance, cuts: &Cuts) -> Sorties {
    let lane = |task: &usize| instance.tasks[*task].lane;
    let segment = |tasks: &[usize]| {
        let cells = tasks.iter().map(|task| cuts.around(lane(task), *task));
        cells.reduce(|a, b| Segment { from: a.from.min(b.from), to: a.to.max(b.to), ..a })
    };
    let sortie = |tasks: &Vec<usize>| {
        tasks.chunk_by(|a, b| lane(a) == lane(b)).filter_map(segment).map(Item::Segment).collect()
    };
    start.iter().map(|sorties| sorties.iter().map(sortie).collect()).collect()
}
