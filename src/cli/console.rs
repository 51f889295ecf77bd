//! Where output goes: results to a file or standard output, texts to the log, and progress to a bar.

use std::io::{IsTerminal, Write};
use std::path::Path;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use oasp_io::files::{Listener, Progress, Work, write_atomically};

pub fn save_or_print(file: Option<&Path>, text: &str, out: &mut dyn Write) -> Result<()> {
    match file {
        Some(path) => write_atomically(path, text.as_bytes()),
        None => Ok(out.write_all(text.as_bytes())?),
    }
}

pub struct Console;

impl Listener for Console {
    fn note(&self, text: String) {
        log::info!("note: {text}");
    }

    fn warn(&self, text: String) {
        log::warn!("{text}");
    }

    /// A log gets a line for each tenth of the work, but at most about one a second.
    fn follow(&self, Work { verb, total, unit, per_second }: Work) -> Progress {
        if total >= per_second / 4 && std::io::stderr().is_terminal() {
            let bar = ProgressBar::new(total as u64).with_finish(ProgressFinish::AndClear);
            let template = format!("{verb} {{wide_bar}} {{pos}} of {{len}} {unit}, {{eta}} left");
            if let Ok(style) = ProgressStyle::with_template(&template) {
                bar.set_style(style);
            }
            return Box::new(move |amount| bar.inc(amount as u64));
        }
        let (done, every) = (std::cell::Cell::new(0), per_second.max(total / 10));
        Box::new(move |amount| {
            let before = done.replace(done.get() + amount);
            if done.get() / every > before / every {
                log::info!("{verb} {} of {total} {unit}", done.get());
            }
        })
    }
}
