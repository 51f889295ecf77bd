//! Projects a survey, sorts it into blocks, lays lanes through each and joins them.

use anyhow::{Context, Error, Result, anyhow, ensure};
use itertools::Itertools;
use nalgebra::{Point2, Rotation2, Vector2};
use oasp_core::quote::listed;

use super::block::Block;
use super::kinds::KEEP_ALL;
use super::lanes::{are_named_from_left, served_from_gap};
use super::lines::Survey;
use super::plant_line::{PlantLine, Surveyed, axis};
use super::{Layout, Side, blocks, gaps, links};
use crate::field::file::{FieldFile, Position, RoadEntry};
use crate::files::Input;
use crate::files::columns::names_plants;
use crate::gis::Projection;
use crate::plane::{level, level_line};

/// Rows within 20 degrees of running along a side do not open on it.
const LEAST_FACING: f64 = 0.342;
const MAX_BLOCKS: usize = 200;
/// What an invented road keeps clear of the plants, beyond half the robot's width.
const LINK_MARGIN_M: f64 = 0.1;

type Way = Vec<Point2<f64>>;

pub fn import(survey: &Survey, layout: &Layout) -> Result<FieldFile> {
    ensure!(
        survey.marks_plants || layout.stop_spacing_m.is_some(),
        "it has lines and no single plants to stop at; give --stop-spacing"
    );
    let positions = survey.lines.iter().flat_map(|line| line.pieces.iter().flatten().copied());
    let projection = survey.coordinates.projection_around(layout.datum, positions, survey.input)?;
    let datum = projection.datum;
    let dock = layout.dock.map(|dock| projection.typed(dock).context("the dock")).transpose()?;
    let groups = blocks::by_direction(in_metres(survey, &projection)?);
    if !layout.keeps_all {
        ensure_no_strays(&groups)?;
    }
    let mut blocks = lay_out(&groups, survey, layout)?;
    blocks.sort_by(|a, b| natord::compare(a.first_name(), b.first_name()));
    let roads = roads(&blocks, layout, survey.input)?;
    if let Some(width) = layout.robot_width_m {
        check_clearance(&blocks, &roads, dock, width)?;
    }
    let entry = |(name, way): &(String, Way)| RoadEntry {
        name: name.clone(),
        points: way.iter().copied().map(Position::surveyed).collect(),
        ..RoadEntry::default()
    };
    // Posts stand for the line between them.
    let are_plants = survey.marks_plants
        && (are_said_to_be_plants(survey, layout)
            || (!survey.has_only_posts
                && survey.lines.iter().any(|line| line.pieces[0].len() > 2)));
    let side = blocks.iter().map(|block| block.plant_side).all_equal_value().unwrap_or(None);
    let numbered_by = survey.numbered_by.as_deref();
    Ok(FieldFile {
        datum: datum.map(Into::into),
        dock: Position::surveyed(dock.unwrap_or(roads[0].1[0])),
        plant_side: side,
        rows: blocks.iter().flat_map(Block::row_entries).collect(),
        roads: (blocks.len() > 1).then(|| roads.iter().map(entry).collect()),
        plants: blocks.iter().flat_map(|it| it.plant_entries(are_plants, numbered_by)).collect(),
        ..FieldFile::default()
    })
}

/// By the user, or by a column such as `tree` that numbers every point.
fn are_said_to_be_plants(survey: &Survey, layout: &Layout) -> bool {
    layout.keeps_all || survey.numbered_by.as_deref().is_some_and(names_plants)
}

fn in_metres(survey: &Survey, projection: &Projection) -> Result<Vec<Surveyed>> {
    let mut lines = Vec::new();
    for line in &survey.lines {
        let piece =
            |points: &Vec<_>| points.iter().map(|&at| projection.to_metres_on_site(at)).collect();
        let pieces: Result<Vec<Way>> =
            line.pieces.iter().filter(|points| !points.is_empty()).map(piece).collect();
        let pieces = pieces.with_context(|| format!("a point of line {:?}", line.name))?;
        ensure!(!pieces.is_empty(), "line {:?} has no points; remove it", line.name);
        lines.push(Surveyed { name: line.name.clone(), pieces, numbers: line.numbers.clone() });
    }
    Ok(lines)
}

/// A single line that runs across a block of rows may be a drain or a track.
fn ensure_no_strays(groups: &[Vec<Surveyed>]) -> Result<()> {
    let strays = || groups.iter().filter(|group| groups[0].len() > 2 && group.len() == 1).flatten();
    ensure!(
        strays().next().is_none(),
        "these single lines run across the others, so they may be tracks and not rows: {}; leave them out with --where \
         COLUMN!=VALUE, {KEEP_ALL}",
        listed(strays().map(|line| line.name.as_str()))
    );
    Ok(())
}

/// The heading of lines that run the same way, and the lines turned to run along x.
fn turned(
    group: &[Surveyed],
    survey: &Survey,
    open_side: Side,
) -> Result<(Rotation2<f64>, Vec<PlantLine>)> {
    let heading =
        heading(axis(group), open_side).with_context(|| format!("line {:?}", group[0].name))?;
    let advice = match &survey.distinct_columns[..] {
        [] => "give each row its own name in the --row-column, or choose one block with --where"
            .to_owned(),
        columns => {
            format!("give --row-column one of {}", listed(columns.iter().map(String::as_str)))
        }
    };
    let turned =
        group.iter().map(|line| PlantLine::turned(line, heading.inverse(), survey, &advice));
    Ok((heading, turned.collect::<Result<_>>()?))
}

