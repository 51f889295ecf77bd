//! Energy planned and used, by a trip and by a whole mission.

use oasp_core::units::Cost;
use oasp_mission::history::journal::TripRecord;
use oasp_mission::history::summary::MissionSummary;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EnergyUse {
    pub planned: Option<Cost>,
    /// What was driven and served, by the field's prices.
    pub by_model: Cost,
    /// The fall in the state of charge, times what a full charge is worth.
    pub by_battery: Option<Cost>,
    /// The state of charge before and after.
    pub charge: Option<[f64; 2]>,
}

impl EnergyUse {
    pub fn of_trip(trip: &TripRecord, full_charge: Cost) -> Self {
        let charge = trip.charge.filter(|_| full_charge > Cost::ZERO);
        Self {
            planned: trip.planned,
            by_model: trip.modelled,
            by_battery: charge.map(|[before, after]| full_charge * (before - after)),
            charge: trip.charge,
        }
    }

    pub fn of_mission(summary: &MissionSummary) -> Self {
        let of_trip = |trip| Self::of_trip(trip, summary.full_charge);
        let trips: Vec<_> = summary.journal.trips.iter().map(of_trip).collect();
        // A sum that left out a trip would look like a saving.
        let total = |figure: fn(&Self) -> Option<Cost>| {
            let is_whole =
                trips.iter().all(|trip| figure(trip).is_some() || trip.by_model == Cost::ZERO);
            trips.iter().filter_map(figure).reduce(|sum, part| sum + part).filter(|_| is_whole)
        };
        let charges = trips.iter().filter_map(|trip| trip.charge);
        Self {
            planned: total(|trip| trip.planned),
            by_model: trips.iter().map(|trip| trip.by_model).sum(),
            by_battery: total(|trip| trip.by_battery),
            charge: charges.reduce(|[before, _], [_, after]| [before, after]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::example;

    #[test]
    fn charging_between_trips_does_not_hide_what_the_battery_gave() {
        // A quarter and an eighth of 80 Wh.
        let total = EnergyUse::of_mission(&example::two_trips());
        assert_eq!((total.by_battery, total.charge), (Some(Cost(30.0)), Some([1.0, 0.75])));
    }

    #[test]
    fn a_total_is_unknown_if_a_driven_trip_lacks_its_part() {
        let mut summary = example::two_trips();
        summary.journal.trips[1].charge = None;
        assert_eq!(EnergyUse::of_mission(&summary).by_battery, None);
        summary.journal.trips[1].modelled = Cost::ZERO;
        assert_eq!(EnergyUse::of_mission(&summary).by_battery, Some(Cost(20.0)));
    }

    #[test]
    fn a_battery_of_unknown_size_gives_only_its_state_of_charge() {
        let trip = EnergyUse::of_trip(&example::two_trips().journal.trips[0], Cost::ZERO);
        assert_eq!((trip.by_battery, trip.charge), (None, Some([1.0, 0.75])));
    }
}
