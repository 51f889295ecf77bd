//! The estimator alone, on a robot that drives 1 m/s with 1,000 m in a full charge. Expected
//! values are the robot's own, or follow from them by hand.

use oasp_core::site::Site;
use oasp_core::units::{Cost, Seconds};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Activity, Doubt, EnergyEstimator};
use crate::event::BatteryMessage;
use crate::formats::energy::Learnt;
use crate::parameters::Settings;
use crate::planner::progress::Odometer;
use crate::tests::field_from;

const RANGE_M: f64 = 1000.0;
const CAPACITY_AH: f64 = 20.0;

struct Robot {
    estimator: EnergyEstimator,
    time: f64,
    odometer: Odometer,
    charge: f64,
    gauge: Box<dyn FnMut(f64) -> f64>,
    gives_charge: bool,
    gives_current: bool,
}

fn field(standby_w: f64) -> Site {
    field_from(&format!(
        "version: 2\ndock: [0, 0]\nstop_spacing: 1\ntiming: {{speed_m_per_s: 1}}
energy: {{drive_wh_per_m: 1, standby_w: {standby_w}}}
rows: [{{name: A, entrance: [0, 0], end: [9, 0]}}]"
    ))
}

fn estimator(standby_w: f64) -> EnergyEstimator {
    let settings =
        Settings { battery_capacity_wh: RANGE_M, battery_reserve: 0.2, ..Settings::default() };
    EnergyEstimator::new(&settings, Some(&field(standby_w)))
}

impl Robot {
    fn new(gauge: impl FnMut(f64) -> f64 + 'static) -> Self {
        Self::charged_to(1.0, gauge)
    }

    fn charged_to(charge: f64, gauge: impl FnMut(f64) -> f64 + 'static) -> Self {
        let mut robot = Self {
            estimator: estimator(0.0),
            time: 0.0,
            odometer: Odometer::default(),
            charge,
            gauge: Box::new(gauge),
            gives_charge: false,
            gives_current: false,
        };
        robot.second(Activity::Docked, 0.0);
        robot
    }

    /// In which the robot uses as much as so many metres would by the model.
    fn second(&mut self, activity: Activity, metres: f64) {
        self.time += 1.0;
        self.charge -= metres / RANGE_M;
        self.estimator.advance(Seconds(self.time), self.odometer, activity);
        let given = |is_given, value: f64| if is_given { value as f32 } else { f32::NAN };
        let message = BatteryMessage {
            voltage: 24.0,
            percentage: (self.gauge)(self.charge) as f32,
            charge: given(self.gives_charge, self.charge * CAPACITY_AH),
            current: given(self.gives_current, -metres / RANGE_M * CAPACITY_AH * 3600.0),
            capacity: CAPACITY_AH as f32,
            ..BatteryMessage::default()
        };
        self.estimator.take_battery(&message).unwrap();
    }

    /// Negative metres lead home.
    fn drive(&mut self, metres: i32, drain: f64) {
        for _ in 0..metres.abs() {
            self.odometer.spent += Cost(1.0);
            self.odometer.homeward += Cost(f64::from(metres < 0));
            self.odometer.from_dock += Cost(f64::from(metres.signum()));
            self.second(Activity::Out, drain);
        }
    }

    fn stay(&mut self, activity: Activity, seconds: u32, metres_a_second: f64) {
        (0..seconds).for_each(|_| self.second(activity, metres_a_second));
    }

    fn recharge(&mut self) {
        let pace = (self.charge - 1.0) * RANGE_M / 100.0;
        self.stay(Activity::Docked, 1, 0.0);
        self.stay(Activity::Docked, 100, pace);
    }

    fn balance(&self) -> f64 {
        self.estimator.estimate().unwrap().balance.0
    }
}

fn in_steps(step: f64) -> impl Fn(f64) -> f64 {
    move |charge| (charge / step + 1e-9).floor() * step
}

#[track_caller]
fn assert_near(value: f64, expected: f64, within: f64) {
    assert!((value - expected).abs() <= within, "{value} is not within {within} of {expected}");
}

