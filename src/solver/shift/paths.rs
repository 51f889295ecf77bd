//! Shortest paths between joints, by Dijkstra's algorithm on plain arrays, since the bound and the
//! table of distances run it thousands of times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::{Instance, Lane};

/// For each joint, the lanes that lead on from it, each with the joint at its other end.
pub struct Adjacency(Vec<Vec<(u32, u32)>>);

/// The shortest paths from some joints to all others.
pub struct Tree {
    /// Infinite where there is no path.
    pub lengths: Vec<f64>,
    /// Each joint that is reached, with the lane and the joint before it, nearest first. The
    /// sources are left out.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
pub struct Branch {
    pub joint: usize,
    pub lane: usize,
    pub parent: usize,
}

impl Adjacency {
    /// `leads_from` says whether a path may take a lane from one of its ends.
    pub fn new(instance: &Instance, leads_from: impl Fn(&Lane, usize) -> bool) -> Self {
        let mut joints = vec![Vec::new(); instance.joints];
        for (lane, index) in instance.lanes.iter().zip(0..) {
            for end in (0..2).filter(|&end| leads_from(lane, end)) {
                joints[lane.ends[end]].push((index, lane.ends[1 - end] as u32));
            }
        }
        Self(joints)
    }

    /// No `length` of a lane is negative.
    pub fn tree(&self, sources: &[usize], length: impl Fn(usize) -> f64) -> Tree {
        let mut tree = Tree { lengths: vec![f64::INFINITY; self.0.len()], branches: Vec::new() };
        let (mut queue, mut last_steps) = (BinaryHeap::new(), vec![None; self.0.len()]);
        for &source in sources {
            if std::mem::replace(&mut tree.lengths[source], 0.0) > 0.0 {
                queue.push(Reverse((0, source)));
            }
        }
        // Floats that are not negative have the order of their bits.
        while let Some(Reverse((bits, joint))) = queue.pop() {
            let so_far = f64::from_bits(bits);
            if so_far > tree.lengths[joint] {
                continue;
            }
            tree.branches.extend(last_steps[joint]);
            for &(lane, next) in &self.0[joint] {
                let (lane, next) = (lane as usize, next as usize);
                let further = so_far + length(lane);
                if further < tree.lengths[next] {
                    tree.lengths[next] = further;
                    last_steps[next] = Some(Branch { joint: next, lane, parent: joint });
                    queue.push(Reverse((further.to_bits(), next)));
                }
            }
        }
        tree
    }
}
