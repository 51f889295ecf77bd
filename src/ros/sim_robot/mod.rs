//! `sim_robot`. One thread takes commands, moves the robot and publishes it, in turn.

mod sensors;
mod server;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;
use futures::future::BoxFuture;
use futures::stream::LocalBoxStream;
use futures::{FutureExt, StreamExt};
use oasp_mission::sim::settings::Settings;
use oasp_mission::sim::{MAX_STEP_S, Robot, Velocity};
use r2r::geometry_msgs::msg::{Twist, TwistStamped};
use r2r::{Node, QosProfile};
use sensors::Sensors;
use server::Server;

use crate::parameters;
use crate::process::{self, try_next};

const PERIOD: Duration = Duration::from_millis(20);

enum Control {
    Paths(Box<Server>),
    Velocities(LocalBoxStream<'static, Twist>),
}

/// Runs the robot until SIGINT or SIGTERM.
pub fn main() -> ExitCode {
    process::run("sim_robot", run)
}

fn run(mut node: Node, mut signalled: BoxFuture<'static, ()>) -> Result<()> {
    let (given, warnings) = parameters::given::<Settings>(&node)?;
    for warning in warnings {
        log::warn!("{warning}");
    }
    let settings = parameters::serve(&mut node, given, |_| async { Ok(()) })?;
    let mut robot = Robot::new(settings.borrow().clone());
    let mut sensors = Sensors::new(&mut node)?;
    let mut control = if robot.settings.use_cmd_vel {
        log::info!("the robot is at the dock, and listens to cmd_vel");
        let qos = QosProfile::sensor_data().keep_last(1);
        Control::Velocities(if robot.settings.enable_stamped_cmd_vel {
            node.subscribe("cmd_vel", qos)?.map(|stamped: TwistStamped| stamped.twist).boxed_local()
        } else {
            node.subscribe("cmd_vel", qos)?.boxed_local()
        })
    } else {
        log::info!("the robot is at the dock, and waits for a follow_path goal");
        Control::Paths(Box::new(Server::new(&mut node)?))
    };
    let mut moved_at = Instant::now();
    while (&mut signalled).now_or_never().is_none() {
        node.spin_once(PERIOD.saturating_sub(moved_at.elapsed()));
        control.receive(&mut robot);
        let elapsed = moved_at.elapsed();
        if elapsed >= PERIOD {
            moved_at += elapsed;
            robot.settings.clone_from(&settings.borrow());
            control.drive(&mut robot, elapsed);
            sensors.publish(&robot, elapsed.as_secs_f64())?;
        }
    }
    Ok(())
}

impl Control {
    fn receive(&mut self, robot: &mut Robot) {
        match self {
            Self::Paths(server) => server.receive(robot),
            Self::Velocities(twists) => {
                while let Some(twist) = try_next(twists) {
                    robot.command(Velocity { linear: twist.linear.x, angular: twist.angular.z });
                }
            }
        }
    }

    fn drive(&mut self, robot: &mut Robot, elapsed: Duration) {
        let seconds = match self {
            Self::Paths(server) => {
                server.report(robot);
                // Time lost on a busy machine is not made up for: at speed, that would be a jump.
                PERIOD.as_secs_f64() * robot.settings.speedup
            }
            Self::Velocities(_) => elapsed.as_secs_f64(),
        };
        let steps = (seconds / MAX_STEP_S).ceil();
        for _ in 0..steps as usize {
            if let Self::Paths(server) = self {
                server.steer(robot, seconds / steps);
            }
            robot.step(seconds / steps);
        }
    }
}
