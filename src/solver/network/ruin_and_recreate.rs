//! Ruin and recreate, for wide networks on which few lanes have stops, such as a warehouse with an
//! order list. There the order of the stops matters more than the lanes between them.
//!
//! Each step removes strings of services near one lane, as Christiaens and Vanden Berghe do, and
//! inserts those and their neighbours again wherever they pay. It is accepted as in simulated annealing.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fill::fill;
use super::graph::LaneGraph;
use super::incumbent::Context;
use super::services::{Service, Services};
use crate::deadline::Expired;
use crate::multiplier::Point;

const NEIGHBOURS: usize = 40;
const LONGEST_STRING: usize = 10;
const MOST_STRINGS: usize = 3;
/// One percent over the budget raises the price of cost by this many percent.
const STIFFNESS: f64 = 10.0;
/// As a share of the first, which is the mean price of a service.
const LAST_TEMPERATURE: f64 = 0.05;

pub struct RuinAndRecreate<'a> {
    graph: &'a LaneGraph,
    services: Services<'a>,
    /// For each client, the nearest ones, itself first.
    neighbours: Vec<Vec<usize>>,
    rng: ChaCha8Rng,
}

impl<'a> RuinAndRecreate<'a> {
    pub fn new(graph: &'a LaneGraph, services: Services<'a>) -> Self {
        let station = |client: usize| services.by_lane[client][0].stations[0];
        let nearest = |client: usize| {
            let (from, to) = (services.from(station(client)), services.to(station(client)));
            let mut others: Vec<_> = (0..services.by_lane.len()).collect();
            others.sort_by_key(|&other| {
                (other != client, from[station(other)].min(to[station(other)]))
            });
            others.truncate(NEIGHBOURS);
            others
        };
        let neighbours = (0..services.by_lane.len()).map(nearest).collect();
        Self { graph, services, neighbours, rng: ChaCha8Rng::seed_from_u64(0) }
    }

    /// Cools once, from the incumbent, and offers the best sequence that fits. λ begins at `multiplier`.
    pub fn run(
        &mut self,
        mut multiplier: f64,
        steps_per_client: usize,
        Context { incumbent, deadline }: &mut Context,
    ) -> Result<(), Expired> {
        let Some(tour) = &incumbent.tour else { return Ok(()) };
        let mut present = self.services.sequence_of(tour);
        let (capacity, mut total) =
            (incumbent.capacity.max(1) as f64, self.services.total(&present));
        let excess = |total: Point| (total.cost as f64 / capacity - 1.0).min(50.0);
        let (mut best, mut best_reward) = (None, 0);
        let steps = steps_per_client * self.neighbours.len();
        let outcome = (0..steps).try_for_each(|step| {
            let score = |total: Point| {
                total.reward as f64
                    - multiplier * capacity / STIFFNESS * (STIFFNESS * excess(total)).exp()
            };
            let mut changed = present.clone();
            let clients = self.ruin(&mut changed);
            deadline.tick(200 + clients.len() * (changed.len() + 20))?;
            let price =
                multiplier * (STIFFNESS * excess(total)).exp() * self.rng.random_range(0.3..1.2);
            for client in clients {
                self.insert_if_it_pays(&mut changed, client, price);
            }
            let changed_total = self.services.total(&changed);
            if changed_total.cost <= incumbent.capacity && changed_total.reward > best_reward {
                (best, best_reward) = (Some(changed.clone()), changed_total.reward);
            }
            let mean_price = multiplier * capacity / (present.len() + 1) as f64;
            let temperature = mean_price * LAST_TEMPERATURE.powf(step as f64 / steps as f64);
            if score(changed_total) >= score(total) + temperature * self.rng.random::<f64>().ln() {
                (present, total) = (changed, changed_total);
            }
            multiplier =
                (multiplier * (excess(total).clamp(-0.1, 0.1) / 50.0).exp()).max(0.25 / capacity);
            Ok(())
        });
        let passes = best.and_then(|sequence| self.services.passes_of(&sequence));
        if let Some(tour) = passes.and_then(|passes| fill(self.graph, &passes, incumbent.capacity))
        {
            incumbent.offer(&tour);
        }
        outcome
    }

    /// Removes some strings, and returns their clients and unserved ones nearby, in random order.
    fn ruin(&mut self, sequence: &mut Vec<Service>) -> Vec<usize> {
        let mut is_served = vec![false; self.neighbours.len()];
        for service in sequence.iter() {
            is_served[service.client] = true;
        }
        let centre = self.rng.random_range(0..self.neighbours.len());
        let nearby = &self.neighbours[centre];
        let most_new = self.rng.random_range(1..=LONGEST_STRING);
        let mut clients: Vec<_> =
            nearby.iter().copied().filter(|&client| !is_served[client]).take(most_new).collect();
        let mut strings = self.rng.random_range(1..=MOST_STRINGS);
        for &client in nearby.iter().filter(|&&client| is_served[client]) {
            let Some(position) = sequence.iter().position(|service| service.client == client)
            else {
                continue;
            };
            let length = self.rng.random_range(1..=LONGEST_STRING);
            let first = position.saturating_sub(self.rng.random_range(0..length));
            let string = first..sequence.len().min(first + length);
            clients.extend(sequence.drain(string).map(|service| service.client));
            strings -= 1;
            if strings == 0 {
                break;
            }
        }
        clients.shuffle(&mut self.rng);
        clients
    }

    fn insert_if_it_pays(&self, sequence: &mut Vec<Service>, client: usize, price: f64) {
        let services = &self.services;
        let least_profit = if services.is_required(client) { f64::NEG_INFINITY } else { 0.0 };
        let mut best = (least_profit, None);
        for alike in services.by_lane[client].chunk_by(|a, b| a.stations == b.stations) {
            let (to_it, from_it) =
                (services.to(alike[0].stations[0]), services.from(alike[0].stations[1]));
            let (mut before, mut cheapest) = (0, (i64::MAX, 0));
            let nexts = sequence.iter().map(|service| service.stations).chain([[1, 1]]);
            for (position, [after, end]) in nexts.enumerate() {
                let detour = to_it[before] + from_it[after] - services.from(before)[after];
                if detour < cheapest.0 {
                    cheapest = (detour, position);
                }
                before = end;
            }
            for service in alike {
                let profit = service.reward as f64 - price * (cheapest.0 + service.cost) as f64;
                if profit > best.0 {
                    best = (profit, Some((cheapest.1, *service)));
                }
            }
        }
        if let Some((position, service)) = best.1 {
            sequence.insert(position, service);
        }
    }
}
