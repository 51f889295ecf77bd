//! An action server that accepts every goal, made of the action's parts.
//!
//! r2r 0.9.7's own will not do for a node that runs for days. It never expires a goal, so its timer
//! stays due and the node spins without rest. It lists a cancelled goal as cancelling for ever, and
//! it answers a request for an unknown goal's result from freed memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use futures::StreamExt;
use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::builtin_interfaces::msg::Time;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{GoalStatus as State, Node, Publisher, QosProfile, ServiceRequest};

use crate::action_client::Action;
use crate::process::{Clock, LATCHED, answer, publish, serve_with};

/// A client can ask for the results of so many goals that have ended.
const RESULTS_KEPT: usize = 100;

type Shared<A> = Arc<Mutex<Goals<A>>>;

/// A goal that has not ended.
pub struct Goal<A: Action> {
    id: UUID,
    is_cancelled: Arc<AtomicBool>,
    goals: Shared<A>,
    /// The goal ends so when this is dropped.
    ending: (State, A::Result),
}

/// Sends feedback to every goal that has not ended.
pub struct Feedback<A: Action> {
    publisher: Publisher<A::FeedbackMessage>,
    goals: Shared<A>,
}

struct Goals<A: Action> {
    /// The oldest first.
    entries: Vec<Entry<A>>,
    lists: Publisher<GoalStatusArray>,
}

struct Entry<A: Action> {
    info: GoalInfo,
    is_cancelled: Arc<AtomicBool>,
    ending: Option<(State, A::Result)>,
    /// The requests for its result.
    waiting: Vec<ServiceRequest<A::GetResult>>,
}

/// Hands each goal to `take`. One that is dropped before its end is aborted with `abandoned`.
pub fn serve<A: Action>(
    node: &mut Node,
    action: &str,
    abandoned: A::Result,
    take: impl Fn(A::Goal, Goal<A>) + Send + 'static,
) -> Result<Feedback<A>> {
    let (part, qos) = (|name| format!("{action}/_action/{name}"), QosProfile::services_default);
    let lists = node.create_publisher(&part("status"), LATCHED)?;
    let goals = Arc::new(Mutex::new(Goals { entries: Vec::new(), lists }));
    let publisher = node.create_publisher(&part("feedback"), QosProfile::default())?;
    let feedback = Feedback { publisher, goals: goals.clone() };

    let for_cancels = goals.clone();
    serve_with::<CancelGoal::Service>(node, &part("cancel_goal"), move |request| {
        lock(&for_cancels).cancel(&request.goal_info)
    })?;
    let mut requests = node.create_service::<A::SendGoal>(&part("send_goal"), qos())?;
    let mut results = node.create_service::<A::GetResult>(&part("get_result"), qos())?;
    let clock = Clock::of(node);
    tokio::spawn(async move {
        loop {
            tokio::select! {
                Some(call) = requests.next() => {
                    let (id, request) = A::destructure_goal_request_msg(call.message.clone());
                    let stamp = clock.stamp();
                    let added = lock(&goals).add(GoalInfo { goal_id: id.clone(), stamp: stamp.clone() });
                    answer(call, A::make_goal_response_msg(added.is_some(), stamp));
                    if let Some(is_cancelled) = added {
                        let ending = (State::Aborted, abandoned.clone());
                        take(request, Goal { id, is_cancelled, goals: goals.clone(), ending });
                    }
                }
                Some(call) = results.next() => lock(&goals).tell_result(call),
                else => return,
            }
        }
    });
    Ok(feedback)
}

fn lock<A: Action>(goals: &Shared<A>) -> MutexGuard<'_, Goals<A>> {
    goals.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<A: Action> Goal<A> {
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    pub fn end(mut self, state: State, result: A::Result) {
        self.ending = (state, result);
    }
}

impl<A: Action> Drop for Goal<A> {
    fn drop(&mut self) {
        lock(&self.goals).end(&self.id, self.ending.clone());
    }
}

impl<A: Action> Feedback<A> {
    pub fn publish(&self, feedback: &A::Feedback) {
        for entry in lock(&self.goals).entries.iter().filter(|entry| entry.ending.is_none()) {
            let id = entry.info.goal_id.clone();
            publish(&self.publisher, &A::make_feedback_msg(id, feedback.clone()));
        }
    }
}

impl<A: Action> Goals<A> {
    fn find(&mut self, id: &UUID) -> Option<&mut Entry<A>> {
        self.entries.iter_mut().find(|entry| entry.info.goal_id == *id)
    }

    /// `None` if the id is taken.
    fn add(&mut self, info: GoalInfo) -> Option<Arc<AtomicBool>> {
        if self.find(&info.goal_id).is_some() {
            return None;
        }
        let ended = self.entries.iter().filter(|entry| entry.ending.is_some()).count();
        let oldest = self.entries.extract_if(.., |entry| entry.ending.is_some());
        oldest.take(ended.saturating_sub(RESULTS_KEPT)).for_each(drop);
        let flag = Arc::<AtomicBool>::default();
        self.entries.push(Entry {
            info,
            is_cancelled: flag.clone(),
            ending: None,
            waiting: Vec::new(),
        });
        self.publish_list();
        Some(flag)
    }

    fn end(&mut self, id: &UUID, ending: (State, A::Result)) {
        let Some(entry) = self.find(id) else { return };
        entry.ending = Some(ending);
        let waiting = std::mem::take(&mut entry.waiting);
        self.publish_list();
        for call in waiting {
            self.tell_result(call);
        }
    }

    fn tell_result(&mut self, call: ServiceRequest<A::GetResult>) {
        let (state, result) =
            match self.find(&A::destructure_result_request_msg(call.message.clone())) {
                None => (State::Unknown, A::Result::default()),
                Some(Entry { ending: Some(ending), .. }) => ending.clone(),
                Some(entry) => return entry.waiting.push(call),
            };
        answer(call, A::make_result_response_msg(state.to_rcl(), result));
    }

    /// A request names one goal, or all up to a time, or both. With neither, it means all.
    fn cancel(&mut self, GoalInfo { goal_id, stamp }: &GoalInfo) -> CancelGoal::Response {
        let (has_id, has_time) =
            (goal_id.uuid.iter().any(|&it| it != 0), *stamp != Time::default());
        let is_meant = |GoalInfo { goal_id: id, stamp: accepted }: &GoalInfo| {
            let is_older = (accepted.sec, accepted.nanosec) <= (stamp.sec, stamp.nanosec);
            id == goal_id || if has_time { is_older } else { !has_id }
        };
        let mut goals_canceling = Vec::new();
        for entry in self.entries.iter().filter(|it| it.ending.is_none() && is_meant(&it.info)) {
            entry.is_cancelled.store(true, Ordering::Relaxed);
            goals_canceling.push(entry.info.clone());
        }
        self.publish_list();
        let return_code = match self.find(goal_id) {
            _ if !goals_canceling.is_empty() || !has_id => CancelGoal::Response::ERROR_NONE as i8,
            Some(_) => CancelGoal::Response::ERROR_GOAL_TERMINATED as i8,
            None => CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8,
        };
        CancelGoal::Response { return_code, goals_canceling }
    }

    fn publish_list(&self) {
        let status = |entry: &Entry<A>| {
            let state = match entry.ending {
                Some((state, _)) => state,
                None if entry.is_cancelled.load(Ordering::Relaxed) => State::Canceling,
                None => State::Executing,
            };
            GoalStatus { goal_info: entry.info.clone(), status: state.to_rcl() }
        };
        let status_list = self.entries.iter().map(status).collect();
        publish(&self.lists, &GoalStatusArray { status_list });
    }
}
