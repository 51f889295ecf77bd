//! Reads the parameters of another node. No call has a time-out of its own.

use std::time::Duration;

use anyhow::Result;
use r2r::rcl_interfaces::srv::{GetParameters, ListParameters};
use r2r::{Client, Node, QosProfile};
use serde_json::Value;
use tokio::time::timeout;

use crate::parameter_value::from_message;

/// The graph is looked at with every spin.
const DISCOVERY: Duration = Duration::from_millis(50);

pub struct RemoteParameters {
    list: Client<ListParameters::Service>,
    get: Client<GetParameters::Service>,
}

impl RemoteParameters {
    /// Of the node `server` in the namespace of `action`, which is a full name.
    pub fn beside(node: &mut Node, action: &str, server: &str) -> Result<Self> {
        let namespace = action.rsplit_once('/').map_or("", |(namespace, _)| namespace);
        let (service, qos) =
            (|name| format!("{namespace}/{server}/{name}"), QosProfile::services_default);
        Ok(Self {
            list: node.create_client(&service("list_parameters"), qos())?,
            get: node.create_client(&service("get_parameters"), qos())?,
        })
    }

    /// Waits for the other node. It fails only when ours has ended.
    pub async fn appearance(&self) -> r2r::Result<()> {
        Node::is_available(&self.get)?.await
    }

    /// `None` if the other node is not there.
    pub async fn names(&self) -> Option<Vec<String>> {
        timeout(DISCOVERY, Node::is_available(&self.list).ok()?).await.ok()?.ok()?;
        Some(self.list.request(&ListParameters::Request::default()).ok()?.await.ok()?.result.names)
    }

    /// rclcpp answers with none at all if one of the names is unknown to it, or has no value.
    pub async fn values(&self, names: Vec<String>) -> Option<Vec<Value>> {
        let answer = self.get.request(&GetParameters::Request { names }).ok()?.await.ok()?;
        Some(answer.values.iter().map(from_message).collect())
    }
}
