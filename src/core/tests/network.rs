//! Ways through networks, against arithmetic by hand and against the comb's closed form.

use std::sync::Arc;

use oasp_core::network::{Closures, Direction, Location, Network, Prices, Router, RowId, Rules};
use oasp_core::units::Cost;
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
        closed_row.inspect(|&index| closures.close_past(RowId(index), 0));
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
fn on_combs_the_search_finds_the_closed_forms_way() {
    for seed in 0..200 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let comb = Layout::seeded(rng, 4, 4).field().network;
        let meetings: Vec<_> = comb
            .joints()
            .iter()
            .flat_map(|joint| joint.places.windows(2))
            .map(|pair| [pair[0], pair[1]])
            .collect();
        let general = Arc::new(Network::new(comb.tracks().clone(), &meetings, Prices::METRES));
        let tracks: Vec<_> = comb.tracks().all().collect();
        let [from, to] = [(); 2].map(|()| {
            let track = tracks[rng.random_range(0..tracks.len())];
            at(track, comb.line(track).length().0 * rng.random_range(-0.2..1.2_f64).clamp(0.0, 1.0))
        });
        let robot = Location { place: from, heading: Direction::Forward };
        let [closed_form, searched] = [comb, general].map(|network| {
            let router = Router::new(network, Closures::default());
            [router.way_seen(robot, to), router.way_home(robot).unwrap()].concat()
        });
        assert_eq!(closed_form.len(), searched.len(), "seed {seed}");
        for (a, b) in closed_form.iter().zip(&searched) {
            assert!(
                a.contains(b.end()) && b.contains(a.end()) && a.contains(b.start()),
                "seed {seed}"
            );
        }
    }
}
