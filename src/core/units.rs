//! Quantities that must not be mixed up, and how numbers are rounded for people.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

macro_rules! quantity {
    ($(#[$documentation:meta])* $name:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name(pub f64);

        #[allow(dead_code, reason = "not every quantity needs every operation")]
        impl $name {
            pub const ZERO: Self = Self(0.0);
            pub const INFINITY: Self = Self(f64::INFINITY);

            pub fn abs(self) -> Self {
                Self(self.0.abs())
            }

            pub fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }

            pub fn clamp(self, least: Self, most: Self) -> Self {
                Self(self.0.clamp(least.0, most.0))
            }

            pub fn total_cmp(&self, other: &Self) -> Ordering {
                self.0.total_cmp(&other.0)
            }

            /// See [`tidy`].
            pub fn tidy(self) -> Self {
                Self(tidy(self.0))
            }
        }

        impl Add for $name {
            type Output = Self;

            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl Sub for $name {
            type Output = Self;

            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;

            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div<f64> for $name {
            type Output = Self;

            fn div(self, divisor: f64) -> Self {
                Self(self.0 / divisor)
            }
        }

        impl Div for $name {
            type Output = f64;

            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }

        impl Sum for $name {
            fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
                parts.fold(Self::ZERO, Add::add)
            }
        }

        /// The number alone, as a [`figure`].
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&figure(self.0))
            }
        }
    };
}

quantity! {
    /// A length, or a position along a line.
    Metres
}

quantity! {
    /// A duration, or a time on some clock.
    Seconds
}

quantity! {
    /// What a budget pays for: watt-hours on a field that prices energy, and otherwise metres.
    Cost
}

impl Cost {
    /// Whether this is within a budget, floating-point noise aside.
    pub fn fits(self, budget: Self) -> bool {
        self.0 <= budget.0 + 1e-10 * (1.0 + budget.0.abs())
    }
}

/// Drops the noise in a number's last digits, so that 16 x 0.3 reads 4.8.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse::<f64>().map_or(value, |tidied| tidied + 0.0)
}

/// A number with at most three decimals, or with three digits if it is below 1.
pub fn figure(value: f64) -> String {
    let magnitude = value.abs().log10().floor() as i32;
    let decimals = if value == 0.0 { 0 } else { (2 - magnitude).clamp(3, 15) as usize };
    let text = format!("{value:.decimals$}");
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}
