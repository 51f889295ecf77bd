//! Local search: push a few rows from one tour towards another, and plan both again.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::plan::{Limit, Plan, Planner};

/// Some milliseconds: thousands of trials on a small field, where a single row matters.
const EFFORT: u64 = 1_000_000;
/// If the effort would not pay for planning the whole team this often, it would change nothing.
/// That is so on large fields, where the packed plan is close to the bound already.
const FEWEST_ROUNDS: u64 = 4;
/// A trial stands if it is within a share 1 / `TOLERANCE` of a mean tour's reward from the best plan.
const TOLERANCE: u64 = 16;

/// The best plan found from `plan`. The draws are seeded, so it is always the same.
pub fn improve(planner: &Planner, mut plan: Plan, upper_bound: u64) -> Plan {
    let (ground, tours) = (planner.ground, plan.depths.len());
    if FEWEST_ROUNDS * tours as u64 * ground.whole_rows().iter().sum::<usize>() as u64 > EFFORT {
        return plan;
    }
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut below = |limit: usize| (rng.next_u64() % limit as u64) as usize;
    let (mut best, mut most) = (plan.clone(), plan.reward(ground));
    let end = planner.effort.get() + EFFORT;
    while tours > 1 && most < upper_bound && planner.effort.get() < end && !(planner.time_is_up)() {
        let first = below(tours);
        let pair = [first, (first + 1 + below(tours - 1)) % tours];
        let before = pair.map(|tour| plan.depths[tour].clone());
        let limits = push(planner, &mut plan, pair, &mut below);
        let is_feasible = planner.trial(&mut plan, pair[0], &limits)
            && planner.trial(&mut plan, pair[1], &[])
            && planner.trial(&mut plan, pair[0], &[])
            && plan.serves_must_visits(ground);
        let reward = plan.reward(ground);
        if !is_feasible || reward + most / tours as u64 / TOLERANCE < most {
            for (tour, depths) in pair.into_iter().zip(before) {
                plan.depths[tour] = depths;
            }
        } else if reward > most {
            (best, most) = (plan.clone(), reward);
        }
    }
    best
}

/// Takes rows away from the second tour, and returns limits that make the first one change.
fn push(planner: &Planner, plan: &mut Plan, pair: [usize; 2], below: &mut impl FnMut(usize) -> usize) -> Vec<Limit> {
    let ground = planner.ground;
    let [own, other] = pair.map(|tour| -> Vec<usize> {
        let is_movable = |&row: &usize| {
            plan.depths[tour][row] > 0
                && (0..plan.depths.len()).skip(tour + 1).all(|later| plan.depths[later][row] == 0 || later == pair[1])
        };
        ground.inwards.iter().copied().filter(is_movable).collect()
    });
    let mut limits = Vec::new();
    let frees_all = below(4) == 0;
    for _ in 0..below(3).min(other.len()) {
        let row = other[below(other.len())];
        let depth = std::mem::take(&mut plan.depths[pair[1]][row]);
        let is_shared = ground.lanes[row].work(depth) > 0 && pair[0] < pair[1] && below(2) == 0;
        match below(2) {
            _ if is_shared => limits.push((row, 1..=1 + below(depth))),
            0 => limits.push((row, depth..=ground.lanes[row].deepest())),
            _ => {}
        }
    }
    if frees_all {
        for &row in &other {
            plan.depths[pair[1]][row] = 0;
        }
    }
    if !own.is_empty() && below(4) == 0 {
        // Turning round earlier saves reach only if every row beyond is given up too.
        let last = &ground.lanes[own[below(own.len().min(3))]];
        let is_beyond = |row: &&usize| ground.lanes[**row].side() == last.side();
        let beyond = ground.inwards.iter().take_while(|&&row| ground.lanes[row].reach() >= last.reach());
        limits.extend(beyond.filter(is_beyond).map(|&row| (row, 0..=0)));
    }
    for _ in 0..below(3).min(own.len()) {
        let row = own[below(own.len())];
        let keeps_part = ground.lanes[row].work(plan.depths[pair[0]][row]) > 0 && pair[0] < pair[1];
        limits.push((row, 0..=if keeps_part { below(plan.depths[pair[0]][row]) } else { 0 }));
    }
    limits.sort_by_key(|limit| limit.0);
    limits
}
