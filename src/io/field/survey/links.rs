//! Invents the roads between blocks: shortest paths in the visibility graph round them.

use nalgebra::Point2;
use ordered_float::OrderedFloat;
use pathfinding::directed::dijkstra::dijkstra;

/// A block as a road sees it.
pub(super) struct Outline {
    /// Where its own roads end.
    pub gates: Vec<Point2<f64>>,
    /// Points just outside it, to go round it by.
    pub corners: Vec<Point2<f64>>,
}

/// The block that a way leads to, and its points.
type Link = (usize, Vec<Point2<f64>>);

/// Ways that join all blocks to the first. The error is a block that no way reaches.
pub(super) fn join(
    blocks: &[Outline],
    is_free: &dyn Fn([Point2<f64>; 2]) -> bool,
) -> Result<Vec<Link>, usize> {
    let gates = blocks
        .iter()
        .enumerate()
        .flat_map(|(block, it)| it.gates.iter().map(move |&at| (at, Some(block))));
    let corners = blocks.iter().flat_map(|it| &it.corners).map(|&at| (at, None));
    let vertices: Vec<_> = gates.chain(corners).collect();
    let mut visible = vec![None; vertices.len()];
    let (mut is_joined, mut links) = (vec![false; blocks.len()], Vec::new());
    is_joined[0] = true;
    while let Some(missing) = is_joined.iter().position(|joined| !joined) {
        // The search starts at `None`, from which all joined gates are free.
        let next = |from: &Option<usize>| -> Vec<_> {
            let all = 0..vertices.len();
            let Some(from) = *from else {
                let joined = all.filter(|&to| vertices[to].1.is_some_and(|block| is_joined[block]));
                return joined.map(|to| (Some(to), OrderedFloat(0.0))).collect();
            };
            let ends = |to: usize| [vertices[from].0, vertices[to].0];
            let step = |to: usize| (Some(to), OrderedFloat((ends(to)[1] - ends(to)[0]).norm()));
            let steps: &mut Vec<_> = visible[from]
                .get_or_insert_with(|| all.filter(|&to| is_free(ends(to))).map(step).collect());
            steps.clone()
        };
        let new_block = |at: &Option<usize>| vertices[(*at)?].1.filter(|&block| !is_joined[block]);
        let (path, _) = dijkstra(&None, next, |at| new_block(at).is_some()).ok_or(missing)?;
        let block = path.last().and_then(new_block).ok_or(missing)?;
        links.push((block, path.into_iter().flatten().map(|at| vertices[at].0).collect()));
        is_joined[block] = true;
    }
    Ok(links)
}
