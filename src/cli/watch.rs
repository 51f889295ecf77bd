//! The person who waits for a search: its time limit, its progress, and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use oasp_core::plan::{Observer, Options, Plan, Problem, solve};
use oasp_core::units::{Seconds, figure};
use oasp_report::text::share;
use oasp_solver::{Algorithm, AlgorithmChoice};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::arguments::values::seconds;

const REDRAW: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct TimeLimit {
    /// Stop the search of `optimal` after this long, with its best tour so far; `inf` is no limit
    // A site can be too wide for a proof, and the last tenths of a percent take the longest.
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "5")]
    time_limit: Seconds,
}

pub struct Watch {
    /// Set by Ctrl-C. While it is set, Ctrl-C ends the process.
    interrupted: Arc<AtomicBool>,
    progress: ProgressBar,
}

impl Watch {
    pub fn new() -> Self {
        Self { interrupted: Arc::default(), progress: ProgressBar::new_spinner() }
    }

    /// A plan with every must-visit stop. A person at the command can raise the budget, so a budget
    /// that is too small for those stops is an error.
    pub fn solve(
        &self,
        problem: &Problem,
        algorithm: AlgorithmChoice,
        limit: &TimeLimit,
    ) -> Result<Plan> {
        let options = Options { algorithm, time_limit: Some(limit.time_limit), best_effort: false };
        // The published algorithms run to their end, so Ctrl-C has to end the process.
        if problem.algorithm(algorithm) != Algorithm::Optimal {
            return Ok(solve(problem, &options, self)?);
        }
        // The first Ctrl-C ends only the search.
        flag::register_conditional_default(SIGINT, self.interrupted.clone())
            .and_then(|_| flag::register(SIGINT, self.interrupted.clone()))
            .context("cannot listen for Ctrl-C")?;
        if !self.progress.is_hidden() {
            self.progress.set_style(ProgressStyle::with_template("{elapsed} {wide_msg}")?);
            self.progress.set_message("searching");
            self.progress.enable_steady_tick(REDRAW);
        }
        let plan = solve(problem, &options, self);
        self.progress.finish_and_clear();
        if self.interrupted.swap(true, Ordering::Relaxed) {
            log::info!("note: the search was interrupted; this is the best plan found so far");
        }
        Ok(plan?)
    }
}

impl Observer for Watch {
    fn now(&self) -> Seconds {
        oasp_io::stopwatch::seconds()
    }

    fn wants_to_stop(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    fn report(&self, reward: f64, upper_bound: f64) {
        if !self.progress.is_hidden() {
            let (of_bound, reward) = (share(reward, upper_bound), figure(reward));
            self.progress.set_message(format!(
                "reward {reward}, at least {of_bound} of the best possible; Ctrl-C stops and keeps it"
            ));
        }
    }
}
