//! Messages, live or recorded, as what the mission takes.

use anyhow::{Context, Result, anyhow, bail};
use oasp_core::tasks::grid::{GridMessage, GridUpdate};
use oasp_core::units::Cost;
use oasp_mission::event::{BatteryMessage, Event, STATUS_CHARGING, STATUS_FULL, Transform};
use oasp_mission::formats::mission_events::{self, Record};

use super::summary::Summary;
use super::types::{
    BatteryState, Header, OccupancyGridStart, OccupancyGridUpdateStart, Pose, Text, Time,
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
            let (start, data) = cdr::read_with_cells(message)?;
            let OccupancyGridUpdateStart { x, y, width, height, .. } = start;
            Decoded::Event(Event::GridUpdate(GridUpdate { x, y, width, height, data }))
        }
        Role::Budget => Decoded::Event(Event::Budget(Cost(cdr::read(message)?))),
        Role::Battery => Decoded::Event(Event::Battery(battery(&cdr::read(message)?))),
        Role::LoadLevel => Decoded::Event(Event::LoadLevel(cdr::read(message)?)),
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
        Role::Summary => Decoded::Summary(cdr::read::<(Header, _)>(message)?.1),
        Role::Path => bail!("paths are not read"),
    })
}

fn battery(state: &BatteryState) -> BatteryMessage {
    BatteryMessage {
        voltage: state.voltage,
        current: state.current,
        charge: state.charge,
        capacity: state.capacity,
        design_capacity: state.design_capacity,
        percentage: state.percentage,
        is_full: state.power_supply_status == STATUS_FULL,
        is_charging: state.power_supply_status == STATUS_CHARGING,
        present: state.present,
    }
}

fn grid(message: &[u8]) -> Result<GridMessage> {
    let (start, data) = cdr::read_with_cells(message)?;
    let OccupancyGridStart { header, resolution, width, height, origin, .. } = start;
    let Pose { position: origin, orientation } = origin;
    Ok(GridMessage {
        frame: header.frame_id.0,
        resolution,
        width,
        height,
        origin,
        orientation,
        data,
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
