//! Each kind of field has the shape that its name promises.

use std::collections::BTreeSet;

use crate::experiment::generate::{Draws, Kind, rewards, uneven_rows};
use crate::graph::{AisleGraph, Row, Start, Stop};

fn share(field: &[Vec<u64>], counts: impl Fn(u64) -> bool) -> f64 {
    let all = field.concat();
    all.iter().filter(|&&reward| counts(reward)).count() as f64 / all.len() as f64
}

#[test]
fn a_seed_fixes_the_field_and_another_seed_changes_it() {
    let draws = Draws::Independent;
    for kind in
        [Kind::Zipf { theta: 0.9, draws }, Kind::Sparse { draws }, Kind::Smooth, Kind::Zones]
    {
        let field = rewards(kind, 31, 47, 1);
        assert_eq!(field.iter().map(Vec::len).collect::<Vec<_>>(), [47; 31], "{kind:?}");
        assert!(field.concat().iter().all(|&reward| reward < 100), "{kind:?}");
        assert_eq!(field, rewards(kind, 31, 47, 1), "{kind:?}");
        assert_ne!(field, rewards(kind, 31, 47, 2), "{kind:?}");
    }
}

#[test]
fn a_seed_gives_the_same_rewards_on_every_machine_and_in_every_version() {
    // From a separate implementation of the seed's expansion, ChaCha8 and the law.
    assert_eq!(
        rewards(Kind::Zipf { theta: 0.9, draws: Draws::Independent }, 2, 4, 1),
        [[5, 0, 16, 1], [2, 28, 8, 0]]
    );
}

#[test]
fn zipf_rewards_come_as_often_as_the_law_says() {
    for theta in [0.0, 0.9, 1.8, 2.7] {
        let field = rewards(Kind::Zipf { theta, draws: Draws::Independent }, 200, 200, 3);
        let weight = |reward: u64| (reward as f64 + 1.0).powf(-theta);
        for most in [0, 1, 9, 49, 99] {
            let expected = (0..=most).map(weight).sum::<f64>() / (0..100).map(weight).sum::<f64>();
            // Four standard errors of a share of 40,000 draws.
            assert!(
                (share(&field, |reward| reward <= most) - expected).abs() < 0.01,
                "θ {theta}, up to {most}"
            );
        }
    }
}

#[test]
fn a_clustered_field_has_one_draw_for_each_block() {
    let field = rewards(Kind::Zipf { theta: 0.0, draws: Draws::Clustered }, 12, 13, 4);
    for (row, stop) in (0..12).flat_map(|row| (0..13).map(move |stop| (row, stop))) {
        assert_eq!(field[row][stop], field[row - row % 5][stop - stop % 5]);
    }
    assert!((6..=9).contains(&BTreeSet::from_iter(field.concat()).len()));
}

#[test]
fn picks_are_rare_smooth_maps_have_no_jumps_and_zones_are_four() {
    let sparse = rewards(Kind::Sparse { draws: Draws::Independent }, 200, 200, 5);
    assert!((0.017..0.023).contains(&share(&sparse, |reward| reward > 0)));
    let smooth = rewards(Kind::Smooth, 200, 200, 5);
    assert!(smooth.iter().all(|row| row.windows(2).all(|pair| pair[0].abs_diff(pair[1]) < 10)));
    assert!(BTreeSet::from_iter(smooth.concat()).len() > 50);
    assert_eq!(BTreeSet::from_iter(rewards(Kind::Zones, 200, 200, 5).concat()).len(), 4);
}

#[test]
fn uneven_rows_and_their_stops_lie_as_far_apart_as_stated() {
    let rows: Vec<_> = uneven_rows(6, 9, 7).collect();
    let gaps = |at: &[u64]| at.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
    let entrances: Vec<_> = rows.iter().map(|row| row.entrance_mm).collect();
    assert!(gaps(&entrances).iter().all(|gap| (2500..=3500).contains(gap)));
    let stop_gaps: Vec<_> = rows.iter().flat_map(|row| gaps(&row.stops_mm)).collect();
    assert_eq!(stop_gaps.len(), 6 * 8);
    assert!(stop_gaps.iter().all(|gap| (1000..=2000).contains(gap)));
}

#[test]
fn a_full_visit_of_an_uneven_field_drives_each_row_and_the_junction_line_twice() {
    let rows: Vec<_> = uneven_rows(6, 9, 7).collect();
    let one_way = rows[5].entrance_mm + rows.iter().map(|row| row.stops_mm[8]).sum::<u64>();
    assert!((5 * 2500 + 54 * 1000..=5 * 3500 + 54 * 2000).contains(&one_way));
    let priced = rows.iter().map(|row| {
        let stops = row.stops_mm.iter().zip(1..).map(|(mm, reward)| Stop { cost: 2 * mm, reward });
        Row::new(2 * row.entrance_mm as i64, stops.collect())
    });
    assert_eq!(AisleGraph::new(priced, Start::default()).unwrap().full_cost(), 2 * one_way);
}
