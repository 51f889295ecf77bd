//! How far long work has come: a bar on a terminal, and lines in a log.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub struct Progress {
    bar: ProgressBar,
    verb: &'static str,
    unit: &'static str,
    line_every: Option<u64>,
}

impl Progress {
    /// A log gets a line such as "kriged 20000 of 60000 stops" for each tenth of the work, but at
    /// most one for `long`: the amount that takes about a second.
    pub fn new(verb: &'static str, total: usize, unit: &'static str, long: usize) -> Self {
        let has_bar = total >= long / 4 && std::io::stderr().is_terminal();
        let bar = if has_bar { ProgressBar::new(0) } else { ProgressBar::hidden() };
        bar.set_length(total as u64);
        let template = format!("{verb} {{wide_bar}} {{pos}} of {{len}} {unit}, {{eta}} left");
        if let Ok(style) = ProgressStyle::with_template(&template) {
            bar.set_style(style);
        }
        let line_every = (!has_bar).then_some(long.max(total / 10) as u64);
        Self { bar: bar.with_finish(ProgressFinish::AndClear), verb, unit, line_every }
    }

    pub fn advance(&self, amount: usize) {
        let before = self.bar.position();
        let done = before + amount as u64;
        self.bar.set_position(done);
        if self.line_every.is_some_and(|every| done / every > before / every) {
            let total = self.bar.length().unwrap_or_default();
            log::info!("{} {done} of {total} {}", self.verb, self.unit);
        }
    }
}
