//! Connectivity cuts: a tour that comes to a set of joints without the dock crosses its boundary twice.

use std::collections::HashSet;

use super::graph::LaneGraph;
use super::lane::Choice;
use super::sweep::Sweep;

/// The sets that the sweep cuts off stand in for larger ones.
const LARGEST_SET: usize = 150;
const LEAST_VIOLATION: f64 = 0.1;

/// What a solution of the relaxation, or a mean of several, does in one lane.
#[derive(Clone, Copy, Default)]
pub struct Use {
    /// At most 2.
    pub passes: f64,
    /// Whether it comes to each end.
    pub touches: [f64; 2],
    /// The passes from end 0 less those from end 1.
    pub flow: f64,
}

/// The passes through `boundary` are at least twice the touch of one end of one lane.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cut {
    pub boundary: Vec<usize>,
    pub lane: usize,
    pub end: usize,
}

/// The cuts between the joints that the sweep meets first and the rest, beyond the start and the dock.
pub struct SweepCuts {
    /// For each lane, where its ends come among the joints, the earlier first. It crosses the cuts
    /// from the first up to but not including the second.
    pub spans: Vec<[usize; 2]>,
    /// Cuts before this one have the start or the dock behind them.
    pub first: usize,
    pub count: usize,
}

impl Use {
    pub fn of(choice: Choice) -> Self {
        Self {
            passes: choice.passes().min(2) as f64,
            touches: choice.ends_touched().0.map(f64::from),
            flow: choice.flow().into(),
        }
    }

    pub fn move_towards(&mut self, other: Self, share: f64) {
        self.passes += share * (other.passes - self.passes);
        self.flow += share * (other.flow - self.flow);
        for (touch, other) in self.touches.iter_mut().zip(other.touches) {
            *touch += share * (other - *touch);
        }
    }
}

impl Cut {
    pub fn violation(&self, uses: &[Use]) -> f64 {
        let crossings: f64 = self.boundary.iter().map(|&lane| uses[lane].passes).sum();
        2.0 * uses[self.lane].touches[self.end] - crossings
    }
}

impl SweepCuts {
    pub fn new(graph: &LaneGraph, sweep: &Sweep) -> Self {
        let (mut ranks, mut count) = (vec![usize::MAX; graph.lanes_at.len()], 0);
        for joint in sweep.lanes.iter().flat_map(|&lane| graph.lanes[lane].ends) {
            if ranks[joint] == usize::MAX {
                (ranks[joint], count) = (count, count + 1);
            }
        }
        let span = |[a, b]: [usize; 2]| [ranks[a].min(ranks[b]), ranks[a].max(ranks[b])];
        let spans = graph.lanes.iter().map(|lane| span(lane.ends)).collect();
        Self { spans, first: ranks[graph.start].max(ranks[graph.dock]), count }
    }
}

/// Violated cuts, found among single joints and the sets that Kruskal's algorithm forms when it
/// joins the most used lanes first.
pub fn separate(graph: &LaneGraph, uses: &[Use]) -> Vec<Cut> {
    let joints = graph.lanes_at.len();
    let (mut set_of, mut members): (Vec<_>, Vec<_>) =
        (0..joints).map(|joint| (joint, vec![joint])).unzip();
    let mut cuts: Vec<_> =
        (0..joints).filter_map(|set| most_violated(graph, uses, &members[set], &set_of)).collect();
    let mut most_used: Vec<_> =
        (0..uses.len()).filter(|&lane| uses[lane].passes > LEAST_VIOLATION / 2.0).collect();
    most_used.sort_by(|&a, &b| uses[b].passes.total_cmp(&uses[a].passes));
    for lane in most_used {
        let mut sets = graph.lanes[lane].ends.map(|joint| set_of[joint]);
        sets.sort_by_key(|&set| members[set].len());
        let [small, large] = sets;
        if small != large {
            for joint in std::mem::take(&mut members[small]) {
                set_of[joint] = large;
                members[large].push(joint);
            }
            cuts.extend(most_violated(graph, uses, &members[large], &set_of));
        }
    }
    let mut known = HashSet::new();
    cuts.retain(|cut| known.insert(cut.clone()));
    cuts
}

fn most_violated(graph: &LaneGraph, uses: &[Use], set: &[usize], set_of: &[usize]) -> Option<Cut> {
    let is_inside = |joint: usize| set_of[joint] == set_of[set[0]];
    if set.len() > LARGEST_SET || is_inside(graph.start) || is_inside(graph.dock) {
        return None;
    }
    let lanes = || set.iter().flat_map(|&joint| &graph.lanes_at[joint]).copied();
    let ends = lanes()
        .flat_map(|lane| [(lane, 0), (lane, 1)])
        .filter(|&(lane, end)| is_inside(graph.lanes[lane].ends[end]));
    let touch = |&(lane, end): &(usize, usize)| uses[lane].touches[end];
    let (lane, end) = ends.max_by(|a, b| touch(a).total_cmp(&touch(b)))?;
    let crosses = |&lane: &usize| {
        graph.lanes[lane].pass_cost.is_some() && !graph.lanes[lane].ends.into_iter().all(is_inside)
    };
    let mut boundary: Vec<_> = lanes().filter(crosses).collect();
    boundary.sort_unstable();
    Some(Cut { boundary, lane, end }).filter(|cut| cut.violation(uses) > LEAST_VIOLATION)
}
