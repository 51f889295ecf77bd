//! The stops, coloured by what became of them.

use std::borrow::Cow;
use std::fmt::Write;

use oasp_core::network::{Row, RowId, StopId, StopSet};
use oasp_core::site::Site;
use oasp_core::units::Metres;
use oasp_mission::history::leftovers::Why;
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::work::assignment::TaskId;
use svg::node::element::Group;

use crate::mission::work::served_listed;
use crate::picture::style::stroke;
use crate::picture::view::View;

/// Stops that lie this far apart are dots, and nearer ones are bands.
const DOT_ROOM_PX: f64 = 9.0;
/// Bands are made of cells at least this long and wide, which bounds the drawing's size.
const CELL_PX: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Served,
    ServedEarlier,
    Left(Why),
}

/// The tasks with one outcome.
pub struct Layer<'a> {
    pub outcome: Outcome,
    /// Several tasks may share one.
    pub stops: Cow<'a, StopSet>,
    pub count: usize,
    /// Of the listed tasks.
    pub ids: Vec<TaskId>,
    pub reward: f64,
}

impl<'a> Layer<'a> {
    fn new(
        outcome: Outcome,
        of_grid: &'a StopSet,
        listed: impl IntoIterator<Item = (TaskId, StopId)>,
        reward: f64,
    ) -> Self {
        let (mut stops, mut ids) = (Cow::Borrowed(of_grid), Vec::new());
        for (id, stop) in listed {
            stops.to_mut().insert(stop);
            ids.push(id);
        }
        Self { outcome, stops, count: of_grid.len() + ids.len(), ids, reward }
    }
}

impl Outcome {
    /// Those that can meet in one mission stay apart for readers with colour blindness.
    pub fn colour(self) -> &'static str {
        match self {
            Self::Served => "#009e73",
            Self::ServedEarlier => "#b5e0d2",
            Self::Left(Why::Blocked) => "#e8590c",
            Self::Left(Why::Closed) => "#6b6b6b",
            Self::Left(Why::LaneClosed) => "#222222",
            Self::Left(Why::Interrupted) => "#7b3294",
            Self::Left(Why::Skipped) => "#aaaa66",
            Self::Left(Why::Unconfirmed) => "#a50f15",
            Self::Left(Why::Failed) => "#6600ee",
            // A mission has only one of the rest.
            Self::Left(Why::OutOfReach | Why::ShiftOver) => "#f5cf5b",
            Self::Left(Why::SentHome) => "#56b4e9",
            Self::Left(
                Why::BatterySilent
                | Why::ToolSilent
                | Why::NotSaved
                | Why::NoInputs
                | Why::NoStation
                | Why::Fault,
            ) => "#0072b2",
            Self::Left(Why::GaugeStuck) => "#e9a3c9",
            Self::Left(Why::Unfinished) => "#b4bfdc",
        }
    }

    /// Whether one such stop colours a cell that it shares with others.
    fn must_show(self) -> bool {
        use Why::{Blocked, Failed, Interrupted, LaneClosed, Skipped, Unconfirmed};
        matches!(
            self,
            Self::Left(Blocked | LaneClosed | Failed | Skipped | Interrupted | Unconfirmed)
        )
    }
}

pub fn layers(summary: &MissionSummary) -> Vec<Layer<'_>> {
    let journal = &summary.journal;
    let served = served_listed(summary).map(|it| (TaskId::of(it.stop, it.entry), it.stop));
    let mut layers = vec![Layer::new(Outcome::Served, &summary.served, served, summary.reward)];
    layers.extend(summary.left.0.iter().map(|(&why, left)| {
        let listed = left.listed.iter().map(|(id, task)| (*id, task.stop));
        Layer::new(Outcome::Left(why), &left.stops, listed, left.reward)
    }));
    if !journal.served_before.is_empty() {
        let (stops, reward) = (&journal.served_before, journal.reward_before);
        layers.push(Layer::new(Outcome::ServedEarlier, stops, [], reward));
    }
    layers
}

