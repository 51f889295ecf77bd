//! A plan that somebody only wants to see. It changes nothing, and is made on any thread.

use std::sync::Arc;

use oasp_core::plan::Options;
use oasp_core::site::Site;
use oasp_core::tasks::grid::{Grid, GridMessage};
use oasp_core::units::{Cost, Seconds};

use super::Planner;
use super::course::{Course, Duty};
use super::inputs::Inputs;
use super::planned::{Planned, Reason, RewardMap};
use crate::refusal::Refusal;

/// A call of `compute_plan`.
#[derive(Clone, Debug, Default)]
pub struct Question {
    /// In place of the present one.
    pub grid: Option<GridMessage>,
    /// 0 is the present one.
    pub budget: f64,
    /// Empty is the present one.
    pub algorithm: String,
}

pub struct WhatIf {
    grid: Option<GridMessage>,
    site: Arc<Site>,
    present: Option<Arc<RewardMap>>,
    inputs: Inputs,
    options: Options,
}

impl Planner {
    pub fn what_if(&self, question: Question, duty: Duty) -> Result<WhatIf, Refusal> {
        let Question { grid, budget, algorithm } = question;
        let course = Course::new(&self.progress, &self.energy, duty);
        let (mut inputs, mut options) = (self.replanner.inputs(course), self.replanner.options());
        Refusal::Budget(budget).unless(budget.is_finite() && budget >= 0.0)?;
        Refusal::NoBudget.unless(budget > 0.0 || self.energy.is_known())?;
        if budget > 0.0 {
            inputs.budget = Cost(budget);
        }
        if !algorithm.trim().is_empty() {
            let choice = algorithm.trim().parse();
            options.algorithm = choice.map_err(|cause| Refusal::Algorithm(format!("{cause}")))?;
        }
        let (site, present) = (self.progress.site.clone(), self.replanner.map().cloned());
        Ok(WhatIf { grid, site, present, inputs, options })
    }
}

impl WhatIf {
    /// `clock` gives the time since any fixed moment.
    pub fn solve(self, clock: &dyn Fn() -> Seconds) -> Result<Planned, Refusal> {
        let Self { grid, mut site, present, mut inputs, options } = self;
        let map = match grid.map(Grid::try_from).transpose()? {
            None => present.ok_or(Refusal::NoGrid)?,
            Some(grid) => {
                let earlier = present.as_ref().and_then(|map| map.grid.as_ref());
                if !site.has_field_file && !earlier.is_some_and(|it| it.has_layout_of(&grid)) {
                    site = Arc::new(grid.as_field()?);
                    inputs = Inputs { situation: <_>::default(), book: <_>::default(), ..inputs };
                }
                Arc::new(RewardMap::new(site, Some(grid)))
            }
        };
        map.tasks()?;
        let (plan, _) = inputs.solve(&map, options, clock).map_err(Refusal::NoPlan)?;
        let warnings = plan.warnings.iter().map(ToString::to_string);
        let note = warnings.chain(plan.note(&map.site)).collect::<Vec<_>>().join("; ");
        Ok(Planned { number: 0, reason: Reason::WhatIf, plan, map, inputs, adjusted: false, note })
    }
}
