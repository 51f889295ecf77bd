//! What the tests of loads, orders, closures and shifts share.

use oasp_core::units::Cost;

use super::field_from;
use super::world::{World, grid_for, without_reserve};
use crate::event::{Call, Command, Event};
use crate::parameters::Settings;
use crate::work::assignment::{Answer, Halt, TaskId};
use crate::work::order::Order;

pub const ALL: [[i8; 6]; 3] = [[1; 6]; 3];
pub const DONE: u8 = 0;
pub const FAILED: u8 = 1;
pub const SKIPPED: u8 = 2;

/// The rows of `three_rows`, for a robot that drives at 1 m/s, with more of the field file.
pub fn world_with(more: &str, settings: Settings) -> World {
    let field = field_from(&format!(
        "version: 3\ndock: [0, 0]\nstop_spacing: 1\ntiming: {{speed_m_per_s: 1}}\n{more}\nrows:
  - {{name: A, entrance: [0, 0], end: [6, 0]}}
  - {{name: B, entrance: [0, 2], end: [6, 2]}}
  - {{name: C, entrance: [0, 4], end: [6, 4]}}"
    ));
    World::new(Settings { drive: true, ..settings }, Some(field))
}

pub fn halting() -> Settings {
    Settings { halt_at_stops: true, ..without_reserve() }
}

pub fn order(row: &str, stop: usize) -> Order {
    Order { row: row.to_owned(), stop, ..Order::default() }
}

impl World {
    pub fn ready_for(mut self, rewards: [[i8; 6]; 3]) -> Self {
        self.send(grid_for(rewards));
        self.send(Event::Budget(Cost(500.0)));
        self.step();
        self
    }

    pub fn started_for(self, rewards: [[i8; 6]; 3]) -> Self {
        let mut world = self.ready_for(rewards);
        world.call(Command::Start).unwrap();
        world
    }

    /// `None` once the mission has finished.
    pub fn next_halt(&mut self) -> Option<Halt> {
        self.until(|world| {
            world.mission.is_tool_busy() || world.mission.mode().name() == "finished"
        });
        self.halts.last().filter(|_| self.mission.is_tool_busy()).cloned()
    }

    pub fn report(&mut self, id: TaskId, outcome: u8, load: Option<f64>) -> Result<String, String> {
        self.ask(Call::ReportTask(Answer { id, outcome, load }))
    }

    /// Answers each halt until the mission has finished.
    pub fn work(&mut self, mut answer: impl FnMut(&Halt) -> (u8, Option<f64>)) {
        while let Some(halt) = self.next_halt() {
            let (outcome, load) = answer(&halt);
            self.report(halt.id, outcome, load).unwrap();
        }
    }

    pub fn add(&mut self, orders: Vec<Order>, urgent: bool) -> Result<String, String> {
        self.ask(Call::AddTasks { orders, urgent })
    }

    pub fn set_lanes(&mut self, close: &[&str], open: &[&str]) -> Result<String, String> {
        let [close, open] =
            [close, open].map(|names| names.iter().map(|&it| it.to_owned()).collect());
        self.ask(Call::SetLanes { close, open })
    }

    /// Of the last report, each with its outcome.
    pub fn visits(&self) -> String {
        let summary = self.reports.last().unwrap();
        let visits = summary.journal.visits.iter().map(|visit| {
            format!("{} {}", visit.assignment.label(&summary.site), visit.outcome.name())
        });
        visits.collect::<Vec<_>>().join(", ")
    }
}
