//! The check and the cursor, on a ladder of three rows.

use std::sync::Arc;

use oasp_core::network::{
    Closures, Direction, Location, Network, Router, RowId, Rules, Situation, Stretch,
};
use oasp_core::tasks::Task;
use oasp_core::units::{Cost, Metres};
use oasp_core::walk::{Cursor, Step, Walk, WalkFault};

use crate::ladder::{EAST, WEST, at, drive, facing_in, ladder, row};

fn visits(stops: &[(usize, usize)]) -> Vec<Task> {
    stops.iter().map(|&(row, number)| Task::new(RowId(row).stop(number), 1.0)).collect()
}

/// Out through the first row and back through the last: 28 m.
fn round_trip() -> Vec<Stretch> {
    vec![
        drive(row(0), 0.0, 10.0),
        drive(EAST, 0.0, 4.0),
        drive(row(2), 10.0, 0.0),
        drive(WEST, 4.0, 0.0),
    ]
}

fn checked(
    network: &Network,
    way: Vec<Stretch>,
    stops: &[(usize, usize)],
) -> Result<Walk, WalkFault> {
    Walk::checked(network, &Situation::default(), way, visits(stops), Cost(28.0))
}

#[test]
fn each_kind_of_broken_walk_is_caught() {
    let free = Rules::default();
    let open = ladder([free; 3]);
    let walk = checked(&open, round_trip(), &[(0, 2), (2, 7), (2, 1)]).unwrap();
    assert_eq!(walk.passes().map(|(_, visits)| visits.len()).collect::<Vec<_>>(), [1, 0, 2, 0]);
    assert_eq!(
        (walk.usage().driven, walk.usage().entries, walk.usage().turns),
        (Metres(28.0), 2, 0)
    );
    assert_eq!(
        (walk.depths(&open).raw, walk.rows_entered(&open)),
        (vec![9, 0, 9], vec![RowId(0), RowId(2)])
    );

    let in_and_out = || vec![drive(row(0), 0.0, 3.0), drive(row(0), 3.0, 0.0)];
    let one_way = ladder([free, free, Rules { one_way: true, ..free }]);
    let through_only = ladder([Rules { through_only: true, ..free }; 3]);
    for (network, way, stops, fault) in [
        (&open, round_trip()[1..].to_vec(), &[][..], WalkFault::Gap),
        (&open, round_trip()[..3].to_vec(), &[], WalkFault::NotHome),
        (&open, vec![drive(row(0), 0.0, 11.0)], &[], WalkFault::OffTrack),
        (&open, [round_trip(), in_and_out()].concat(), &[], WalkFault::OverBudget),
        (&open, round_trip(), &[(1, 1)], WalkFault::StopNotPassed),
        (&open, round_trip(), &[(2, 1), (2, 7)], WalkFault::StopNotPassed),
        (&open, in_and_out(), &[(0, 1), (0, 1)], WalkFault::ServedTwice),
        (&one_way, round_trip(), &[], WalkFault::WrongWay),
        (&through_only, in_and_out(), &[], WalkFault::ForbiddenTurn),
    ] {
        assert_eq!(checked(network, way, stops), Err(fault));
    }

    let mut situation = Situation::default();
    situation.closures.close(open.place_of(RowId(0).stop(2)).to(Metres(10.0)));
    situation.served.insert(RowId(0).stop(1));
    let fault =
        |way, stops| Walk::checked(&open, &situation, way, visits(stops), Cost(99.0)).unwrap_err();
    assert_eq!(fault(in_and_out(), &[]), WalkFault::Closed);
    assert_eq!(
        fault(vec![drive(row(0), 0.0, 1.0), drive(row(0), 1.0, 0.0)], &[(0, 1)]),
        WalkFault::ServedTwice
    );
}

