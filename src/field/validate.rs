//! From what a field file says to a [`Field`] that needs no further checks.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};

use super::file::{FieldFile, Position, RowEntry, SamplingName};
use super::{Field, FieldRow, Line, MAX_ROWS, MAX_STOPS, Sampling};
use crate::geo::Frame;

/// Surveyed points are written to the millimetre, so nothing closer is told apart: a stop may lie
/// this far past its row's end, and a dock this near the junction line is on it.
const PRECISION_M: f64 = 1e-3;
const MAX_PROBLEMS_SHOWN: usize = 20;

impl FieldFile {
    /// The field, or an error that names every row at fault. `origin` names the file in it.
    pub fn validate(&self, origin: &str) -> Result<Field> {
        let (field, mut problems) = self.validate_leniently(origin)?;
        if problems.len() > MAX_PROBLEMS_SHOWN {
            problems[MAX_PROBLEMS_SHOWN] = format!("and {} more", problems.len() - MAX_PROBLEMS_SHOWN);
            problems.truncate(MAX_PROBLEMS_SHOWN + 1);
        }
        ensure!(problems.is_empty(), problems.join("\n"));
        Ok(field)
    }

    /// The field with each faulty row cut back to its entrance, and a sentence for each.
    pub fn validate_leniently(&self, origin: &str) -> Result<(Field, Vec<String>)> {
        let sampling = self.check_settings().context(origin.to_owned())?;
        let (mut rows, mut problems, mut names) = (Vec::new(), Vec::new(), HashMap::new());
        for (index, entry) in self.rows.iter().enumerate() {
            let mut report = |problem: String| problems.push(format!("{} {problem}", entry.label(origin)));
            if let Some(first) = names.insert(entry.name.trim(), index) {
                report(format!("repeats the name of row number {}; give each row its own", first + 1));
            }
            rows.push(self.row(entry).unwrap_or_else(|error| {
                report(error.to_string());
                let lane = Line::through(vec![entry.entrance.point()]);
                FieldRow { name: entry.name.clone(), lane, must_visit: Vec::new(), open_to: 0 }
            }));
        }
        let junction = Line::through(self.rows.iter().map(|row| row.entrance.point()).collect());
        let (spur_joins_at, _) = junction.nearest(self.dock.point(), 0.0, f64::INFINITY);
        let (dock, join) = (self.dock.point(), junction.point(spur_joins_at));
        let field = Field {
            frame: self.frame.trim().trim_start_matches('/').to_owned(),
            datum: self.datum,
            rows,
            junction,
            spur: Line::through(if (dock - join).norm() < PRECISION_M { vec![join] } else { vec![dock, join] }),
            spur_joins_at,
            energy: self.energy,
            timing: self.timing.unwrap_or_default(),
            sampling,
            plant_side: self.plant_side,
            cost_scale: 1.0,
        };
        let stops = field.stop_count();
        ensure!(stops <= MAX_STOPS, "{origin}: {stops} stops are more than the limit of {MAX_STOPS}; space them wider");
        Ok((field, problems))
    }

    fn check_settings(&self) -> Result<Sampling> {
        ensure!(!self.rows.is_empty(), "there are no rows; list at least one under `rows`");
        ensure!(self.rows.len() <= MAX_ROWS, "there are more than {MAX_ROWS} rows; split the field");
        ensure!(is_name(&self.frame), "`frame` is empty or holds control characters; name a TF frame, such as map");
        self.datum.map(Frame::new).transpose().context("`datum`")?;
        let at_least = |key: &str, value: f64, least: f64| {
            ensure!((least..=1e6).contains(&value), "`{key}` is {value}; give a number from {least} to 1000000");
            Ok(())
        };
        if let Some(spacing) = self.stop_spacing {
            at_least("stop_spacing", spacing, PRECISION_M)?;
        }
        if let Some(energy) = self.energy {
            at_least("drive_wh_per_m", energy.drive_wh_per_m, 1e-6)?;
            at_least("climb_wh_per_m", energy.climb_wh_per_m, 0.0)?;
            at_least("enter_row_wh", energy.enter_row_wh, 0.0)?;
            at_least("turn_wh", energy.turn_wh, 0.0)?;
            at_least("work_wh", energy.work_wh, 0.0)?;
        }
        if let Some(timing) = self.timing {
            at_least("speed_m_per_s", timing.speed_m_per_s, 1e-3)?;
            at_least("enter_row_s", timing.enter_row_s, 0.0)?;
            at_least("turn_s", timing.turn_s, 0.0)?;
            at_least("work_s", timing.work_s, 0.0)?;
        }
        match (self.sampling, self.reach) {
            (Some(SamplingName::Sum), Some(reach_m)) => {
                at_least("reach", reach_m, PRECISION_M).map(|()| Sampling::Sum { reach_m })
            }
            (Some(SamplingName::Sum), None) => {
                bail!("`sampling: sum` needs a `reach`: how many metres from a stop a cell counts")
            }
            (_, Some(_)) => bail!("`reach` has no effect without `sampling: sum`; add that, or remove it"),
            (_, None) => Ok(Sampling::Cell),
        }
    }

