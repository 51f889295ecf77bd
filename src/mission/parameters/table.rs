//! Declares an executable's parameters, each of them once.

use std::ops::RangeInclusive;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// What a table says of a parameter beside its type and default, as in a `ParameterDescriptor`.
pub struct Descriptor {
    pub name: &'static str,
    pub description: &'static str,
    /// Every number has one.
    pub range: Option<RangeInclusive<f64>>,
    /// It can be given only at start.
    pub read_only: bool,
}

/// A struct with one field for each parameter, as [`parameter_table`] writes it.
pub trait Table: Clone + Default + PartialEq + Serialize + DeserializeOwned {
    /// In the order of the fields.
    const DESCRIPTORS: &[Descriptor];
}

/// Writes a struct, its `Default` and its [`Table`] from one entry for each parameter:
///
/// ```text
/// /// The description.
/// name: Type = default, in least..=most => settable;
/// ```
///
/// Only numbers have a range, and a parameter that is not `settable` is read-only.
macro_rules! parameter_table {
    (@range) => { None };
    (@range $range:expr) => { Some($range) };
    (@read_only) => { true };
    (@read_only settable) => { false };
    (
        $(#[$attribute:meta])*
        pub struct $table:ident {$(
            $(#[doc = $line:literal])+
            $(#[serde($($serde:tt)+)])?
            $name:ident: $type:ty = $default:expr $(, in $range:expr)? $(=> $access:ident)?;
        )+}
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        pub struct $table {$(
            $(#[doc = $line])+
            $(#[serde($($serde)+)])?
            pub $name: $type,
        )+}

        impl Default for $table {
            fn default() -> Self {
                Self { $($name: $default),+ }
            }
        }

        impl $crate::parameters::table::Table for $table {
            const DESCRIPTORS: &[$crate::parameters::table::Descriptor] = &[$(
                $crate::parameters::table::Descriptor {
                    name: stringify!($name),
                    description: concat!($($line),+).trim_ascii(),
                    range: parameter_table!(@range $($range)?),
                    read_only: parameter_table!(@read_only $($access)?),
                }
            ),+];
        }
    };
}
pub(crate) use parameter_table;
