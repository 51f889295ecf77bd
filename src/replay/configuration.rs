//! The parameters that a bag is replayed with: those that it holds, and the user's on top.

use anyhow::{Result, bail};
use oasp_mission::event::{Configuration, Incident};
use oasp_mission::parameters::{Parameters, Settings};
use serde_json::{Map, Value};

use crate::bag::Bag;
use crate::bag::topics::Remap;
use crate::messages::Role;
use crate::messages::decode::Decoded;

/// They tell how a bag came about. A launch argument may have set them, whatever the file says.
const OF_THE_RECORDING: [&str; 3] = ["drive", "use_sim_time", "autostart"];
/// The node's parameters are latched, so a recorder has them this soon after its first plan.
const DISCOVERY_NS: u64 = 10_000_000_000;

/// Values that beat the recorded ones.
#[derive(Clone, Default)]
pub struct Overrides(Map<String, Value>);

impl Overrides {
    pub fn new(
        mut of_file: Map<String, Value>,
        single: &[(String, Value)],
        has_record: bool,
    ) -> Self {
        of_file.retain(|name, _| !(has_record && OF_THE_RECORDING.contains(&name.as_str())));
        of_file.extend(single.iter().cloned());
        Self(of_file)
    }

    pub fn names_field_file(&self) -> bool {
        self.0.get("field_file").is_some_and(|path| path != "")
    }

    pub fn on_top_of(&self, recorded: &Settings) -> Result<Settings> {
        let (settings, _) =
            Settings::from_given(recorded.values().into_iter().chain(self.0.clone()))?;
        // With a time limit, the plans would depend on the machine.
        Ok(Settings { time_limit_s: 0.0, ..settings })
    }
}

/// For a bag that holds no parameters: the defaults of the release that recorded none.
pub fn unrecorded() -> Settings {
    Settings {
        blocked_wait_s: 0.0,
        reopen_after_s: 0.0,
        resume_within_s: 0.0,
        battery_timeout_s: 10.0,
        work_timeout_s: 30.0,
        ..Settings::default()
    }
}

/// The first that the node recorded. Whatever is wrong with the bag is left for the replay to report.
pub fn first_in(bag: &Bag, remaps: &[Remap]) -> Option<Box<Configuration>> {
    let (mut found, mut first_plan_ns) = (None, None);
    let _ = bag.read(remaps, &mut |message| {
        if message.topic.role == Some(Role::Summary) {
            first_plan_ns.get_or_insert(message.time_ns);
        } else if let Ok(Some(Decoded::Incident(record))) = message.decode_as(&[Role::Events])
            && let Incident::Configured(configuration) = record.incident
        {
            found = Some(configuration);
        }
        if found.is_some()
            || first_plan_ns
                .is_some_and(|first| message.time_ns.saturating_sub(first) > DISCOVERY_NS)
        {
            bail!("there is no need to read on");
        }
        Ok(())
    });
    found
}
