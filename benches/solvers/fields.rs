//! The fields that are measured.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fmt, fs};

use oasp_solver::experiment::generate::{self, Draws, Kind, uneven_rows};

use crate::graph::{AisleGraph, GraphError, Row, Start, Stop};
use crate::{Result, memory};

const SEED: u64 = 1;
/// Yields of 1,000 navel orange trees (Batchelor and Reed, 1918), from the R package agridat.
const ORCHARD: &str = "../shared/data/orchards/batchelor.navel1.uniformity.txt";
/// The knapsack's rows are 1 m to 3 km long. Each earns its length in millimetres, plus this.
const KNAPSACK_BONUS: u64 = 300_000;
const KNAPSACK_ROW_GAP_MM: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Costs {
    Unit,
    /// Millimetres on an unevenly planted field.
    Unequal,
    /// Millimetres that follow the reward of each row's one stop.
    Correlated,
}

impl fmt::Display for Costs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unit => "unit",
            Self::Unequal => "unequal",
            Self::Correlated => "correlated",
        })
    }
}

pub struct Field {
    pub name: &'static str,
    pub rewards: Vec<Vec<u64>>,
    pub costs: Costs,
    pub graph: AisleGraph,
    pub graph_bytes: usize,
}

impl Field {
    /// Each kind in each size, made only when its turn comes.
    pub fn generated(sizes: &[(usize, usize)], costs: Costs) -> impl Iterator<Item = Self> {
        let draws = Draws::Independent;
        let kinds = [
            ("zipf_0", Kind::Zipf { theta: 0.0, draws }),
            ("zipf_0.9", Kind::Zipf { theta: 0.9, draws }),
            ("zipf_2.7", Kind::Zipf { theta: 2.7, draws }),
            ("smooth", Kind::Smooth),
            ("sparse", Kind::Sparse { draws }),
            ("zones", Kind::Zones),
            ("equal", Kind::Equal),
        ];
        kinds.into_iter().flat_map(move |(name, kind)| {
            sizes.iter().map(move |&(rows, stops)| {
                Self::new(name, generate::rewards(kind, rows, stops, SEED), costs)
            })
        })
    }

    /// A strongly correlated knapsack: so many tours are nearly as good that a bound prunes few.
    pub fn knapsack() -> Self {
        // Park and Miller's generator, so that a few lines in any language make the same field.
        let draws = std::iter::successors(Some(SEED), |draw| Some(draw * 48_271 % 0x7fff_ffff));
        let rewards = draws.skip(1).map(|draw| vec![1000 + draw % 2_999_000 + KNAPSACK_BONUS]);
        Self::new("knapsack", rewards.take(200).collect(), Costs::Correlated)
    }

    /// The real orchard, if its file is there.
    pub fn orchard(costs: Costs) -> Result<Option<Self>> {
        let path = std::env::var_os("OASP_BENCH_ORCHARD")
            .map_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join(ORCHARD), Into::into);
        if !path.exists() {
            eprintln!("the real orchard is left out: there is no {}", path.display());
            return Ok(None);
        }
        // The file's `col` is the planted row.
        let mut rows = BTreeMap::<u64, BTreeMap<u64, u64>>::new();
        for (line, number) in fs::read_to_string(&path)?.lines().zip(1..).skip(1) {
            let values: Option<Vec<u64>> =
                line.split_whitespace().map(|value| value.parse().ok()).collect();
            let Some(&[tree, row, crop]) = values.as_deref() else {
                return Err(format!(
                    "{}:{number}: expected row, col and yield as whole numbers",
                    path.display()
                )
                .into());
            };
            rows.entry(row).or_default().insert(tree, crop);
        }
        let rewards: Vec<_> = rows.into_values().map(|row| row.into_values().collect()).collect();
        Ok((!rewards.is_empty()).then(|| Self::new("orchard", rewards, costs)))
    }

    fn new(name: &'static str, rewards: Vec<Vec<u64>>, costs: Costs) -> Self {
        let (graph, graph_bytes) = memory::kept(|| match costs {
            Costs::Unit => AisleGraph::unit(&rewards),
            Costs::Unequal => uneven_graph(&rewards),
            Costs::Correlated => {
                let rows = correlated_distances(&rewards).zip(&rewards).map(|(row, rewards)| {
                    let stop = Stop { cost: 2 * row.1[0], reward: rewards[0] };
                    Row::new(2 * row.0 as i64, vec![stop])
                });
                AisleGraph::new(rows, Start::default())
            }
        });
        Self {
            name,
            rewards,
            costs,
            graph: graph.expect("these fields are far below a graph's limits"),
            graph_bytes,
        }
    }

    /// For each row, the one-way distances from the dock to its entrance and from there to each stop.
    pub fn distances(&self) -> Vec<(u64, Vec<u64>)> {
        let (rows, stops) = (self.rewards.len(), self.rewards[0].len());
        match self.costs {
            Costs::Unit => {
                (0..rows as u64).map(|row| (row, (1..=stops as u64).collect())).collect()
            }
            Costs::Unequal => generate::uneven_rows(rows, stops, SEED)
                .map(|row| (row.entrance_mm, row.stops_mm))
                .collect(),
            Costs::Correlated => correlated_distances(&self.rewards).collect(),
        }
    }

    /// What `depths` earn if they fit `budget`, worked out without the graph.
    pub fn reward_within(&self, depths: &[usize], budget: u64) -> Option<u64> {
        let (mut furthest, mut in_rows, mut reward) = (0, 0, 0);
        for (((entrance, stops), rewards), &depth) in
            self.distances().into_iter().zip(&self.rewards).zip(depths)
        {
            if depth > 0 {
                furthest = entrance;
                in_rows += stops.get(depth - 1)?;
                reward += rewards.get(..depth)?.iter().sum::<u64>();
            }
        }
        (2 * (furthest + in_rows) <= budget).then_some(reward)
    }
}

fn correlated_distances(rewards: &[Vec<u64>]) -> impl Iterator<Item = (u64, Vec<u64>)> {
    let entrances = (0..).map(|row| row * KNAPSACK_ROW_GAP_MM);
    entrances.zip(rewards.iter().map(|row| vec![row[0] - KNAPSACK_BONUS]))
}

/// The graph of `rewards` on uneven rows, with costs in millimetres driven.
fn uneven_graph(rewards: &[Vec<u64>]) -> std::result::Result<AisleGraph, GraphError> {
    let longest = rewards.iter().map(Vec::len).max().unwrap_or(0);
    let rows = uneven_rows(rewards.len(), longest, SEED).zip(rewards).map(|(row, rewards)| {
        let stops = row.stops_mm.iter().zip(rewards).scan(0, |sum, (at_mm, reward)| {
            *sum += reward;
            Some(Stop { cost: 2 * at_mm, reward: *sum })
        });
        Row::new(2 * row.entrance_mm as i64, stops.collect())
    });
    AisleGraph::new(rows, Start::default())
}
