//! A job that is priced for its solvers, and can be planned for any budget.

use anyhow::{Result, ensure};
use oasp_solver::Algorithm;

use super::comb::CombProblem;
use super::comb_pricing::{Objective, PricedComb};
use super::cut_off::CutOff;
use super::job::{Job, Search};
use super::plan::{Plan, Shortfall};
use super::site::SiteProblem;
use super::team::{Crew, TeamPlan};
use super::timer::{Observer, Timer};
use super::{site_team, steered};
use crate::network::StopId;
use crate::units::{Cost, Seconds};

pub struct Problem<'a> {
    job: Job<'a>,
    kind: Kind<'a>,
    observer: Option<&'a dyn Observer>,
    preparation: Seconds,
}

enum Kind<'a> {
    Comb(Box<CombProblem<'a>>),
    Site(Box<SiteProblem<'a>>),
}

impl<'a> Problem<'a> {
    pub fn new(job: Job<'a>) -> Result<Self> {
        Self::priced_for(job, Objective::Reward)
    }

    /// For [`plan_team`](Self::plan_team).
    pub fn for_team(job: Job<'a>) -> Result<Self> {
        Self::priced_for(job, Objective::TeamReward)
    }

    fn priced_for(job: Job<'a>, objective: Objective) -> Result<Self> {
        let kind = match job.network().comb() {
            Some(comb) => Kind::Comb(Box::new(CombProblem::new(job, comb, objective)?)),
            None => Kind::Site(Box::new(SiteProblem::new(job)?)),
        };
        Ok(Self { job, kind, observer: None, preparation: Seconds::ZERO })
    }

    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Counts the time that it took to get here towards each plan's limit and `solve_time`. On a
    /// single-access field both begin with the graph in memory, as they were released.
    pub fn prepared_in(self, preparation: Seconds) -> Self {
        match self.kind {
            Kind::Comb(_) => self,
            Kind::Site(_) => Self { preparation, ..self },
        }
    }

    /// The graph of a single-access field, if it tells what a tour costs.
    pub fn priced_comb(&self) -> Option<&PricedComb> {
        match &self.kind {
            Kind::Comb(comb) if !self.has_turns() => Some(&comb.priced),
            _ => None,
        }
    }

    /// What serving every open stop costs; on a network, by the cheapest walk that was found.
    pub fn full_cost(&self) -> Cost {
        let of_lanes = match &self.kind {
            Kind::Comb(comb) => comb.priced.cost(comb.priced.graph.full_cost()),
            Kind::Site(site) => site.network.full_cost(),
        };
        if !self.has_turns() {
            return of_lanes;
        }
        let search =
            Search { algorithm: Algorithm::Optimal, time_limit: None, clock: &|| Seconds::ZERO };
        let ample = Cost(f64::from(f32::MAX));
        let solve = |_, timer: &Timer| self.without_turns(of_lanes, search.algorithm, timer);
        let plan = steered::plan(self.job, ample, &self.timer(search), solve);
        plan.map_or(of_lanes, |plan| plan.cost.max(of_lanes))
    }

    fn has_turns(&self) -> bool {
        self.job.network().steering().is_some()
    }

    /// The same for the must-visit stops.
    pub fn least_cost(&self) -> Cost {
        match &self.kind {
            Kind::Comb(comb) => comb.priced.cost(comb.priced.graph.least_cost()),
            Kind::Site(site) => site.network.least_cost(),
        }
    }

    /// The must-visit stops that no budget brings in reach: they are closed, or no open way leads
    /// to them and on to the dock. Plans leave them out, and say so.
    pub fn cut_off(&self) -> Vec<StopId> {
        let is_in_reach = |stop| match &self.kind {
            Kind::Comb(_) => self.job.is_due(stop),
            Kind::Site(site) => site.network.in_reach.contains(stop),
        };
        self.job.unserved_must_visits().filter(|&stop| !is_in_reach(stop)).collect()
    }

    /// Whatever made a plan, it leaves out no must-visit stop in silence.
    fn with_must_visits_checked(&self, plan: Plan) -> Plan {
        let served = plan.walk.visits().iter().filter(|it| it.is_required(self.job.network()));
        let left_out = served.count() < self.job.unserved_must_visits().count();
        let shortfall = plan.shortfall.or(left_out.then_some(Shortfall::MustVisit(Cost::INFINITY)));
        Plan { shortfall, cut_off: CutOff::of(&self.cut_off()), ..plan }
    }

    /// What the must-visit stops cost, if that is more than the budget and known without a search.
    pub fn must_visit_cost_above(&self, budget: Cost) -> Option<Cost> {
        let priced = self.priced_comb()?;
        (priced.budget_units(budget) < priced.graph.least_cost()).then(|| self.least_cost())
    }

    /// What to warn of, if an algorithm does not plan all of the field.
    pub fn restriction(&self, algorithm: Algorithm) -> Option<String> {
        (matches!(self.kind, Kind::Site(_)) && algorithm != Algorithm::Optimal).then(|| {
            format!(
                "{algorithm} plans only the single-access part of this field, and leaves each row \
                 by its entrance; the algorithm optimal plans all of it"
            )
        })
    }

    /// The best plan that the search finds. A budget that is too small is a
    /// [`Shortfall`], not an error. A published algorithm on a network may fail
    /// with a [`NoSingleAccessTour`](super::NoSingleAccessTour).
    pub fn plan(&self, budget: Cost, search: Search) -> Result<Plan> {
        let solve = |budget, timer: &Timer| self.without_turns(budget, search.algorithm, timer);
        let timer = self.timer(search);
        let plan = if self.has_turns() {
            steered::plan(self.job, budget, &timer, solve)
        } else {
            solve(budget, &timer)
        };
        Ok(self.with_must_visits_checked(plan?))
    }

    fn without_turns(&self, budget: Cost, algorithm: Algorithm, timer: &Timer) -> Result<Plan> {
        match &self.kind {
            Kind::Comb(comb) => comb.plan(budget, algorithm, timer),
            Kind::Site(site) => site.plan(budget, algorithm, timer),
        }
    }

    /// Teams always build on `optimal`.
    pub fn plan_team(&self, crew: &Crew, search: Search) -> Result<TeamPlan> {
        ensure!(
            !self.has_turns(),
            "several charges or robots cannot be planned at once with a turning_radius; plan one \
             tour, or let the node go out again with resume_charge"
        );
        let timer = self.timer(search);
        let team = match &self.kind {
            Kind::Comb(comb) => comb.plan_team(crew, &timer)?,
            Kind::Site(_) => site_team::plan(self.job, crew, &timer)?,
        };
        Ok(TeamPlan { whole: self.with_must_visits_checked(team.whole), ..team })
    }

    fn timer<'s>(&'s self, search: Search<'s>) -> Timer<'s> {
        Timer::new(search, (search.clock)() - self.preparation, self.observer)
    }
}