#[test]
fn a_cursor_keeps_the_walks_own_way_and_finds_one_only_for_a_robot_that_has_left_it() {
    let network = Arc::new(ladder([Rules::default(); 3]));
    let router = Router::new(network.clone(), Closures::default());
    // A search would go up the west road to this stop, and not the long way round.
    let cursor = Cursor::new(&checked(&network, round_trip(), &[(2, 1)]).unwrap(), &network);
    assert_eq!(cursor.stretches(&router, facing_in(row(0), 0.0)).unwrap(), round_trip());
    assert_eq!(cursor.driving(&router, facing_in(row(0), 4.0)).unwrap().driven, Metres(24.0));
    assert_eq!(
        cursor.next_step(&router, facing_in(EAST, 4.0), true),
        Step::Drive(drive(row(2), 10.0, 1.0))
    );
    assert_eq!(
        cursor.next_step(&router, facing_in(EAST, 4.0), false),
        Step::Drive(drive(row(2), 10.0, 0.0))
    );
    assert_eq!(cursor.next_step(&router, facing_in(row(2), 1.0), true), Step::Serve);
    assert_eq!(
        cursor.driving(&router, facing_in(row(1), 9.0)).unwrap().driven,
        Metres(1.0 + 2.0 + 10.0 + 4.0)
    );
}

#[test]
fn a_cursor_that_is_cut_back_turns_home_after_the_stops_that_it_keeps() {
    let network = Arc::new(ladder([Rules::default(); 3]));
    let (router, dock) = (Router::new(network.clone(), Closures::default()), Location::default());
    let walk = checked(&network, round_trip(), &[(0, 2), (0, 6), (2, 7)]).unwrap();
    let mut cursor = Cursor::new(&walk, &network)
        .cut_back(|_| false, |kept| kept.driving(&router, dock).unwrap().driven <= Metres(20.0));
    assert_eq!(
        cursor.stretches(&router, dock).unwrap(),
        [drive(row(0), 0.0, 6.0), drive(row(0), 6.0, 0.0)]
    );
    assert_eq!(
        cursor.take_passed(&network, drive(row(0), 0.0, 5.0), Metres::ZERO),
        visits(&[(0, 2)])
    );
    assert_eq!(cursor.take_at(&network, at(row(0), 6.0)), visits(&[(0, 6)]).pop());
    assert_eq!(cursor.next_step(&router, dock, true), Step::Arrived);
}

#[test]
fn a_cursor_goes_round_a_blockage_on_its_approach_and_has_no_way_to_a_stop_that_is_cut_off() {
    let network = Arc::new(ladder([Rules::default(); 3]));
    let cursor = Cursor::new(&checked(&network, round_trip(), &[(2, 5)]).unwrap(), &network);
    let way = |blockages: &[Stretch]| {
        let closures = blockages.iter().copied().collect::<Closures>();
        cursor.stretches(&Router::new(network.clone(), closures), Location::default())
    };
    let round = [drive(WEST, 0.0, 4.0), drive(row(2), 0.0, 5.0)];
    assert_eq!(way(&[drive(row(0), 4.0, 6.0), drive(row(1), 4.0, 6.0)]).unwrap()[..2], round);
    assert_eq!(way(&[drive(row(2), 1.0, 3.0), drive(row(2), 9.0, 7.0)]), None);
}

#[test]
fn a_cursor_turns_at_the_joint_where_its_walk_does_and_not_in_the_row() {
    let network = Arc::new(ladder([Rules::default(); 3]));
    let router = Router::new(network.clone(), Closures::default());
    let situation = Situation { robot: facing_in(row(0), 8.0), ..Situation::default() };
    let way = vec![drive(row(0), 8.0, 10.0), drive(row(0), 10.0, 0.0)];
    let walk = Walk::checked(&network, &situation, way.clone(), visits(&[(0, 2)]), Cost(12.0));
    let cursor = Cursor::new(&walk.unwrap(), &network);
    assert_eq!(cursor.stretches(&router, situation.robot).unwrap(), way);
    let turned = Location { place: at(row(0), 9.0), heading: Direction::Backward };
    assert_eq!(cursor.stretches(&router, turned).unwrap(), [drive(row(0), 9.0, 0.0)]);
}

#[test]
fn a_blockage_is_open_at_its_ends_and_lets_out_a_robot_that_is_inside_it() {
    let network = ladder([Rules::default(); 3]);
    let closures = Closures::from_iter([drive(row(0), 6.0, 4.0)]);
    let is_open = |number| closures.is_stop_open(&network, RowId(0).stop(number));
    assert_eq!([4, 5, 6].map(is_open), [true, false, true]);
    let may_leave = |(from, to)| closures.may_leave_by(&network, drive(row(0), from, to));
    assert_eq!([(6.0, 10.0), (6.0, 0.0), (5.0, 0.0)].map(may_leave), [true, false, true]);
    assert!(!closures.is_open(&network, drive(row(0), 5.0, 0.0)));
}
