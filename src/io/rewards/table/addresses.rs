//! The rows of a field as a table may name them, and the stop that each number in one means.
//!
//! A table names lanes and their stops, or the lines of plants that lanes serve and single plants.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use oasp_core::network::{RowId, StopId};
use oasp_core::quote::{listed, quoted};
use oasp_core::site::{Plants, Site};
use oasp_core::tasks::{Side, Values};

use crate::files::columns::{names_plants, words};
use crate::files::row_names::key;
use crate::rewards::options::{NumbersAre, Options};
use crate::rewards::sides;

pub struct Addresses<'a> {
    site: &'a Site,
    /// The lanes, and then the lines of plants that no lane is named after.
    rows: Vec<Address<'a>>,
    by_spelling: HashMap<&'a str, usize>,
    /// `None` where the key fits several.
    by_key: HashMap<String, Option<usize>>,
}

struct Address<'a> {
    name: &'a str,
    row: RowId,
    /// How many stops or plants it has.
    length: usize,
    /// Where the table's numbers are those of plants.
    plants: Option<&'a Plants>,
    /// The index of each plant by its number in the survey. Empty if they count from the entrance.
    by_number: HashMap<usize, usize>,
}

impl<'a> Addresses<'a> {
    /// For a table whose numbers stand under this heading. Fails if they may be those of stops or of plants.
    pub fn for_heading(site: &'a Site, heading: &str, options: &Options) -> Result<Self> {
        let is_surveys = |plants: &Plants| {
            plants.numbered_by.as_deref().is_some_and(|it| words(it).eq(words(heading)))
        };
        let of_plants = names_plants(heading) || site.plants.iter().any(is_surveys);
        let of_stops = words(heading).any(|word| word == "stop");
        let differs = |plants: &&Plants| {
            let row = &site.rows()[plants.row];
            let counts_alike = || {
                plants.name != row.name || plants.stops(row).into_iter().eq(1..=plants.points.len())
            };
            !plants.is_line && (!plants.numbers.is_empty() || !counts_alike())
        };
        if options.numbers_are.is_none() && of_plants == of_stops {
            let differing = site.plants.iter().find(differs).map(|plants| quoted(&plants.name));
            ensure!(
                differing.is_none(),
                "its numbers may count the stops from the entrance, or they may be the plants' numbers in the survey. \
                 The two differ in row {}; give --numbers-are stops or --numbers-are plants",
                differing.unwrap_or_default()
            );
        }
        Ok(Self::new(site, options.numbers_are.map_or(of_plants, |it| it == NumbersAre::Plants)))
    }

    /// `by_plant` says that the table numbers plants, and not stops.
    pub fn new(site: &'a Site, by_plant: bool) -> Self {
        let mut this =
            Self { site, rows: Vec::new(), by_spelling: HashMap::new(), by_key: HashMap::new() };
        for (id, row) in site.rows().iter_enumerated() {
            this.add(&row.name, id);
        }
        for plants in site.plants.iter() {
            let index = match this.by_spelling.get(plants.name.as_str()) {
                Some(&lane) if by_plant && lane == plants.row.0 => lane,
                Some(_) => continue,
                None => this.add(&plants.name, plants.row),
            };
            let address = &mut this.rows[index];
            if !plants.is_line {
                (address.plants, address.length) = (Some(plants), plants.points.len());
            }
            if by_plant {
                address.by_number = plants.numbers.iter().copied().zip(0..).collect();
            }
        }
        this
    }

    fn add(&mut self, name: &'a str, row: RowId) -> usize {
        let index = self.rows.len();
        let length = self.site.rows()[row].stop_count;
        self.rows.push(Address { name, row, length, plants: None, by_number: HashMap::new() });
        self.by_spelling.insert(name, index);
        self.by_key.entry(key(name)).and_modify(|other| *other = None).or_insert(Some(index));
        index
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_spelling.get(name).copied().or_else(|| *self.by_key.get(&key(name))?)
    }

