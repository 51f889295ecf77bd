//! The random changes that annealing tries. Each edits the schedule's draft, or gives up.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Rng;
use super::cuts::Segment;
use super::schedule::Schedule;
use super::sortie::Item;

/// A sortie, and an index among its items.
type Position = (usize, usize);

pub struct Moves<'s, 'a> {
    pub schedule: &'s mut Schedule<'a>,
    pub rng: &'s mut Rng,
    /// The open lanes that have tasks; not empty.
    pub lanes: &'s [u32],
    /// For blocks of items on their way.
    pub buffers: &'s mut [Vec<Item>; 2],
}

impl Moves<'_, '_> {
    pub fn any(&mut self) -> Option<()> {
        let has_stations = !self.schedule.evaluator.distances.instance.stations.is_empty();
        match self.below(if has_stations { 100 } else { 84 }) {
            0..18 => self.resize(),
            18..32 => self.insert(),
            32..36 => self.remove(),
            36..42 => self.remove().and_then(|()| self.insert()),
            42..46 => self.resize().and_then(|()| self.resize()),
            46..52 => self.replace(),
            52..64 => self.relocate(),
            64..74 => self.swap(),
            74..84 => self.reconnect(),
            84..92 => self.change_station(),
            92..96 => self.split_at_station(),
            _ => self.add_trip(),
        }
    }

    fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.rng.random::<u32>()) * count as u64) >> 32) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// From 1 to `most`, with each order of magnitude about as often.
    fn amount(&mut self, most: u32) -> u32 {
        let scale = most >> self.below(most.ilog2() as usize + 1);
        1 + self.below(scale as usize) as u32
    }

    fn any_lane(&mut self) -> u32 {
        self.lanes[self.below(self.lanes.len())]
    }

    /// The lane itself or a neighbour, the nearer the more often.
    fn lane_near(&mut self, lane: u32) -> u32 {
        let neighbours = &self.schedule.evaluator.cuts.neighbours[lane as usize];
        let reach = 1 + self.below(neighbours.len() + 1);
        self.below(reach + 1)
            .checked_sub(1)
            .and_then(|it| neighbours.get(it))
            .map_or(lane, |&it| it)
    }

    fn whole(&self, lane: u32) -> Segment {
        self.schedule.evaluator.cuts.whole[lane as usize]
    }

    fn any_station(&mut self) -> Item {
        Item::Station(self.below(self.schedule.evaluator.distances.instance.stations.len()))
    }

    fn segment_in(&mut self, lane: u32) -> Option<(Position, Segment)> {
        let &(segment, sortie) = self.schedule.segments_in(lane).choose(self.rng)?;
        let index =
            self.schedule.items(sortie).iter().position(|&it| it == Item::Segment(segment))?;
        Some(((sortie, index), segment))
    }

    fn any_segment(&mut self) -> Option<(Position, Segment)> {
        (0..4).find_map(|_| {
            let sortie = self.below(self.schedule.sortie_count());
            let index = self.below(self.schedule.items(sortie).len());
            Some(((sortie, index), self.schedule.items(sortie).get(index)?.segment()?))
        })
    }

    /// Between two items: mostly beside a segment near the lane, or else where a trip begins or ends.
    fn gap_near(&mut self, lane: u32) -> Position {
        for _ in 0..if self.one_in(6) { 0 } else { 3 } {
            let near = self.lane_near(lane);
            if let Some(((sortie, index), _)) = self.segment_in(near) {
                return (sortie, index + self.below(2));
            }
        }
        let sortie = self.below(self.schedule.sortie_count());
        let index = self.below(self.schedule.items(sortie).len() + 1);
        let trip = self.trip_around((sortie, index));
        (sortie, [trip.start, trip.end, index][self.below(3)])
    }

    /// The segments between two stations.
    fn trip_around(&self, (sortie, index): Position) -> Range<usize> {
        let (before, after) = self.schedule.items(sortie).split_at(index);
        let is_segment = |item: &&Item| item.segment().is_some();
        index - before.iter().rev().take_while(is_segment).count()
            ..index + after.iter().take_while(is_segment).count()
    }

    /// An item and a few beside it, or its trip with or without a station.
    fn block_around(&mut self, (sortie, index): Position) -> Range<usize> {
        let count = self.schedule.items(sortie).len();
        let (start, end) = match self.below(10) {
            0..4 => (index, index + 1),
            4 | 5 => (index, index + 1 + self.amount(4) as usize),
            6 | 7 => (index.saturating_sub(self.amount(4) as usize), index + 1),
            _ => {
                let trip = self.trip_around((sortie, index));
                [
                    (trip.start, trip.end + 1),
                    (trip.start.saturating_sub(1), trip.end),
                    (trip.start, trip.end),
                ][self.below(3)]
            }
        };
        start..end.min(count)
    }

    /// All of a lane, what is free of it, or a part at one end.
    fn part_of(&mut self, lane: u32) -> Option<Segment> {
        let whole = self.whole(lane);
        let cut = whole.from + self.below((whole.to - whole.from) as usize) as u32;
        let mut part = match self.below(4) {
            0 => Segment { to: cut + 1, ..whole },
            1 => Segment { from: cut, ..whole },
            _ => whole,
        };
        if !self.one_in(3) {
            for (taken, _) in self.schedule.segments_in(lane) {
                if taken.to <= cut {
                    part.from = part.from.max(taken.to);
                } else if taken.from > cut {
                    part.to = part.to.min(taken.from);
                } else {
                    (part.from, part.to) = (part.from.max(taken.from), part.to.min(taken.to));
                }
            }
        }
        self.schedule.evaluator.distances.is_open[lane as usize].then_some(part)
    }

    /// Puts the first buffer in place of some items. Its segments are taken from whoever has them.
    fn put(&mut self, sortie: usize, replaced: Range<usize>) {
        // It holds the place while others shrink or go.
        const MARK: Item = Item::Station(usize::MAX);
        self.schedule.edit(sortie).splice(replaced, [MARK]);
        for segment in self.buffers[0].iter().filter_map(|item| item.segment()) {
            self.schedule.release(segment);
        }
        let items = self.schedule.edit(sortie);
        if let Some(index) = items.iter().position(|&item| item == MARK) {
            items.splice(index..=index, self.buffers[0].drain(..));
        }
    }

    fn put_one(&mut self, (sortie, index): Position, segment: Segment) {
        self.buffers[0].clear();
        self.buffers[0].push(Item::Segment(segment));
        self.put(sortie, index..index + 1);
    }

    /// Moves one end of a segment. A neighbour gives up what it gains.
    fn resize(&mut self) -> Option<()> {
        let (position, old) = self.any_segment()?;
        let (whole, is_upper) = (self.whole(old.lane), self.one_in(2));
        let (cut, limit) = if is_upper { (old.to, whole.to) } else { (old.from, whole.from) };
        let is_free = !self
            .schedule
            .segments_in(old.lane)
            .iter()
            .any(|(it, _)| *it != old && (it.from == cut || it.to == cut));
        let grows = cut != limit && !(is_free && self.one_in(2));
        let room = if grows { cut.abs_diff(limit) } else { old.to - old.from - 1 };
        let amount = if room == 0 || (grows && self.one_in(6)) { room } else { self.amount(room) };
        let cut = if grows == is_upper { cut + amount } else { cut - amount };
        let new = if is_upper { Segment { to: cut, ..old } } else { Segment { from: cut, ..old } };
        (amount > 0).then(|| self.put_one(position, new))
    }

    /// Fills the first buffer with a segment of this lane, of it and a neighbour, or of its whole row.
    fn gather(&mut self, lane: u32) -> Option<()> {
        let (cuts, lanes) =
            (self.schedule.evaluator.cuts, &self.schedule.evaluator.distances.instance.lanes);
        let row = lanes[lane as usize].row.map_or(&[][..], |row| &cuts.rows[row]);
        self.buffers[0].clear();
        if row.len() > 1 && self.one_in(4) {
            let own = row.iter().position(|&it| it == lane)?;
            let (first, last) = (self.below(own + 1), own + self.below(row.len() - own));
            let part = if self.one_in(2) { row } else { &row[first..=last] };
            self.buffers[0].extend(part.iter().map(|&it| Item::Segment(cuts.whole[it as usize])));
        } else {
            let other = self.lane_near(lane);
            for lane in
                [lane, other].into_iter().take(1 + usize::from(other != lane && self.one_in(3)))
            {
                let part = self.part_of(lane)?;
                self.buffers[0].push(Item::Segment(part));
            }
        }
        if self.one_in(2) {
            self.buffers[0].reverse();
        }
        Some(())
    }

    fn insert(&mut self) -> Option<()> {
        let lane = self.any_lane();
        self.gather(lane)?;
        let (sortie, index) = self.gap_near(lane);
        self.put(sortie, index..index);
        Some(())
    }

    /// With a station before or after it.
    fn add_trip(&mut self) -> Option<()> {
        let (lane, station) = (self.any_lane(), self.any_station());
        self.gather(lane)?;
        let (sortie, index) = self.gap_near(lane);
        let trip = self.trip_around((sortie, index));
        let (index, place) =
            if self.one_in(2) { (trip.start, self.buffers[0].len()) } else { (trip.end, 0) };
        self.buffers[0].insert(place, station);
        self.put(sortie, index..index);
        Some(())
    }

    fn remove(&mut self) -> Option<()> {
        let (position, _) = self.any_segment()?;
        let block = self.block_around(position);
        self.schedule.edit(position.0).drain(block);
        Some(())
    }

    fn replace(&mut self) -> Option<()> {
        let (position, old) = self.any_segment()?;
        let lane = self.lane_near(old.lane);
        self.gather(lane)?;
        let count = self.schedule.items(position.0).len();
        let end = count.min(position.1 + 1 + usize::from(self.one_in(3)));
        self.put(position.0, position.1..end);
        Some(())
    }

    fn take(&mut self, buffer: usize, sortie: usize, block: Range<usize>) {
        self.buffers[buffer].clear();
        self.buffers[buffer].extend_from_slice(&self.schedule.items(sortie)[block]);
        if self.one_in(2) {
            self.buffers[buffer].reverse();
        }
    }

    /// Exchanges two blocks that do not overlap. One may be empty.
    fn exchange(&mut self, a: (usize, Range<usize>), b: (usize, Range<usize>)) -> Option<()> {
        let (a, b) = if a.1.start <= b.1.start { (a, b) } else { (b, a) };
        if a.0 == b.0 && a.1.end > b.1.start {
            return None;
        }
        self.take(0, a.0, a.1.clone());
        self.take(1, b.0, b.1.clone());
        self.schedule.edit(b.0).splice(b.1, self.buffers[0].drain(..));
        self.schedule.edit(a.0).splice(a.1, self.buffers[1].drain(..));
        Some(())
    }

    fn relocate(&mut self) -> Option<()> {
        let (position, segment) = self.any_segment()?;
        let (block, (sortie, index)) = (self.block_around(position), self.gap_near(segment.lane));
        self.exchange((position.0, block), (sortie, index..index))
    }

    fn swap(&mut self) -> Option<()> {
        let (first, segment) = self.any_segment()?;
        let near = self.lane_near(segment.lane);
        let (second, _) = if self.one_in(4) { self.any_segment()? } else { self.segment_in(near)? };
        let blocks = (self.block_around(first), self.block_around(second));
        self.exchange((first.0, blocks.0), (second.0, blocks.1))
    }

    /// 2-opt within a sortie, and the exchange of tails between two.
    fn reconnect(&mut self) -> Option<()> {
        let ((first, index), segment) = self.any_segment()?;
        let (cut, (second, other_cut)) = (index + self.below(2), self.gap_near(segment.lane));
        if first == second {
            let (start, end) = (cut.min(other_cut), cut.max(other_cut));
            return (end - start > 1).then(|| self.schedule.edit(first)[start..end].reverse());
        }
        let count = self.schedule.items(second).len();
        let other_cut = if self.one_in(2) {
            self.schedule.edit(second).reverse();
            count - other_cut
        } else {
            other_cut
        };
        let tail = self.schedule.edit(first).split_off(cut);
        let other_tail: Vec<_> = self.schedule.edit(second).splice(other_cut.., tail).collect();
        self.schedule.edit(first).extend(other_tail);
        Some(())
    }

    /// Adds a station, or drops, replaces or shifts the one that ends a trip.
    fn change_station(&mut self) -> Option<()> {
        let ((sortie, index), _) = self.any_segment()?;
        let (end, station) = (self.trip_around((sortie, index)).end, self.any_station());
        let (kind, side, shift) = (self.below(6), self.below(2), self.amount(2) as usize);
        let items = self.schedule.edit(sortie);
        if kind == 0 || end == items.len() {
            items.insert(index + side, station);
            return Some(());
        }
        let old = items.remove(end);
        let shifted =
            if side == 0 { end.saturating_sub(shift) } else { items.len().min(end + shift) };
        match kind {
            1 => {}
            2 | 3 => items.insert(end, station),
            4 => items.insert(shifted, old),
            _ => items.insert(shifted, station),
        }
        Some(())
    }

    /// Refills in the middle of a segment, mostly in place of a refill beside it.
    fn split_at_station(&mut self) -> Option<()> {
        let ((sortie, index), old) = self.any_segment().filter(|(_, it)| it.to - it.from > 1)?;
        let cut = old.from + 1 + self.below((old.to - old.from - 1) as usize) as u32;
        let halves = [Segment { to: cut, ..old }, Segment { from: cut, ..old }].map(Item::Segment);
        let (trip, station) = (self.trip_around((sortie, index)), self.any_station());
        let (first, kind) = (self.below(2), self.below(3));
        let items = self.schedule.edit(sortie);
        if kind == 0 && trip.end < items.len() {
            items.remove(trip.end);
        }
        items.splice(index..=index, [halves[first], station, halves[1 - first]]);
        if kind == 1 && trip.start > 0 {
            items.remove(trip.start - 1);
        }
        Some(())
    }
}
