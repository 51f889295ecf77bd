//! One line of plants, in metres.

use anyhow::{Result, bail, ensure};
use itertools::Itertools;
use nalgebra::{Matrix2, Point2, Rotation2, Vector2};

use super::lines::Survey;
use super::numbers::NONE;
use crate::files::Input;

/// Points this near are one.
const SAME_M: f64 = 0.01;
/// Pieces of one row may overlap by this much, or be drawn this far to the side of each other.
const SLACK_M: f64 = 1.0;

/// A line as it was surveyed: in the file's coordinates, and then in the field's frame.
pub(super) struct Surveyed<P = Point2<f64>> {
    pub name: String,
    /// The drawn lines of this name, or all its plants as one. In the field's frame, none is empty.
    pub pieces: Vec<Vec<P>>,
    /// One for each plant, or none.
    pub numbers: Vec<usize>,
}

/// A surveyed line, turned so that x runs into the rows and y to their left. Its points rise in x.
#[derive(Clone)]
pub(super) struct PlantLine {
    pub name: String,
    pub points: Vec<Point2<f64>>,
    /// One for each point, or none.
    pub numbers: Vec<usize>,
    /// The longest stretch between two pieces or plants.
    pub longest_gap_m: f64,
}

/// The angle, from -90 to 90 degrees, of the axis that lines run along.
pub(super) fn axis<'a>(lines: impl IntoIterator<Item = &'a Surveyed>) -> f64 {
    let mut scatter = Matrix2::zeros();
    for points in lines.into_iter().flat_map(|line| &line.pieces) {
        let centre =
            points.iter().map(|point| point.coords).sum::<Vector2<f64>>() / points.len() as f64;
        for offset in points.iter().map(|point| point.coords - centre) {
            scatter += offset * offset.transpose();
        }
    }
    (2.0 * scatter.m12).atan2(scatter.m11 - scatter.m22) / 2.0
}

impl PlantLine {
    /// `advice` is for a name that seems to stand for several rows.
    pub fn turned(
        line: &Surveyed,
        rotation: Rotation2<f64>,
        survey: &Survey,
        advice: &str,
    ) -> Result<Self> {
        let name = line.name.clone();
        let turn = |points: &Vec<Point2<f64>>| points.iter().map(|it| rotation * it).collect_vec();
        let mut pieces = line.pieces.iter().map(turn).collect_vec();
        let (points, numbers, longest_gap_m) = if survey.marks_plants {
            let (points, numbers) = in_order(&pieces[0], line, survey.input)?;
            let longest = points.windows(2).map(|pair| pair[1].x - pair[0].x).fold(0.0, f64::max);
            (points, numbers, longest)
        } else {
            for points in pieces.iter_mut().filter(|it| it[0].x > it[it.len() - 1].x) {
                points.reverse();
            }
            pieces.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
            let (mut points, mut longest) = (pieces[0].clone(), 0.0_f64);
            for piece in &pieces[1..] {
                let end = points[points.len() - 1];
                let step = piece[0] - end;
                ensure!(
                    step.x >= -SLACK_M && step.y.abs() <= SLACK_M + 0.2 * step.x,
                    "{} lines are named {name:?}, and they do not continue each other; {advice}",
                    pieces.len()
                );
                longest = longest.max(step.x);
                points.extend(
                    piece.iter().skip_while(|point| point.x - end.x <= (point.y - end.y).abs()),
                );
            }
            points.dedup_by(|a, b| (*a - *b).norm() < SAME_M);
            (points, Vec::new(), longest)
        };
        ensure!(
            points.len() > 1,
            "line {name:?} has fewer than two points; survey both its ends, or check the row names"
        );
        ensure!(
            points.iter().tuple_windows().all(|(a, b)| b.x - a.x > 0.2 * (b.y - a.y).abs()),
            "line {name:?} doubles back or runs across the others; check its points, or {advice}"
        );
        Ok(Self { name, points, numbers, longest_gap_m })
    }

    pub fn start(&self) -> f64 {
        self.points[0].x
    }

    pub fn end(&self) -> f64 {
        self.points[self.points.len() - 1].x
    }
}

/// Plants as they rise in x, and their numbers if they have any.
fn in_order(
    points: &[Point2<f64>],
    line: &Surveyed,
    input: &Input,
) -> Result<(Vec<Point2<f64>>, Vec<usize>)> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order.sort_by(|&a, &b| points[a].x.total_cmp(&points[b].x));
    order.dedup_by(|a, b| (points[*a] - points[*b]).norm() < SAME_M);
    if order.len() < points.len() {
        input.warn(format!(
            "line {:?} has {} plants at the position of another; they share a stop",
            line.name,
            points.len() - order.len()
        ));
    }
    let numbers: Vec<_> =
        order.iter().filter_map(|&index| line.numbers.get(index).copied()).collect();
    if let Some(number) = numbers.iter().duplicates().next() {
        bail!(
            "line {:?} has two plants with the number {number}; correct the numbers, or choose one block with --where, or give {NONE}",
            line.name
        );
    }
    Ok((order.iter().map(|&index| points[index]).collect(), numbers))
}
