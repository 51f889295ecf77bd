//! The system behind the robot: it sends orders, and closes lanes for a while.

use oasp_core::network::{Closures, Location, Place, Point, Router, Track};
use oasp_core::site::Site;
use oasp_core::units::{Cost, Metres};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::job::{Job, any_order};
use super::scenario::up_to;
use crate::effect::Reply;
use crate::event::Call;

/// A goal takes up to 1.5 s to cancel, and the base up to 1.2 s more to stand.
const STOPPING_S: f64 = 3.5;
const RETRY_S: f64 = 2.0;
/// A robot is in a lane this far from a joint and this near its line.
const DEPTH: Metres = Metres(0.6);
const NEAR: Metres = Metres(0.3);

pub struct Dispatcher<'a> {
    job: &'a Job,
    field: &'a Site,
    closures: Vec<Closure>,
}

struct Closure {
    track: Track,
    name: String,
    /// When the node said yes.
    since_s: Option<f64>,
    until_s: f64,
    /// It is asked again until the node says yes.
    next_call_s: f64,
    has_been_outside: bool,
}

impl<'a> Dispatcher<'a> {
    pub fn new(job: &'a Job, field: &'a Site) -> Self {
        Self { job, field, closures: Vec::new() }
    }

    /// The calls of a step that took so many seconds. `goal` is where the robot is driving to.
    pub fn calls(
        &mut self,
        rng: &mut ChaCha8Rng,
        goal: Point,
        now_s: f64,
        seconds: f64,
    ) -> Vec<Call> {
        let mut calls = Vec::new();
        if self.job.orders_per_s > 0.0 && rng.random_bool(self.job.orders_per_s * seconds) {
            let mut orders: Vec<_> =
                (0..rng.random_range(1..=3)).map(|_| any_order(rng, self.field)).collect();
            orders[0].reward *= f64::from(rng.random_bool(0.5));
            calls.push(Call::AddTasks { orders, urgent: rng.random_bool(0.3) });
        }
        if self.job.closures_per_s > 0.0 && rng.random_bool(self.job.closures_per_s * seconds) {
            self.close_any(rng, goal, now_s);
        }
        for closure in &mut self.closures {
            let (is_over, names) = (now_s >= closure.until_s, || vec![closure.name.clone()]);
            if now_s >= closure.next_call_s && (is_over || closure.since_s.is_none()) {
                let (close, open) =
                    if is_over { (Vec::new(), names()) } else { (names(), Vec::new()) };
                closure.next_call_s = now_s + RETRY_S;
                calls.push(Call::SetLanes { close, open });
            }
        }
        calls
    }

    /// Half of the time where the robot is going, since a lane elsewhere seldom matters.
    fn close_any(&mut self, rng: &mut ChaCha8Rng, goal: Point, now_s: f64) {
        let is_open = |track: &Track| !matches!(track, Track::Row(row) if self.field.rows()[*row].open_to == 0);
        let tracks: Vec<_> = self.field.named_tracks().filter(|it| is_open(&it.0)).collect();
        let aimed_at = rng.random_bool(0.5).then(|| self.field.network.nearest_place(goal).0.track);
        let any = tracks[rng.random_range(0..tracks.len())];
        let (track, name) = tracks.into_iter().find(|it| Some(it.0) == aimed_at).unwrap_or(any);
        let until_s = now_s + up_to(rng, 10_f64.ln(), 300_f64.ln()).exp();
        if self.closures.iter().all(|closure| closure.track != track) {
            let (name, next_call_s) = (name.to_owned(), now_s);
            self.closures.push(Closure {
                track,
                name,
                since_s: None,
                until_s,
                next_call_s,
                has_been_outside: false,
            });
        }
    }

    pub fn take_reply(&mut self, call: &Call, reply: &Reply, now_s: f64) {
        if let (Call::SetLanes { close, open }, true) = (call, reply.is_success()) {
            self.closures
                .retain(|closure| !(open.contains(&closure.name) && now_s >= closure.until_s));
            for closure in self.closures.iter_mut().filter(|closure| close.contains(&closure.name))
            {
                closure.since_s.get_or_insert(now_s);
            }
        }
    }

    /// Whether the lanes that the node was asked to close leave no way home within `range`.
    pub fn shuts_in(&self, robot: impl Fn(&Router) -> Location, range: Cost) -> bool {
        !self.closures.is_empty() && {
            let router = Router::new(self.field.network.clone(), self.closed());
            router.cost_home(robot(&router)) > range
        }
    }

    pub fn closed(&self) -> Closures {
        let mut closed = Closures::default();
        self.closures.iter().for_each(|closure| closed.close_track(closure.track));
        closed
    }

    /// Whether the robot has come into a closed lane, although it had the time to stop. A car turns
    /// on open ground, so only rows count for it.
    pub fn is_trespassing(&mut self, robot: Point, is_car: bool, now_s: f64) -> bool {
        let network = &self.field.network;
        let is_in_force = |it: &&mut Closure| {
            it.since_s.is_some_and(|since_s| (since_s + STOPPING_S..it.until_s).contains(&now_s))
                && (!is_car || matches!(it.track, Track::Row(_)))
        };
        let is_entered = |closure: &mut Closure| {
            let (track, (along, offset)) =
                (closure.track, network.line(closure.track).nearest(robot));
            let whole = Place { track, along: Metres::ZERO }.to(network.line(track).length());
            let joints =
                network.joints_on(whole).iter().filter(|it| !network.joints()[it.1].is_dead_end());
            let depth = joints.map(|it| (it.0 - along).abs()).fold(Metres::INFINITY, Metres::min);
            closure.has_been_outside |= depth < DEPTH / 6.0 || offset > NEAR * 2.0;
            closure.has_been_outside && depth > DEPTH && offset < NEAR
        };
        self.closures.iter_mut().filter(is_in_force).map(is_entered).fold(false, |any, it| any | it)
    }
}
