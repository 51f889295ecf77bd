//! Seeded fields. The same seed gives the same field on any machine: draws come from the raw
//! `ChaCha8` stream, and the only floating-point operations are those that IEEE 754 rounds exactly.

use std::ops::RangeInclusive;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Rewards are integers from 0 to this, as in the publication.
const RICHEST: u64 = 99;
/// The side of the blocks that share one draw in a clustered field, in stops.
const CLUSTER_SIDE: usize = 5;
/// One stop in this many is a pick in a sparse field.
const STOPS_PER_PICK: u64 = 50;
const ZONE_REWARDS: [u64; 4] = [10, 30, 60, RICHEST];
const STOP_GAP_MM: RangeInclusive<u64> = 1000..=2000;
const ROW_GAP_MM: RangeInclusive<u64> = 2500..=3500;

/// How reward is spread over a field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Reward k has a chance in proportion to (k + 1)^-θ, for θ of 0 or more.
    Zipf { theta: f64, draws: Draws },
    /// A warehouse order: a few stops are worth something, the rest nothing.
    Sparse { draws: Draws },
    /// The distance of a smooth moisture map from its target.
    Smooth,
    /// A smooth map cut into four flat zones.
    Zones,
    /// Every stop is worth 1.
    Equal,
}

/// Which stops share a random draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Draws {
    /// None do.
    Independent,
    /// Those in the same 5 x 5 block.
    Clustered,
}

/// The reward of each stop of each row, from the junction inwards.
pub fn rewards(kind: Kind, rows: usize, stops: usize, seed: u64) -> Vec<Vec<u64>> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    match kind {
        Kind::Zipf { theta, draws } => {
            let chances = cumulative_zipf(theta);
            drawn(rows, stops, draws, || {
                let draw = fraction(rng);
                chances.partition_point(|&chance| chance <= draw) as u64
            })
        }
        Kind::Sparse { draws } => drawn(rows, stops, draws, || {
            if within(rng, 1..=STOPS_PER_PICK) == 1 { within(rng, 1..=RICHEST) } else { 0 }
        }),
        Kind::Smooth => smooth(rows, stops, rng, |wet| {
            ((2.0 * wet - 1.0).abs() * RICHEST as f64).round() as u64
        }),
        Kind::Zones => smooth(rows, stops, rng, |wet| {
            ZONE_REWARDS[[0.35, 0.5, 0.65].partition_point(|&edge| edge <= wet)]
        }),
        Kind::Equal => vec![vec![1; stops]; rows],
    }
}

/// Where one row of an unevenly planted field lies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnevenRow {
    /// From the dock, which is the first row's entrance.
    pub entrance_mm: u64,
    /// Each from the entrance.
    pub stops_mm: Vec<u64>,
}

/// Rows 2.5 to 3.5 m apart with stops 1 to 2 m apart, to the millimetre.
pub fn uneven_rows(rows: usize, stops: usize, seed: u64) -> impl Iterator<Item = UnevenRow> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    // Another stream than the rewards', so that a stop's cost says nothing of its reward.
    rng.set_stream(1);
    (0..rows).scan(0, move |next_entrance_mm, _| {
        let entrance_mm = *next_entrance_mm;
        *next_entrance_mm += within(&mut rng, ROW_GAP_MM);
        let stops_mm = (0..stops).scan(0, |at_mm, _| {
            *at_mm += within(&mut rng, STOP_GAP_MM);
            Some(*at_mm)
        });
        Some(UnevenRow { entrance_mm, stops_mm: stops_mm.collect() })
    })
}

fn drawn(rows: usize, stops: usize, draws: Draws, mut draw: impl FnMut() -> u64) -> Vec<Vec<u64>> {
    let side = if draws == Draws::Clustered { CLUSTER_SIDE } else { 1 };
    let mut field = Vec::with_capacity(rows);
    while field.len() < rows {
        let blocks: Vec<u64> = (0..stops.div_ceil(side)).map(|_| draw()).collect();
        let row: Vec<u64> = (0..stops).map(|stop| blocks[stop / side]).collect();
        field.resize(rows.min(field.len() + side), row);
    }
    field
}

/// Value noise in 0..1, broad patches with finer ones on top, turned into rewards by `reward`.
fn smooth(
    rows: usize,
    stops: usize,
    rng: &mut ChaCha8Rng,
    reward: impl Fn(f64) -> u64,
) -> Vec<Vec<u64>> {
    let mut layer = |side: usize| {
        let across = stops / side + 2;
        let knots: Vec<f64> = (0..(rows / side + 2) * across).map(|_| fraction(rng)).collect();
        let blend = move |from: f64, to: f64, at: usize| {
            let t = (at % side) as f64 / side as f64;
            from + (to - from) * t * t * (3.0 - 2.0 * t)
        };
        move |row: usize, stop: usize| {
            let corner = row / side * across + stop / side;
            let along = |knot: usize| blend(knots[knot], knots[knot + 1], stop);
            blend(along(corner), along(corner + across), row)
        }
    };
    let (broad, fine) = (layer(48), layer(16));
    let at = |row, stop| reward(0.8 * broad(row, stop) + 0.2 * fine(row, stop));
    (0..rows).map(|row| (0..stops).map(|stop| at(row, stop)).collect()).collect()
}

/// The chance of each reward or a smaller one. The last is exactly 1.
fn cumulative_zipf(theta: f64) -> Vec<f64> {
    let mut sum = 0.0;
    let sums: Vec<f64> = (1..=RICHEST + 1)
        .map(|rank| {
            sum += 1.0 / power(rank as f64, theta);
            sum
        })
        .collect();
    sums.iter().map(|partial| partial / sum).collect()
}

/// `f64::powf` may differ in its last bit between machines; products and square roots may not.
fn power(base: f64, exponent: f64) -> f64 {
    let mut result = (0..exponent as u32).fold(1.0, |product, _| product * base);
    let (mut root, mut digits) = (base, exponent.fract());
    for _ in 0..f64::MANTISSA_DIGITS {
        (root, digits) = (root.sqrt(), digits * 2.0);
        if digits >= 1.0 {
            (result, digits) = (result * root, digits - 1.0);
        }
    }
    result
}

/// Uniform in 0..1.
fn fraction(rng: &mut ChaCha8Rng) -> f64 {
    (rng.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

fn within(rng: &mut ChaCha8Rng, range: RangeInclusive<u64>) -> u64 {
    range.start() + rng.next_u64() % (range.end() - range.start() + 1)
}
