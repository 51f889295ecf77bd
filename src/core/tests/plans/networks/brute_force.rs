//! Every walk on a small site, by Dijkstra's algorithm over (vertex, heading, stops passed).
//!
//! It knows nothing of `Network`, of lanes or of how often a lane can be worth driving. It takes one
//! step of the lattice at a time, by these rules:
//!
//! - A step along a row that starts on a road pays an entry.
//! - Any other step along a row that reverses the step before pays a turn.
//! - A through-only row allows no such turn, and a one-way track no step backward.
//! - A stop can be served, and its work paid, once the robot has been at its vertex.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use oasp_core::network::Point;

use super::sites::{Drawing, Node, Prices};

/// In metres.
const SAME_POINT: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Robot {
    pub vertex: usize,
    /// Towards the entrance. It is false wherever the robot is not inside a row.
    pub faces_back: bool,
}

/// A stop whose passing the search keeps track of.
#[derive(Clone, Copy)]
pub struct Target {
    pub vertex: usize,
    pub work: f64,
}

pub struct Graph {
    vertices: Vec<Vertex>,
    index: BTreeMap<Node, usize>,
    dock: usize,
    prices: Prices,
}

struct Vertex {
    point: Point,
    /// On a row and on no road.
    is_inside_a_row: bool,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
struct Step {
    to: usize,
    drive: f64,
    is_on_a_row: bool,
    is_backward: bool,
    allows_turning: bool,
}

/// What following a list of waypoints came to.
pub struct Drive {
    /// Without work.
    pub cost: f64,
    /// Every vertex that the robot was at, in order.
    pub vertices: Vec<usize>,
}

impl Graph {
    pub fn new(site: &Drawing) -> Self {
        let index: BTreeMap<_, _> = site.points.keys().copied().zip(0..).collect();
        let vertex = |point, is_inside_a_row| Vertex { point, is_inside_a_row, steps: Vec::new() };
        let vertices =
            site.points.iter().map(|(&node, &point)| vertex(point, !site.is_on_a_road(node)));
        let (dock, prices) = (index[&site.dock_node], site.prices());
        let mut graph = Self { vertices: vertices.collect(), index, dock, prices };
        let is_clear = |step: &&[Node]| !site.is_blocked(step);
        for row in &site.rows {
            for pair in row.nodes[..=row.open_steps()].windows(2).filter(is_clear) {
                let ends = [graph.vertex(pair[0]), graph.vertex(pair[1])];
                // A robot that was put into a one-way row facing back has to turn.
                graph.connect(ends, true, row.one_way, !row.through_only || row.one_way);
            }
        }
        for road in &site.roads {
            for pair in road.nodes.windows(2).filter(is_clear) {
                let ends = [graph.vertex(pair[0]), graph.vertex(pair[1])];
                graph.connect(ends, false, road.one_way, true);
            }
        }
        if let Some(point) = site.dock_off_road {
            graph.dock = graph.vertices.len();
            graph.vertices.push(vertex(point, false));
            graph.connect([graph.dock, dock], false, false, true);
        }
        graph
    }

    fn connect(
        &mut self,
        ends: [usize; 2],
        is_on_a_row: bool,
        one_way: bool,
        allows_turning: bool,
    ) {
        let [a, b] = ends;
        for (from, to, is_backward) in [(a, b, false), (b, a, true)] {
            let offset = self.point(to) - self.point(from);
            let drive = self.prices.drive * offset.norm() + self.prices.climb * offset.z.max(0.0);
            if !(one_way && is_backward) {
                let step = Step { to, drive, is_on_a_row, is_backward, allows_turning };
                self.vertices[from].steps.push(step);
            }
        }
    }

    pub fn vertex(&self, node: Node) -> usize {
        self.index[&node]
    }

    pub fn point(&self, vertex: usize) -> Point {
        self.vertices[vertex].point
    }

    pub fn at_the_dock(&self) -> Robot {
        Robot { vertex: self.dock, faces_back: false }
    }

    /// Where a step leaves the robot and what it costs, if the rules allow it.
    fn take(&self, robot: Robot, step: Step) -> Option<(Robot, f64)> {
        let is_inside = self.vertices[robot.vertex].is_inside_a_row;
        let turns = is_inside && step.is_backward != robot.faces_back;
        let extra = if turns {
            self.prices.turn
        } else if step.is_on_a_row && !is_inside {
            self.prices.entry
        } else {
            0.0
        };
        let faces_back = step.is_backward && self.vertices[step.to].is_inside_a_row;
        let next = Robot { vertex: step.to, faces_back };
        (!turns || step.allows_turning).then_some((next, step.drive + extra))
    }

    pub fn moves(&self, robot: Robot) -> impl Iterator<Item = (Robot, f64)> {
        self.vertices[robot.vertex].steps.iter().filter_map(move |&step| self.take(robot, step))
    }

