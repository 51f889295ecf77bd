//! The thread that spins the node and turns messages into events.

use std::hash::{Hash, Hasher};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;
use futures::Stream;
use oasp_core::tasks::grid::{GridMessage, GridUpdate};
use oasp_core::units::Cost;
use oasp_mission::event::{BatteryMessage, Event, STATUS_CHARGING, STATUS_FULL, TICK_S, Transform};
use r2r::builtin_interfaces::msg::Time;
use r2r::map_msgs::msg::OccupancyGridUpdate;
use r2r::nav_msgs::msg::OccupancyGrid;
use r2r::sensor_msgs::msg::BatteryState;
use r2r::std_msgs::msg::Float64;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::{Node, QosProfile};

use super::inbox::{Inbox, Input};
use crate::listener::{Listener, QosClass};
use crate::process::{Clock, LATCHED, Pacer, try_next};
use crate::{convert, remapping};

const SPIN: Duration = Duration::from_millis(10);

pub struct Subscriptions(JoinHandle<()>);

struct Topics {
    grids: Listener<OccupancyGrid>,
    updates: Listener<OccupancyGridUpdate>,
    budgets: Listener<Float64>,
    batteries: Listener<BatteryState>,
    /// Each with whether it is `/tf_static`.
    transforms: [(Box<dyn Stream<Item = TFMessage> + Unpin + Send>, bool); 2],
}

impl Subscriptions {
    /// Runs until the inbox is closed.
    pub fn start(mut node: Node, inbox: Inbox) -> Result<Self> {
        let updates = remapping::resolve_for(&node, "reward_grid")? + "_updates";
        let mut topics = Topics {
            grids: Listener::new(&mut node, "reward_grid", QosClass::DEFAULT, grid_hash)?,
            updates: Listener::new(&mut node, &updates, QosClass::DEFAULT, update_hash)?,
            budgets: Listener::new(&mut node, "battery_budget", QosClass::DEFAULT, budget_hash)?,
            batteries: Listener::new(&mut node, "battery_state", QosClass::SENSOR, battery_hash)?,
            transforms: [
                (Box::new(node.subscribe("/tf", QosProfile::sensor_data().keep_last(100))?), false),
                (Box::new(node.subscribe("/tf_static", LATCHED.keep_last(100))?), true),
            ],
        };
        Ok(Self(std::thread::spawn(move || {
            let spinning = std::panic::AssertUnwindSafe(|| spin(&mut node, &mut topics, &inbox));
            if std::panic::catch_unwind(spinning).is_err() {
                let _ = inbox.blocking_send(Input::Broken("receiving"));
            }
        })))
    }

    /// Waits for the node to leave the ROS graph.
    pub fn finish(self) {
        let _ = self.0.join();
    }
}

fn spin(node: &mut Node, topics: &mut Topics, inbox: &Inbox) {
    let (mut last_tick, mut last_look) = (Pacer::new(&Clock::of(node)), Instant::now());
    loop {
        node.spin_once(SPIN);
        let since_tick = last_tick.elapsed().as_secs_f64();
        if last_look.elapsed().as_secs_f64() >= TICK_S || topics.needs_look() {
            last_look = Instant::now();
            if let Err(error) = topics.match_publishers(node) {
                log::warn!("cannot look up publishers: {error:#}");
            }
        }
        let mut events = topics.take();
        // A tick lets waiting messages go first, but not for ever.
        if since_tick >= TICK_S * if events.is_empty() { 1.0 } else { 2.0 } {
            last_tick.restart();
            events.push(Event::Tick);
        }
        for event in events {
            if inbox.blocking_send(Input::Event(event)).is_err() {
                return;
            }
        }
    }
}

impl Topics {
    fn match_publishers(&mut self, node: &mut Node) -> Result<()> {
        self.grids.match_publishers(node)?;
        self.updates.match_publishers(node)?;
        self.budgets.match_publishers(node)?;
        self.batteries.match_publishers(node)
    }

    fn needs_look(&mut self) -> bool {
        self.grids.needs_look() || self.budgets.needs_look() || self.batteries.needs_look()
    }

    fn take(&mut self) -> Vec<Event> {
        let mut events = Vec::new();
        for (messages, is_static) in &mut self.transforms {
            while let Some(message) = try_next(messages) {
                events.push(transforms(message, *is_static));
            }
        }
        events
            .extend(self.budgets.take().into_iter().map(|budget| Event::Budget(Cost(budget.data))));
        events.extend(self.batteries.take().iter().map(battery));
        events.extend(self.grids.take().into_iter().map(grid));
        events.extend(self.updates.take().into_iter().map(grid_update));
        events
    }
}

fn grid_hash(OccupancyGrid { header, info, data }: &OccupancyGrid) -> u64 {
    let (at, turn) = (&info.origin.position, &info.origin.orientation);
    let pose = [at.x, at.y, at.z, turn.z, turn.w, f64::from(info.resolution)].map(f64::to_bits);
    fingerprint(&header.stamp, &(&header.frame_id, info.width, pose, data))
}

fn update_hash(update: &OccupancyGridUpdate) -> u64 {
    fingerprint(&update.header.stamp, &(update.x, update.y, update.width, &update.data))
}

fn budget_hash(budget: &Float64) -> u64 {
    budget.data.to_bits()
}

fn battery_hash(battery: &BatteryState) -> u64 {
    let values = [battery.percentage, battery.charge, battery.capacity, battery.voltage];
    fingerprint(&battery.header.stamp, &values.map(f32::to_bits))
}

fn fingerprint(stamp: &Time, parts: &impl Hash) -> u64 {
    let mut hasher = twox_hash::XxHash64::with_seed(0);
    (stamp.sec, stamp.nanosec, parts).hash(&mut hasher);
    hasher.finish()
}

fn battery(state: &BatteryState) -> Event {
    let &BatteryState { voltage, current, charge, capacity, design_capacity, percentage, .. } =
        state;
    let is_full = state.power_supply_status == STATUS_FULL;
    Event::Battery(BatteryMessage {
        voltage,
        current,
        charge,
        capacity,
        design_capacity,
        percentage,
        is_full,
        is_charging: state.power_supply_status == STATUS_CHARGING,
        present: state.present,
    })
}

fn grid(OccupancyGrid { header, info, data }: OccupancyGrid) -> Event {
    let corner = info.origin.position;
    Event::Grid(GridMessage {
        frame: header.frame_id,
        width: info.width,
        height: info.height,
        resolution: info.resolution,
        origin: [corner.x, corner.y, corner.z],
        orientation: convert::quaternion(&info.origin.orientation),
        data,
    })
}

fn grid_update(
    OccupancyGridUpdate { x, y, width, height, data, .. }: OccupancyGridUpdate,
) -> Event {
    Event::GridUpdate(GridUpdate { x, y, width, height, data })
}

fn transforms(message: TFMessage, is_static: bool) -> Event {
    let transforms = message.transforms.into_iter().map(|link| Transform {
        stamp: convert::seconds(&link.header.stamp),
        parent: link.header.frame_id,
        child: link.child_frame_id,
        translation: [
            link.transform.translation.x,
            link.transform.translation.y,
            link.transform.translation.z,
        ],
        rotation: convert::quaternion(&link.transform.rotation),
    });
    Event::Transforms { transforms: transforms.collect(), is_static }
}
