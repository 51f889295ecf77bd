//! What the node, a replay and the tests all run.

use oasp_core::path::LegId;
use oasp_core::site::Site;
use oasp_core::units::Seconds;

use crate::effect::Effect;
use crate::event::Event;
use crate::executor::Executor;
use crate::executor::legs::controller::Plugins;
use crate::history::summary::MissionSummary;
use crate::notices::{Level, Subject};
use crate::overview::{Overview, Revision};
use crate::parameters::Settings;
use crate::planner::Planner;
use crate::planner::what_if::{Question, WhatIf};
use crate::refusal::Refusal;
use crate::status::{Mode, Status};
use crate::work::assignment::Halt;

/// One robot's mission on one site.
pub struct Mission {
    planner: Planner,
    /// `None` for a node that only plans.
    executor: Option<Executor>,
}

impl Mission {
    /// Without a site, each grid is the aisle graph.
    pub fn new(settings: Settings, site: Option<Site>) -> Self {
        let mut planner = Planner::new(settings, site);
        let executor = planner.settings.drive.then(|| Executor::new(&mut planner));
        Self { planner, executor }
    }

    /// Names the topic in messages.
    pub fn listening_on(mut self, tf_topic: String) -> Self {
        self.planner.tf_topic = tf_topic;
        self
    }

    /// Takes one event at `time` (on the clock that stamps TF), and says what to do, in order.
    pub fn handle(&mut self, event: Event, time: Seconds) -> Vec<Effect> {
        match &mut self.executor {
            Some(executor) => executor.handle(&mut self.planner, event, time),
            None => self.planner.handle(event, time),
        }
        self.planner.take_effects()
    }

    pub fn mode(&self) -> Mode {
        self.executor.as_ref().map_or_else(|| self.planner.mode(), |it| it.mode(&self.planner))
    }

    pub fn status(&self) -> Status {
        Status::new(self.mode(), self.executor.as_ref(), &self.planner)
    }

    pub fn revision(&self) -> Revision {
        self.planner.revision()
    }

    /// The next tasks and refills, in order.
    pub fn upcoming(&self) -> Vec<Halt> {
        self.planner.upcoming(self.executor.as_ref().and_then(|it| it.tool.in_hand()))
    }

    pub fn overview(&self) -> Overview {
        self.planner.overview()
    }

    /// It only takes note of how things stand, and leaves the work to [`WhatIf::solve`].
    pub fn what_if(&self, question: Question) -> Result<WhatIf, Refusal> {
        let duty = self.executor.as_ref().map_or(self.planner.duty(), |it| it.duty(&self.planner));
        self.planner.what_if(question, duty)
    }

    /// Of the driven mission that is under way.
    pub fn summary(&self) -> Option<MissionSummary> {
        self.executor.as_ref()?.summary(&self.planner)
    }

    /// What holds now, with what a person must know first.
    pub fn notices(&self) -> Vec<(Subject, Level, &str)> {
        self.planner.out.notices()
    }

    /// The leg whose goal was sent and has not ended.
    pub fn leg_under_way(&self) -> Option<LegId> {
        self.executor.as_ref()?.leg_under_way()
    }

    /// `None` for a node that only plans.
    pub fn plugins(&self) -> Option<Plugins> {
        Some(self.executor.as_ref()?.controller.plugins(&self.planner.settings))
    }

    pub fn is_tool_busy(&self) -> bool {
        self.executor.as_ref().is_some_and(|it| it.tool.is_busy())
    }

    pub fn is_active(&self) -> bool {
        self.planner.is_active
    }

    /// Whether the parameters may change to these now. Only the algorithm may on the move.
    pub fn check_change(&self, new: &Settings) -> Result<(), Refusal> {
        let is_moving = self.executor.as_ref().is_some_and(Executor::is_moving);
        if is_moving && self.planner.changes(new).is_some() {
            Err(Refusal::Driving)
        } else {
            Ok(())
        }
    }
}
