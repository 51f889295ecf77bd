//! The layered graph whose paths are the tours: one stage for each lane of the sweep.
//!
//! This is Ratliff and Rosenthal's order-picking automaton, generated for any network. Most stages
//! of a real site repeat, and share their transitions.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::frontier::{Action, Balances, MAX_SLOTS, Shape, State};
use super::graph::LaneGraph;
use super::shapes::shapes;
use super::sweep::Sweep;
use crate::deadline::{Deadline, Expired};

/// Over all stages. Past this, one pass takes too long for a search that makes hundreds.
const MAX_STATES: usize = 800_000;
/// The same for the stages that differ, which have to be generated.
const MAX_DISTINCT_STATES: usize = 150_000;
const STEPS_FOR_A_SUCCESSOR: usize = 30;

#[derive(Clone, Copy)]
pub struct Transition {
    pub to: u32,
    /// An index into [`Transitions::actions`].
    pub action: u32,
}

/// From the states before a lane to those after it.
pub struct Transitions {
    pub actions: Vec<Action>,
    all: Vec<Transition>,
    /// Where each state's transitions begin, and where the last one's end.
    firsts: Vec<u32>,
    pub states_after: usize,
    /// Among the states after it: the one in which no lane has been used yet.
    pub unopened: Option<usize>,
    /// And the one in which the walk is whole.
    pub closed: Option<usize>,
}

pub struct Stage {
    pub lane: usize,
    pub transitions: Rc<Transitions>,
    /// Where the states after it lie in a table of all states. State 0 comes before all stages.
    pub after: Range<usize>,
}

pub struct Automaton {
    pub stages: Vec<Stage>,
}

impl Transitions {
    #[inline]
    pub fn from(&self, state: usize) -> &[Transition] {
        &self.all[self.firsts[state] as usize..self.firsts[state + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    fn generate(before: &[State], shape: &Shape, balances: Balances) -> (Self, Vec<State>) {
        let (mut successors, mut firsts) = (Vec::new(), vec![0]);
        for state in before {
            for (&action, index) in shape.actions.iter().zip(0..) {
                state.successors(shape, action, balances, |next| successors.push((next, index)));
            }
            firsts.push(successors.len() as u32);
        }
        let mut after: Vec<State> = successors.iter().map(|&(state, _)| state).collect();
        after.sort_unstable();
        after.dedup();
        let index_of = |state: State| after.binary_search(&state).ok();
        let transition = |(state, action)| Some(Transition { to: index_of(state)? as u32, action });
        let transitions = Self {
            actions: shape.actions.clone(),
            all: successors.into_iter().filter_map(transition).collect(),
            firsts,
            states_after: after.len(),
            unopened: index_of(State::default()),
            closed: index_of(State::CLOSED),
        };
        (transitions, after)
    }
}

impl Stage {
    /// Where the states before it lie in a table of all states.
    pub fn before(&self) -> Range<usize> {
        self.after.start - (self.transitions.firsts.len() - 1)..self.after.start
    }
}

impl Automaton {
    /// `None` if the network is too wide.
    pub fn new(
        graph: &LaneGraph,
        sweep: &Sweep,
        balances: Balances,
        deadline: &mut Deadline,
    ) -> Result<Option<Self>, Expired> {
        let growth = match balances {
            Balances::Parity => 4.5,
            Balances::Saturating(limit) => 5.0 * f64::from(limit),
        };
        if sweep.states(growth) > MAX_STATES as f64
            || sweep.widths.iter().any(|&width| width + 1 > MAX_SLOTS)
        {
            return Ok(None);
        }
        let mut layers: Vec<Rc<[State]>> = vec![Rc::new([State::default()])];
        let mut layer_numbers = HashMap::from([(layers[0].clone(), 0)]);
        let mut known: HashMap<(usize, Shape), (Rc<Transitions>, usize)> = HashMap::new();
        let (mut stages, mut layer, mut state_count, mut distinct) = (Vec::new(), 0, 1, 0);
        for (&lane, shape) in sweep.lanes.iter().zip(shapes(graph, sweep, balances)) {
            let (transitions, next) =
                known.entry((layer, shape)).or_insert_with_key(|(_, shape)| {
                    let (transitions, after) =
                        Transitions::generate(&layers[layer], shape, balances);
                    distinct += after.len();
                    let next = *layer_numbers.entry(after.into()).or_insert_with_key(|after| {
                        layers.push(after.clone());
                        layers.len() - 1
                    });
                    (Rc::new(transitions), next)
                });
            let is_new = Rc::strong_count(transitions) == 1;
            deadline.tick(STEPS_FOR_A_SUCCESSOR * if is_new { transitions.len() } else { 1 })?;
            let after = state_count..state_count + transitions.states_after;
            (state_count, layer) = (after.end, *next);
            if state_count > MAX_STATES || distinct > MAX_DISTINCT_STATES {
                return Ok(None);
            }
            stages.push(Stage { lane, transitions: transitions.clone(), after });
        }
        Ok(Some(Self { stages }))
    }

    pub fn state_count(&self) -> usize {
        self.stages.last().map_or(1, |stage| stage.after.end)
    }

    /// The state in which every tour ends, in a table of all states.
    pub fn final_state(&self) -> Option<usize> {
        let last = self.stages.last()?;
        Some(last.after.start + last.transitions.closed?)
    }
}
