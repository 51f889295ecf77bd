//! The sorties of all robots while they are annealed, and a draft of a change to them.

use super::cuts::Segment;
use super::instance::{Cost, Robot, fits};
use super::sortie::{Evaluator, Item, Value};
use super::sums::Part;

/// For each robot, its sorties. Some may be empty.
pub type Sorties = Vec<Vec<Vec<Item>>>;

/// What a robot's day, or all days, come to.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub reward: f64,
    pub used: Cost,
    /// When the last robot is home.
    pub end: f64,
}

struct Sortie {
    robot: usize,
    items: Vec<Item>,
    value: Value,
}

#[derive(Clone, Copy, Default)]
struct Total {
    value: Value,
    /// Those that are not empty.
    sorties: usize,
}

pub struct Schedule<'a> {
    pub evaluator: &'a Evaluator<'a>,
    robots: &'a [Robot],
    /// Robot by robot.
    sorties: Vec<Sortie>,
    totals: Vec<Total>,
    outcomes: Vec<Outcome>,
    /// For each robot: it pays for the charges between so many sorties, whether it drives them or not.
    least_sorties: Vec<usize>,
    /// For each lane, its segments and the sortie of each.
    lanes: Vec<Vec<(Segment, usize)>>,
    /// For each row, how many segments it has, and whose they are.
    rows: Vec<(u32, usize)>,
    /// The first `drafted` are changed copies of sorties. The others are kept for their memory.
    draft: Vec<(usize, Vec<Item>, Value)>,
    drafted: usize,
    draft_outcomes: Vec<Outcome>,
}

impl<'a> Schedule<'a> {
    /// Of `start`, it takes what keeps the limits.
    pub fn new(evaluator: &'a Evaluator, robots: &'a [Robot], start: &Sorties) -> Self {
        let empty = |robot| Sortie { robot, items: Vec::new(), value: Value::default() };
        let owners = start.iter().enumerate().flat_map(|(robot, it)| vec![robot; it.len()]);
        let mut schedule = Self {
            evaluator,
            robots,
            sorties: owners.map(empty).collect(),
            totals: vec![Total::default(); robots.len()],
            outcomes: vec![Outcome::default(); robots.len()],
            least_sorties: vec![1; robots.len()],
            lanes: vec![Vec::new(); evaluator.cuts.whole.len()],
            rows: vec![(0, 0); evaluator.cuts.rows.len()],
            draft: Vec::new(),
            drafted: 0,
            draft_outcomes: Vec::new(),
        };
        // A robot that is out has to drive home, even if it serves nothing.
        if evaluator.distances.instance.start.is_some() {
            schedule.append(0, &[]);
        }
        for (sortie, items) in start.iter().flatten().enumerate() {
            // One by one only if need be, since the way home from the middle may be the longer one.
            if !schedule.append(sortie, items) {
                for &item in items {
                    schedule.append(sortie, &[item]);
                }
            }
        }
        schedule
    }

    fn append(&mut self, sortie: usize, items: &[Item]) -> bool {
        self.discard();
        self.edit(sortie);
        for &item in items {
            item.segment().into_iter().for_each(|segment| self.release(segment));
            self.edit(sortie).push(item);
        }
        let is_possible = self.judge().is_some();
        if is_possible {
            self.accept();
        } else {
            self.discard();
        }
        is_possible
    }

    pub fn sorties(&self) -> Sorties {
        let robots = self.sorties.chunk_by(|a, b| a.robot == b.robot);
        robots.map(|sorties| sorties.iter().map(|it| it.items.clone()).collect()).collect()
    }

    pub fn sortie_count(&self) -> usize {
        self.sorties.len()
    }

    /// Makes each robot pay for the charges between so many sorties, if its day then still fits.
    pub fn reserve_charges(&mut self, sorties: &[usize]) {
        for (robot, &count) in sorties.iter().enumerate() {
            let before = std::mem::replace(&mut self.least_sorties[robot], count);
            match self.outcome_of(robot, self.totals[robot]) {
                Some(outcome) => self.outcomes[robot] = outcome,
                None => self.least_sorties[robot] = before,
            }
        }
    }

