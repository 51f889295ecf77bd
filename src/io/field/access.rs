//! Finds the rows of a network that are on no road, or that the robot cannot reach or leave.

use oasp_core::network::{
    Closures, Element, JointId, Network, Place, Point, RowId, SAME_PLACE, Stretch, Track,
};
use oasp_core::units::Metres;
use pathfinding::directed::bfs::bfs_reach;
use typed_index_collections::TiVec;

use super::contacts::TOUCH;

// The cause and the fix of each fault.
const ONE_WAY_TRAP: (&str, &str) =
    ("cannot be left: it is one-way and a dead end", "give it an `exit`, or drop `one_way`");
const THROUGH_ONLY_TRAP: (&str, &str) = (
    "cannot be left: it is through-only and a dead end",
    "give it an `exit`, or `through_only: false`",
);
const NO_WAY_THERE: (&str, &str) = (
    "cannot be reached from the dock",
    "join its road to the others, or check the direction of one-way roads and rows",
);
const NO_WAY_BACK: (&str, &str) = (
    "cannot be left: no way leads from it to the dock",
    "add a road or a row that leads back, or drop a `one_way`",
);

/// What is wrong with a row.
pub struct Fault {
    pub row: RowId,
    pub at: Point,
    /// The rest of a sentence that starts with the row.
    pub text: String,
}

/// For each joint, whether the robot can get there from the dock, and from there to the dock.
pub struct Access<'a> {
    network: &'a Network,
    is_reached: TiVec<JointId, bool>,
    leads_home: TiVec<JointId, bool>,
}

/// The faults of the layout itself, were every row open. Closed parts of rows have none.
pub fn faults(access: &Access, exits: &[Option<Point>]) -> Vec<Fault> {
    let network = access.network;
    let mut faults = Vec::new();
    for (id, row) in network.rows().iter_enumerated().filter(|(_, row)| row.open_to > 0) {
        let entrance = ("entrance", Metres::ZERO, row.line.vertex(0));
        let exit = exits[id.0].map(|exit| ("exit", row.line.length(), exit));
        let before = faults.len();
        for (end, along, at) in [entrance].into_iter().chain(exit) {
            let place = Place { track: Track::Row(id), along };
            if !network.aliases(&place).iter().any(|alias| matches!(alias.track, Track::Road(_))) {
                let (x, y) = (Metres(at.x), Metres(at.y));
                let text = format!(
                    "has its {end} at ({x}, {y}) on no road; lead a road to within {TOUCH} m of it"
                );
                faults.push(Fault { row: id, at, text });
            }
        }
        if faults.len() == before {
            faults.extend(access.fault(id, None));
        }
    }
    faults
}

/// The open rows that only the closing of other rows cuts off. Plans leave them out.
pub fn cut_off_by_closures(network: &Network) -> Vec<Fault> {
    let is_open = |id: &RowId| network.rows()[*id].open_to == network.rows()[*id].stop_count;
    if network.rows().keys().all(|id| is_open(&id)) {
        return Vec::new();
    }
    let (closures, fix) = (Closures::default(), "open a closed row, or close this one too");
    let all_open = Access::new(network, |_| true);
    let access = Access::new(network, |stretch| closures.is_open(network, stretch));
    let sound =
        network.rows().keys().filter(is_open).filter(|&id| all_open.fault(id, None).is_none());
    sound.filter_map(|id| access.fault(id, Some(fix))).collect()
}

impl<'a> Access<'a> {
    pub fn new(network: &'a Network, is_open: impl Fn(Stretch) -> bool) -> Self {
        let search = |outwards: bool| {
            let next = |&joint: &JointId| {
                let lanes = network.joints()[joint].lanes.iter().filter_map(|&(lane, away)| {
                    let lane = &network.lanes()[lane];
                    let out = lane.driven(away);
                    let drive = if outwards { out } else { out.reversed() };
                    let rules = network.tracks().rules(drive.track);
                    (rules.allows(drive.direction()) && is_open(drive))
                        .then(|| lane.joint_ahead(away))
                });
                lanes.collect::<Vec<_>>()
            };
            let mut is_found: TiVec<_, _> = vec![false; network.joints().len()].into();
            if let Element::Joint(dock) = network.element(Place::DOCK) {
                bfs_reach(dock, next).for_each(|joint| is_found[joint] = true);
            }
            is_found
        };
        Self { network, is_reached: search(true), leads_home: search(false) }
    }

    /// The cause and the fix, if the robot cannot drive from the dock to a joint and back.
    pub fn fault_at(&self, place: Place) -> Option<String> {
        let (cause, fix) = match self.network.element(place) {
            Element::Joint(joint) if !self.is_reached[joint] => NO_WAY_THERE,
            Element::Joint(joint) if !self.leads_home[joint] => NO_WAY_BACK,
            _ => return None,
        };
        Some(format!("{cause}; {fix}"))
    }

    /// What is wrong with the first faulty lane of a row's open part.
    fn fault(&self, id: RowId, other_fix: Option<&str>) -> Option<Fault> {
        let row = &self.network.rows()[id];
        let whole = Stretch { track: Track::Row(id), from: Metres::ZERO, to: row.line.length() };
        let lanes = self.network.joints_on(whole).windows(2);
        lanes.take_while(|lane| lane[0].0 + SAME_PLACE < row.open_length()).find_map(|lane| {
            let [(from, start), (to, end)] = [lane[0], lane[1]];
            let is_trap = self.network.joints()[end].is_dead_end() && !row.rules.allows_turning();
            let (along, (cause, fix)) = if is_trap {
                (to, if row.rules.one_way { ONE_WAY_TRAP } else { THROUGH_ONLY_TRAP })
            } else if !self.is_reached[start] {
                (from, NO_WAY_THERE)
            } else if !self.leads_home[end] {
                (to, NO_WAY_BACK)
            } else {
                return None;
            };
            let text = format!("{cause}; {}", other_fix.unwrap_or(fix));
            Some(Fault { row: id, at: row.line.point(along), text })
        })
    }
}
