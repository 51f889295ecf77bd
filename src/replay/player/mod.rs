//! Feeds a bag's messages to a mission, and stands in for the node around it.

mod answers;
mod clock;
mod incidents;
mod latched;
mod repeats;

use std::collections::BTreeSet;
use std::sync::Arc;

use answers::Answers;
use anyhow::Result;
use clock::Clock;
use latched::Latched;
use oasp_core::units::{Cost, Seconds};
use oasp_io::files::printable;
use oasp_io::stopwatch;
use oasp_mission::Mission;
use oasp_mission::effect::Effect;
use oasp_mission::event::{Call, Event};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::{Level, Subject};
use oasp_mission::parameters::Settings;
use oasp_mission::planner::planned::Planned;
use oasp_mission::planner::request::Request;
use repeats::Repeats;

use crate::bag::writer::BagWriter;
use crate::bag::{Bag, Contents, Message};
use crate::entry::{Entry, EntryKind};
use crate::messages::decode::{Decoded, decode};
use crate::messages::{Role, encode};
use crate::setup::Setup;

/// A mission that answers every plan by asking for another must not stop the clock.
const MAX_SOLVES_AT_ONCE: usize = 8;

pub struct Replayed {
    pub contents: Contents,
    pub planning: Seconds,
    /// Whether the bag has orders or a task file, which need no grid.
    pub has_listed_tasks: bool,
}

/// Tells `observe` what the planner does, as it happens. `output` gets the inputs and the plans.
pub fn replay(
    bag: &Bag,
    setup: &Setup,
    output: Option<&mut BagWriter>,
    observe: &mut dyn FnMut(&Entry) -> Result<()>,
) -> Result<Replayed> {
    let mut player = Player {
        setup,
        settings: setup.settings.clone(),
        mission: new_mission(setup, &setup.settings),
        clock: Clock::default(),
        output,
        observe,
        request: None,
        unanswered_saves: 0,
        planning: Seconds::ZERO,
        budget: setup.budget,
        warnings: BTreeSet::new(),
        answers: Answers::default(),
        latched: Latched::default(),
        repeats: Repeats::default(),
        early_calls: Vec::new(),
        work_changed_at: None,
        has_listed_tasks: false,
    };
    let mut contents = bag.read(&setup.remaps, &mut |message| player.take(&message))?;
    player.forget_strays();
    player.report_unfinished()?;
    contents.warnings.extend(player.warnings.into_iter().map(str::to_owned));
    contents.warnings.extend(contents.topics.warnings());
    Ok(Replayed { contents, planning: player.planning, has_listed_tasks: player.has_listed_tasks })
}

fn new_mission(setup: &Setup, settings: &Settings) -> Mission {
    let algorithm = setup.algorithm.unwrap_or(settings.algorithm);
    Mission::new(Settings { algorithm, ..settings.clone() }, setup.site.clone())
}

struct Player<'a, 'b> {
    setup: &'a Setup,
    /// As they were last recorded, with the user's on top.
    settings: Settings,
    mission: Mission,
    clock: Clock,
    output: Option<&'b mut BagWriter>,
    observe: &'a mut dyn FnMut(&Entry) -> Result<()>,
    request: Option<Box<Request>>,
    unanswered_saves: usize,
    planning: Seconds,
    /// Until the mission has had it.
    budget: Option<Cost>,
    warnings: BTreeSet<&'static str>,
    answers: Answers,
    latched: Latched,
    repeats: Repeats,
    /// From before the recording began. They name rows, so they wait for the grid that tells the site.
    early_calls: Vec<Call>,
    /// When the node's present process last took a task file, orders or closures.
    work_changed_at: Option<Seconds>,
    has_listed_tasks: bool,
}

impl Player<'_, '_> {
    fn take(&mut self, message: &Message) -> Result<()> {
        self.clock.record(message.time_ns);
        self.catch_up()?;
        if let Some(budget) = self.budget.take() {
            self.handle(Event::Budget(budget))?;
        }
        let is_replaced =
            |role| self.setup.budget.is_some() && matches!(role, Role::Budget | Role::Battery);
        let Some(role) =
            message.topic.role.filter(|&role| role != Role::Summary && !is_replaced(role))
        else {
            return Ok(());
        };
        let (decoded, cdr) = match message.cdr(role).and_then(|cdr| Ok((decode(role, &cdr)?, cdr)))
        {
            Ok(read) => read,
            Err(cause) => return self.refuse(role.name(), &format!("{cause:#}")),
        };
        if let Some(output) = &mut self.output {
            output.message(role, self.clock.bag_ns(), &cdr)?;
        }
        match decoded {
            Decoded::Event(event) => {
                self.latched.keep(role, &cdr);
                self.handle(event)?;
                self.make_early_calls()?;
            }
            Decoded::Incident(record) => {
                if !self.repeats.has_seen(&record.incident, &cdr, self.clock.seconds()) {
                    self.take_incident(record)?;
                }
            }
            Decoded::Clock(time_ns) if self.setup.settings.use_sim_time => {
                self.clock.simulate(time_ns);
                self.catch_up()?;
            }
            Decoded::Clock(_) | Decoded::Summary(_) => {}
        }
        self.answer_from_strays()
    }

