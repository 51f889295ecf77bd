//! What `optimal` earns with hindsight.

use oasp_core::network::{Closures, Network, Situation, Stretch};
use oasp_core::plan::{Budget, Options, Problem, Vehicle, solve};
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_io::field::file::FieldFile;
use oasp_io::field::validate;
use oasp_solver::Algorithm;
use serde_json::json;

use super::battery::Model;
use super::scenario::Scenario;
use super::supply::SupplyModel;
use crate::sim::settings::Obstacle;

/// The reward of the best tour for each of the day's charges in turn. It knows the true consumption,
/// keeps clear of `obstacles`, and leaves the share `unspent` of each charge.
pub fn reward(scenario: &Scenario, rewards: &Tasks, obstacles: &[Obstacle], unspent: f64) -> f64 {
    let truth = &scenario.conditions.truth;
    let mut prices = scaled(truth.model, truth.drain);
    // Half of a tour leads nearer the dock.
    let both_ways = f64::midpoint(1.0, truth.homeward);
    prices.metre *= both_ways;
    prices.climb *= both_ways;
    if scenario.settings.halt_at_stops {
        let mean_work_s = 0.75 * truth.longest_work_s;
        prices.stop += (truth.standby + truth.tool) * truth.driving_power() * mean_work_s;
    }
    let (prices, budget) = match scenario.conditions.supply {
        // Hindsight too keeps to what the user allows.
        SupplyModel::Constant { share, .. } => (truth.model, share * (1.0 - unspent)),
        _ => (prices, truth.top - unspent),
    };
    let closures = closures(&scenario.field.network, obstacles);
    successive_tours(scenario, rewards, prices, closures, Cost(budget.max(0.0) * truth.capacity))
}

pub fn closures(network: &Network, obstacles: &[Obstacle]) -> Closures {
    let mut closures = Closures::default();
    for (disc, track) in
        obstacles.iter().flat_map(|it| network.tracks().all().map(move |track| (it, track)))
    {
        let line = network.line(track);
        let height = network.point(network.nearest_place(disc.centre.coords.push(0.0).into()).0).z;
        let (along, offset) = line.nearest(disc.centre.coords.push(height).into());
        // A robot that stands at the obstacle is outside the piece.
        let half = Metres(0.6 * disc.radius);
        let piece = Stretch {
            track,
            from: (along - half).max(Metres::ZERO),
            to: (along + half).min(line.length()),
        };
        if offset.0 < disc.radius {
            closures.close(piece);
        }
    }
    closures
}

fn scaled(Model { metre, climb, entry, turn, stop }: Model, factor: f64) -> Model {
    let [metre, climb, entry, turn, stop] =
        [metre, climb, entry, turn, stop].map(|price| price * factor);
    Model { metre, climb, entry, turn, stop }
}

fn successive_tours(
    scenario: &Scenario,
    rewards: &Tasks,
    prices: Model,
    closures: Closures,
    budget: Cost,
) -> f64 {
    let energy = json!({
        "drive_wh_per_m": prices.metre,
        "climb_wh_per_m": prices.climb,
        "enter_row_wh": prices.entry,
        "turn_wh": prices.turn,
        "work_wh": prices.stop,
    });
    let energy = Some(serde_json::from_value(energy).unwrap());
    let field = validate(&FieldFile { energy, ..scenario.site.file.clone() }, "oracle").unwrap();
    let options =
        Options { algorithm: Algorithm::Optimal.into(), time_limit: None, best_effort: true };
    let (mut situation, mut earned) = (Situation { closures, ..Situation::default() }, 0.0);
    for _ in 0..scenario.conditions.charges {
        let vehicles = vec![Vehicle::new(Budget::Amount(budget))];
        let problem = Problem::new(&field, rewards, vehicles, situation.clone()).unwrap();
        let plan = solve(&problem, &options, &|| Seconds::ZERO).unwrap().tour;
        earned += plan.reward;
        for task in plan.walk.tasks() {
            situation.served.insert(task.stop);
        }
    }
    earned
}
