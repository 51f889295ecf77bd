//! What every ROS executable of ours needs and r2r does not bring: signals, an exit status, a clock.

use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use futures::{FutureExt, Stream, StreamExt};
use r2r::builtin_interfaces::msg::Time;
use r2r::{
    Node, Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport,
};
use tokio::signal::unix::{SignalKind, signal};

use crate::passed_time::PassedTime;

/// Kept for subscribers that come later.
pub const LATCHED: QosProfile = QosProfile::default().transient_local().keep_last(1);
/// Simulated time wakes nobody, so whoever waits for it looks this often.
const CLOCK_POLL_PERIOD: Duration = Duration::from_millis(10);

/// One for all timers, as a process has one node. The more often it is read, the better it tells a
/// step from a fast simulation, and the thread that spins reads it after every message.
static PASSED: Mutex<PassedTime> = Mutex::new(PassedTime::new());

/// Creates the node and a tokio runtime, runs `body` on this thread, and turns its error into exit
/// status 2. The future that `body` gets ends on SIGINT or SIGTERM.
pub fn run(
    name: &str,
    body: impl FnOnce(Node, futures::future::BoxFuture<'static, ()>) -> Result<()>,
) -> ExitCode {
    let result = (|| {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
        let entered = runtime.enter();
        let (mut interrupt, mut terminate) =
            (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        let signalled = async move {
            tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
        };
        let result = create_node(name).and_then(|node| body(node, Box::pin(signalled)));
        drop(entered);
        // A solver may still be busy, and nobody needs its answer.
        runtime.shutdown_background();
        result
    })();
    let Err(error) = result else { return ExitCode::SUCCESS };
    if log::log_enabled!(log::Level::Error) {
        log::error!("{error:#}");
    } else {
        eprintln!("error: {error:#}");
    }
    ExitCode::from(2)
}

fn create_node(name: &str) -> Result<Node> {
    // r2r panics on arguments or a parameter file that rcl cannot read.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    let context = context.map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map_or("", String::as_str);
        anyhow!("ROS cannot start; check the arguments and the parameter file: {cause}")
    })??;
    let mut node = Node::create(context, name, "")?;
    super::logger::install(&mut node)?;
    Ok(node)
}

/// The next item, if it has arrived already.
pub fn try_next<T>(stream: &mut (impl Stream<Item = T> + Unpin)) -> Option<T> {
    stream.next().now_or_never().flatten()
}

pub fn publish<T: WrappedTypesupport + 'static>(publisher: &Publisher<T>, message: &T) {
    if let Err(error) = publisher.publish(message) {
        log::error!("cannot publish: {error}");
    }
}

/// Answers each call of a service at once.
pub fn serve_with<S: WrappedServiceTypeSupport + 'static>(
    node: &mut Node,
    name: &str,
    respond: impl Fn(&S::Request) -> S::Response + Send + 'static,
) -> Result<()>
where
    S::Request: Send,
{
    let mut calls = node.create_service::<S>(name, QosProfile::services_default())?;
    tokio::spawn(async move {
        while let Some(call) = calls.next().await {
            let response = respond(&call.message);
            answer(call, response);
        }
    });
    Ok(())
}

/// A reply is lost if its caller is not fully discovered yet.
pub fn answer<S: WrappedServiceTypeSupport + 'static>(
    call: ServiceRequest<S>,
    response: S::Response,
) {
    if let Err(error) = call.respond(response) {
        log::warn!("cannot answer a call to a service; the client must call again: {error}");
    }
}

/// The node's clock: simulated time if `use_sim_time` is set and the parameter handler runs.
#[derive(Clone)]
pub struct Clock(Arc<Mutex<r2r::Clock>>);

impl Clock {
    pub fn of(node: &Node) -> Self {
        Self(node.get_ros_clock())
    }

    pub fn seconds(&self) -> f64 {
        self.now().as_secs_f64()
    }

    pub fn stamp(&self) -> Time {
        r2r::Clock::to_builtin_time(&self.now())
    }

    pub fn now(&self) -> Duration {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get_now().unwrap_or_default()
    }

    pub fn timer(&self) -> Timer {
        Timer { clock: self.clone(), began: self.passed() }
    }

    fn passed(&self) -> Duration {
        // Locked first, so that the readings of two threads arrive in their order.
        let mut passed = PASSED.lock().unwrap_or_else(PoisonError::into_inner);
        passed.advance(self.now(), Instant::now())
    }

    /// Never ends while simulated time stands still.
    pub async fn sleep(&self, duration: Duration) {
        let timer = self.timer();
        while timer.elapsed() < duration {
            tokio::time::sleep(CLOCK_POLL_PERIOD).await;
        }
    }
}

/// Ends after `period` on the node's clock or on the wall clock, whichever runs faster.
pub async fn next_repeat(clock: Clock, period: Duration) {
    let _ = tokio::time::timeout(period, clock.sleep(period)).await;
}

/// `None` if it is time to ask again.
pub async fn until_repeat<T>(
    clock: &Clock,
    period: Duration,
    answer: impl Future<Output = T>,
) -> Option<T> {
    tokio::select! {
        biased;
        answer = answer => Some(answer),
        () = next_repeat(clock.clone(), period) => None,
    }
}

/// Times something that recurs by the node's clock or the wall clock, whichever runs faster: a fast
/// simulation gets as many rounds as real time would, and a paused one still gets some.
pub struct Pacer {
    wall: Instant,
    timer: Timer,
}

impl Pacer {
    pub fn new(clock: &Clock) -> Self {
        Self { wall: Instant::now(), timer: clock.timer() }
    }

    pub fn elapsed(&self) -> Duration {
        self.timer.elapsed().max(self.wall.elapsed())
    }

    pub fn restart(&mut self) {
        *self = Self::new(&self.timer.clock);
    }
}

/// Counts how far a [`Clock`] has run. A step of the clock neither brings a time-out on nor puts it off.
pub struct Timer {
    clock: Clock,
    began: Duration,
}

impl Timer {
    pub fn elapsed(&self) -> Duration {
        self.clock.passed().saturating_sub(self.began)
    }
}
