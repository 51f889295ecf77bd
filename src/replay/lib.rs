//! A bag through the same [`Mission`] as the live node, on the bag's clock.

pub mod bag;
pub mod baseline;
pub mod chart;
mod clock;
pub mod configuration;
mod difference;
mod entry;
pub mod messages;
mod outcome;
pub mod parameters;
pub mod recorded;
pub mod reports;
mod setup;
pub mod timeline;

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;
use clock::Clock;
pub use entry::{Entry, EntryKind};
use oasp_core::units::{Cost, Seconds};
use oasp_io::files::printable;
use oasp_io::stopwatch;
use oasp_mission::Mission;
use oasp_mission::effect::Effect;
use oasp_mission::event::{Command, Event, Incident};
use oasp_mission::formats::mission_events::Record;
use oasp_mission::notices::{Level, Subject};
use oasp_mission::parameters::Settings;
use oasp_mission::planner::planned::Planned;
use oasp_mission::planner::request::Request;
pub use setup::Setup;

use crate::bag::writer::BagWriter;
use crate::bag::{Bag, Contents, Message};
use crate::messages::decode::{Decoded, decode};
use crate::messages::{Role, encode};

/// A recorder is handed a latched topic's past as soon as it has found the publisher.
const DISCOVERY_S: f64 = 10.0;
/// A clock that reads less than this is simulated.
const LEAST_WALL_TIME_S: f64 = 1e9;
/// A mission that answers every plan by asking for another must not stop the clock.
const MAX_SOLVES_AT_ONCE: usize = 8;

const MISSED_CALLS: &str = "service calls and goals from before the recording began were left out. \
    If the mission had started by then, replay cannot follow it; use --check-recorded";
const NOT_DRIVEN: &str =
    "the bag holds a driven mission, which was not followed; add --set drive=true";

/// Tells `observe` what the planner does, as it happens. `output` gets the inputs and the plans.
/// Also returns how long planning took.
pub fn replay(
    bag: &Bag,
    setup: &Setup,
    output: Option<&mut BagWriter>,
    observe: &mut dyn FnMut(&Entry) -> Result<()>,
) -> Result<(Contents, Seconds)> {
    let algorithm = setup.algorithm.unwrap_or(setup.settings.algorithm);
    let settings = Settings { algorithm, ..setup.settings.clone() };
    let (mission, clock) = (Mission::new(settings, setup.site.clone()), Clock::default());
    let mut player = Player {
        setup,
        mission,
        clock,
        output,
        observe,
        request: None,
        unanswered_saves: 0,
        planning: Seconds::ZERO,
        budget: setup.budget,
        warnings: BTreeSet::new(),
    };
    let mut contents = bag.read(&setup.remaps, &mut |message| player.take(&message))?;
    if let Some(unfinished) = player.mission.summary() {
        player.tell(EntryKind::Report(Arc::new(unfinished)))?;
    }
    contents.warnings.extend(player.warnings.into_iter().map(str::to_owned));
    contents.warnings.extend(contents.topics.warnings());
    Ok((contents, player.planning))
}

struct Player<'a, 'b> {
    setup: &'a Setup,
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
            Decoded::Event(event) => self.handle(event),
            Decoded::Incident(record) => self.take_incident(record),
            Decoded::Clock(time_ns) if self.setup.settings.use_sim_time => {
                self.clock.simulate(time_ns);
                self.catch_up()
            }
            Decoded::Clock(_) | Decoded::Summary(_) => Ok(()),
        }
    }

    fn catch_up(&mut self) -> Result<()> {
        while self.clock.tick() {
            self.handle(Event::Tick)?;
        }
        Ok(())
    }

    fn take_incident(&mut self, Record { time: Seconds(time), incident }: Record) -> Result<()> {
        let (now, elapsed) = (self.clock.seconds(), self.clock.elapsed());
        let same_clock = (time < LEAST_WALL_TIME_S) == (now < LEAST_WALL_TIME_S);
        let is_past = same_clock && elapsed < DISCOVERY_S && time < now - elapsed - 1e-3;
        match incident {
            Incident::Algorithm(_) if self.setup.algorithm.is_some() => Ok(()),
            Incident::Configured(mut it) => {
                it.settings = self.setup.overrides.on_top_of(&it.settings)?;
                self.handle(Event::Incident(Incident::Configured(it)))
            }
            // The mission's own refusal would advise a launch argument.
            Incident::Command(Command::Start) if !self.setup.settings.drive => {
                self.warnings.insert(NOT_DRIVEN);
                Ok(())
            }
            // These meant something only with the poses of their time. The others still hold.
            Incident::Command(_) | Incident::Goal { .. } | Incident::Berthing(_) if is_past => {
                self.warnings.insert(MISSED_CALLS);
                Ok(())
            }
            // The node may have seen the robot stand a little sooner than the recorder did.
            Incident::Command(Command::Done) if !self.mission.is_tool_busy() => {
                self.clock.run_ahead();
                self.catch_up()?;
                self.handle(Event::Incident(incident))
            }
            _ => self.handle(Event::Incident(incident)),
        }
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
                Effect::Report(summary) => self.tell(EntryKind::Report(summary))?,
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
