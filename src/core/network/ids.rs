//! Indices that cannot be mixed up.

macro_rules! index {
    ($(#[$documentation:meta])* $name:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    };
}

index! {
    /// A row, counted from 0 in the order of the field file.
    RowId
}

index! {
    /// A road, counted from 0.
    RoadId
}

index! {
    /// A part of a track between two joints.
    LaneId
}

index! {
    /// A point where tracks meet, or where one ends.
    JointId
}

/// One stop of one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StopId {
    pub row: RowId,
    /// Counted from 1 at the entrance.
    pub number: usize,
}

impl RowId {
    pub fn stop(self, number: usize) -> StopId {
        StopId { row: self, number }
    }
}
