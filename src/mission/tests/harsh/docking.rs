//! Nav2's docking server, which takes the robot between the field's dock and a charger beside it.

use nalgebra::Vector3;
use oasp_core::network::Point;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::effect::Berthing;
use crate::event::GoalNews;
use crate::sim::Robot;

const SPEED_M_PER_S: f64 = 0.15;
/// The server docks only from this near its staging pose.
const STAGING_TOLERANCE_M: f64 = 0.5;
const FAILING_SHARE: f64 = 0.1;

pub struct DockingServer {
    staging: Point,
    charger: Point,
    /// A server that has not docked the robot since it started does not know that it is docked.
    pub knows_it_is_docked: bool,
    goal: Option<Berthing>,
    /// The process that sent it is gone.
    pub is_orphan: bool,
    news: Option<GoalNews>,
}

impl DockingServer {
    /// The day begins on the charger.
    pub fn new(robot: &mut Robot) -> Self {
        let staging = robot.position;
        robot.position += Vector3::new(-0.6, -0.6, 0.0);
        let charger = robot.position;
        Self {
            staging,
            charger,
            knows_it_is_docked: false,
            goal: None,
            is_orphan: false,
            news: None,
        }
    }

    pub fn is_on_charger(&self, robot: &Robot) -> bool {
        (robot.position - self.charger).norm() < 0.01
    }

    /// Whether the robot is on its charger, or between that and the staging pose.
    pub fn is_near(&self, robot: &Robot) -> bool {
        let [charger, staging] =
            [self.charger, self.staging].map(|it| (it - robot.position).norm());
        charger + staging < (self.charger - self.staging).norm() + 2.0 * STAGING_TOLERANCE_M
    }

    pub fn is_busy(&self) -> bool {
        self.goal.is_some()
    }

    pub fn send(&mut self, rng: &mut ChaCha8Rng, what: Berthing, robot: &Robot) {
        let failure = match what {
            Berthing::Undock => (!self.knows_it_is_docked).then_some(0),
            Berthing::Dock if !self.is_near(robot) => Some(903),
            Berthing::Dock => rng.random_bool(FAILING_SHARE).then(|| rng.random_range(904..=906)),
        };
        (self.goal, self.is_orphan) = (failure.is_none().then_some(what), false);
        self.news = failure.map(GoalNews::Aborted);
    }

    pub fn cancel(&mut self) {
        (self.goal, self.news) = (None, None);
    }

    /// Moves the robot, and returns what the node hears.
    pub fn step(&mut self, robot: &mut Robot, seconds: f64) -> Option<GoalNews> {
        if let Some(what) = self.goal {
            let target = if what == Berthing::Dock { self.charger } else { self.staging };
            robot.position += (target - robot.position).cap_magnitude(SPEED_M_PER_S * seconds);
            if (target - robot.position).norm() < 1e-6 {
                (self.goal, self.news) = (None, Some(GoalNews::Succeeded));
                self.knows_it_is_docked = what == Berthing::Dock;
            }
        }
        self.news.take().filter(|_| !self.is_orphan)
    }
}
