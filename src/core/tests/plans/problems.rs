//! What a problem accepts, and what its vehicles change.

use oasp_core::network::{Point, RowId, Situation};
use oasp_core::plan::{Budget, Charges, Invalid, Options, Problem, Vehicle, solve};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_solver::{Algorithm, AlgorithmChoice};

use crate::field_from;

const ONE_ROW: &str =
    "version: 3\ndock: [0, 0]\nstop_spacing: 1\nrows: [{name: A, entrance: [0, 0], end: [4, 0]}]";

fn robot(budget: f64) -> Vehicle {
    Vehicle::new(Budget::Amount(Cost(budget)))
}

#[test]
fn a_problem_that_cannot_be_meant_is_refused() {
    let (site, tasks) = (field_from(ONE_ROW), Tasks::new(vec![vec![1.0; 4]]).unwrap());
    let fault = |vehicles: &[Vehicle], tasks, situation| {
        Problem::new(&site, tasks, vehicles.to_vec(), situation).err()
    };
    let at_dock = |vehicles: &[Vehicle]| fault(vehicles, &tasks, Situation::default());
    let recharging = Vehicle { charges: Charges::AsNeeded, ..robot(9.0) };
    assert_eq!(at_dock(&[recharging]), None);
    assert_eq!(at_dock(&[]), Some(Invalid::NoVehicle));
    assert_eq!(at_dock(&[robot(-1.0)]), Some(Invalid::Amount(-1.0)));
    let twice = Vehicle { charges: Charges::Count(2.try_into().unwrap()), ..robot(9.0) };
    assert_eq!(at_dock(&[twice, recharging]), None);
    assert_eq!(
        at_dock(&[Vehicle { shift: Some(Seconds(60.0)), ..twice }]),
        Some(Invalid::NoChargeTime)
    );
    assert_eq!(
        at_dock(&[robot(9.0), Vehicle::new(Budget::Minutes(9.0))]),
        Some(Invalid::MixedBudgets)
    );

    let mut out = Situation::default();
    out.robot.place = site.network.place_of(RowId(0).stop(2));
    assert_eq!(fault(&[recharging], &tasks, out), Some(Invalid::TeamAway));
    let too_few = Tasks::new(vec![vec![1.0; 3]]).unwrap();
    assert_eq!(fault(&[robot(9.0)], &too_few, Situation::default()), Some(Invalid::OtherSite));
}

#[test]
fn auto_is_optimal_with_a_field_file_and_the_published_default_without() {
    let tasks = Tasks::new(vec![vec![1.0; 4]]).unwrap();
    let auto = |site: &Site| {
        let problem = Problem::new(site, &tasks, vec![robot(9.0)], Situation::default());
        problem.unwrap().algorithm(AlgorithmChoice::Auto)
    };
    let aisle_graph = Site::regular("map", Point::origin(), 0.0, Metres(1.0), [("A".into(), 4)]);
    assert_eq!(
        [&field_from(ONE_ROW), &aisle_graph].map(auto),
        [Algorithm::Optimal, Algorithm::ApxMrc]
    );
}

#[test]
fn learnt_work_is_paid_from_the_budget_and_left_out_of_the_cost() {
    let (site, tasks) = (field_from(ONE_ROW), Tasks::new(vec![vec![1.0; 4]]).unwrap());
    let plan = |budget| {
        let vehicle = Vehicle { work_cost: Cost(0.5), ..robot(budget) };
        let problem = Problem::new(&site, &tasks, vec![vehicle], Situation::default()).unwrap();
        solve(&problem, &Options::default(), &|| Seconds::ZERO).unwrap()
    };
    // Each stop takes 2 m and 0.5 for its work.
    let three = plan(9.9);
    assert_eq!((three.tour.reward, three.tour.cost, three.optimal), (3.0, Cost(6.0), true));
    assert_eq!((plan(10.0).tour.reward, plan(2.4).nearest_stop_cost), (4.0, Some(Cost(2.0))));
}
