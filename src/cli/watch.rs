//! The person who waits for a search: its time limit, its progress, and Ctrl-C.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use oasp_core::plan::Observer;
use oasp_core::site::Site;
use oasp_core::units::{Seconds, figure};
use oasp_report::text::share;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// A network can be too wide for a proof, and the last tenths of a percent take the longest.
const DEFAULT_LIMIT_ON_NETWORKS: Seconds = Seconds(5.0);
const REDRAW: Duration = Duration::from_millis(100);

pub fn time_limit_help() -> String {
    format!(
        "Stop the search of `optimal` after this long, with its best tour so far; `inf` is no limit \
         [default: none on a single-access field, {DEFAULT_LIMIT_ON_NETWORKS} on any other]"
    )
}

pub fn time_limit(given: Option<Seconds>, site: &Site) -> Option<Seconds> {
    given.or(site.network.comb().is_none().then_some(DEFAULT_LIMIT_ON_NETWORKS))
}

pub struct Watch {
    /// Set by Ctrl-C. While it is set, Ctrl-C ends the process.
    interrupted: Arc<AtomicBool>,
    progress: ProgressBar,
}

impl Watch {
    /// Only the search of a network reports its progress.
    pub fn new(site: &Site) -> Self {
        let is_shown = site.network.comb().is_none() && io::stderr().is_terminal();
        let progress = if is_shown { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
        Self { interrupted: Arc::default(), progress }
    }

    /// Runs a search that this observes. Meanwhile, the first Ctrl-C ends only the search.
    pub fn during<T>(&self, search: impl FnOnce() -> Result<T>) -> Result<T> {
        flag::register_conditional_default(SIGINT, self.interrupted.clone())
            .and_then(|_| flag::register(SIGINT, self.interrupted.clone()))
            .context("cannot listen for Ctrl-C")?;
        if !self.progress.is_hidden() {
            self.progress.set_style(ProgressStyle::with_template("{elapsed} {wide_msg}")?);
            self.progress.set_message("searching");
            self.progress.enable_steady_tick(REDRAW);
        }
        let result = search();
        self.progress.finish_and_clear();
        if self.interrupted.swap(true, Ordering::Relaxed) {
            log::info!("note: interrupted, which acts as a time limit");
        }
        result
    }
}

impl Observer for Watch {
    fn wants_to_stop(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    fn report(&self, reward: f64, upper_bound: f64) {
        if !self.progress.is_hidden() {
            let (of_bound, reward) = (share(reward, upper_bound), figure(reward));
            self.progress.set_message(format!(
                "reward {reward}, at least {of_bound} of the best possible; Ctrl-C settles for it"
            ));
        }
    }
}
