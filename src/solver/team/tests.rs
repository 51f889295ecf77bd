//! Teams against brute force, and against one optimal tour after another.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Team, TeamError, TeamSolution, solve_team};
use crate::graph::{AisleGraph, Row, Start, Stop};
use crate::tests::case::Case;
use crate::{Algorithm, solve};

const CASES: u64 = 400;

/// A case from the dock, whose costs are for driving only, with work at each rewarded stop on top.
#[derive(Debug)]
struct Job {
    case: Case,
    work: u64,
    budgets: Vec<u64>,
    are_charges: bool,
}

impl Job {
    fn seeded(seed: u64, max_rows: usize, max_stops: usize) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed ^ 0xFFFF_FFFF);
        let mut case = Case::seeded(seed, max_rows, max_stops);
        case.start = Start { departure: case.start.departure, ..Start::default() };
        let (work, are_charges, tours) =
            ([0, 0, 3, 11][rng.random_range(0..4)], rng.random(), rng.random_range(1..=3));
        let mut job = Self { case, work, budgets: Vec::new(), are_charges };
        let full: Vec<_> = job.case.rows.iter().map(|row| row.greatest).collect();
        let most = job.cost(&vec![0; full.len()], &full) * 3 / 4 + 2;
        job.budgets = (0..tours).map(|_| rng.random_range(0..=most)).collect();
        if are_charges {
            job.budgets = vec![job.budgets[0]; tours];
        }
        job
    }

    fn solve(&self) -> Result<TeamSolution, TeamError> {
        let charges = Team::Charges { budget: self.budgets[0], count: self.budgets.len() };
        let team = if self.are_charges { charges } else { Team::Robots(&self.budgets) };
        solve_team(&self.graph(&self.nothing()), team, &|| false)
    }

    fn nothing(&self) -> Vec<usize> {
        vec![0; self.case.rows.len()]
    }

    fn work(&self, row: usize, served: usize, depth: usize) -> u64 {
        (served + 1..=depth).filter(|&stop| self.case.rows[row].rewards[stop] > 0).count() as u64
            * self.work
    }

    /// What is left once `served` has been.
    fn graph(&self, served: &[usize]) -> AisleGraph {
        let rows = self.case.rows.iter().zip(served).enumerate().map(|(index, (row, &served))| {
            let work: Vec<u64> =
                (1..row.costs.len()).map(|depth| self.work(index, served, depth)).collect();
            let stop = |depth: usize| Stop {
                cost: row.costs[depth] + work[depth - 1],
                reward: row.rewards[..=depth].iter().skip(served + 1).sum(),
            };
            let greatest = if served > 0 && !self.are_charges { 0 } else { row.greatest };
            let stops = Row::new(row.junction, (1..row.costs.len()).map(stop).collect());
            stops
                .with_depths(if served >= row.least { 0 } else { row.least }..=greatest)
                .with_work(work)
        });
        AisleGraph::new(rows, self.case.start).unwrap()
    }

    fn cost(&self, served: &[usize], depths: &[usize]) -> u64 {
        self.case.cost(depths)
            + (0..depths.len()).map(|row| self.work(row, served[row], depths[row])).sum::<u64>()
    }

    /// Everything that one more tour can have served, from any of `states`.
    fn after_a_tour(&self, states: &[Vec<usize>], budget: u64) -> Vec<Vec<usize>> {
        let mut tours = vec![vec![]];
        for row in &self.case.rows {
            let longer = |tour: &Vec<usize>| {
                (0..=row.greatest).map(|depth| [&tour[..], &[depth]].concat()).collect::<Vec<_>>()
            };
            tours = tours.iter().flat_map(longer).collect();
        }
        let mut next = Vec::new();
        for served in states {
            let allowed = |tour: &&Vec<usize>| {
                self.are_charges || tour.iter().zip(served).all(|(a, b)| a * b == 0)
            };
            let fitting =
                tours.iter().filter(allowed).filter(|tour| self.cost(served, tour) <= budget);
            next.extend(fitting.map(|tour| deeper_of(served, tour)));
        }
        next.sort_unstable();
        next.dedup();
        next
    }

    fn most_reward(&self, states: &[Vec<usize>]) -> Option<u64> {
        let serves_all = |served: &&Vec<usize>| {
            self.case.rows.iter().zip(*served).all(|(row, &depth)| depth >= row.least)
        };
        states.iter().filter(serves_all).map(|served| self.case.reward(served)).max()
    }

    /// Prices the tours afresh, and returns what they earn.
    fn drive(&self, solution: &TeamSolution, budgets: &[u64]) -> u64 {
        let mut served = self.nothing();
        assert_eq!(solution.tours.len(), budgets.len());
        for (tour, &budget) in solution.tours.iter().zip(budgets) {
            assert!(
                tour.cost() == self.cost(&served, tour.depths()) && tour.cost() <= budget,
                "{self:?}"
            );
            assert!(
                self.are_charges || tour.order().iter().all(|&row| served[row] == 0),
                "{self:?}"
            );
            served = deeper_of(&served, tour.depths());
        }
        assert_eq!(self.most_reward(&[served]), Some(solution.reward()), "{self:?}");
        solution.reward()
    }
}

