//! An upper bound on the reward, from the linear relaxation in which a row may be entered in part.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::graph::{AisleGraph, Choices};

/// No choices that cost at most `capacity` earn more than this.
pub(super) fn upper_bound(graph: &AisleGraph, capacity: u64) -> u64 {
    let hulls: Vec<_> = (0..graph.row_count()).map(|row| hull(&graph.choices(row), capacity)).collect();
    let (span, rows) = (graph.span(), graph.row_count());
    let pays = |side: &[Vec<Segment>]| side.iter().any(|hull| !hull.is_empty());
    if !pays(&hulls[..span.start]) {
        sweep(graph, &hulls, span.start..rows, capacity)
    } else if !pays(&hulls[span.end..]) {
        sweep(graph, &hulls, (0..span.end).rev(), capacity)
    } else {
        both_sides(graph, &hulls, capacity)
    }
}

/// A cost and the reward that it buys. Ordered by falling slope, so a heap's top is the worst.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Segment {
    cost: u64,
    reward: u64,
}

impl Segment {
    fn plus(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, reward: self.reward + other.reward }
    }

    fn minus(self, other: Self) -> Self {
        Self { cost: self.cost - other.cost, reward: self.reward - other.reward }
    }

    /// `reward - λ·cost` for the slope λ of `price`, times the cost of `price`.
    fn surplus(self, price: Self) -> i128 {
        i128::from(self.reward) * i128::from(price.cost) - i128::from(self.cost) * i128::from(price.reward)
    }

    /// The reward of the first `cost` of this segment, rounded down.
    fn share(self, cost: u64) -> u64 {
        (u128::from(self.reward) * u128::from(cost) / u128::from(self.cost)) as u64
    }
}

impl Ord for Segment {
    fn cmp(&self, other: &Self) -> Ordering {
        other.surplus(*self).cmp(&0).then((self.cost, self.reward).cmp(&(other.cost, other.reward)))
    }
}

impl PartialOrd for Segment {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The upper concave hull of the choices that fit on their own, as segments of falling slope.
fn hull(row: &Choices, capacity: u64) -> Vec<Segment> {
    let deepest = capacity.checked_sub(row.reach).map_or(0, |allowance| row.deepest_within(allowance));
    let mut hull: Vec<Segment> = Vec::new();
    let mut end = 0;
    for choice in (1..=deepest).filter(|&choice| row.own_reward(choice) > 0) {
        let mut segment = Segment { cost: row.costs[choice] - row.costs[end], reward: row.own_reward(choice) };
        while let Some(flatter) = hull.pop_if(|last| segment.surplus(*last) >= 0) {
            segment = segment.plus(flatter);
        }
        hull.push(segment);
        end = choice;
    }
    hull
}

/// Moves the furthest row outwards. The capacity only falls and the critical slope only rises, so a
/// segment that has been dropped is never needed again.
fn sweep(graph: &AisleGraph, hulls: &[Vec<Segment>], outwards: impl Iterator<Item = usize>, capacity: u64) -> u64 {
    let mut taken = BinaryHeap::new();
    let (mut sum, mut best) = (Segment::default(), 0);
    for row in outwards.filter(|&row| !hulls[row].is_empty()) {
        let room = capacity - graph.choices(row).reach;
        taken.extend(&hulls[row]);
        sum = hulls[row].iter().fold(sum, |sum, &segment| sum.plus(segment));
        while let Some(&worst) = taken.peek().filter(|worst: &&Segment| sum.cost - worst.cost > room) {
            taken.pop();
            sum = sum.minus(worst);
        }
        best = best.max(match taken.peek() {
            Some(&worst) if sum.cost > room => sum.reward - worst.reward + worst.share(room - (sum.cost - worst.cost)),
            _ => sum.reward,
        });
    }
    best
}

/// At any price λ for cost, the best left and right reach can be found separately, and
/// `λ·capacity` plus their surplus is a bound. Narrows a selection that costs too much and one that
/// fits until no better one lies between them, which is where that bound is least.
fn both_sides(graph: &AisleGraph, hulls: &[Vec<Segment>], capacity: u64) -> u64 {
    let best_at = |price: Segment| {
        let side = |outwards: &mut dyn Iterator<Item = usize>| {
            let (mut sum, mut best) = (Segment::default(), Segment::default());
            for row in outwards {
                let worthwhile = hulls[row].iter().take_while(|segment| segment.surplus(price) > 0);
                sum = worthwhile.fold(sum, |sum, &segment| sum.plus(segment));
                let reaching = sum.plus(Segment { cost: graph.choices(row).reach, reward: 0 });
                if reaching.surplus(price) > best.surplus(price) {
                    best = reaching;
                }
            }
            best
        };
        let first = graph.span().start;
        side(&mut (0..first).rev()).plus(side(&mut (first..graph.row_count())))
    };
    let mut over = best_at(Segment { cost: 1, reward: 0 });
    if over.cost <= capacity {
        return over.reward;
    }
    let mut within = Segment::default();
    loop {
        let price = over.minus(within);
        let best = best_at(price);
        if best.surplus(price) <= within.surplus(price) {
            return within.reward + price.share(capacity - within.cost);
        }
        *(if best.cost > capacity { &mut over } else { &mut within }) = best;
    }
}
