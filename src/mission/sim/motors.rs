//! How the base follows its commands: late, and no faster than its inertia allows.

use std::collections::VecDeque;

use super::settings::Settings;

/// In m/s forwards and rad/s to the left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Velocity {
    pub linear: f64,
    pub angular: f64,
}

/// How far the base got in some time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Travel {
    pub run_m: f64,
    pub turn_rad: f64,
}

#[derive(Clone, Default)]
pub(super) struct Motors {
    pub velocity: Velocity,
    target: Velocity,
    /// The commands that are still on their way, oldest first, each with the seconds that it has left.
    queue: VecDeque<(f64, Velocity)>,
}

impl Motors {
    pub fn command(&mut self, velocity: Velocity, settings: &Settings) {
        if velocity != self.queue.back().map_or(self.target, |&(_, latest)| latest) {
            self.queue.push_back((settings.latency_s, velocity));
        }
    }

    pub fn advance(&mut self, seconds: f64, settings: &Settings) -> Travel {
        let (mut travel, mut passed_s) = (Travel::default(), 0.0);
        while let Some(&(wait_s, next)) = self.queue.front().filter(|(wait_s, _)| *wait_s < seconds)
        {
            // A latency that was lowered meanwhile lets no command overtake another.
            let arrival_s = wait_s.max(passed_s);
            self.approach_target(arrival_s - passed_s, settings, &mut travel);
            (self.target, passed_s) = (next, arrival_s);
            self.queue.pop_front();
        }
        self.approach_target(seconds - passed_s, settings, &mut travel);
        for (wait_s, _) in &mut self.queue {
            *wait_s -= seconds;
        }
        travel
    }

    fn approach_target(&mut self, seconds: f64, settings: &Settings, travel: &mut Travel) {
        let linear = [settings.acceleration_m_per_s2, settings.braking_m_per_s2];
        let angular = [settings.turn_acceleration_rad_per_s2; 2];
        travel.run_m += ramp(&mut self.velocity.linear, self.target.linear, linear, seconds);
        travel.turn_rad += ramp(&mut self.velocity.angular, self.target.angular, angular, seconds);
    }
}

/// Brings a speed towards its target, and returns the distance covered. A limit of 0 is none.
fn ramp(speed: &mut f64, target: f64, [acceleration, braking]: [f64; 2], mut seconds: f64) -> f64 {
    let mut distance = 0.0;
    let first_goal = if *speed * target < 0.0 { 0.0 } else { target };
    for goal in [first_goal, target] {
        let limit = if goal.abs() > speed.abs() { acceleration } else { braking };
        let needed_s = if limit > 0.0 { (goal - *speed).abs() / limit } else { 0.0 };
        if needed_s > seconds {
            let change = (goal - *speed) * seconds / needed_s;
            distance += (*speed + change / 2.0) * seconds;
            *speed += change;
            return distance;
        }
        distance += f64::midpoint(*speed, goal) * needed_s;
        (*speed, seconds) = (goal, seconds - needed_s);
    }
    distance + target * seconds
}
