//! Label setting along the sweep, for the best tour of one region.
//!
//! A label ends when another with the same state dominates it, or when a Lagrangian bound shows
//! that no completion reaches the target. If more than `width` are left after a stage, only those
//! with the highest bounds go on, as in a beam search; then the others' bounds are all that is known.

use std::collections::BTreeSet;

use super::automaton::Stage;
use super::extensions::{self, Extension};
use super::frontier::Action;
use super::graph::Tour;
use super::label::{BOUNDS, Bounds, Bucket, Label, narrow};
use super::lane::{Choice, Weights};
use super::selections::{Exceptions, Selections};
use super::subproblem::{Feature, Subproblem, priced_actions};
use crate::deadline::{Deadline, Expired};

/// About 100 MB. A search that has used it up goes on as a narrow beam.
const MAX_TRAIL: usize = 3 << 20;
const NARROWEST: usize = 16;
/// By what shares λ is varied for the further bounds, and μ by what shares of a row's price.
const COST_SHIFTS: [f64; 6] = [-0.6, -0.15, -0.03, 0.03, 0.15, 1.0];
const PASS_SHIFTS: [f64; 4] = [-0.15, -0.03, 0.03, 0.15];

pub struct Outcome {
    /// The best tour found that reaches the target.
    pub tour: Option<Tour>,
    /// No tour that the search has passed over earns more.
    pub passed_over: f64,
}

struct LabelSetting<'a> {
    subproblem: Subproblem<'a>,
    bounds: Bounds,
    completions: Vec<[f64; BOUNDS]>,
    /// Each entry is the one before it, a lane, and what is done there.
    trail: Vec<(u32, u32, Decision)>,
    /// Those of the latest stage.
    exceptions: Exceptions,
    bucket: Bucket,
    width: usize,
    passed_over: f64,
}

#[derive(Clone, Copy)]
enum Decision {
    Choice(Choice),
    /// A stop.
    Exception(u32),
}

/// A transition that some label may take.
struct Arc<'a> {
    to: u32,
    action: usize,
    labels: &'a [Label],
}

/// The best tour of a region that earns `target`. `weights` are the region's best multipliers.
pub fn search(
    subproblem: Subproblem,
    weights: Weights,
    capacity: u64,
    target: u64,
    width: usize,
    deadline: &mut Deadline,
) -> Result<Outcome, Expired> {
    let weights = around(weights, subproblem);
    let offsets = weights.map(|it| subproblem.region.offset(it, subproblem.graph, capacity));
    let mut search = LabelSetting {
        subproblem,
        bounds: Bounds { weights, offsets },
        completions: subproblem.completions(&weights, deadline)?,
        trail: vec![(0, 0, Decision::Choice(Choice::SKIP))],
        exceptions: Exceptions::new(),
        bucket: Bucket::new(),
        width,
        passed_over: f64::NEG_INFINITY,
    };
    let fitting =
        search.run(target as f64, deadline)?.into_iter().filter(|it| it.total.cost <= capacity);
    let tour = fitting.max_by_key(|label| label.total.reward).map(|label| search.tour_of(&label));
    Ok(Outcome { tour, passed_over: search.passed_over })
}