    /// For each set of targets, as bits: the cheapest walk to the dock that serves those, and passes no
    /// others unless it `drives_past`. It is infinite where there is none.
    pub fn cheapest_walks(&self, start: Robot, targets: &[Target], drives_past: bool) -> Vec<f64> {
        let mut targets_at = vec![0_usize; self.vertices.len()];
        for (bit, target) in targets.iter().enumerate() {
            targets_at[target.vertex] |= 1 << bit;
        }
        let work = |set: usize| members(set).map(|bit| targets[bit].work).sum::<f64>();
        let poses = 2 * self.vertices.len();
        let state = |robot: Robot, set: usize| {
            set * poses + 2 * robot.vertex + usize::from(robot.faces_back)
        };

        let mut driving = vec![f64::INFINITY; poses << targets.len()];
        let first = state(start, targets_at[start.vertex]);
        driving[first] = 0.0;
        // Floats that are not negative have the order of their bits.
        let mut queue = BinaryHeap::from([Reverse((0, first))]);
        while let Some(Reverse((bits, at))) = queue.pop() {
            if f64::from_bits(bits) > driving[at] {
                continue;
            }
            let robot = Robot { vertex: at % poses / 2, faces_back: at % 2 == 1 };
            for (next, cost) in self.moves(robot) {
                let to = state(next, (at / poses) | targets_at[next.vertex]);
                if driving[at] + cost < driving[to] {
                    driving[to] = driving[at] + cost;
                    queue.push(Reverse((driving[to].to_bits(), to)));
                }
            }
        }
        let home = |set| driving[state(self.at_the_dock(), set)];
        let mut past: Vec<f64> = (0..1 << targets.len()).map(home).collect();
        for set in (0..past.len()).rev().filter(|_| drives_past) {
            for bit in members(set) {
                past[set ^ 1 << bit] = past[set ^ 1 << bit].min(past[set]);
            }
        }
        past.into_iter().enumerate().map(|(set, driving)| driving + work(set)).collect()
    }

    /// The cheapest drive to the dock, without any work.
    pub fn way_home(&self, start: Robot) -> f64 {
        self.cheapest_walks(start, &[], false)[0]
    }

    /// For each vertex, whether some walk from the dock and back to it passes it.
    pub fn on_a_tour(&self) -> Vec<bool> {
        let mut reached = vec![self.at_the_dock()];
        let mut done = 0;
        while let Some(&robot) = reached.get(done) {
            for (next, _) in self.moves(robot) {
                if !reached.contains(&next) {
                    reached.push(next);
                }
            }
            done += 1;
        }
        let mut gets_home = vec![[false; 2]; self.vertices.len()];
        gets_home[self.dock][0] = true;
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for &robot in &reached {
                let is_known = |at: Robot| gets_home[at.vertex][usize::from(at.faces_back)];
                if !is_known(robot) && self.moves(robot).any(|(next, _)| is_known(next)) {
                    gets_home[robot.vertex][usize::from(robot.faces_back)] = true;
                    is_growing = true;
                }
            }
        }
        gets_home.into_iter().map(|headings| headings.contains(&true)).collect()
    }

    /// Drives straight from each waypoint to the next, or says which rule that breaks.
    pub fn follow(&self, mut robot: Robot, waypoints: &[Point]) -> Result<Drive, String> {
        let distance = |vertex: usize, point: Point| (self.point(vertex) - point).norm();
        if distance(robot.vertex, waypoints[0]) > SAME_POINT {
            return Err(format!("it starts at {}, not at the robot", waypoints[0]));
        }
        let mut drive = Drive { cost: 0.0, vertices: vec![robot.vertex] };
        for &goal in waypoints {
            while distance(robot.vertex, goal) > SAME_POINT {
                let here = self.point(robot.vertex);
                let is_on_the_way = |step: &&Step| {
                    distance(step.to, here) + distance(step.to, goal)
                        < distance(robot.vertex, goal) + SAME_POINT
                };
                let step = self.vertices[robot.vertex].steps.iter().find(is_on_the_way);
                let step =
                    step.ok_or_else(|| format!("no open way leads from {here} to {goal}"))?;
                let (next, cost) =
                    self.take(robot, *step).ok_or_else(|| format!("it may not turn at {here}"))?;
                robot = next;
                drive.cost += cost;
                drive.vertices.push(robot.vertex);
            }
        }
        if robot.vertex == self.dock { Ok(drive) } else { Err("it ends off the dock".to_owned()) }
    }
}

/// The bits that are set.
pub fn members(set: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS - set.leading_zeros())
        .map(|bit| bit as usize)
        .filter(move |bit| set >> bit & 1 == 1)
}
