//! Small seeded sites as bare geometry, and their field files.
//!
//! Every row and road runs along the lines of a lattice, so two of them meet exactly where they
//! share a node, and no geometry is needed to know it. The lattice is then stretched, bent, tilted
//! and turned, and the field builder has to find the same meetings from the points alone.

use std::collections::BTreeMap;
use std::fmt::Write;

use nalgebra::{Rotation3, Vector3};
use oasp_core::network::Point;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// A column and a line of the lattice. Rows lie on the even lines.
pub type Node = (i32, i32);

/// Less than half of the shortest step of the lattice, so that the dock's own road is the nearest.
const SPUR_M: f64 = 0.25;

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// From the entrance to the exit, or to the last stop of a dead end.
    pub nodes: Vec<Node>,
    /// Indices into `nodes`, rising.
    pub stops: Vec<usize>,
    pub one_way: bool,
    pub through_only: bool,
    /// Stop numbers, from 1.
    pub must_visit: Vec<usize>,
    pub closed_from: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Road {
    pub nodes: Vec<Node>,
    pub one_way: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Prices {
    pub drive: f64,
    pub climb: f64,
    pub entry: f64,
    pub turn: f64,
    pub work: f64,
}

#[derive(Clone, Debug, Default)]
#[allow(clippy::struct_excessive_bools, reason = "each is drawn by itself")]
pub struct Drawing {
    pub rows: Vec<Row>,
    pub roads: Vec<Road>,
    /// The file has no `roads`, and means the two headlands.
    pub implies_roads: bool,
    pub blocks: usize,
    /// Steps of the lattice that were found blocked. They are not in the file.
    pub blockages: Vec<[Node; 2]>,
    pub points: BTreeMap<Node, Point>,
    /// Where the dock lies on a road, or joins one.
    pub dock_node: Node,
    pub dock_off_road: Option<Point>,
    pub energy: Option<Prices>,
    /// Level, with steps of 1 m and prices in tenths, so that no cost needs rounding.
    pub is_regular: bool,
    pub is_sloped: bool,
    is_bent: bool,
}

/// Parallel rows between a western and an eastern column.
#[derive(Clone, Copy)]
struct Block {
    west: i32,
    east: i32,
    south: i32,
    north: i32,
}

impl Row {
    pub fn has_exit(&self) -> bool {
        self.stops.last() != Some(&(self.nodes.len() - 1))
    }

    pub fn stop_node(&self, number: usize) -> Node {
        self.nodes[self.stops[number - 1]]
    }

    pub fn is_stop_open(&self, number: usize) -> bool {
        self.closed_from.is_none_or(|first| number < first)
    }

    /// How many of the steps from the entrance are open.
    pub fn open_steps(&self) -> usize {
        match self.closed_from {
            None => self.nodes.len() - 1,
            Some(1) => 0,
            Some(first) => self.stops[first - 2],
        }
    }

    fn through(rng: &mut ChaCha8Rng, nodes: Vec<Node>) -> Self {
        let mut stops: Vec<_> = (1..nodes.len() - 1).filter(|_| rng.random_bool(0.55)).collect();
        if stops.is_empty() {
            stops.push(rng.random_range(1..nodes.len() - 1));
        }
        Self { nodes, stops, ..Self::default() }
    }

    fn cut_to_a_dead_end(&mut self, rng: &mut ChaCha8Rng) {
        self.stops.truncate(rng.random_range(1..=self.stops.len()));
        self.nodes.truncate(self.stops[self.stops.len() - 1] + 1);
    }
}

impl Block {
    fn seeded(rng: &mut ChaCha8Rng, (west, south): Node, rows: i32) -> Self {
        Self { west, east: west + rng.random_range(2..=6), south, north: south + 2 * (rows - 1) }
    }

    fn lines(self) -> impl Iterator<Item = i32> {
        (self.south..=self.north).step_by(2)
    }

    fn across(self, line: i32) -> Vec<Node> {
        straight((self.west, line), (self.east, line))
    }

    /// Along a column, from the line before the first row to the one after the last.
    fn headland(self, column: i32) -> Vec<Node> {
        straight((column, self.south - 1), (column, self.north + 1))
    }

    fn ring(self, rng: &mut ChaCha8Rng) -> Vec<Node> {
        let (south, north) = (self.south - 1, self.north + 1);
        let corners =
            [(self.west, south), (self.east, south), (self.east, north), (self.west, north)];
        let side = |index: usize| straight(corners[index], corners[(index + 1) % 4]).split_off(1);
        let mut nodes: Vec<_> = (0..4).flat_map(side).collect();
        let start = rng.random_range(0..nodes.len());
        nodes.rotate_left(start);
        nodes.push(nodes[0]);
        nodes
    }
}

impl Drawing {
    /// It may be no valid site: tracks may overlap, and parts may be out of reach.
    ///
    /// `style` picks the kind of layout. It is not drawn here, so that a caller who draws until a
    /// site is valid gets the intricate kinds as often as the plain ones.
    pub fn seeded(rng: &mut ChaCha8Rng, style: u64) -> Self {
        let mut site = Self { blocks: 1, ..Self::default() };
        match style % 12 {
            0 => site.lay_two_headlands(rng),
            1..=3 => site.lay_one_way_back(rng),
            4..=8 => {
                let rows = rng.random_range(2..=4);
                let block = Block::seeded(rng, (0, 0), rows);
                site.lay_block(rng, block, true);
            }
            9 | 10 => site.lay_blocks(rng, 2),
            _ => site.lay_blocks(rng, 3),
        }
        site.place_on_the_ground(rng);
        site.energy = rng.random_bool(0.6).then(|| Prices::seeded(rng, site.is_regular));
        site
    }

    pub fn prices(&self) -> Prices {
        self.energy.unwrap_or(Prices { drive: 1.0, climb: 0.0, entry: 0.0, turn: 0.0, work: 0.0 })
    }

    pub fn is_on_a_road(&self, node: Node) -> bool {
        self.roads.iter().any(|road| road.nodes.contains(&node))
    }

    pub fn is_blocked(&self, step: &[Node]) -> bool {
        self.blockages.iter().any(|ends| ends == step)
    }

    /// The nodes of each row, and then of each road.
    pub fn tracks(&self) -> impl Iterator<Item = &[Node]> {
        let rows = self.rows.iter().map(|row| &row.nodes[..]);
        rows.chain(self.roads.iter().map(|road| &road.nodes[..]))
    }

    fn lay_two_headlands(&mut self, rng: &mut ChaCha8Rng) {
        let rows = rng.random_range(2..=5);
        let block = Block::seeded(rng, (0, 0), rows);
        for line in block.lines() {
            let is_outer = line == block.south || line == block.north;
            let is_dead_end = !is_outer && rng.random_bool(0.25);
            self.lay_row(rng, block.across(line), is_dead_end);
        }
        for column in [block.west, block.east] {
            let nodes = straight((column, block.south), (column, block.north));
            self.roads.push(Road { nodes, one_way: false });
        }
        self.implies_roads = true;
    }

    /// One-way rows that all lead east, so that the one way back is driven after each of them.
    fn lay_one_way_back(&mut self, rng: &mut ChaCha8Rng) {
        let rows = rng.random_range(3..=6);
        let block = Block { east: rng.random_range(2..=4), ..Block::seeded(rng, (0, 0), rows) };
        let way_back = rng.random_range(block.south - 1..=block.north + 1);
        for line in block.lines().filter(|&line| line != way_back) {
            self.rows.push(Row { one_way: true, ..Row::through(rng, block.across(line)) });
        }
        let nodes = straight((block.east, way_back), (block.west, way_back));
        if way_back % 2 == 0 {
            self.lay_row(rng, nodes, false);
        } else {
            self.roads.push(Road { nodes, one_way: rng.random_bool(0.5) });
        }
        for column in [block.west, block.east] {
            self.roads.push(Road { nodes: block.headland(column), one_way: false });
        }
    }

    fn lay_blocks(&mut self, rng: &mut ChaCha8Rng, count: usize) {
        self.blocks = count;
        let mut last = None::<Block>;
        for _ in 0..self.blocks {
            let rows = if rng.random_bool(if count == 2 { 0.6 } else { 0.2 }) { 2 } else { 1 };
            let gap = rng.random_range(0..=2);
            let is_east = rng.random_bool(0.6);
            let corner = match last {
                None => (0, 0),
                Some(last) if is_east => (last.east + gap, last.south),
                Some(last) => (last.west, last.north + 4),
            };
            let block = Block::seeded(rng, corner, rows);
            let shares_a_road = last.is_some() && is_east && gap == 0;
            self.lay_block(rng, block, !shares_a_road);
            if let Some(last) = last.filter(|_| !shares_a_road) {
                for _ in 0..rng.random_range(1..=2) {
                    let link = if is_east {
                        let line = rng.random_range(last.south - 1..=last.south + 1);
                        straight((last.east, line), (block.west, line))
                    } else {
                        let column = if rng.random_bool(0.6) { last.west } else { last.east };
                        straight((column, last.north + 1), (column, block.south - 1))
                    };
                    self.lay_road(rng, link, 0.3);
                }
            }
            last = Some(block);
        }
    }

    fn lay_block(&mut self, rng: &mut ChaCha8Rng, block: Block, has_own_west_road: bool) {
        for line in block.lines() {
            let mut nodes = block.across(line);
            if rng.random_bool(0.3) {
                nodes.reverse();
            }
            let is_dead_end = rng.random_bool(0.2);
            self.lay_row(rng, nodes, is_dead_end);
        }
        if has_own_west_road && rng.random_bool(0.25) {
            let nodes = block.ring(rng);
            self.lay_road(rng, nodes, 0.5);
        } else {
            if has_own_west_road {
                self.lay_road(rng, block.headland(block.west), 0.0);
            }
            let mut east = block.headland(block.east);
            let one_way = if rng.random_bool(0.5) { 0.6 } else { 0.0 };
            if one_way > 0.0 && block.south < block.north {
                east = east[1..east.len() - 1].to_vec();
            }
            self.lay_road(rng, east, one_way);
        }
        for _ in 0..*[0, 0, 1, 1, 2].choose(rng).unwrap() {
            let aisle = block.headland(rng.random_range(block.west + 1..block.east));
            let first = rng.random_range(0..=1);
            let last = rng.random_range((aisle.len() - 3).max(first + 1)..aisle.len());
            self.lay_road(rng, aisle[first..=last].to_vec(), 0.3);
        }
    }

    fn lay_row(&mut self, rng: &mut ChaCha8Rng, nodes: Vec<Node>, is_dead_end: bool) {
        let mut row = Row::through(rng, nodes);
        if is_dead_end {
            row.cut_to_a_dead_end(rng);
        } else {
            (row.one_way, row.through_only) = (rng.random_bool(0.2), rng.random_bool(0.25));
        }
        self.rows.push(row);
    }

    fn lay_road(&mut self, rng: &mut ChaCha8Rng, mut nodes: Vec<Node>, chance_of_one_way: f64) {
        if rng.random_bool(0.5) {
            nodes.reverse();
        }
        self.roads.push(Road { nodes, one_way: rng.random_bool(chance_of_one_way) });
    }

    /// Gives each node a point, and the site a dock.
    fn place_on_the_ground(&mut self, rng: &mut ChaCha8Rng) {
        self.is_regular = rng.random_bool(0.4);
        self.is_sloped = !self.is_regular && rng.random_bool(0.6);
        self.dock_node = *self.roads.choose(rng).unwrap().nodes.choose(rng).unwrap();
        let spur = self.free_side(rng, self.dock_node).filter(|_| rng.random_bool(0.6));
        self.is_bent =
            !self.is_regular && !self.implies_roads && spur.is_none() && rng.random_bool(0.5);

        let is_regular = self.is_regular;
        let mut positions = || -> BTreeMap<i32, f64> {
            let step = |at: &mut f64, index| {
                *at += if is_regular { 1.0 } else { rng.random_range(0.8..2.5) };
                Some((index, *at))
            };
            (-1..=24).scan(-2.0, step).collect()
        };
        let (columns, lines) = (positions(), positions());
        let mut within = |most: f64, on: bool| if on { rng.random_range(-most..most) } else { 0.0 };
        let shifts: BTreeMap<_, _> =
            lines.keys().map(|&line| (line, within(0.3, self.is_bent))).collect();
        let slope = [within(0.2, self.is_sloped), within(0.2, self.is_sloped)];
        let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), within(3.0, !is_regular));
        let ground = |x: f64, y: f64| turn * Point::new(x, y, slope[0] * x + slope[1] * y);

        let point = |(x, y): Node| ((x, y), ground(columns[&x] + shifts[&y], lines[&y]));
        self.points = self.tracks().flatten().copied().map(point).collect();
        let (x, y) = (columns[&self.dock_node.0], lines[&self.dock_node.1]);
        self.dock_off_road =
            spur.map(|(dx, dy)| ground(x + SPUR_M * f64::from(dx), y + SPUR_M * f64::from(dy)));
        if self.is_sloped {
            self.add_humps(rng);
        }
    }

    /// A step from a node along which no track runs.
    fn free_side(&self, rng: &mut ChaCha8Rng, (x, y): Node) -> Option<Node> {
        let is_free = |&(dx, dy): &Node| {
            let ends = [(x, y), (x + dx, y + dy)];
            let mut steps = self.tracks().flat_map(|nodes| nodes.windows(2));
            !steps.any(|step| ends.contains(&step[0]) && ends.contains(&step[1]))
        };
        let free: Vec<_> = [(1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().filter(is_free).collect();
        free.choose(rng).copied()
    }

    /// Lifts or lowers some stops. Both neighbours must be points of the file, since the height of
    /// any other node follows from those beside it.
    fn add_humps(&mut self, rng: &mut ChaCha8Rng) {
        for row in &self.rows {
            let is_in_file = |index: usize| {
                index == 0 || index + 1 >= row.nodes.len() || row.stops.contains(&index)
            };
            for &index in &row.stops {
                let node = row.nodes[index];
                if is_in_file(index - 1) && is_in_file(index + 1) && !self.is_on_a_road(node) {
                    self.points.get_mut(&node).unwrap().z += rng.random_range(-0.3..0.3);
                }
            }
        }
    }

    pub fn yaml(&self) -> String {
        let dock = self.dock_off_road.unwrap_or(self.points[&self.dock_node]);
        let mut lines = vec!["version: 2".to_owned(), format!("dock: {}", self.position(dock))];
        if let Some(Prices { drive, climb, entry, turn, work }) = self.energy {
            lines.push(format!(
                "energy: {{drive_wh_per_m: {drive:?}, climb_wh_per_m: {climb:?}, \
                 enter_row_wh: {entry:?}, turn_wh: {turn:?}, work_wh: {work:?}}}"
            ));
        }
        lines.push("rows:".to_owned());
        lines.extend(self.rows.iter().enumerate().map(|(index, row)| self.row_yaml(index, row)));
        if !self.implies_roads {
            lines.push("roads:".to_owned());
            for (index, Road { nodes, one_way }) in self.roads.iter().enumerate() {
                let points = self.positions(self.corners(nodes));
                lines.push(format!("  - {{name: W{index}, points: {points}, one_way: {one_way}}}"));
            }
        }
        lines.join("\n")
    }

    fn row_yaml(&self, index: usize, row: &Row) -> String {
        let at = |index: usize| self.position(self.points[&row.nodes[index]]);
        let stops = self.positions(row.stops.iter().map(|&index| row.nodes[index]));
        let mut keys = format!("name: R{index}, entrance: {}, stops: {stops}", at(0));
        let options = [
            ("exit", row.has_exit().then(|| at(row.nodes.len() - 1))),
            ("one_way", row.one_way.then(|| true.to_string())),
            ("through_only", row.through_only.then(|| true.to_string())),
            ("must_visit", (!row.must_visit.is_empty()).then(|| format!("{:?}", row.must_visit))),
            ("closed", (row.closed_from == Some(1)).then(|| true.to_string())),
            ("closed_from", row.closed_from.filter(|&first| first > 1).map(|at| at.to_string())),
        ];
        for (key, value) in options {
            if let Some(value) = value {
                write!(keys, ", {key}: {value}").unwrap();
            }
        }
        format!("  - {{{keys}}}")
    }

    /// The nodes that a road's points must name. The builder has to find the crossings between.
    fn corners<'a>(&self, nodes: &'a [Node]) -> impl Iterator<Item = Node> + use<'a> {
        let is_bent = self.is_bent;
        let is_corner = move |&index: &usize| {
            is_bent || index == 0 || index == nodes.len() - 1 || {
                let (before, after) = (nodes[index - 1], nodes[index + 1]);
                before.0 != after.0 && before.1 != after.1
            }
        };
        (0..nodes.len()).filter(is_corner).map(|index| nodes[index])
    }

    fn positions(&self, nodes: impl Iterator<Item = Node>) -> String {
        let positions: Vec<_> = nodes.map(|node| self.position(self.points[&node])).collect();
        format!("[{}]", positions.join(", "))
    }

    pub fn position(&self, point: Point) -> String {
        format!("{:?}", &point.coords.as_slice()[..if self.is_sloped { 3 } else { 2 }])
    }
}

impl Prices {
    fn seeded(rng: &mut ChaCha8Rng, in_tenths: bool) -> Self {
        let mut price = |most: f64, chance: f64| {
            let price = rng.random_range(0.2..most);
            let price = if in_tenths { (price * 10.0).round() / 10.0 } else { price };
            if rng.random_bool(chance) { price } else { 0.0 }
        };
        Self {
            drive: price(1.0, 1.0),
            climb: price(4.0, 0.8),
            entry: price(2.0, 0.7),
            turn: price(3.0, 0.7),
            work: price(2.0, 0.7),
        }
    }
}

/// The nodes from one to another in the same column or line.
fn straight(from: Node, to: Node) -> Vec<Node> {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let node = |step| (from.0 + step * dx.signum(), from.1 + step * dy.signum());
    (0..=dx.abs() + dy.abs()).map(node).collect()
}
