//! The surveyed plants that a row serves.

use std::borrow::Cow;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::network::{Line, Point, Row, RowId};

/// One line of plants.
#[derive(Clone, Debug, PartialEq)]
pub struct Plants {
    pub name: String,
    /// The lane that serves it.
    pub row: RowId,
    /// One or more, from the lane's entrance inwards.
    pub points: Vec<Point>,
    /// Whether the points are only the bends of the line, and not single plants.
    pub is_line: bool,
    /// The survey's number for each plant; empty where they count from 1 at the entrance.
    pub numbers: Vec<usize>,
    /// The heading that the survey has its numbers under.
    pub numbered_by: Option<String>,
}

impl Plants {
    /// The number of the stop nearest to each point.
    pub fn stops(&self, row: &Row) -> Vec<usize> {
        let stops = (1..=row.stop_count).map(|number| {
            GeomWithData::new(<[f64; 2]>::from(row.line.vertex(number).xy()), number)
        });
        let stops = RTree::bulk_load(stops.collect());
        self.points
            .iter()
            .map(|point| stops.nearest_neighbor(point.xy().into()).map_or(1, |stop| stop.data))
            .collect()
    }

    /// A line as single plants about `step_m` apart, but at most `most`.
    pub fn singly(&self, step_m: f64, most: f64) -> Cow<'_, Self> {
        if !self.is_line {
            return Cow::Borrowed(self);
        }
        let line = Line::through(self.points.clone());
        let steps = (line.length().0 / step_m).min(most).ceil().max(1.0);
        let points =
            (0..=steps as usize).map(|step| line.point(line.length() * (step as f64 / steps)));
        Cow::Owned(Self { points: points.collect(), is_line: false, ..self.clone() })
    }
}