    /// As they were before the draft.
    pub fn segments_in(&self, lane: u32) -> &[(Segment, usize)] {
        &self.lanes[lane as usize]
    }

    /// As the draft has them.
    pub fn items(&self, sortie: usize) -> &[Item] {
        let drafted = self.draft[..self.drafted].iter().find(|it| it.0 == sortie);
        drafted.map_or(&self.sorties[sortie].items, |it| &it.1)
    }

    pub fn edit(&mut self, sortie: usize) -> &mut Vec<Item> {
        let index = self.draft[..self.drafted].iter().position(|it| it.0 == sortie);
        let index = index.unwrap_or_else(|| {
            if self.drafted == self.draft.len() {
                self.draft.push(Default::default());
            }
            let (id, items, _) = &mut self.draft[self.drafted];
            *id = sortie;
            items.clone_from(&self.sorties[sortie].items);
            self.drafted += 1;
            self.drafted - 1
        });
        &mut self.draft[index].1
    }

    /// Takes a segment's tasks from whoever has them. Of a segment that it splits, the longer part
    /// is kept.
    pub fn release(&mut self, taken: Segment) {
        let overlaps = |it: &Segment| it.from < taken.to && taken.from < it.to;
        for index in 0..self.segments_in(taken.lane).len() {
            let (segment, sortie) = self.segments_in(taken.lane)[index];
            if overlaps(&segment) {
                self.edit(sortie);
            }
        }
        for (_, items, _) in &mut self.draft[..self.drafted] {
            items.retain_mut(|item| match item {
                Item::Segment(it) if overlaps(it) => {
                    if taken.from.saturating_sub(it.from) > it.to.saturating_sub(taken.to) {
                        it.to = taken.from;
                    } else {
                        it.from = taken.to;
                    }
                    it.from < it.to
                }
                _ => true,
            });
        }
    }

    pub fn discard(&mut self) {
        self.drafted = 0;
    }

    pub fn outcome(&self) -> Outcome {
        sum(&self.outcomes)
    }

    /// What the schedule would come to with the draft, if that keeps every limit.
    pub fn judge(&mut self) -> Option<Outcome> {
        for (_, items, _) in &mut self.draft[..self.drafted] {
            tidy(items);
        }
        if !self.keeps_rows_apart() {
            return None;
        }
        for (sortie, items, value) in &mut self.draft[..self.drafted] {
            *value =
                self.evaluator.value(items, self.robots[self.sorties[*sortie].robot].battery)?;
        }
        self.draft_outcomes.clone_from(&self.outcomes);
        let draft = &self.draft[..self.drafted];
        for (index, (first, ..)) in draft.iter().enumerate() {
            let robot = self.sorties[*first].robot;
            let is_own = |it: &&(usize, Vec<Item>, Value)| self.sorties[it.0].robot == robot;
            if draft[..index].iter().any(|it| is_own(&it)) {
                continue;
            }
            let mut total = self.totals[robot];
            for (sortie, items, value) in draft.iter().filter(is_own) {
                let old = &self.sorties[*sortie];
                total.value.cost += value.cost - old.value.cost;
                total.value.sums.add_difference(&value.sums, &old.value.sums);
                total.sorties += usize::from(!items.is_empty());
                total.sorties -= usize::from(!old.items.is_empty());
            }
            self.draft_outcomes[robot] = self.outcome_of(robot, total)?;
        }
        Some(sum(&self.draft_outcomes))
    }