impl LabelSetting<'_> {
    /// The labels that are left after the last stage.
    fn run(&mut self, target: f64, deadline: &mut Deadline) -> Result<Vec<Label>, Expired> {
        let root = Label::default();
        let top = self.bounds.value(0, &root) + self.completions[0][0];
        let (mut labels, mut threshold) = (vec![root], target);
        for stage in &self.subproblem.automaton.stages {
            // A full beam's cut-off changes slowly, so most labels below it need not be made.
            let mut next = self.extend(stage, &labels, threshold, deadline)?;
            if threshold > target && next.len() < labels.len() / 2 + 1 {
                threshold = target;
                next = self.extend(stage, &labels, threshold, deadline)?;
            }
            if threshold > target {
                self.passed_over = self.passed_over.max(threshold);
            }
            if let Some(cut_off) = narrow(&mut next, self.width) {
                self.passed_over = self.passed_over.max(cut_off);
                next.sort_unstable_by_key(|label| label.state);
                threshold = (cut_off - (top - cut_off) / 2.0 - 1.0).max(target);
            }
            labels = next;
            if labels.is_empty() {
                break;
            }
            self.record(stage, &mut labels);
        }
        Ok(labels)
    }

    /// The labels after a stage whose bounds reach `threshold`. Both lists are sorted by state.
    fn extend(
        &mut self,
        stage: &Stage,
        labels: &[Label],
        threshold: f64,
        deadline: &mut Deadline,
    ) -> Result<Vec<Label>, Expired> {
        let (arcs, extensions) = self.open_arcs(stage, labels, threshold, deadline)?;
        let mut next = Vec::new();
        for arcs in arcs.chunk_by(|a, b| a.to == b.to) {
            let state = arcs[0].to;
            let completions = self.completions[stage.after.start + state as usize];
            let mut threshold = threshold;
            for arc in arcs {
                for label in arc.labels {
                    let least_profit = threshold - self.bounds.value(0, label) - completions[0];
                    let mut steps = 2;
                    let extensions = extensions[arc.action].iter();
                    for extension in extensions.take_while(|it| it.profit >= least_profit) {
                        let total = label.total + extension.value;
                        let (passes, latest) = (label.passes + extension.passes, extension.choice);
                        let exceptions = extension.exceptions;
                        self.bucket.offer(Label {
                            total,
                            passes,
                            state,
                            latest,
                            exceptions,
                            ..*label
                        });
                        steps += 2;
                    }
                    deadline.tick(steps)?;
                    if self.bucket.labels.len() > 4 * self.width {
                        threshold = self.make_room(&completions, threshold, deadline)?;
                    }
                }
            }
            deadline.tick(16 * self.bucket.labels.len())?;
            self.bucket.prune(&self.bounds, &completions, threshold);
            next.append(&mut self.bucket.labels);
        }
        Ok(next)
    }

    /// Prunes a bucket that has grown large, and returns the threshold for further labels.
    fn make_room(
        &mut self,
        completions: &[f64; BOUNDS],
        threshold: f64,
        deadline: &mut Deadline,
    ) -> Result<f64, Expired> {
        deadline.tick(16 * self.bucket.labels.len())?;
        self.bucket.prune(&self.bounds, completions, threshold);
        let Some(cut_off) = narrow(&mut self.bucket.labels, self.width) else {
            return Ok(threshold);
        };
        self.passed_over = self.passed_over.max(cut_off);
        let kept = self.bucket.labels.iter().map(|label| label.bound);
        Ok(kept.fold(cut_off, f64::min))
    }

    /// The transitions on which some label can reach `threshold`, by the state that they lead to;
    /// and for each action, the extensions that may.
    fn open_arcs<'l>(
        &mut self,
        stage: &Stage,
        labels: &'l [Label],
        threshold: f64,
        deadline: &mut Deadline,
    ) -> Result<(Vec<Arc<'l>>, Vec<Vec<Extension>>), Expired> {
        let (graph, weights) = (self.subproblem.graph, self.bounds.weights[0]);
        let priced: Vec<_> = priced_actions(graph, stage, weights).collect();
        let (mut arcs, mut most_besides) = (Vec::new(), vec![f64::NEG_INFINITY; priced.len()]);
        for labels in labels.chunk_by(|a, b| a.state == b.state) {
            let values = labels.iter().map(|label| self.bounds.value(0, label));
            let best = values.fold(f64::NEG_INFINITY, f64::max);
            for next in stage.transitions.from(labels[0].state as usize) {
                let action = next.action as usize;
                let besides = best + self.completions[stage.after.start + next.to as usize][0];
                if besides + priced[action].1 >= threshold {
                    most_besides[action] = most_besides[action].max(besides);
                    arcs.push(Arc { to: next.to, action, labels });
                }
            }
        }
        arcs.sort_by_key(|arc| arc.to);

        let (lane, mut all) = (&graph.lanes[stage.lane], Vec::new());
        self.exceptions = Exceptions::new();
        for ((&action, (best, profit)), besides) in
            stage.transitions.actions.iter().zip(priced).zip(most_besides)
        {
            all.push(match action {
                _ if besides == f64::NEG_INFINITY => Vec::new(),
                _ if graph.has_work && best != Choice::SKIP => {
                    let (selections, least_loss) =
                        Selections { lane, action, weights, width: self.width }.within(
                            besides + profit - threshold,
                            &mut self.exceptions,
                            deadline,
                        )?;
                    self.passed_over = self.passed_over.max(besides + profit - least_loss);
                    selections
                }
                Action::Visit(ends) if ends.index() > 0 => {
                    let (least_profit, max_pairs) = (threshold - besides, 16 * self.width);
                    let (visits, left_out) =
                        extensions::visits(lane, ends, weights, least_profit, max_pairs);
                    deadline.tick(2 * lane.stops + 16 * visits.len())?;
                    self.passed_over = self.passed_over.max(besides + left_out);
                    visits
                }
                _ => vec![Extension::new(lane, best, weights)],
            });
        }
        Ok((arcs, all))
    }

    fn record(&mut self, stage: &Stage, labels: &mut [Label]) {
        for label in labels.iter_mut().filter(|label| label.latest != Choice::SKIP) {
            let exceptions = self.exceptions.stops(label.exceptions).map(Decision::Exception);
            for decision in exceptions.chain([Decision::Choice(label.latest)]) {
                self.trail.push((label.trail, stage.lane as u32, decision));
                label.trail = self.trail.len() as u32 - 1;
            }
        }
        if self.trail.len() > MAX_TRAIL {
            self.width = NARROWEST;
        }
    }

    fn tour_of(&self, label: &Label) -> Tour {
        let graph = self.subproblem.graph;
        let mut choices = vec![Choice::SKIP; graph.lanes.len()];
        let (mut entry, mut exceptions) = (label.trail, BTreeSet::new());
        while entry > 0 {
            let (earlier, lane, decision) = self.trail[entry as usize];
            match decision {
                Decision::Choice(choice) => choices[lane as usize] = choice,
                Decision::Exception(stop) => drop(exceptions.insert([lane, stop])),
            }
            entry = earlier;
        }
        let mut tour = graph.tour_at(choices, self.bounds.weights[0]);
        tour.served.retain(|task| !exceptions.remove(task));
        tour.served.extend(exceptions);
        Tour { total: label.total, ..tour }
    }
}

