//! The four greedy rules, word for word and slow.
//!
//! Where the publication is silent: ties go to the lower row, then to the smaller depth; the greedy
//! tour wins a tie with the second tour; a stop without reward is never a target; the second tour
//! of `ApxMRE` earns every stop that it passes.

use std::cmp::Reverse;

use super::case::Case;

type Target = (usize, usize);

/// The rewarded stops past `depths`, by row and then by depth.
fn targets(case: &Case, depths: &[usize]) -> Vec<Target> {
    let all = case
        .rows
        .iter()
        .enumerate()
        .flat_map(|(i, row)| (depths[i] + 1..=row.greatest).map(move |d| (i, d)));
    all.filter(|&target| own_reward(case, target) > 0).collect()
}

fn own_reward(case: &Case, (row, depth): Target) -> u64 {
    case.rows[row].rewards[depth]
}

fn new_reward(case: &Case, depths: &[usize], target: Target) -> u64 {
    case.reward(&with(depths, target)) - case.reward(depths)
}

fn with(depths: &[usize], (row, depth): Target) -> Vec<usize> {
    let mut depths = depths.to_vec();
    depths[row] = depths[row].max(depth);
    depths
}

fn fits(case: &Case, depths: &[usize], target: Target) -> bool {
    case.cost(&with(depths, target)) <= case.budget
}

pub fn gdy_me(case: &Case) -> Vec<usize> {
    let mut depths = case.least_depths();
    let mut stops = targets(case, &depths);
    stops.sort_by_key(|&target| Reverse(own_reward(case, target)));
    for target in stops {
        if fits(case, &depths, target) {
            depths = with(&depths, target);
        }
    }
    depths
}

pub fn gdy_mc(case: &Case) -> Vec<usize> {
    let least = case.least_depths();
    let mut depths = least.clone();
    let mut candidates = targets(case, &least);
    // A row's longest candidate is its richest, so dropping the top is putting the row back
    // shorter.
    while let Some(&top) =
        candidates.iter().min_by_key(|&&target| Reverse(new_reward(case, &least, target)))
    {
        if fits(case, &depths, top) {
            depths = with(&depths, top);
            candidates.retain(|target| target.0 != top.0);
        } else {
            candidates.retain(|&target| target != top);
        }
    }
    depths
}

pub fn apx_mre(case: &Case) -> Vec<usize> {
    by_ratio(case, |_, target| own_reward(case, target))
}

pub fn apx_mrc(case: &Case) -> Vec<usize> {
    by_ratio(case, |depths, target| new_reward(case, depths, target))
}

fn by_ratio(case: &Case, gain: impl Fn(&[usize], Target) -> u64) -> Vec<usize> {
    let fitting = |depths: &[usize]| -> Vec<Target> {
        targets(case, depths).into_iter().filter(|&target| fits(case, depths, target)).collect()
    };
    let least = case.least_depths();
    let mut depths = least.clone();
    loop {
        let extra = |target| {
            case.cost_once_departed(&with(&depths, target)) - case.cost_once_departed(&depths)
        };
        let beats = |a, b| gain(&depths, a) * extra(b) > gain(&depths, b) * extra(a);
        let Some(best) = fitting(&depths)
            .into_iter()
            .reduce(|best, next| if beats(next, best) { next } else { best })
        else {
            break;
        };
        depths = with(&depths, best);
    }
    let richest = fitting(&least).into_iter().min_by_key(|&target| Reverse(gain(&least, target)));
    let second = richest.map(|target| with(&least, target));
    second.filter(|second| case.reward(second) > case.reward(&depths)).unwrap_or(depths)
}
