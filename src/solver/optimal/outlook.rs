//! What the stages still to come could add to a state, by the linear relaxation.

use std::ops::Range;

use super::core::Change;

/// For each row and direction. That keeps their sort, which cannot look at the time, short.
const MOST_SEGMENTS: usize = 4;

/// A piece of a row's concave hull, going away from the rounded choice. Towards the entrance both
/// its cost and its reward are negative.
#[derive(Clone, Copy)]
struct Segment {
    cost: i64,
    reward: i64,
    stage: usize,
}

impl Segment {
    /// Positive if the way to (`cost`, `reward`) ends above this segment's line.
    fn rise_to(self, cost: i64, reward: i64) -> i128 {
        let cross = i128::from(reward) * i128::from(self.cost) - i128::from(cost) * i128::from(self.reward);
        if self.reward < 0 { -cross } else { cross }
    }
}

/// Segments that add cost and segments that shed it, each with the best bargain first.
#[derive(Default)]
pub struct Outlook {
    deeper: Vec<Segment>,
    shallower: Vec<Segment>,
}

impl Outlook {
    /// Takes the changes, by rising reward, that each of `stages` offers.
    pub fn add(&mut self, stages: Range<usize>, changes: &[Change]) {
        let (shallower, deeper) = changes.split_at(changes.partition_point(|change| change.reward < 0));
        add_hull(&mut self.deeper, stages.clone(), deeper.iter());
        // A change that sheds reward but no cost is no way to make room.
        add_hull(&mut self.shallower, stages, shallower.iter().rev().filter(|change| change.cost < 0));
    }

    pub fn finish(&mut self) {
        for segments in [&mut self.deeper, &mut self.shallower] {
            segments.sort_unstable_by(|a, b| a.rise_to(b.cost, b.reward).cmp(&0));
        }
    }

    /// For states that have cost to spare, asked in order of rising spare.
    pub fn with_spare_after(&self, stage: usize) -> Walk<'_> {
        Walk { segments: &self.deeper, stage, cost: 0, reward: 0 }
    }

    /// For states that cost too much, asked in order of rising excess.
    pub fn with_excess_after(&self, stage: usize) -> Walk<'_> {
        Walk { segments: &self.shallower, stage, cost: 0, reward: 0 }
    }
}

fn add_hull<'a>(segments: &mut Vec<Segment>, stages: Range<usize>, outwards: impl Iterator<Item = &'a Change>) {
    let (first, stage, mut end) = (segments.len(), stages.start, (0, 0));
    for change in outwards {
        let mut segment = Segment { cost: change.cost - end.0, reward: change.reward - end.1, stage };
        let is_no_better =
            |last: &Segment, next: Segment| last.stage == stage && last.rise_to(next.cost, next.reward) >= 0;
        while let Some(last) = segments.pop_if(|last| is_no_better(last, segment)) {
            segment = Segment { cost: segment.cost + last.cost, reward: segment.reward + last.reward, stage };
        }
        segments.push(segment);
        end = (change.cost, change.reward);
    }
    if segments.len() > first + MOST_SEGMENTS {
        // Going on at the slope of the last segment kept can only overrate the row.
        let cost: i64 = segments.drain(first + MOST_SEGMENTS..).map(|dropped| dropped.cost).sum();
        let last = &mut segments[first + MOST_SEGMENTS - 1];
        let reward = (i128::from(last.reward) * i128::from(cost) / i128::from(last.cost)) as i64;
        (last.cost, last.reward) = (last.cost + cost, last.reward + reward + i64::from(cost > 0));
    }
    for index in first..segments.len() {
        let segment = segments[index];
        segments.extend(stages.clone().skip(1).map(|stage| Segment { stage, ..segment }));
    }
}

/// Takes the segments of later stages in order, as far as each question needs.
pub struct Walk<'a> {
    segments: &'a [Segment],
    stage: usize,
    cost: i64,
    reward: i64,
}

impl Walk<'_> {
    /// Whether later stages might add `wanted` reward for at most `spare` cost.
    #[inline]
    pub fn allows(&mut self, spare: i64, wanted: i64) -> bool {
        while let Some(&next) = self.segments.first() {
            if next.stage > self.stage {
                if (self.cost + next.cost).abs() >= spare.abs() {
                    return next.rise_to(spare - self.cost, wanted - self.reward) <= 0;
                }
                (self.cost, self.reward) = (self.cost + next.cost, self.reward + next.reward);
            }
            self.segments = &self.segments[1..];
        }
        self.cost <= spare && self.reward >= wanted
    }
}
