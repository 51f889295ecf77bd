//! The mission's [`Settings`] as ROS parameters.

use anyhow::{Context, Result};
use futures::FutureExt;
use oasp_mission::parameters::Settings;
use r2r::Node;
use tokio::sync::oneshot;

use super::inbox::{Inbox, Input};
use crate::parameters;

/// Reads the parameters given at start, with a warning for each unknown name, and serves them.
pub fn serve(node: &mut Node, inbox: Inbox) -> Result<(Settings, Vec<String>)> {
    let (settings, warnings) = parameters::given::<Settings>(node)?;
    if settings.use_sim_time {
        node.get_time_source().enable_sim_time(node)?;
    }
    let approve = move |_: &Settings, new: &Settings| {
        let (inbox, new, (caller, verdict)) =
            (inbox.clone(), Box::new(new.clone()), oneshot::channel());
        let asking = async move {
            let _ = inbox.send(Input::Configure(new, caller)).await;
            verdict.await.context("the node is shutting down")?
        };
        asking.boxed()
    };
    parameters::serve(node, settings.clone(), Box::new(approve))?;
    Ok((settings, warnings))
}