/// The best multipliers bound all labels together best. A label that has spent more or less than
/// its share, or made more or fewer passes, is bounded more tightly by multipliers beside them.
fn around(best: Weights, subproblem: Subproblem) -> [Weights; BOUNDS] {
    let graph = subproblem.graph;
    let rows = graph.lanes.iter().filter(|lane| lane.is_row);
    let costs = rows.filter_map(|lane| Some(lane.pass_cost? + lane.all_stops.cost + lane.work()));
    let (count, sum) = costs.fold((0, 0), |(count, sum), cost| (count + 1, sum + cost));
    let row_price = best.cost * sum as f64 / f64::from(count.max(1));
    let has_limit = *subproblem.region.range(Feature::Passes).end() < u64::MAX;
    let shifted = |cost: f64, passes: f64| {
        let passes = best.passes + passes * row_price;
        let passes = if has_limit { passes } else { passes.min(0.0) };
        Weights { reward: 1.0, cost: best.cost * (1.0 + cost), passes }
    };
    // Where the number of passes binds, a pass keeps its price while λ changes.
    let is_binding = best.passes != 0.0;
    let mut all = [best; BOUNDS];
    let by_cost = COST_SHIFTS.map(|shift| shifted(shift, if is_binding { -shift } else { 0.0 }));
    let by_passes = PASS_SHIFTS
        .map(|shift| if is_binding { shifted(0.0, shift) } else { shifted(shift * 0.4, 0.0) });
    all[1..7].copy_from_slice(&by_cost);
    all[7..11].copy_from_slice(&by_passes);
    // So dear that one step over the budget outweighs all reward.
    all[11] = Weights::with_cost(graph.total_reward as f64 + 1.0);
    all
}