/// The blocks of groups of lines that each run one way.
fn lay_out(groups: &[Vec<Surveyed>], survey: &Survey, layout: &Layout) -> Result<Vec<Block>> {
    let turned: Result<Vec<_>> =
        groups.iter().map(|group| turned(group, survey, layout.open_side)).collect();
    let turned = turned.map_err(|error| survey.shared_names.clone().map_or(error, Error::msg))?;
    let stops_at_points = survey.marks_plants && layout.stop_spacing_m.is_none();
    let mut parts = Vec::new();
    for (heading, lines) in turned {
        gaps::check_holes(&lines, survey)?;
        if stops_at_points && !are_said_to_be_plants(survey, layout) {
            gaps::ensure_plants(&lines, survey.has_only_posts)?;
        }
        parts.extend(blocks::side_by_side(lines).into_iter().map(|lines| (heading, lines)));
    }
    // Another block may lie in a gap, and then no headland can run across it.
    if parts.len() > 1 {
        for (heading, lines) in std::mem::take(&mut parts) {
            parts.extend(blocks::split_at_gaps(lines).into_iter().map(|lines| (heading, lines)));
        }
    }
    ensure!(
        parts.len() <= MAX_BLOCKS,
        "its rows lie in more than {MAX_BLOCKS} blocks; check their names, or choose some with --where"
    );
    let block = |(heading, lines): (_, Vec<PlantLine>)| {
        let reversed = are_named_from_left(&lines);
        for (index, metres) in gaps::wide(&lines) {
            let has_lane =
                !served_from_gap(layout.lanes, index - 1, lines.len(), reversed).is_empty();
            let effect = if has_lane {
                "their lane runs along the middle of the gap, far from the plants; give --lanes left or right if that is too far"
            } else {
                "the headland is taken to run straight across the gap; list the `roads` in the field file if it does not"
            };
            survey.input.warn(format!(
                "lines {:?} and {:?} are {metres:.1} m apart, wider than the others, and {effect}",
                lines[index - 1].name,
                lines[index].name
            ));
        }
        Block::new(lines, heading, survey.marks_plants, layout)
    };
    parts.into_iter().map(block).collect()
}

/// Each block's headlands, and then the roads between the blocks.
fn roads(blocks: &[Block], layout: &Layout, input: &Input) -> Result<Vec<(String, Way)>> {
    let mut roads = Vec::new();
    for (block, number) in blocks.iter().zip(1_usize..) {
        let names = [format!("headland {number}"), format!("far headland {number}")];
        roads.extend(names.into_iter().zip(block.headlands()));
    }
    if blocks.len() == 1 {
        return Ok(roads);
    }
    let clear_m = layout.robot_width_m.unwrap_or(0.0) / 2.0 + LINK_MARGIN_M;
    let margin_m = (layout.headland_m / 2.0).max(2.0 * clear_m);
    let outlines: Vec<_> = blocks.iter().map(|block| block.outline(margin_m)).collect();
    let stops: Vec<_> = blocks.iter().map(Block::stops).collect();
    let is_free = |way| {
        blocks.iter().all(|block| block.plants.near(way, clear_m).next().is_none())
            && stops.iter().all(|stops| stops.near(way, LINK_MARGIN_M).next().is_none())
    };
    let links = links::join(&outlines, &is_free).map_err(|block| {
        anyhow!("no road reaches the block of rows {} without touching plants; widen --headland, or choose one block with --where", blocks[block].label())
    })?;
    for ((block, way), number) in links.into_iter().zip(1_usize..) {
        let (name, length) = (format!("link {number}"), level_line(&way).length().0);
        input.warn(format!(
            "the survey shows no road to the block of rows {}, so the road {name:?} of {length:.0} m is a guess; look at it with \
             --plot, and move its `points` in the field file to where the robot can drive",
            blocks[block].label()
        ));
        roads.push((name, way));
    }
    Ok(roads)
}

fn check_clearance(
    blocks: &[Block],
    roads: &[(String, Way)],
    dock: Option<Point2<f64>>,
    width_m: f64,
) -> Result<()> {
    let check = |what: &str, way: &[Point2<f64>], fix: &str| {
        blocks.iter().try_for_each(|block| block.plants.check(what, way, width_m, fix))
    };
    for (name, way) in blocks.iter().flat_map(Block::lanes) {
        check(&format!("lane {name:?}"), &way, "check --lanes, --offset and --robot-width")?;
    }
    for (index, (name, way)) in roads.iter().enumerate() {
        let (what, fix) = match blocks.len() {
            1 => (format!("the road through the {}", ["entrances", "exits"][index]), "widen"),
            _ => (format!("the road {name:?}"), "change"),
        };
        let fix = format!("it runs along the middle of the headland, so {fix} --headland");
        check(&what, way, &fix)?;
    }
    let Some(dock) = dock else { return Ok(()) };
    let joins = roads.iter().map(|(_, way)| {
        let road = level_line(way);
        road.point(road.nearest(level(dock)).0).xy()
    });
    let join = joins.min_by(|a, b| (a - dock).norm().total_cmp(&(b - dock).norm()));
    check("the way from the dock", &[dock, join.unwrap_or(dock)], "put --dock on the open side")
}

/// The way into rows that run along an axis: away from the open side.
fn heading(angle: f64, open_side: Side) -> Result<Rotation2<f64>> {
    let axis = Vector2::new(angle.cos(), angle.sin());
    let from_south_or_west = if axis.y.abs() > axis.x.abs() { Vector2::y() } else { Vector2::x() };
    let inwards = open_side.inwards().unwrap_or(from_south_or_west);
    let facing = axis.dot(&inwards);
    let ends = if inwards.x == 0.0 { "east or west" } else { "north or south" };
    ensure!(
        facing.abs() >= LEAST_FACING,
        "the rows run along that side and do not end on it; give --open-side both, or {ends}"
    );
    Ok(Rotation2::new(if facing > 0.0 { angle } else { angle + std::f64::consts::PI }))
}
