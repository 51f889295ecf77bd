//! Hears when Nav2's collision monitor holds the robot because a sensor has failed.
//!
//! The monitor tells only of changes, and looks at its sensors only when it gets a velocity command.

use futures::StreamExt;
use oasp_mission::event::Incident;
use r2r::{Node, QosProfile};

use super::inbox::{Inbox, tell};

const TOPIC: &str = "collision_monitor_state";
/// By name, because not every release of Nav2 has it.
const TYPE: &str = "nav2_msgs/msg/CollisionMonitorState";
/// What the monitor gives in place of a polygon's name. It always stops the robot for it.
const INVALID_SOURCE: &str = "invalid source";

pub fn listen(node: &mut Node, inbox: Inbox) {
    let mut states = match node.subscribe_untyped(TOPIC, TYPE, QosProfile::default()) {
        Ok(states) => states,
        Err(error) => return log::info!("not listening to {TOPIC}: {error}"),
    };
    tokio::spawn(async move {
        let mut was_lost = false;
        while let Some(state) = states.next().await {
            let Ok(state) = state else { continue };
            let is_lost = state["polygon_name"] == INVALID_SOURCE;
            if is_lost != std::mem::replace(&mut was_lost, is_lost) {
                tell(&inbox, Incident::SensorLost(is_lost)).await;
            }
        }
    });
}