fn deeper_of(a: &[usize], b: &[usize]) -> Vec<usize> {
    a.iter().zip(b).map(|(&a, &b)| a.max(b)).collect()
}

#[test]
fn small_teams_agree_with_brute_force_on_feasibility_and_bound_and_are_near_the_optimum() {
    let (mut solved, mut best) = (0, 0);
    for seed in 0..CASES {
        let job = Job::seeded(seed, 4, 3);
        let states = job
            .budgets
            .iter()
            .fold(vec![job.nothing()], |states, &budget| job.after_a_tour(&states, budget));
        let Some(optimum) = job.most_reward(&states) else {
            assert_eq!(job.solve(), Err(TeamError::MustVisitsDoNotFit), "seed {seed}");
            continue;
        };
        let solution = job.solve().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let reward = job.drive(&solution, &job.budgets);
        assert!(
            reward <= optimum && optimum <= solution.upper_bound,
            "seed {seed}: {optimum}, {solution:?}"
        );
        (solved, best) = (solved + 1, best + u64::from(reward == optimum));
    }
    assert!(solved > CASES / 2 && best * 100 >= solved * 99, "{best} of {solved} are optimal");
}

#[test]
fn all_charges_serve_all_that_any_number_could_and_the_fewest_lie_between_bound_and_plan() {
    for seed in 0..CASES {
        let job = Job { are_charges: true, ..Job::seeded(seed, 4, 3) };
        let budget = job.budgets[0];
        let grow = |states: &Vec<Vec<usize>>| {
            Some(job.after_a_tour(states, budget)).filter(|next| next != states)
        };
        let by_charges: Vec<_> = std::iter::successors(Some(vec![job.nothing()]), grow)
            .map(|states| job.most_reward(&states))
            .collect();
        let result = solve_team(&job.graph(&job.nothing()), Team::AllCharges { budget }, &|| false);
        let Some(everything) = by_charges[by_charges.len() - 1] else {
            assert_eq!(result, Err(TeamError::MustVisitsDoNotFit), "seed {seed}");
            continue;
        };
        let solution = result.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let fewest = by_charges.iter().position(|&reward| reward == Some(everything)).unwrap();
        assert_eq!(job.drive(&solution, &vec![budget; fewest]), everything, "seed {seed}");
        assert!(
            solution.least_charges.unwrap() <= fewest && solution.upper_bound == everything,
            "seed {seed}"
        );
    }
}

#[test]
fn a_team_is_never_worse_than_one_optimal_tour_after_another() {
    for seed in 0..60 {
        let job = Job::seeded(seed, 25, 12);
        let in_turn = job.budgets.iter().try_fold(job.nothing(), |served, &budget| {
            let tour = solve(&job.graph(&served), budget, Algorithm::Optimal).ok()?.tour;
            Some(deeper_of(&served, tour.depths()))
        });
        if let Some(served) = in_turn {
            assert!(
                job.drive(&job.solve().unwrap(), &job.budgets) >= job.case.reward(&served),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn charges_share_the_work_of_a_row_that_robots_cannot() {
    // Each stop is 2 further and takes 10 of work. By hand: 4 + 20, then 8 + 20.
    let stops = (1..=4).map(|depth| Stop { cost: 12 * depth, reward: depth }).collect();
    let graph =
        AisleGraph::new([Row::new(0, stops).with_work(vec![10, 20, 30, 40])], Start::default())
            .unwrap();
    let figures = |team| -> Vec<_> {
        solve_team(&graph, team, &|| false)
            .unwrap()
            .tours
            .iter()
            .map(|tour| (tour.cost(), tour.reward()))
            .collect()
    };
    assert_eq!(figures(Team::AllCharges { budget: 28 }), [(24, 2), (28, 2)]);
    assert_eq!(figures(Team::Robots(&[28, 28])), [(24, 2), (0, 0)]);
}

#[test]
fn when_time_is_up_the_tours_are_still_sound_and_say_so() {
    let graph =
        AisleGraph::unit(&[[3, 1, 4, 1], [1, 1, 9, 6], [3, 7, 9, 9], [1, 1, 1, 1]]).unwrap();
    let solution = solve_team(&graph, Team::Robots(&[10, 12]), &|| true).unwrap();
    assert!(solution.time_limited && solution.reward() > 0 && solution.upper_bound >= 17 + 28);
}

#[test]
fn a_robot_that_is_out_and_endless_charges_are_refused() {
    let rows = || [Row::new(4, vec![Stop { cost: 2, reward: 1 }])];
    let error = |start, count| {
        solve_team(
            &AisleGraph::new(rows(), start).unwrap(),
            Team::Charges { budget: 9, count },
            &|| false,
        )
        .unwrap_err()
    };
    assert_eq!(
        error(Start { junction: 4, way_home: 2, ..Start::default() }, 2),
        TeamError::NotAtDock
    );
    assert_eq!(error(Start::default(), usize::MAX), TeamError::TooManyTours);
}
