//! Measures how soon a new order is in the plan of a driving node, and what its quick search gives up.
//!
//! `cargo bench --bench orders`. The mission runs on its default parameters, without ROS. The time
//! runs from the call to the published plan, and includes writing the state file.

use std::error::Error;
use std::fmt::Write as _;
use std::io::Write as _;
use std::sync::Arc;

use oasp_core::network::{RowId, Situation};
use oasp_core::plan::{Budget, Options, Problem, Vehicle, solve};
use oasp_core::site::Site;
use oasp_core::tasks::{Task, TaskEntry, Tasks};
use oasp_core::units::{Cost, Seconds};
use oasp_io::stopwatch;
use oasp_mission::Mission;
use oasp_mission::effect::Effect;
use oasp_mission::event::{Call, Command, Event, Incident, Transform};
use oasp_mission::formats::mission_state;
use oasp_mission::parameters::Settings;
use oasp_mission::planner::planned::Planned;
use oasp_mission::work::order::Order;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ORDERS: usize = 20;
const STOPS_IN_A_ROW: usize = 100;
const THOROUGH_LIMIT: Seconds = Seconds(15.0);

struct Node {
    mission: Mission,
    planned: Option<Arc<Planned>>,
    state_bytes: usize,
    /// Where the latest goal ends.
    goal: Option<[f64; 3]>,
}

impl Node {
    /// Carries out all that follows from an event.
    fn handle(&mut self, event: Event) -> Result<()> {
        for effect in self.mission.handle(event, Seconds(1.0)) {
            match effect {
                Effect::Solve(request) => {
                    self.handle(Event::Solved(Box::new(request.solve(&stopwatch::seconds))))?;
                }
                Effect::Save(snapshot) => {
                    let (bytes, mut file) =
                        (mission_state::to_json(&snapshot), tempfile::tempfile()?);
                    file.write_all(&bytes)?;
                    file.sync_all()?;
                    self.state_bytes = bytes.len();
                    self.handle(Event::Saved)?;
                }
                Effect::Publish(planned) => self.planned = Some(planned),
                Effect::SendGoal(leg) => self.goal = leg.poses.last().map(|pose| pose.point.into()),
                _ => {}
            }
        }
        Ok(())
    }

    fn tell(&mut self, incident: Incident) -> Result<()> {
        self.handle(Event::Incident(incident))?;
        self.handle(Event::Tick)
    }

    fn place_robot(&mut self, translation: [f64; 3]) -> Result<()> {
        let (parent, child) = ("map".to_owned(), "base_link".to_owned());
        let link =
            Transform { stamp: 1.0, parent, child, translation, rotation: [0.0, 0.0, 0.0, 1.0] };
        self.handle(Event::Transforms { transforms: vec![link], is_static: false })
    }
}

/// Rows of 150 m between two headlands, with a station at the dock and one at the far corner.
fn site(rows: usize, load: Option<&str>) -> Result<Site> {
    let mut text =
        "version: 3\ndock: [0, 0]\nstop_spacing: 1.5\ntiming: {speed_m_per_s: 1, work_s: 2}\n\
                    energy: {drive_wh_per_m: 0.1, work_wh: 0.1}\n"
            .to_owned();
    if let Some(kind) = load {
        let far = format!("{{name: far, at: [151.5, {}], service_s: 300}}", 3 * (rows - 1));
        writeln!(text, "load: {{capacity: {}, kind: {kind}}}", 10 * rows + 40)?;
        writeln!(text, "stations: [{{name: yard, at: [0, 0], service_s: 300}}, {far}]")?;
    }
    text += "rows:\n";
    for y in (0..rows).map(|row| 3 * row) {
        writeln!(
            text,
            "  - {{name: R{y}, entrance: [0, {y}], end: [150, {y}], exit: [151.5, {y}]}}"
        )?;
    }
    Ok(oasp_io::field::parse(&text, "the benchmark's field")?)
}

