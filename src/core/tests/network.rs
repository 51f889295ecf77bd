//! Ways through networks, against arithmetic by hand and against the closed form for one headland.

use std::sync::Arc;

use oasp_core::network::{Closures, Direction, Location, Place, Router, RowId, Rules, Track};
use oasp_core::units::{Cost, Metres};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ladder::{at, drive, facing_in, ladder, row};
use crate::layout::Layout;

#[test]
fn the_way_home_keeps_each_lanes_rules_and_goes_round_what_is_closed() {
    let (free, through_only) = (Rules::default(), Rules { through_only: true, one_way: false });
    let one_way = Rules { through_only: false, one_way: true };
    let home = |rules, closed_row: Option<usize>| {
        let mut closures = Closures::default();
        closed_row.inspect(|&index| closures.close_track(Track::Row(RowId(index))));
        Router::new(Arc::new(ladder(rules)), closures).cost_home(facing_in(row(1), 3.0))
    };
    assert_eq!(home([free; 3], None), Cost(3.0 + 2.0));
    assert_eq!(home([free, through_only, free], None), Cost(7.0 + 2.0 + 10.0));
    assert_eq!(home([one_way, one_way, free], None), Cost(7.0 + 2.0 + 10.0 + 4.0));
    assert_eq!(home([free, one_way, free], Some(0)), Cost(7.0 + 2.0 + 10.0 + 4.0));
    assert_eq!(home([one_way, one_way, free], Some(2)), Cost::INFINITY);
}

#[test]
fn a_place_behind_a_robot_that_cannot_turn_is_reached_by_going_round() {
    let through_only = Rules { through_only: true, one_way: false };
    let router = Router::new(Arc::new(ladder([through_only; 3])), Closures::default());
    let way = router.way(facing_in(row(0), 9.0), at(row(0), 8.0));
    assert_eq!(way.unwrap(), [drive(row(0), 9.0, 10.0), drive(row(0), 10.0, 8.0)]);
    assert_eq!(router.way_seen(facing_in(row(0), 9.0), at(row(0), 8.0)), [drive(row(0), 9.0, 8.0)]);
}

#[test]
fn with_one_headland_a_way_leads_out_along_it_and_in() {
    for seed in 0..200 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let network = Layout::seeded(rng, 4, 4).field().network;
        let tracks: Vec<_> = network.tracks().all().collect();
        let [from, to] = [(); 2].map(|()| {
            let track = tracks[rng.random_range(0..tracks.len())];
            at(
                track,
                network.line(track).length().0 * rng.random_range(-0.2..1.2_f64).clamp(0.0, 1.0),
            )
        });
        // How far a place is from the headland, and where it comes out on that.
        let hanging = |Place { track, along }| {
            let (line, headland) = (network.line(track), network.line(Track::Road(0.into())));
            match track {
                Track::Spur => {
                    (line.length() - along, headland.nearest(line.point(line.length())).0)
                }
                Track::Road(_) => (Metres::ZERO, along),
                Track::Row(_) => (along, headland.nearest(line.vertex(0)).0),
            }
        };
        let apart = |a: Place, b: Place| match (hanging(a), hanging(b)) {
            _ if a.track == b.track => (a.along - b.along).abs(),
            ((out, here), (into, there)) => out + (here - there).abs() + into,
        };
        let robot = Location { place: from, heading: Direction::Forward };
        let router = Router::new(network.clone(), Closures::default());
        for (way, goal) in
            [(router.way_seen(robot, to), to), (router.way_home(robot).unwrap(), Place::DOCK)]
        {
            let length: Metres = way.iter().map(|stretch| stretch.length()).sum();
            assert!((length - apart(from, goal)).abs() < Metres(1e-5), "seed {seed}");
            assert!(network.is_same_place(robot.after(&way).place, goal), "seed {seed}");
        }
    }
}
