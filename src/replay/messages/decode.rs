//! Recorded messages as what the mission takes.

use anyhow::{Context, Result, anyhow, bail};
use oasp_core::tasks::grid::{GridMessage, GridUpdate};
use oasp_core::units::Cost;
use oasp_mission::event::{BatteryMessage, Event, STATUS_CHARGING, STATUS_FULL, Transform};
use oasp_mission::formats::mission_events::{self, Record};

use super::summary::Summary;
use super::types::{
    BatteryState, OccupancyGridStart, OccupancyGridUpdate, PlanSummary, Text, Time,
    TransformStamped,
};
use super::{Role, cdr};

pub enum Decoded {
    Event(Event),
    Incident(Record),
    /// Simulated time in nanoseconds.
    Clock(u64),
    Summary(Box<Summary>),
}

pub fn decode(role: Role, message: &[u8]) -> Result<Decoded> {
    let expected = role.type_name();
    read(role, message).map_err(|cause| {
        anyhow!("the message is damaged, or it uses another definition of {expected}: {cause:#}")
    })
}

fn read(role: Role, message: &[u8]) -> Result<Decoded> {
    Ok(match role {
        Role::Grid => Decoded::Event(Event::Grid(grid(message)?)),
        Role::GridUpdate => {
            let OccupancyGridUpdate { x, y, width, height, data, .. } = cdr::read(message)?;
            Decoded::Event(Event::GridUpdate(GridUpdate { x, y, width, height, data }))
        }
        Role::Budget => Decoded::Event(Event::Budget(Cost(cdr::read(message)?))),
        Role::Battery => Decoded::Event(Event::Battery(battery(&cdr::read(message)?))),
        Role::Tf | Role::TfStatic => {
            let stamped: Vec<TransformStamped> = cdr::read(message)?;
            let transforms = stamped.into_iter().map(transform).collect();
            Decoded::Event(Event::Transforms { transforms, is_static: role == Role::TfStatic })
        }
        Role::Clock => {
            let Time { sec, nanosec } = cdr::read(message)?;
            Decoded::Clock(sec.max(0) as u64 * 1_000_000_000 + u64::from(nanosec))
        }
        Role::Events => {
            let record = mission_events::parse(&cdr::read::<Text>(message)?.0);
            Decoded::Incident(record.context("this is not a mission event of this release")?)
        }
        Role::Summary => Decoded::Summary(Box::new(cdr::read::<PlanSummary>(message)?.summary)),
        Role::Path => bail!("paths are not read"),
    })
}

fn battery(state: &BatteryState) -> BatteryMessage {
    let &BatteryState { voltage, current, charge, capacity, design_capacity, percentage, .. } =
        state;
    let is_full = state.power_supply_status == STATUS_FULL;
    let (is_charging, present) = (state.power_supply_status == STATUS_CHARGING, state.present);
    BatteryMessage {
        voltage,
        current,
        charge,
        capacity,
        design_capacity,
        percentage,
        is_full,
        is_charging,
        present,
    }
}

fn grid(message: &[u8]) -> Result<GridMessage> {
    let (start, rest) = cdr::read_start(message)?;
    let OccupancyGridStart { header, resolution, width, height, origin, cell_count, .. } = start;
    let Some((cells, padding)) = rest.split_at_checked(cell_count as usize) else {
        bail!("a length field claims {cell_count} items, but only {} bytes follow", rest.len());
    };
    cdr::ensure_padding(padding)?;
    Ok(GridMessage {
        frame: header.frame_id.0,
        resolution,
        width,
        height,
        origin: origin.position,
        orientation: origin.orientation,
        data: cells.iter().map(|byte| byte.cast_signed()).collect(),
    })
}

fn transform(
    TransformStamped { header, child_frame_id, transform }: TransformStamped,
) -> Transform {
    Transform {
        stamp: f64::from(header.stamp.sec) + f64::from(header.stamp.nanosec) / 1e9,
        parent: header.frame_id.0,
        child: child_frame_id.0,
        translation: transform.position,
        rotation: transform.orientation,
    }
}