#[test]
fn a_robot_that_is_as_modelled_has_what_it_has_not_driven() {
    let mut robot = Robot::new(|charge| charge);
    assert_near(robot.balance(), 800.0, 1e-6);
    robot.drive(300, 1.0);
    assert_near(robot.balance(), 500.0, 1.0);
}

#[test]
fn more_drain_is_learnt_and_less_earns_nothing() {
    for (drain, factor, balance) in [(1.3, 1.3, (800.0 - 390.0) / 1.3), (0.8, 1.0, 500.0)] {
        let mut robot = Robot::new(in_steps(0.01));
        robot.drive(300, drain);
        assert_near(robot.estimator.drain_factor(), factor, 0.05);
        assert_near(robot.balance(), balance, 20.0);
    }
}

#[test]
fn the_first_tick_of_a_gauge_teaches_nothing() {
    let mut robot = Robot::new(in_steps(0.01));
    robot.drive(1, 1.0);
    assert_near(robot.estimator.drain_factor(), 1.0, 1e-3);
    assert_near(robot.balance(), 790.0, 3.0);
}

#[test]
fn noise_is_not_taken_for_drain() {
    for seed in 0..200 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        // Three of these add up to a bell with a standard deviation of 1.
        let mut bell = move || (0..3).map(|_| rng.random_range(-1.0..1.0)).sum::<f64>();
        let mut robot = Robot::new(move |charge| (charge + 0.02 * bell()).min(1.0));
        // Half of them set off before the gauge has shown its noise.
        robot.stay(Activity::Docked, if seed % 2 == 0 { 30 } else { 0 }, 0.0);
        for _ in 0..500 {
            robot.drive(1, 1.0);
            assert!(robot.estimator.drain_factor() < 1.25, "seed {seed}");
        }
        // Twice the noise of one reading.
        assert_near(robot.balance(), 300.0, 40.0);
    }
}

#[test]
fn standing_and_work_are_told_apart_from_driving() {
    let mut robot = Robot::new(|charge| charge);
    robot.drive(50, 1.0);
    robot.stay(Activity::Out, 120, 0.2);
    robot.drive(50, 1.0);
    robot.stay(Activity::Working, 100, 0.5);
    robot.estimator.note_halt(Seconds(100.0), true);
    robot.drive(50, 1.0);
    assert_near(robot.estimator.drain_factor(), 1.0, 0.05);
    assert_near(robot.estimator.estimate().unwrap().unpriced_work.0, 50.0, 8.0);
    // It has 776 m, of which it keeps 100 m and needs 150 m to get home: 2,630 s at 0.2 m a second.
    let time = robot.estimator.time_to_spare(Cost(150.0)).unwrap();
    assert!((1300.0..=2630.0).contains(&time.0), "{time}");
}

#[test]
fn standby_comes_off_a_budget_while_the_robot_stands_outside_the_dock() {
    for (activity, left) in
        [(Activity::Out, 90.0), (Activity::Working, 90.0), (Activity::Docked, 100.0)]
    {
        let mut estimator = estimator(360.0);
        estimator.take_budget(Cost(100.0)).unwrap();
        for time in 0..=100 {
            estimator.advance(Seconds(f64::from(time)), Odometer::default(), activity);
        }
        assert_near(estimator.estimate().unwrap().balance.0, left, 0.5);
    }
}

#[test]
fn drain_on_the_way_home_is_learnt_and_outlasts_a_charge_and_a_restart() {
    let mut robot = Robot::new(in_steps(0.01));
    robot.drive(300, 1.0);
    robot.drive(-300, 1.6);
    robot.recharge();
    let saved = robot.estimator.snapshot();
    (robot.estimator, robot.odometer) = (estimator(0.0), Odometer::default());
    robot.estimator.restore(&saved, false);
    robot.stay(Activity::Docked, 1, 0.0);
    // 800 m pay for 308 m out and back.
    let mut metres = 0;
    while robot.balance() > f64::from(metres) {
        robot.drive(1, 1.0);
        metres += 1;
    }
    assert_near(f64::from(metres), 308.0, 20.0);
}

