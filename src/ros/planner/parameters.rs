//! The mission's [`Settings`] as ROS parameters.

use anyhow::Result;
use oasp_mission::parameters::Settings;
use r2r::Node;

use super::inbox::{Inbox, Input, ask};
use crate::parameters;

/// Reads the parameters given at start, with a warning for each unknown name, and serves them.
pub fn serve(node: &mut Node, inbox: Inbox) -> Result<(Settings, Vec<String>)> {
    let (settings, warnings) = parameters::given::<Settings>(node)?;
    if settings.use_sim_time {
        node.get_time_source().enable_sim_time(node)?;
    }
    parameters::serve(node, settings.clone(), move |new| {
        let verdict = ask(inbox.clone(), |caller| Input::Configure(Box::new(new), caller));
        async { verdict.await? }
    })?;
    Ok((settings, warnings))
}
