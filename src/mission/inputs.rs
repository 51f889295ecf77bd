//! Grids, budgets, battery readings and the choice of algorithm: what is taken, and what is refused.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::agenda::Agenda;
use super::effect::Reason;
use super::event::BatteryMessage;
use super::notices::{Level, Subject};
use super::request::Scene;
use super::{Mission, Phase};
use crate::field::Field;
use crate::plan::Situation;
use crate::rewards::grid::{Grid, GridMessage};

impl Mission {
    pub(super) fn take_grid(&mut self, message: GridMessage) {
        let verdict = Grid::try_from(message).and_then(|grid| self.use_grid(grid));
        self.judge("reward_grid", verdict);
    }

    fn use_grid(&mut self, grid: Grid) -> Result<()> {
        let earlier = self.scene.as_ref().map(|scene| &scene.grid);
        if earlier == Some(&grid) {
            return Ok(());
        }
        let same_layout = earlier.is_some_and(|earlier| earlier.layout == grid.layout && earlier.frame == grid.frame);
        let field = match self.field.clone() {
            Some(field) if self.has_field_file => grid.check_frame(&field).map(|()| field)?,
            Some(field) if same_layout => field,
            _ => self.change_field(grid.as_field()?)?,
        };
        self.scene = Some(Arc::new(Scene::new(field, grid, !self.has_field_file)));
        self.replan(Reason::RewardsChanged);
        Ok(())
    }

    /// Without a field file, a grid of another shape or pose is another field.
    fn change_field(&mut self, field: Field) -> Result<Arc<Field>> {
        ensure!(
            !self.is_under_way(),
            "its size, pose or frame differs from the grid that the mission is driven on; keep them, or give a field_file"
        );
        if self.situation.served.len() > 0 {
            self.log(Level::Warn, "the grid's size, pose or frame changed, so its served stops are forgotten");
        }
        let field = Arc::new(field);
        self.field = Some(field.clone());
        (self.situation, self.agenda, self.collected, self.recall) =
            (Situation::default(), Agenda::default(), 0.0, None);
        self.planning.outdate();
        self.tracker.lose_track();
        self.restore_once_field_is_known();
        self.update_pose();
        Ok(field)
    }

    pub(super) fn take_budget(&mut self, budget: f64) {
        let verdict = self.supply.take_budget(budget);
        self.judge("battery_budget", verdict);
    }

    pub(super) fn take_battery(&mut self, message: &BatteryMessage) {
        let verdict = self.supply.take_battery(message, self.now, self.phase == Phase::Driving);
        self.judge("battery_state", verdict);
    }

    pub(super) fn take_algorithm(&mut self, name: &str) {
        let verdict = name.parse().map(|algorithm| {
            if std::mem::replace(&mut self.settings.algorithm, algorithm) != algorithm {
                self.replan(Reason::AlgorithmChanged);
            }
        });
        self.judge("algorithm", verdict.map_err(anyhow::Error::from));
    }

    /// Which topics a plan still waits for.
    pub(super) fn missing_inputs(&self) -> Option<&'static str> {
        match (self.scene.is_some(), self.supply.balance().is_some()) {
            (true, true) => None,
            (false, true) => Some("waiting for reward_grid"),
            (true, false) => Some("waiting for battery_budget or battery_state"),
            (false, false) => Some("waiting for reward_grid, and for battery_budget or battery_state"),
        }
    }

    pub(super) fn report_missing_inputs(&mut self) {
        self.warn_while(Subject::Inputs, self.missing_inputs().map(str::to_owned));
    }
}