    fn row(&self, entry: &RowEntry) -> Result<FieldRow> {
        ensure!(is_name(&entry.name), "has an empty name or control characters in it; give it a plain one");
        let mut points = entry.stops.iter().flatten().chain(&entry.end).chain([&entry.entrance]);
        ensure!(
            points.all(|point| point.height.is_some() == self.dock.height.is_some()),
            "and the dock differ in having heights; give every point a height, or none"
        );
        let lane = self.lane(entry)?;
        let stops = lane.last_vertex();
        for (key, &stop) in entry
            .must_visit
            .iter()
            .map(|stop| ("must_visit", stop))
            .chain(entry.closed_from.iter().map(|stop| ("closed_from", stop)))
        {
            ensure!((1..=stops).contains(&stop), "has no stop {stop} for `{key}`; its stops are 1 to {stops}");
        }
        let open_to = if entry.closed { 0 } else { entry.closed_from.map_or(stops, |first| first - 1) };
        let mut must_visit = entry.must_visit.clone();
        must_visit.sort_unstable();
        must_visit.dedup();
        if let Some(stop) = must_visit.last().filter(|&&stop| stop > open_to) {
            bail!("is closed at its must-visit stop {stop}; open the row, or drop the stop from `must_visit`");
        }
        Ok(FieldRow { name: entry.name.trim().to_owned(), lane, must_visit, open_to })
    }

    fn lane(&self, entry: &RowEntry) -> Result<Line> {
        let entrance = entry.entrance.point();
        match (entry.end, &entry.stops) {
            (Some(end), None) => {
                let spacing = self.stop_spacing.context("has an `end`, but the file has no `stop_spacing`; add one")?;
                let chord = end.point() - entrance;
                let stops = ((chord.norm() + PRECISION_M.min(spacing / 10.0)) / spacing) as usize;
                ensure!(
                    stops > 0,
                    "has no stop; give it an end at least one stop_spacing ({spacing} m) from its entrance"
                );
                Ok(Line::even(entrance, chord.normalize(), spacing, stops))
            }
            (None, Some(stops)) if !stops.is_empty() => {
                let lane =
                    Line::through([entrance].into_iter().chain(stops.iter().copied().map(Position::point)).collect());
                let step = |stop: usize| (lane.vertex(stop) - lane.vertex(stop - 1)).xy().norm();
                if let Some(stop) = (1..=stops.len()).find(|&stop| step(stop) < PRECISION_M / 2.0) {
                    bail!("has its stop {stop} on the point before it; remove the repeat");
                }
                Ok(lane)
            }
            (Some(_), Some(_)) => bail!("has both `end` and `stops`; keep one"),
            (None, _) => bail!("has no stop; give it an `end` or a list of `stops`"),
        }
    }
}

impl RowEntry {
    /// `field.yaml:12: row "A7"`
    pub fn label(&self, origin: &str) -> String {
        let line = if self.line > 0 { format!(":{}", self.line) } else { String::new() };
        format!("{origin}{line}: row {:?}", self.name)
    }
}

fn is_name(text: &str) -> bool {
    !text.trim().is_empty() && !text.chars().any(char::is_control)
}