    fn catch_up(&mut self) -> Result<()> {
        while self.clock.tick() {
            self.handle(Event::Tick)?;
        }
        Ok(())
    }

    /// Solving and saving take no time on the bag's clock, so no input is ever skipped.
    fn handle(&mut self, event: Event) -> Result<()> {
        let mut effects = self.mission.handle(event, Seconds(self.clock.seconds()));
        for _ in 0..MAX_SOLVES_AT_ONCE {
            self.carry_out(effects)?;
            while self.unanswered_saves > 0 {
                self.unanswered_saves -= 1;
                let effects = self.mission.handle(Event::Saved, Seconds(self.clock.seconds()));
                self.carry_out(effects)?;
            }
            let Some(request) = self.request.take() else { return Ok(()) };
            let began = stopwatch::seconds();
            let solved = Event::Solved(Box::new(request.solve(&stopwatch::seconds)));
            self.planning += stopwatch::seconds() - began;
            effects = self.mission.handle(solved, Seconds(self.clock.seconds()));
        }
        self.carry_out(effects)
    }

    fn carry_out(&mut self, effects: Vec<Effect>) -> Result<()> {
        let mut effects = effects.into_iter().peekable();
        while let Some(effect) = effects.next() {
            match effect {
                Effect::Solve(request) => self.request = Some(request),
                Effect::Save(_) => self.unanswered_saves += 1,
                Effect::Publish(planned) => self.publish(planned)?,
                Effect::Refuse { topic, cause } => self.refuse(topic, &cause)?,
                Effect::Report(summary) => self.report(summary)?,
                Effect::Announce(halt) => self.answers.in_hand = Some(halt),
                Effect::Interrupt(_) => self.answers.in_hand = None,
                Effect::Reply(reply) => self.answers.was_refused = !reply.is_success(),
                // The plan's own line says it.
                Effect::Log(Level::Info, _)
                    if matches!(effects.peek(), Some(Effect::Publish(_))) => {}
                Effect::Log(level, text) => self.remark(level, &text)?,
                // What came of the rest is in the bag.
                _ => {}
            }
        }
        Ok(())
    }

    fn publish(&mut self, planned: Arc<Planned>) -> Result<()> {
        if let Some(output) = &mut self.output {
            // Stamps are on the node's clock, which in a simulation is not the recorder's.
            let (time_ns, stamp_ns) = (self.clock.bag_ns(), self.clock.node_ns());
            let path = encode::path(&planned, stamp_ns, self.setup.settings.corners_only);
            output.message(Role::Path, time_ns, &path)?;
            output.message(Role::Summary, time_ns, &encode::summary(&planned, stamp_ns))?;
        }
        self.tell(EntryKind::Plan(planned))
    }

    fn report_unfinished(&mut self) -> Result<()> {
        self.mission.summary().map_or(Ok(()), |summary| self.report(Arc::new(summary)))
    }

    fn report(&mut self, mut summary: Arc<MissionSummary>) -> Result<()> {
        if let Some(summary) = Arc::get_mut(&mut summary) {
            self.answers.mark_unanswered(summary);
        }
        self.tell(EntryKind::Report(summary))
    }

    fn refuse(&mut self, topic: &'static str, cause: &str) -> Result<()> {
        self.tell(EntryKind::Refusal { topic, cause: printable(cause) })
    }

    fn remark(&mut self, level: Level, text: &str) -> Result<()> {
        // Every bag begins with waiting for its inputs.
        if self.mission.notices().contains(&(Subject::Inputs, level, text)) {
            return Ok(());
        }
        self.tell(EntryKind::Log(level, printable(text)))
    }

    fn tell(&mut self, kind: EntryKind) -> Result<()> {
        (self.observe)(&Entry { time: self.clock.elapsed(), kind })
    }
}
