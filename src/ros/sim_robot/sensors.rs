//! What the robot tells of itself: TF, odometry and its battery.

use anyhow::Result;
use oasp_core::network::Point;
use oasp_mission::sim::{Localiser, Robot};
use r2r::geometry_msgs::msg::{Pose, Transform, TransformStamped, Vector3};
use r2r::nav_msgs::msg::Odometry;
use r2r::sensor_msgs::msg::BatteryState;
use r2r::std_msgs::msg::Header;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::{Node, Publisher, QosProfile};

use crate::convert;
use crate::process::Clock;

const POSES_PER_BATTERY_READING: u64 = 5;

pub struct Sensors {
    clock: Clock,
    transforms: Publisher<TFMessage>,
    odometry: Publisher<Odometry>,
    battery: Publisher<BatteryState>,
    localiser: Localiser,
    published: u64,
}

impl Sensors {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            clock: Clock::of(node),
            transforms: node.create_publisher("/tf", QosProfile::default().keep_last(100))?,
            odometry: node.create_publisher("odom", QosProfile::default())?,
            battery: node.create_publisher("battery_state", QosProfile::default())?,
            localiser: Localiser::default(),
            published: 0,
        })
    }

    pub fn publish(&mut self, robot: &Robot, elapsed_s: f64) -> Result<()> {
        self.localiser.step(elapsed_s);
        let correction = self.localiser.correction(robot);
        let shift = Point::from(correction.translation.vector.push(0.0));
        let stamp = self.clock.stamp();
        let header = |frame: &str| Header { stamp: stamp.clone(), frame_id: frame.to_owned() };
        let pose = convert::pose(robot.position, robot.yaw);
        let transforms = vec![
            link(header("map"), "odom", convert::pose(shift, correction.rotation.angle())),
            link(header("odom"), "base_link", pose.clone()),
        ];
        self.transforms.publish(&TFMessage { transforms })?;

        let mut odometry = Odometry {
            header: header("odom"),
            child_frame_id: "base_link".to_owned(),
            ..Odometry::default()
        };
        (odometry.pose.pose, odometry.pose.covariance, odometry.twist.covariance) =
            (pose, vec![0.0; 36], vec![0.0; 36]);
        (odometry.twist.twist.linear.x, odometry.twist.twist.angular.z) =
            (robot.velocity.linear, robot.velocity.angular);
        self.odometry.publish(&odometry)?;

        if self.published.is_multiple_of(POSES_PER_BATTERY_READING) {
            self.battery.publish(&battery(header("base_link"), robot))?;
        }
        self.published += 1;
        Ok(())
    }
}

fn link(header: Header, child: &str, Pose { position, orientation }: Pose) -> TransformStamped {
    let translation = Vector3 { x: position.x, y: position.y, z: position.z };
    TransformStamped {
        header,
        child_frame_id: child.to_owned(),
        transform: Transform { translation, rotation: orientation },
    }
}

/// The message's definition asks for NaN in whatever is not measured.
fn battery(header: Header, robot: &Robot) -> BatteryState {
    BatteryState {
        header,
        voltage: 24.0,
        temperature: f32::NAN,
        current: f32::NAN,
        charge: f32::NAN,
        capacity: f32::NAN,
        design_capacity: f32::NAN,
        percentage: robot.charge as f32,
        power_supply_status: if robot.is_plugged_in() {
            BatteryState::POWER_SUPPLY_STATUS_CHARGING as u8
        } else {
            BatteryState::POWER_SUPPLY_STATUS_DISCHARGING as u8
        },
        present: true,
        ..BatteryState::default()
    }
}
