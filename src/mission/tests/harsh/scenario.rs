//! What a seed decides before the day begins. The ranges here and in the parts are the envelope.

use oasp_core::site::Site;
use oasp_io::field::validate;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::battery::Truth;
use super::controller::Plugin;
use super::grids::GridStream;
use super::job::Job;
use super::obstacles;
use super::supply::SupplyModel;
use super::tool::ToolModel;
use super::troubles::Rates;
use crate::parameters::{LeaveRow, Settings};
use crate::sim::settings::Obstacle;
use crate::tests::site::{Drawing, Kind};

pub const SPEED_M_PER_S: f64 = 0.5;
/// The sites whose roads all lie on open ground, where a car can turn.
const FOR_CARS: [Kind; 6] = [
    Kind::SixRows,
    Kind::LongRows,
    Kind::Ragged,
    Kind::TwoHeadlands,
    Kind::ThroughOnly,
    Kind::DeadEnds,
];

pub struct Scenario {
    pub seed: u64,
    pub site: Drawing,
    pub field: Site,
    pub settings: Settings,
    pub conditions: Conditions,
    /// `None` for a plain grid, with a tool that never fails.
    pub job: Option<Job>,
}

#[derive(Debug)]
pub struct Conditions {
    pub kind: Kind,
    pub charges: usize,
    pub truth: Truth,
    pub supply: SupplyModel,
    pub tool: ToolModel,
    pub plugin: Plugin,
    pub grids: GridStream,
    pub obstacles: Vec<Obstacle>,
    pub rates: Rates,
    pub base: Base,
    /// The longest that Nav2 takes to answer.
    pub lateness_s: f64,
    pub longest_solve_s: f64,
    pub longest_write_s: f64,
    /// The most that each coordinate of the pose is off by noise, and by drift.
    pub pose_noise_m: f64,
    pub pose_drift_m: f64,
    /// Otherwise TF has one link, from `map` to `base_link`.
    pub has_odom_frame: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Base {
    pub acceleration_m_per_s2: f64,
    pub braking_m_per_s2: f64,
    pub turn_acceleration_rad_per_s2: f64,
    pub latency_s: f64,
    pub goal_tolerance_m: f64,
    /// 0 turns on the spot.
    pub turning_radius_m: f64,
}

/// From `least` to `most`, and `most` itself one time in six: faults live at the envelope's edge.
pub fn up_to(rng: &mut ChaCha8Rng, least: f64, most: f64) -> f64 {
    least + (most - least) * rng.random_range(0.0..1.2_f64).min(1.0)
}

/// As [`up_to`] from 0 with this probability, and otherwise 0.
pub fn sometimes(rng: &mut ChaCha8Rng, probability: f64, most: f64) -> f64 {
    if rng.random_bool(probability) { up_to(rng, 0.0, most) } else { 0.0 }
}

impl Scenario {
    pub fn seeded(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let kind = match rng.random_range(0..100) {
            0..20 => Kind::SixRows,
            20..27 => Kind::LongRows,
            27..42 => Kind::Ragged,
            42..52 => Kind::Surveyed,
            _ => Kind::NETWORKS[rng.random_range(0..Kind::NETWORKS.len())],
        };
        // A network that holds work for several long charges takes milliseconds to plan.
        let (one, two, longest_s) =
            if kind.is_network() { (80, 97, 700.0) } else { (55, 93, 900.0) };
        let supply = SupplyModel::seeded(rng);
        let draw = if supply.gauge().is_some() { rng.random_range(0..100) } else { 0 };
        let charges = 1 + u32::from(draw >= one) + u32::from(draw >= two);
        let range_m = SPEED_M_PER_S * rng.random_range(400.0..=longest_s);
        let driving_m = range_m * f64::from(charges) * rng.random_range(0.7..1.2);
        let mut site = Drawing::seeded(rng, kind, driving_m);
        let is_car = FOR_CARS.contains(&kind) && rng.random_bool(0.2);
        site.file.turning_radius = is_car.then(|| up_to(rng, 1.0, 2.0));
        let field = validate(&site.file, "test").unwrap();
        // Only a robot that halts does the work that the field prices.
        let halt_at_stops = field.energy.is_some() || rng.random_bool(0.25);

        let truth = Truth::seeded(rng, &field, range_m);

        // The defaults, and what says which robot and which job this is.
        let mut settings = Settings { drive: true, halt_at_stops, ..Settings::default() };
        match field.energy {
            _ if supply.gauge().is_none() => {}
            Some(_) => settings.battery_capacity_wh = truth.capacity,
            None => settings.battery_range_m = truth.capacity,
        }
        if charges > 1 {
            settings.resume_charge = 0.95;
        }
        if rng.random_bool(0.25) {
            settings.dock_id = "home".to_owned();
        }
        if rng.random_bool(0.4) {
            settings.leave_row = LeaveRow::Turn;
        }
        let conditions = Conditions {
            kind,
            charges: charges as usize,
            truth,
            supply,
            tool: ToolModel::seeded(rng, truth.longest_work_s),
            plugin: Plugin::seeded(rng),
            grids: GridStream::seeded(rng, kind),
            obstacles: obstacles::seeded(rng, &site, kind),
            rates: Rates::seeded(rng),
            base: Base {
                acceleration_m_per_s2: up_to(rng, 1.5, 0.3),
                braking_m_per_s2: up_to(rng, 2.0, 0.5),
                turn_acceleration_rad_per_s2: up_to(rng, 4.0, 1.5),
                latency_s: up_to(rng, 0.0, 0.2),
                goal_tolerance_m: up_to(rng, 0.05, 0.1),
                turning_radius_m: site.file.turning_radius.unwrap_or(0.0),
            },
            lateness_s: sometimes(rng, 0.5, 1.5),
            longest_solve_s: 0.5 + sometimes(rng, 0.3, 5.0),
            has_odom_frame: rng.random_bool(0.8),
            longest_write_s: sometimes(rng, 0.4, 3.0),
            pose_noise_m: up_to(rng, 0.0, 0.02),
            pose_drift_m: up_to(rng, 0.0, 0.05),
        };
        Self { seed, site, field, settings, conditions, job: None }
    }

    /// The same day with a job. More of the robots then halt at their stops.
    pub fn with_job(seed: u64) -> Self {
        let (mut scenario, rng) = (Self::seeded(seed), &mut ChaCha8Rng::seed_from_u64(seed));
        rng.set_stream(2);
        scenario.job = Some(Job::seeded(rng, &mut scenario.site, &mut scenario.field));
        scenario.settings.halt_at_stops |= rng.random_bool(0.6);
        scenario
    }

    pub fn has_grid(&self) -> bool {
        self.job.as_ref().is_none_or(|job| job.task_file.is_empty())
    }
}
