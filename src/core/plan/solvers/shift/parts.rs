//! What is open of each lane, as the solver for shifts needs it.

use typed_index_collections::TiSlice;

use crate::network::{Direction, JointId, LaneId, Router, Stretch, Track};
use crate::plan::job::Job;
use crate::plan::solvers::order::Placed;
use crate::tasks::Task;

pub(super) struct Part {
    /// Whether it can be driven through from each end.
    pub passes: [bool; 2],
    /// From end 0 on.
    pub tasks: Vec<Task>,
}

pub(super) struct Parts<'a, Wanted> {
    pub job: Job<'a>,
    pub router: &'a Router,
    pub on_tours: &'a TiSlice<JointId, bool>,
    pub wanted: Wanted,
}

impl<Wanted: Fn(&Task) -> bool> Parts<'_, Wanted> {
    pub fn of_lane(&self, id: LaneId) -> Vec<Placed<Part>> {
        let lane = &self.job.network().lanes()[id];
        self.of_stretch(lane.stretch, lane.joints.map(|it| self.joint(it)), self.tasks_in(id))
    }

    /// The stops that lie on a joint.
    pub fn at_joint(&self, joint: JointId) -> impl Iterator<Item = Placed<Part>> {
        let (job, network) = (self.job, self.job.network());
        network.stops_at(joint).filter(move |&stop| job.has_task(stop)).map(move |stop| {
            let (place, tasks) = (network.place_of(stop), job.tasks_at(stop).filter(&self.wanted));
            let lane = Part { passes: [false; 2], tasks: tasks.collect() };
            Placed { lane, stretch: place.to(place.along), ends: [joint.0; 2] }
        })
    }

    /// The lane that the robot is in, cut in two at a joint with the number `start`.
    pub fn around_robot(&self, id: LaneId, start: usize) -> Vec<Placed<Part>> {
        let (network, robot) = (self.job.network(), self.job.situation.robot);
        let (lane, mut behind) = (&network.lanes()[id], self.tasks_in(id));
        let rules = network.tracks().rules(lane.stretch.track);
        let is_open = |stretch| self.router.closures().is_open(network, stretch);
        let half = |direction| robot.place.to(lane.driven(direction).to);
        let joint = |direction| self.joint(lane.joint_ahead(direction));
        let way_out =
            |direction| joint(direction).filter(|_| self.router.allows(robot, &[half(direction)]));
        let one_way = |stretch, ends, tasks| Placed {
            lane: Part { passes: [true, false], tasks },
            stretch,
            ends,
        };

        let [onwards, back] = match robot.heading {
            Direction::Backward if !rules.one_way => [Direction::Backward, Direction::Forward],
            _ => Direction::BOTH,
        };
        if onwards == Direction::Backward {
            behind.reverse();
        }
        let is_behind = |task: &Task| {
            (network.place_of(task.stop).along - robot.place.along).0 * onwards.sign() < -1e-9
        };
        let ahead = behind.split_off(behind.partition_point(is_behind));
        let mut parts = Vec::new();
        if rules.allows_turning() {
            behind.reverse();
            for (direction, tasks) in [(onwards, ahead), (back, behind)] {
                parts.extend(self.of_stretch(
                    half(direction),
                    [Some(start), joint(direction)],
                    tasks,
                ));
                // A robot that finds itself in a closed piece may drive out of it.
                let leaving = way_out(direction).filter(|_| !is_open(half(direction)));
                parts.extend(leaving.map(|end| one_way(half(direction), [start, end], Vec::new())));
            }
        } else if let Some(end) = way_out(onwards) {
            parts.push(one_way(half(onwards), [start, end], ahead));
            if let Some(entry) = joint(back).filter(|_| is_open(lane.stretch)) {
                parts.push(one_way(half(back).reversed(), [entry, start], behind));
                let against = one_way(lane.driven(back), [end, entry], Vec::new());
                parts.extend((!rules.one_way).then_some(against));
            }
        }
        parts
    }

    fn joint(&self, joint: JointId) -> Option<usize> {
        self.on_tours[joint].then_some(joint.0)
    }

    fn tasks_in(&self, lane: LaneId) -> Vec<Task> {
        let (job, network) = (self.job, self.job.network());
        let Track::Row(row) = network.lanes()[lane].stretch.track else { return Vec::new() };
        let stops = network.stops_in(lane).map(|it| row.stop(it)).filter(|&it| job.has_task(it));
        stops.flat_map(|stop| job.tasks_at(stop)).filter(&self.wanted).collect()
    }

    /// One that cannot be driven through is a dead end from each joint that a tour can come to.
    fn of_stretch(
        &self,
        stretch: Stretch,
        joints: [Option<usize>; 2],
        mut tasks: Vec<Task>,
    ) -> Vec<Placed<Part>> {
        let network = self.job.network();
        let rules = network.tracks().rules(stretch.track);
        let is_open = |stretch| self.router.closures().is_open(network, stretch);
        if let [Some(first), Some(last)] = joints
            && is_open(stretch)
        {
            let lane = Part { passes: [true, !rules.one_way], tasks };
            return vec![Placed { lane, stretch, ends: [first, last] }];
        }
        let mut parts = Vec::new();
        for (joint, start) in joints.into_iter().zip([stretch.start(), stretch.end()]) {
            let up_to = |task: &Task| start.to(network.place_of(task.stop).along);
            let open = tasks.iter().take_while(|task| is_open(up_to(task))).count();
            if let Some(joint) = joint.filter(|_| open > 0 && rules.allows_turning()) {
                let stretch = up_to(&tasks[open - 1]);
                let lane = Part { passes: [false; 2], tasks: tasks.drain(..open).collect() };
                parts.push(Placed { lane, stretch, ends: [joint; 2] });
            }
            tasks.reverse();
        }
        parts
    }
}