fn any_task(rng: &mut ChaCha8Rng, site: &Site) -> TaskEntry {
    TaskEntry {
        stop: RowId(rng.random_range(0..site.rows().len()))
            .stop(rng.random_range(1..=STOPS_IN_A_ROW)),
        reward: rng.random_range(1..=100).into(),
        load: site.load.as_ref().map(|_| rng.random_range(0.5..3.0)),
        work: None,
        side: None,
        labels: Vec::new(),
    }
}

fn measure(count: usize, load: Option<&str>) -> Result<()> {
    let (rows, rng) = ((count / 60).max(4), &mut ChaCha8Rng::seed_from_u64(count as u64));
    let site = site(rows, load)?;
    let tasks = Tasks::none(&site.network)
        .with_entries((0..count).map(|_| any_task(rng, &site)).collect())?;
    // About half of what serving all takes.
    let budget = Cost(0.05 * (150 * rows + count) as f64);
    let problem = Problem::new(
        &site,
        &tasks,
        vec![Vehicle::new(Budget::Amount(budget))],
        Situation::default(),
    )?;
    let options = Options { time_limit: Some(THOROUGH_LIMIT), ..Options::default() };
    let thorough = solve(&problem, &options, &stopwatch::seconds)?.tour.reward;

    let settings = Settings { drive: true, halt_at_stops: true, ..Settings::default() };
    let with_reserve = budget / (1.0 - settings.battery_reserve);
    let mission = Mission::new(settings, Some(site.clone()));
    let mut node = Node { mission, planned: None, state_bytes: 0, goal: None };
    node.tell(Incident::TaskFile(Order::all_of(&tasks, &site)))?;
    node.place_robot([0.0; 3])?;
    node.handle(Event::Budget(with_reserve))?;
    let quick = node.planned.as_ref().ok_or("there is no plan")?.plan.tour.reward;
    node.tell(Incident::Command(Command::Start))?;
    // The robot sets off, so that the plans begin in a lane.
    node.place_robot(
        node.goal
            .map(|[x, y, _]| [x, y, 0.0].map(|it| it * 0.4 / x.hypot(y)))
            .ok_or("there is no goal")?,
    )?;

    let (mut times, mut cut_short, mut whole) = (Vec::new(), 0, 0);
    for number in 0..ORDERS {
        let TaskEntry { stop, load, .. } = any_task(rng, &site);
        let order = Order {
            row: site.rows()[stop.row].name.clone(),
            stop: stop.number,
            load,
            ..Order::default()
        };
        let began = stopwatch::seconds();
        node.tell(Incident::Call(Call::AddTasks { orders: vec![order], urgent: number % 2 == 1 }))?;
        times.push((stopwatch::seconds() - began).0);
        let plan = &node.planned.as_ref().ok_or("there is no plan")?.plan;
        let is_order = |task: &Task| task.stop == stop && task.reward == 0.0;
        // On a small site, the budget does not cover them all.
        if !plan.tour.walk.tasks().iter().any(is_order) && plan.shortfall.is_none() {
            return Err(format!("order {number} is not in the plan").into());
        }
        cut_short += usize::from(plan.time_limited);
        whole += usize::from(plan.shortfall.is_none());
    }
    times.sort_by(f64::total_cmp);
    println!(
        "| {count} | {} | {:.3} | {:.3} | {whole} of {ORDERS} | {cut_short} of {ORDERS} | {:.3} | {} |",
        load.unwrap_or("none"),
        times[ORDERS / 2],
        times[ORDERS - 1],
        quick / thorough,
        node.state_bytes / 1000
    );
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| Tasks | Load | Median, s | Worst, s | All orders fit | Time-limited | Reward over `oasp plan` | State, kB |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    for count in [50, 500, 5000] {
        for load in [None, Some("tank"), Some("cart")] {
            measure(count, load)?;
        }
    }
    Ok(())
}