/// Of a dot or a band. Wide rows stand apart; thin ones overlap a little, to leave no seams.
pub fn width_px(site: &Site, view: &View) -> f64 {
    let gap = view.row_gap_px * rows_together(site, view) as f64;
    if gap > 6.0 { (0.6 * gap).min(18.0) } else { gap + 0.3 }
}

/// A field of few rows has each drawn, since they need not be evenly spread.
fn rows_together(site: &Site, view: &View) -> usize {
    ((CELL_PX / view.row_gap_px).ceil() as usize).clamp(1, site.rows().len().div_ceil(200))
}

pub fn draw(site: &Site, layers: &[Layer], view: &View) -> Group {
    let (mut dots, mut bands) =
        (vec![String::new(); layers.len()], vec![String::new(); layers.len()]);
    let (ids, width) = (site.rows().keys().collect::<Vec<_>>(), width_px(site, view));
    for ids in ids.chunks(rows_together(site, view)) {
        let rows = ids.iter().map(|&id| &site.rows()[id]);
        // The longest stands for them all, and among equals the one in the middle.
        let rank = |&(index, row): &(usize, &Row)| (row.stop_count, index == ids.len() / 2);
        let longest = rows.enumerate().max_by_key(rank).filter(|(_, row)| row.stop_count > 0);
        let Some((_, row)) = longest else { continue };
        let spacing_px = view.pixels(row.line.along(row.stop_count).0) / row.stop_count as f64;
        let together = ((CELL_PX / spacing_px).ceil() as usize).clamp(1, row.stop_count);
        let cells = cells(layers, ids, row.stop_count, together);
        if spacing_px.min(view.row_gap_px) >= DOT_ROOM_PX && spacing_px >= width * 0.8 {
            for (index, layer) in cells.iter().enumerate() {
                let (Some(layer), at) = (*layer, view.project(row.line.vertex(index + 1))) else {
                    continue;
                };
                let _ = write!(dots[layer], "M{:.1} {:.1}h.1", at.x, at.y);
            }
            continue;
        }
        let mut passed = 0;
        for run in cells.chunk_by(PartialEq::eq) {
            let end = (passed + run.len() * together).min(row.stop_count);
            if let Some(layer) = run[0] {
                bands[layer] += &view.trace(&row.line, edge(row, passed), edge(row, end));
            }
            passed = end;
        }
    }
    let drawn = |paths: Vec<String>, group: Group| {
        let paths = paths.into_iter().zip(layers).filter(|(path, _)| !path.is_empty());
        paths.fold(group, |group, (path, layer)| {
            group.add(stroke(path, layer.outcome.colour(), width))
        })
    };
    Group::new()
        .add(drawn(bands, Group::new()))
        .add(drawn(dots, Group::new().set("stroke-linecap", "round")))
}

/// For every `together` stops along some rows, the layer that colours them: mostly the commonest.
fn cells(layers: &[Layer], rows: &[RowId], stops: usize, together: usize) -> Vec<Option<usize>> {
    let mut counts = vec![vec![0; layers.len()]; stops.div_ceil(together)];
    for (index, layer) in layers.iter().enumerate() {
        for &[first, last] in rows.iter().flat_map(|&row| layer.stops.runs(row)) {
            for number in first..=last {
                counts[(number - 1) / together][index] += 1;
            }
        }
    }
    let winner = |counts: &Vec<usize>| {
        let present = (0..layers.len()).filter(|&index| counts[index] > 0);
        present.max_by_key(|&index| {
            let outcome = layers[index].outcome;
            (outcome.must_show(), counts[index], outcome != Outcome::ServedEarlier)
        })
    };
    counts.iter().map(winner).collect()
}

/// Halfway from a stop to the next, or the end of the row.
fn edge(row: &Row, stop: usize) -> Metres {
    (row.line.along(stop) + row.line.along((stop + 1).min(row.line.last_vertex()))) / 2.0
}