    pub fn index(&self, name: &str) -> Result<usize> {
        self.find(name).with_context(|| {
            let names = listed(self.rows.iter().map(|it| it.name));
            format!("the field has no row {}; use its names: {names}", quoted(name))
        })
    }

    /// For a table that names none: the lanes, or else the lines of plants, if there are so many.
    pub fn in_order(&self, count: usize) -> Option<Vec<usize>> {
        if count == self.site.rows().len() {
            return Some((0..count).collect());
        }
        let lines = self.site.plants.iter().map(|plants| self.find(&plants.name));
        lines.collect::<Option<_>>().filter(|_| count == self.site.plants.len())
    }

    pub fn name(&self, index: usize) -> &str {
        self.rows[index].name
    }

    /// How many values each can take.
    pub fn lengths(&self) -> Vec<usize> {
        self.rows.iter().map(|address| address.length).collect()
    }

    /// Whether the survey's numbers for its plants are in force.
    pub fn has_own_numbers(&self, index: usize) -> bool {
        !self.rows[index].by_number.is_empty()
    }

    /// Which of its values a number means, where counting starts at `first`.
    pub fn place(&self, index: usize, number: usize, first: usize) -> Result<usize> {
        let Address { name, length, plants, ref by_number, .. } = self.rows[index];
        if !by_number.is_empty() {
            return by_number.get(&number).copied().with_context(|| {
                format!("row {name:?} has no plant {number} in the survey; write NA for it, add it to the survey, or \
                     give --numbers-are stops if the table counts from the entrance")
            });
        }
        let what = if plants.is_some() { "plant" } else { "stop" };
        number.checked_sub(first).filter(|&place| place < length).with_context(|| {
            let last = first.saturating_add(length - 1);
            let hint = match plants {
                None if self.site.plants.is_empty() && number.saturating_sub(first) < 2 * length => {
                    ". If odd and even bays face each other across the aisle, give --facing-bays"
                }
                _ if self.site.plants.is_empty() => "",
                None if self.site.plants.iter().any(|it| !it.numbers.is_empty()) => {
                    ". If these are the survey's numbers of plants, give --numbers-are plants"
                }
                _ => ". If the survey has these numbers, import it with --plant-column",
            };
            format!("row {name:?} has no {what} {number}; in the field its {what}s are {first} to {last}{hint}")
        })
    }

    /// The stop of each of its values.
    pub fn stops(&self, index: usize) -> Vec<StopId> {
        let Address { row: id, plants, .. } = self.rows[index];
        let row = &self.site.rows()[id];
        let numbers = plants.map_or_else(|| (1..=row.stop_count).collect(), |it| it.stops(row));
        numbers.into_iter().map(|number| id.stop(number)).collect()
    }

    /// The side of the line of plants that it names, or of the only line that its lane serves.
    pub fn side(&self, index: usize) -> Option<Side> {
        let Address { name, row, plants, .. } = self.rows[index];
        let is_lane = index == row.0;
        let lines =
            self.site.plants.iter().filter(|it| it.row == row && (is_lane || it.name == name));
        sides::of_line(&self.site.rows()[row], plants.or_else(|| lines.exactly_one().ok())?)
    }

    /// From the values of each of these to those of the field's stops.
    pub fn gather(&self, values: Values) -> Values {
        let mut stops: Values = self.site.rows().iter().map(|_| Vec::new()).collect();
        for (index, (address, values)) in self.rows.iter().zip(values).enumerate() {
            let (row, sums) = (&self.site.rows()[address.row], &mut stops[address.row.0]);
            if address.plants.is_none() && sums.is_empty() {
                *sums = values;
                continue;
            }
            sums.resize(row.stop_count, 0.0);
            for (stop, value) in self.stops(index).into_iter().zip(values) {
                sums[stop.number - 1] += value;
            }
        }
        stops
    }
}
