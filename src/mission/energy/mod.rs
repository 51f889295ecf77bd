//! What the robot may still spend. docs/battery.md explains the method.
//!
//! | Part | Owns |
//! | --- | --- |
//! | `EnergyEstimator` | The other parts, and what the robot has done since they last heard |
//! | `Budget` | What `battery_budget` allows |
//! | `Gauge` | The battery's readings, their noise and their steps |
//! | `CoulombCounter` | What `charge` and `current` say was drawn |
//! | `Relaxation` | How far the voltage has followed the load |
//! | `Filter` | The state of charge and the rates of consumption, with their covariance |
//! | `Battery` | The state of charge that is believed, from all of these |

mod bad_reading;
mod battery;
mod budget;
mod coulomb_counter;
mod estimate;
mod estimator;
mod filter;
mod gauge;
mod relaxation;
#[cfg(test)]
mod tests;

pub(crate) use battery::Doubt;
pub(crate) use estimate::Estimate;
pub(crate) use estimator::{Activity, EnergyEstimator};