    /// Adopts a draft that has been judged.
    pub fn accept(&mut self) {
        let lanes = &self.evaluator.distances.instance.lanes;
        let draft = &mut self.draft[..std::mem::take(&mut self.drafted)];
        for (sortie, ..) in draft.iter() {
            for segment in segments(&self.sorties[*sortie].items) {
                self.lanes[segment.lane as usize].retain(|it| it.1 != *sortie);
                lanes[segment.lane as usize].row.into_iter().for_each(|row| self.rows[row].0 -= 1);
            }
        }
        for (index, items, value) in draft.iter_mut() {
            let sortie = &mut self.sorties[*index];
            std::mem::swap(&mut sortie.items, items);
            sortie.value = *value;
            for segment in segments(&sortie.items) {
                self.lanes[segment.lane as usize].push((segment, *index));
                if let Some(row) = lanes[segment.lane as usize].row {
                    self.rows[row] = (self.rows[row].0 + 1, sortie.robot);
                }
            }
        }
        // Summed anew, so that rounding errors do not pile up.
        for (index, ..) in draft.iter() {
            let robot = self.sorties[*index].robot;
            let mut total = Total::default();
            for own in self.sorties.iter().filter(|it| it.robot == robot) {
                total.value.cost += own.value.cost;
                total.value.sums.add(&own.value.sums);
                total.sorties += usize::from(!own.items.is_empty());
            }
            self.totals[robot] = total;
        }
        std::mem::swap(&mut self.outcomes, &mut self.draft_outcomes);
    }

    fn outcome_of(&self, robot: usize, Total { mut value, sorties }: Total) -> Option<Outcome> {
        let instance = self.evaluator.distances.instance;
        let charges = sorties.max(self.least_sorties[robot]) - 1;
        let emptying = self.evaluator.emptying.filter(|_| sorties > 0);
        let emptying = emptying.map_or(0.0, |station| instance.stations[station].service.time);
        value.cost.time += charges as f64 * instance.charge_time + emptying;
        value.sums.cap(Part::Time, instance.shift - value.cost.time);
        let work =
            Cost { energy: value.sums.total(Part::Energy), time: value.sums.total(Part::Time) };
        let (reward, used) = (value.sums.total(Part::Reward), value.cost + work);
        let outcome = Outcome { reward, used, end: used.time };
        fits(value.cost.time, instance.shift).then_some(outcome)
    }

    /// Whether the draft gives no row to two robots, and none that is closed to any.
    fn keeps_rows_apart(&mut self) -> bool {
        let (distances, draft) = (self.evaluator.distances, &self.draft[..self.drafted]);
        let is_open = |it: Segment| distances.is_open[it.lane as usize];
        if self.robots.len() == 1 {
            return draft.iter().all(|(_, items, _)| segments(items).all(is_open));
        }
        let row_of = |it: Segment| distances.instance.lanes[it.lane as usize].row;
        let rows_of = |sortie: usize, items| {
            let robot = self.sorties[sortie].robot;
            segments(items).filter_map(row_of).map(move |row| (row, robot))
        };
        let old = || draft.iter().flat_map(|it| rows_of(it.0, &self.sorties[it.0].items));
        let new = || draft.iter().flat_map(|it| rows_of(it.0, &it.1));
        let (rows, mut are_apart) = (&mut self.rows, true);
        old().for_each(|(row, _)| rows[row].0 -= 1);
        for (row, robot) in new() {
            if rows[row].0 == 0 {
                rows[row].1 = robot;
            }
            are_apart &= rows[row].1 == robot;
            rows[row].0 += 1;
        }
        new().for_each(|(row, _)| rows[row].0 -= 1);
        old().for_each(|(row, robot)| rows[row] = (rows[row].0 + 1, robot));
        are_apart
    }
}

fn segments(items: &[Item]) -> impl Iterator<Item = Segment> {
    items.iter().filter_map(|item| item.segment())
}

/// Joins segments that follow each other and touch, and drops a station right after another.
fn tidy(items: &mut Vec<Item>) {
    items.dedup_by(|next, kept| match (kept, *next) {
        (Item::Segment(a), Item::Segment(b)) if a.to == b.from || b.to == a.from => {
            (a.from, a.to) = (a.from.min(b.from), a.to.max(b.to));
            true
        }
        (Item::Station(_), Item::Station(_)) => true,
        _ => false,
    });
    if let [Item::Station(_)] = items[..] {
        items.clear();
    }
}

fn sum(outcomes: &[Outcome]) -> Outcome {
    outcomes.iter().fold(Outcome::default(), |sum, it| Outcome {
        reward: sum.reward + it.reward,
        used: sum.used + it.used,
        end: sum.end.max(it.end),
    })
}
