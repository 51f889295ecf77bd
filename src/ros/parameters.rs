//! A node's settings behind the ROS parameter services. r2r's own tell no ranges, and cannot wait
//! for an answer to whether a value may change now.

use anyhow::Result;
use futures::StreamExt;
use oasp_mission::parameters::Parameters;
use r2r::rcl_interfaces::msg::{
    FloatingPointRange, IntegerRange, ListParametersResult, Parameter, ParameterDescriptor,
    SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};
use r2r::{Node, QosProfile};
use serde_json::Value;
use tokio::sync::watch;

use crate::arguments;
use crate::convert;
use crate::parameter_value::{from_message, from_rcl, to_message};
use crate::process::{answer, serve_with};

/// Takes the parameters that the node was started with, and a warning for each that is not ours.
pub fn given<P: Parameters>(node: &Node) -> Result<(P, Vec<String>)> {
    let from_r2r = node.params.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let mut given: serde_json::Map<_, _> = from_r2r
        .iter()
        .map(|(name, parameter)| (name.clone(), from_rcl(&parameter.value)))
        .collect();
    let words: Vec<String> = std::env::args().collect();
    given.extend(arguments::from_skipped_sections(&words, &node.fully_qualified_name()?));
    Ok(P::from_user(given)?)
}

/// Serves the settings, and asks `approve` before they change. The receiver has their latest values.
pub fn serve<P: Parameters + Send + Sync + 'static, Verdict: Future<Output = Result<()>> + Send>(
    node: &mut Node,
    settings: P,
    approve: impl Fn(P) -> Verdict + Send + Sync + 'static,
) -> Result<watch::Receiver<P>> {
    let (latest, receiver) = watch::channel(settings);
    let seen = receiver.clone();
    let values = move |names: &[String]| -> Vec<_> {
        let values = seen.borrow().values();
        names.iter().map(|name| to_message(values.get(name).unwrap_or(&Value::Null))).collect()
    };
    let values_of = values.clone();
    serve_with::<GetParameters::Service>(node, "~/get_parameters", move |request| {
        GetParameters::Response { values: values_of(&request.names) }
    })?;
    serve_with::<GetParameterTypes::Service>(node, "~/get_parameter_types", move |request| {
        let types = values(&request.names).iter().map(|it| it.type_).collect();
        GetParameterTypes::Response { types }
    })?;
    serve_with::<DescribeParameters::Service>(node, "~/describe_parameters", |request| {
        DescribeParameters::Response {
            descriptors: request.names.iter().map(|it| describe::<P>(it)).collect(),
        }
    })?;
    serve_with::<ListParameters::Service>(node, "~/list_parameters", |request| {
        let names = P::DESCRIPTORS.iter().map(|descriptor| descriptor.name.to_owned());
        let names =
            names.filter(|name| request.prefixes.is_empty() || request.prefixes.contains(name));
        ListParameters::Response {
            result: ListParametersResult { names: names.collect(), prefixes: Vec::new() },
        }
    })?;

    let qos = QosProfile::services_default;
    let mut singly = node.create_service::<SetParameters::Service>("~/set_parameters", qos())?;
    let mut together = node
        .create_service::<SetParametersAtomically::Service>("~/set_parameters_atomically", qos())?;
    tokio::spawn(async move {
        loop {
            tokio::select! {
                Some(call) = singly.next() => {
                    let mut results = Vec::new();
                    for parameter in call.message.parameters.chunks(1) {
                        results.push(set(&latest, &approve, parameter).await);
                    }
                    answer(call, SetParameters::Response { results });
                }
                Some(call) = together.next() => {
                    let result = set(&latest, &approve, &call.message.parameters).await;
                    answer(call, SetParametersAtomically::Response { result });
                }
                else => return,
            }
        }
    });
    Ok(receiver)
}

async fn set<P: Parameters, Verdict: Future<Output = Result<()>>>(
    latest: &watch::Sender<P>,
    approve: impl Fn(P) -> Verdict,
    parameters: &[Parameter],
) -> SetParametersResult {
    let attempt = async move {
        let old = latest.borrow().clone();
        let with =
            |so_far: P, it: &Parameter| so_far.with_at_run_time(&it.name, from_message(&it.value));
        let new = parameters.iter().try_fold(old.clone(), with)?;
        if new != old {
            approve(new.clone()).await?;
            latest.send_replace(new);
        }
        anyhow::Ok(())
    };
    let refusal = attempt.await.err().map(|error| convert::text(&format!("{error:#}")));
    if let Some(reason) = &refusal {
        log::warn!("refused a parameter, and the old value stays: {reason}");
    }
    SetParametersResult { successful: refusal.is_none(), reason: refusal.unwrap_or_default() }
}

fn describe<P: Parameters>(name: &str) -> ParameterDescriptor {
    let unknown = ParameterDescriptor { name: name.to_owned(), ..ParameterDescriptor::default() };
    let Ok(descriptor) = P::descriptor(name) else { return unknown };
    let default = &P::default().values()[name];
    let range = descriptor.range.clone().map(std::ops::RangeInclusive::into_inner);
    let (floats, integers) = if default.is_f64() { (range, None) } else { (None, range) };
    let of_floats = |(from_value, to_value)| FloatingPointRange { from_value, to_value, step: 0.0 };
    let of_integers = |(least, most): (f64, f64)| IntegerRange {
        from_value: least as i64,
        to_value: most as i64,
        step: 1,
    };
    ParameterDescriptor {
        type_: to_message(default).type_,
        description: descriptor.description.to_owned(),
        read_only: descriptor.read_only,
        floating_point_range: floats.map(of_floats).into_iter().collect(),
        integer_range: integers.map(of_integers).into_iter().collect(),
        ..unknown
    }
}
