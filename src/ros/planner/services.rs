//! The node's services, each a [`Command`].

use std::sync::Arc;

use anyhow::Result;
use futures::StreamExt;
use oasp_mission::event::Command;
use r2r::std_srvs::srv::Trigger;
use r2r::{Node, QosProfile};

use super::controller_setup::SetupReader;
use super::inbox::{Inbox, Input, ask};
use crate::process::answer;

pub fn serve(node: &mut Node, inbox: &Inbox, setup: Option<&Arc<SetupReader>>) -> Result<()> {
    for (name, command) in [
        ("~/start", Command::Start),
        ("~/pause", Command::Pause),
        ("~/resume", Command::Resume),
        ("~/go_home", Command::GoHome),
        ("~/done", Command::Done),
        ("~/reset", Command::Reset),
        ("~/reopen", Command::Reopen),
        ("~/relocate", Command::Relocate),
    ] {
        let mut calls =
            node.create_service::<Trigger::Service>(name, QosProfile::services_default())?;
        let inbox = inbox.clone();
        let setup = setup.filter(|_| matches!(command, Command::Start | Command::Resume)).cloned();
        tokio::spawn(async move {
            while let Some(call) = calls.next().await {
                if let Some(setup) = &setup {
                    setup.refresh().await;
                }
                let reply = ask(inbox.clone(), |caller| Input::Call(command, caller)).await;
                let (success, message) = reply.unwrap_or_else(|error| (false, error.to_string()));
                answer(call, Trigger::Response { success, message });
            }
        });
    }
    Ok(())
}
