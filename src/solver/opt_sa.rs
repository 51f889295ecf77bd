//! `OptSa`, the exact dynamic program, in O(mnB) time and O(mB) memory.

use super::SolveError;
use crate::graph::AisleGraph;

/// The most memory that the table may take, in bytes.
pub(super) const MEMORY_LIMIT: u64 = 1 << 30;

/// `table[i][b]` is the most reward from the rows before `i`, having spent at most `b` on them and
/// on the junction line up to row `i - 1`.
///
/// Rows are taken from left to right. A tour may begin at any row left of the span, so there a
/// budget too small for the junction line earns 0; on the right, such a row is out of reach.
pub(super) fn choose(graph: &AisleGraph, capacity: u64) -> Result<Vec<usize>, SolveError> {
    let rows = graph.row_count();
    let bytes = (capacity + 1).saturating_mul(rows as u64 + 1).saturating_mul(8);
    if bytes > MEMORY_LIMIT {
        return Err(SolveError::TableTooLarge { bytes });
    }
    let width = capacity as usize + 1;
    let reach = |row: usize| graph.choices(row).reach as usize;
    let first = graph.span().start;
    // The junction line driven before a row (on the right) and after it (on the left).
    let before = |row: usize| if row < first { 0 } else { reach(row) - if row > first { reach(row - 1) } else { 0 } };
    let after =
        |row: usize| if row >= first { 0 } else { reach(row) - if row + 1 < first { reach(row + 1) } else { 0 } };

    let mut table = vec![vec![0_i64; width]];
    for row in 0..rows {
        let choices = graph.choices(row);
        let mut line = vec![if row < first { 0 } else { i64::MIN }; width];
        for (&cost, &reward) in choices.costs.iter().zip(choices.rewards) {
            let shift = (before(row) + cost as usize + after(row)).min(width);
            for (best, earlier) in line[shift..].iter_mut().zip(&table[row]) {
                *best = (*best).max(earlier + reward as i64);
            }
        }
        table.push(line);
    }

    let ends = (first..=rows).map(|end| {
        let most = table[end][width - 1];
        (std::cmp::Reverse(most), table[end].partition_point(|&reward| reward < most), end)
    });
    let (_, mut spent, end) = ends.min().unwrap_or_default();
    let mut chosen = vec![0; rows];
    for row in (0..end).rev() {
        let (choices, wanted) = (graph.choices(row), table[row + 1][spent]);
        if wanted == 0 {
            break;
        }
        let earlier = |choice: usize| spent.checked_sub(before(row) + choices.costs[choice] as usize + after(row));
        let found = (0..choices.costs.len()).find_map(|choice| {
            earlier(choice).filter(|&b| table[row][b] + choices.rewards[choice] as i64 == wanted).map(|b| (choice, b))
        });
        (chosen[row], spent) = found.unwrap_or_default();
    }
    Ok(chosen)
}
