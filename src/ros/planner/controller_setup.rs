//! Reads the parameters of Nav2's controller server, and tells the mission when they change.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use oasp_mission::event::Incident;
use oasp_mission::executor::legs::controller::ControllerSetup;
use r2r::Node;
use tokio::sync::Mutex;
use tokio::time::timeout;

use super::inbox::{Inbox, tell};
use crate::remote_parameters::RemoteParameters;

const PERIOD: Duration = Duration::from_secs(2);
const PATIENCE: Duration = Duration::from_secs(1);

pub struct SetupReader {
    server: RemoteParameters,
    told: Mutex<ControllerSetup>,
    inbox: Inbox,
}

impl SetupReader {
    /// The server is taken to be the `controller_server` beside its action.
    pub fn start(node: &mut Node, action: &str, inbox: Inbox) -> Result<Arc<Self>> {
        let reader = Arc::new(Self {
            server: RemoteParameters::beside(node, action, "controller_server")?,
            told: Mutex::default(),
            inbox,
        });
        let polling = reader.clone();
        tokio::spawn(async move {
            while polling.server.appearance().await.is_ok() {
                polling.refresh().await;
                tokio::time::sleep(PERIOD).await;
            }
        });
        Ok(reader)
    }

    /// What was read last stands while the server does not answer.
    pub async fn refresh(&self) {
        let mut told = self.told.lock().await;
        if let Ok(Some(setup)) = timeout(PATIENCE, self.read()).await
            && setup != *told
        {
            told.clone_from(&setup);
            tell(&self.inbox, Incident::Controller(setup)).await;
        }
    }

    async fn read(&self) -> Option<ControllerSetup> {
        let mut names = self.server.names().await?;
        names.retain(|name| ControllerSetup::matters(name));
        let values = self.server.values(names.clone()).await?;
        Some(ControllerSetup(names.into_iter().zip(values).collect()))
    }
}
