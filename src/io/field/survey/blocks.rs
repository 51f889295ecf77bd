//! Sorts the lines of a survey into blocks: rows that lie side by side.

use std::f64::consts::PI;

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::course::Course;
use super::gaps;
use super::plant_line::{PlantLine, Surveyed, axis};

/// Neighbouring rows differ by less than 15 degrees.
const SAME_DIRECTION: f64 = PI / 12.0;
const ROOM_FOR_A_BLOCK_M: f64 = 10.0;
/// How many lines to the left a line's neighbour is looked for.
const MAX_LOOK: usize = 1000;

/// Groups of lines that run the same way, the largest first.
pub(super) fn by_direction(lines: Vec<Surveyed>) -> Vec<Vec<Surveyed>> {
    // A few plants say little about their row's direction.
    let is_short = |line: &Surveyed| {
        line.pieces.iter().flatten().all(|point| (point - line.pieces[0][0]).norm() < 3.0)
    };
    let (short, lines): (Vec<_>, Vec<_>) = lines.into_iter().partition(is_short);
    let mut angled: Vec<_> = lines.into_iter().map(|line| (axis([&line]), line)).collect();
    angled.sort_by(|a, b| a.0.total_cmp(&b.0));
    let ends = angled.first().zip(angled.last());
    let wraps = ends.is_some_and(|(first, last)| first.0 + PI - last.0 < SAME_DIRECTION);
    let (mut groups, mut last) = (vec![Vec::new()], None);
    for (angle, line) in angled {
        if last.replace(angle).is_some_and(|last| angle - last >= SAME_DIRECTION) {
            groups.push(Vec::new());
        }
        let current = groups.len() - 1;
        groups[current].push(line);
    }
    if wraps && groups.len() > 1 {
        let last = groups.pop().unwrap_or_default();
        groups[0].extend(last);
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    for line in short {
        let distance = |group: &Vec<Surveyed>| {
            let points = group.iter().flat_map(|other| other.pieces.iter().flatten());
            points.map(|point| (point - line.pieces[0][0]).norm()).fold(f64::INFINITY, f64::min)
        };
        let nearest = groups.iter().map(distance).position_min_by(f64::total_cmp);
        groups[nearest.unwrap_or(0)].push(line);
    }
    groups
}

/// Each block's lines from right to left. A line goes with the nearest one on its left that it
/// runs beside, unless another is nearer to that one.
pub(super) fn side_by_side(lines: Vec<PlantLine>) -> Vec<Vec<PlantLine>> {
    let lines = right_to_left(lines);
    let is_beside = |a: &PlantLine, b: &PlantLine| a.start().max(b.start()) < a.end().min(b.end());
    let (mut blocks, mut block_of) = (Vec::<Vec<usize>>::new(), Vec::<usize>::new());
    for (index, line) in lines.iter().enumerate() {
        let right = (0..index).rev().take(MAX_LOOK).find(|&right| is_beside(line, &lines[right]));
        let right = right.filter(|right| blocks[block_of[*right]].last() == Some(right));
        let block = right.map_or(blocks.len(), |right| block_of[right]);
        blocks.resize_with(blocks.len().max(block + 1), Vec::new);
        blocks[block].push(index);
        block_of.push(block);
    }
    blocks.iter().map(|block| block.iter().map(|&index| lines[index].clone()).collect()).collect()
}

/// Parts a block at each gap that has room for another, but leaves no line on its own.
pub(super) fn split_at_gaps(mut lines: Vec<PlantLine>) -> Vec<Vec<PlantLine>> {
    let mut parts = Vec::new();
    for (index, metres) in gaps::wide(&lines).into_iter().rev() {
        if metres > ROOM_FOR_A_BLOCK_M && index > 1 && lines.len() - index > 1 {
            parts.push(lines.split_off(index));
        }
    }
    parts.push(lines);
    parts
}

/// Sorted by their distance from the longest line, which holds for bent and ragged rows too.
fn right_to_left(mut lines: Vec<PlantLine>) -> Vec<PlantLine> {
    let longest = lines.iter().max_by_key(|line| OrderedFloat(line.end() - line.start()));
    let Some(longest) = longest.map(|line| Course::smoothed(&line.points)) else { return lines };
    let left_of_longest = |line: &PlantLine| {
        line.points.iter().map(|point| point.y - longest.at(point.x).y).sum::<f64>()
            / line.points.len() as f64
    };
    lines.sort_by_cached_key(|line| OrderedFloat(left_of_longest(line)));
    lines
}