#[test]
fn a_stuck_gauge_is_noticed_and_the_budget_covers_half_as_much_drain_again() {
    let mut robot = Robot::new(|_| 1.0);
    robot.drive(320, 1.3);
    assert_eq!(robot.estimator.doubt(), None);
    robot.drive(20, 1.3);
    assert_eq!(robot.estimator.doubt(), Some(Doubt::Stuck));
    // 340 m are driven, and at least half of 680 m are kept back.
    assert!((280.0..=320.0).contains(&robot.balance()), "{}", robot.balance());
}

#[test]
fn a_gauge_that_reads_high_is_not_believed() {
    let mut robot = Robot::new(|charge| 0.375 + 0.625 * charge);
    robot.drive(700, 1.0);
    assert_eq!(robot.estimator.doubt(), Some(Doubt::ReadsHigh));
    assert_near(robot.estimator.state_of_charge().unwrap(), 0.3, 1e-3);
}

#[test]
fn a_gauge_with_steps_of_a_quarter_is_not_taken_for_stuck() {
    let mut robot = Robot::new(|charge| (charge * 4.0).ceil() / 4.0);
    for _ in 0..70 {
        robot.drive(10, 1.0);
        assert_eq!(robot.estimator.doubt(), None);
        assert_near(robot.estimator.state_of_charge().unwrap(), robot.charge, 0.01);
    }
}

#[test]
fn charge_or_current_shows_what_a_stuck_percentage_hides() {
    for gives_charge in [true, false] {
        let mut robot = Robot::new(|_| 1.0);
        (robot.gives_charge, robot.gives_current) = (gives_charge, !gives_charge);
        robot.drive(300, 1.3);
        robot.stay(Activity::Out, 10, 0.1);
        robot.drive(100, 1.3);
        assert_near(robot.estimator.state_of_charge().unwrap(), robot.charge, 0.01);
        assert_near(robot.estimator.drain_factor(), 1.3, 0.05);
    }
}

/// Reads 10% low under load and 20% high on the charger: half at once, and half with a lag.
fn by_voltage(lag_s: f64) -> impl FnMut(f64) -> f64 {
    let (mut before, mut slow) = (None, 0.1);
    move |charge| {
        let error = match before.replace(charge).map(|before: f64| before - charge) {
            None | Some(..0.0) => 0.1,
            Some(0.0005..) => -0.05,
            Some(_) => 0.0,
        };
        slow = error + (slow - error) * (-1.0 / lag_s).exp();
        ((charge + error + slow).min(1.0) * 100.0).round() / 100.0
    }
}

#[test]
fn sag_and_lift_are_not_taken_for_drain() {
    for (lag_s, halts) in [(1.0, false), (20.0, false), (120.0, false), (5.0, true), (60.0, true)] {
        let mut robot = Robot::charged_to(0.8, by_voltage(lag_s));
        for _ in 0..30 {
            robot.drive(10, 1.0);
            robot.stay(Activity::Working, if halts { 8 } else { 0 }, 0.1);
            assert!(robot.estimator.drain_factor() < 1.3, "{lag_s} s");
        }
        assert!(robot.estimator.drain_factor() < 1.2, "{lag_s} s");
        // Never more than the truth, and no less than the gauge reads under load.
        assert_near(robot.estimator.state_of_charge().unwrap(), robot.charge - 0.05, 0.065);
    }
}

#[test]
fn a_drain_that_was_learnt_wrongly_is_unlearnt() {
    let mut robot = Robot::new(in_steps(0.01));
    let mut saved = robot.estimator.snapshot();
    let covariance = Some((nalgebra::Matrix4::identity() * 1e-4).into());
    saved.learnt = Some(Learnt { rates: [5.5, 0.0, 0.0, 0.0], covariance, gauge_step: None });
    robot.estimator.restore(&saved, false);
    robot.stay(Activity::Docked, 2, 0.0);
    robot.drive(150, 1.0);
    assert_near(robot.estimator.drain_factor(), 1.0, 0.25);
}

#[test]
fn a_battery_that_is_swapped_in_the_field_is_believed() {
    let mut robot = Robot::new(in_steps(0.01));
    robot.drive(500, 1.0);
    robot.stay(Activity::Out, 10, 0.1);
    robot.charge = 1.0;
    robot.stay(Activity::Out, 2, 0.0);
    assert_near(robot.estimator.state_of_charge().unwrap(), 1.0, 0.01);
}
