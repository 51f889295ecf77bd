//! A tour of a lane graph as stretches, and the stops that they pass.

use oasp_solver::network::{Move, Tour, moves};

use super::pricing::PricedNetwork;
use crate::network::{Direction, Element, Place, Stretch, Track, join_stretches};
use crate::plan::job::Job;
use crate::tasks::Task;

pub(super) fn stretches(job: Job, priced: &PricedNetwork, tour: &Tour) -> Vec<Stretch> {
    let network = job.network();
    let (mut opening, mut rest) =
        (Vec::from_iter(priced.way_out.map(|way_out| way_out.stretch)), Vec::new());
    for next in moves(&priced.graph, tour) {
        let (Move::Through { lane, from_end } | Move::Visit { lane, from_end, .. }) = next;
        let source = &priced.sources[lane];
        if !source.stretch.has_length() {
            continue;
        }
        let ends = [source.stretch.start(), source.stretch.end()];
        let (from, to) = (ends[from_end], ends[1 - from_end]);
        let Move::Visit { depth, .. } = next else {
            join_stretches(&mut rest, [from.to(to.along)]);
            continue;
        };
        let deepest =
            source.tasks[if from_end == 0 { depth - 1 } else { source.tasks.len() - depth }].stop;
        let turn = network.place_of(deepest);
        let in_and_out = |start: Place| [start.to(turn.along), turn.to(from.along)];
        let own = priced.way_out.filter(|way_out| {
            way_out.visits_first
                && network.element(turn) == Element::Lane(way_out.lane)
                && way_out.stretch.contains(from)
        });
        match own {
            Some(way_out) => opening = in_and_out(way_out.stretch.start()).into(),
            None => join_stretches(&mut rest, in_and_out(from)),
        }
    }
    let mut way = Vec::new();
    join_stretches(&mut way, opening.into_iter().chain(rest));
    way
}

/// The tasks at the open stops that a way passes, each when it first does.
pub fn tasks_passed(job: Job, way: &[Stretch]) -> Vec<Task> {
    let (network, start) = (job.network(), job.situation.robot.place);
    let mut work: Vec<Option<Vec<Option<u64>>>> = vec![None; network.rows().len()];
    let mut passed = Vec::new();
    for stretch in [start.to(start.along)].into_iter().chain(way.iter().copied()) {
        let joints = network.joints_on(stretch).iter();
        let mut stops: Vec<_> = joints
            .flat_map(|&(along, joint)| network.stops_at(joint).map(move |stop| (along, stop)))
            .collect();
        if let Track::Row(id) = stretch.track {
            let row = &network.rows()[id];
            let first = row.line.vertex_up_to(stretch.from.min(stretch.to)).max(1);
            let last = row.line.vertex_up_to(stretch.from.max(stretch.to)).min(row.stop_count);
            let on_stretch = (first..=last)
                .map(|number| id.stop(number))
                .filter(|&stop| stretch.contains(network.place_of(stop)));
            stops.extend(on_stretch.map(|stop| (row.line.along(stop.number), stop)));
        }
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        if stretch.direction() == Direction::Backward {
            stops.reverse();
        }
        for (_, stop) in stops
            .into_iter()
            .filter(|&(_, stop)| job.situation.closures.is_stop_open(network, stop))
        {
            let work = work[stop.row.0].get_or_insert_with(|| job.work(stop.row));
            passed.extend(work[stop.number - 1].take().map(|_| job.task(stop)));
        }
    }
    passed
}
