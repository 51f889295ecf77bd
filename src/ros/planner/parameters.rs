//! [`Settings`] behind the ROS parameter services.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Result, ensure};
use futures::{FutureExt, StreamExt};
use r2r::indexmap::IndexMap;
use r2r::{Node, Parameter, ParameterValue, RosParams};
use serde_json::Value;

use super::{Inbox, Input, parameter_files};
use crate::mission::event::{Event, Incident};
use crate::mission::settings::Settings;

/// Reads the parameters given at start, with a warning for each unknown name, and serves them.
pub fn serve(node: &mut Node, inbox: &Inbox) -> Result<(Settings, Vec<String>)> {
    let given = std::mem::take(&mut *node.params.lock().unwrap_or_else(PoisonError::into_inner));
    let (settings, mut warnings) =
        Settings::from_given(given.into_iter().map(|(name, given)| (name, to_json(&given.value))))?;
    warnings.extend(parameter_files::skipped_sections(&node.fully_qualified_name()?));
    let (handler, mut changes) = node.make_derived_parameter_handler(Arc::new(Mutex::new(Served(settings.clone()))))?;
    let parameters = node.params.clone();
    tokio::spawn(async move {
        // r2r panics when a reply times out, as it does if the caller is not fully discovered yet.
        // That must cost one reply, not every parameter service for good.
        let mut handler = Box::pin(handler);
        while AssertUnwindSafe(&mut handler).catch_unwind().await.is_err() {
            parameters.clear_poison();
            log::warn!("the reply to a parameter request was lost; its caller has to ask again");
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    });
    let inbox = inbox.clone();
    tokio::spawn(async move {
        while let Some(change) = changes.next().await {
            if let ("algorithm", ParameterValue::String(name)) = (change.0.as_str(), change.1) {
                let _ = inbox.send(Input::Event(Event::Incident(Incident::Algorithm(name)))).await;
            }
        }
    });
    Ok((settings, warnings))
}

struct Served(Settings);

impl Served {
    fn changed(&self, name: &str, value: &ParameterValue) -> r2r::Result<Settings> {
        let changed = self.0.with(name, to_json(value)).and_then(|changed| {
            ensure!(name == "algorithm" || changed == self.0, "{name} is fixed while the node runs; set it at start");
            Ok(changed)
        });
        changed.map_err(|error| {
            log::warn!("refused a parameter, and the old value stays: {error:#}");
            r2r::Error::ParameterValueConv { name: name.to_owned(), msg: format!("{error:#}") }
        })
    }
}

impl RosParams for Served {
    fn register_parameters(
        &mut self,
        _: &str,
        _: Option<Parameter>,
        all: &mut IndexMap<String, Parameter>,
    ) -> r2r::Result<()> {
        all.extend(self.0.values().into_iter().map(|(name, value)| (name, Parameter::new(from_json(value)))));
        Ok(())
    }

    fn get_parameter(&mut self, name: &str) -> r2r::Result<ParameterValue> {
        Ok(self.0.values().remove(name).map_or(ParameterValue::NotSet, from_json))
    }

    fn set_parameter(&mut self, name: &str, value: &ParameterValue) -> r2r::Result<()> {
        self.0 = self.changed(name, value)?;
        Ok(())
    }

    fn check_parameter(&self, name: &str, value: &ParameterValue) -> r2r::Result<()> {
        self.changed(name, value).map(drop)
    }
}

fn to_json(value: &ParameterValue) -> Value {
    match value {
        ParameterValue::Bool(flag) => Value::from(*flag),
        ParameterValue::Integer(number) => Value::from(*number),
        ParameterValue::Double(number) => Value::from(*number),
        ParameterValue::String(text) => Value::from(text.as_str()),
        _ => Value::Null,
    }
}

fn from_json(value: Value) -> ParameterValue {
    match value {
        Value::Bool(flag) => ParameterValue::Bool(flag),
        Value::String(text) => ParameterValue::String(text),
        _ => value
            .as_i64()
            .map(ParameterValue::Integer)
            .or(value.as_f64().map(ParameterValue::Double))
            .unwrap_or(ParameterValue::NotSet),
    }
}
