//! A replay as lines for people or for programs.

use std::io::{self, Write};

use oasp_core::units::figure;
use oasp_io::files::{Listener, printable};
use oasp_mission::notices::Level;
use oasp_mission::planner::planned::Planned;
use oasp_report::json;
use serde_json::{Value, json};

use crate::entry::{Entry, EntryKind};

pub struct Timeline<'a> {
    out: &'a mut dyn Write,
    /// Set for JSON, whose lines are only plans and refusals. It gets the planner's other remarks.
    beside_json: Option<&'a dyn Listener>,
    has_heading: bool,
    /// The latest refusal on each topic. A driver may send the same bad message all day.
    refusals: Vec<Repeated>,
    pub plans: u64,
    pub refused: u64,
}

struct Repeated {
    topic: &'static str,
    cause: String,
    more: u64,
    until: f64,
}

impl<'a> Timeline<'a> {
    pub fn new(out: &'a mut dyn Write, beside_json: Option<&'a dyn Listener>) -> Self {
        Self { out, beside_json, has_heading: false, refusals: Vec::new(), plans: 0, refused: 0 }
    }

    pub fn add(&mut self, &Entry { time, ref kind }: &Entry) -> io::Result<()> {
        self.plans += u64::from(matches!(kind, EntryKind::Plan(_)));
        self.refused += u64::from(matches!(kind, EntryKind::Refusal { .. }));
        if let Some(listener) = self.beside_json {
            return self.json(time, kind, listener);
        }
        match kind {
            EntryKind::Plan(planned) => self.plan(time, planned),
            EntryKind::Refusal { topic, cause } => self.refusal(time, topic, cause),
            EntryKind::Log(Level::Info, text) => self.line(time, text),
            EntryKind::Log(_, text) => self.line(time, &format!("warning: {text}")),
            EntryKind::Report(_) => Ok(()),
        }
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.refusals.sort_by(|a, b| a.until.total_cmp(&b.until));
        for repeated in std::mem::take(&mut self.refusals) {
            self.repeats(&repeated)?;
        }
        self.out.flush()
    }

    fn json(&mut self, time: f64, kind: &EntryKind, listener: &dyn Listener) -> io::Result<()> {
        match kind {
            EntryKind::Plan(planned) => {
                let mut keys = json::plan(&planned.plan, &planned.map.site);
                keys.shift_insert(0, "time".to_owned(), json::number(time));
                keys.insert("reason".to_owned(), json!(planned.reason.name()));
                keys.insert("adjusted".to_owned(), json!(planned.adjusted));
                writeln!(self.out, "{}", Value::Object(keys))?;
            }
            EntryKind::Refusal { topic, cause } => {
                let line = json!({"time": json::number(time), "refused": topic, "cause": cause});
                writeln!(self.out, "{line}")?;
            }
            EntryKind::Log(Level::Info, text) => listener.note(format!("at {time:.3} s: {text}")),
            EntryKind::Log(_, text) => listener.warn(format!("at {time:.3} s: {text}")),
            EntryKind::Report(_) => {}
        }
        Ok(())
    }

    fn plan(&mut self, time: f64, planned: &Planned) -> io::Result<()> {
        let plan = &planned.plan;
        let figures = columns(
            planned.reason.name(),
            [plan.tour.budget.0, plan.tour.cost.0, plan.tour.reward, plan.upper_bound].map(figure),
        );
        self.line(time, format!("{figures}  {}", printable(&planned.note)).trim_end())
    }

    fn refusal(&mut self, time: f64, topic: &'static str, cause: &str) -> io::Result<()> {
        let is_same = |last: &&mut Repeated| last.topic == topic && last.cause == cause;
        if let Some(last) = self.refusals.iter_mut().find(is_same) {
            (last.more, last.until) = (last.more + 1, time);
            return Ok(());
        }
        let last = self.refusals.extract_if(.., |last| last.topic == topic).next();
        last.map_or(Ok(()), |last| self.repeats(&last))?;
        self.refusals.push(Repeated { topic, cause: cause.to_owned(), more: 0, until: time });
        self.line(time, &format!("refused {topic}: {cause}"))
    }

    fn repeats(&mut self, &Repeated { topic, more, until, .. }: &Repeated) -> io::Result<()> {
        if more == 0 {
            return Ok(());
        }
        let text = format!("refused {more} more on {topic} for the same cause");
        writeln!(self.out, "{:10}  {text}, the last at {until:.3} s", "")
    }

    fn line(&mut self, time: f64, text: &str) -> io::Result<()> {
        if !std::mem::replace(&mut self.has_heading, true) {
            let heading = columns("why", ["budget", "cost", "reward", "bound"]);
            writeln!(self.out, "{:>10}  {heading}", "time (s)")?;
        }
        writeln!(self.out, "{time:>10.3}  {text}")
    }
}

fn columns(why: &str, [budget, cost, reward, bound]: [impl std::fmt::Display; 4]) -> String {
    format!("{why:<17} {budget:>10} {cost:>10} {reward:>10} {bound:>10}")
}
