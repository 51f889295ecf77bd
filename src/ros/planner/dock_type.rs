//! The type of our dock. A docking server with several plugins must be told it to undock, unless it
//! has docked the robot itself since it was activated.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use oasp_io::files::yaml;
use oasp_mission::parameters::Settings;
use r2r::Node;
use serde_json::Value;
use tokio::time::timeout;

use crate::remote_parameters::RemoteParameters;

const PATIENCE: Duration = Duration::from_secs(1);
/// An answer can be lost while discovery is still under way.
const TRIES: usize = 3;

pub struct DockType {
    given: String,
    dock_id: String,
    server: RemoteParameters,
}

impl DockType {
    pub fn new(node: &mut Node, settings: &Settings, undock_action: &str) -> Result<Self> {
        Ok(Self {
            given: settings.dock_type.clone(),
            dock_id: settings.dock_id.clone(),
            server: RemoteParameters::beside(node, undock_action, "docking_server")?,
        })
    }

    /// Empty if nobody tells, which a server with one plugin accepts.
    pub async fn find(&self) -> String {
        if !self.given.is_empty() {
            return self.given.clone();
        }
        for _ in 0..TRIES {
            if let Ok(found) = timeout(PATIENCE, self.ask_server()).await {
                return found.unwrap_or_default();
            }
        }
        String::new()
    }

    /// As in the server, a database file beats the docks among its parameters.
    async fn ask_server(&self) -> Option<String> {
        self.server.appearance().await.ok()?;
        let Some(database) = self.text_of("dock_database".to_owned()).await else {
            return self.text_of(format!("{}.type", self.dock_id)).await;
        };
        let docks: Value = yaml::read(Path::new(&database))
            .inspect_err(|error| log::info!("cannot look up the dock's type: {error:#}"))
            .ok()?;
        Some(docks["docks"][&self.dock_id]["type"].as_str()?.to_owned())
    }

    async fn text_of(&self, name: String) -> Option<String> {
        let values = self.server.values(vec![name]).await?;
        values.first()?.as_str().filter(|text| !text.is_empty()).map(str::to_owned)
    }
}
