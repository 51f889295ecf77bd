"""What the tests of tasks share: a field with a tank, sim_robot, and the test as the tool."""

import math
import signal

import pytest
from action_msgs.msg import GoalStatus
from oasp_planner.action import RunMission
from oasp_planner.msg import StopTask, StopTasks
from oasp_planner.srv import AddTasks, ComputePlan, ReportTask, SetLanes
from rclpy.action import ActionClient
from visualization_msgs.msg import Marker, MarkerArray

from driving import LATCHED, Operator, wait_until

DONE, FAILED, SKIPPED = range(3)
# Stop n of a row lies at x = n.
FIELD = """
version: 3
dock: [-1, 0]
stop_spacing: 1
plant_side: both
load: {capacity: 10, unit: L, per_task: 1}
stations: [{name: tap, at: [-1, 0], service_s: 1}]
rows:
  - {name: A, entrance: [0, 0], end: [4, 0]}
  - {name: B, entrance: [0, 2], end: [4, 2]}
  - {name: C, entrance: [0, 4], end: [4, 4]}
"""
TASKS = "row,stop,reward,litres,side,vine\nA,1,5,4,left,v1\nA,3,5,4,right,v2\nB,2,5,4,left,v3\n"
SERVICES = {
    "add_tasks": AddTasks,
    "compute_plan": ComputePlan,
    "report_task": ReportTask,
    "set_lanes": SetLanes,
}


class Goal:
    def __init__(self, client, **fields):
        self.feedback = []
        wait_until(client.server_is_ready, "the action")
        sent = client.send_goal_async(RunMission.Goal(**fields), self._take_feedback)
        wait_until(sent.done, "the goal to be accepted")
        self.handle = sent.result()
        assert self.handle.accepted
        self._result = self.handle.get_result_async()

    def _take_feedback(self, message):
        self.feedback.append(message.feedback.status)

    def has_ended(self):
        return self._result.done()

    def result(self, status=GoalStatus.STATUS_SUCCEEDED, code=RunMission.Result.NONE):
        wait_until(self.has_ended, "the goal's result")
        ending = self._result.result()
        assert (ending.status, ending.result.error_code) == (status, code), ending.result
        return ending.result

    def abortion(self, code):
        return self.result(GoalStatus.STATUS_ABORTED, code)


class Day(Operator):
    """The node has its tasks from a file and no grid, and halts at each."""

    def __init__(self, node, start, folder):
        self._services = {
            name: node.create_client(kind, f"oasp_planner/{name}")
            for name, kind in SERVICES.items()
        }
        self.action = ActionClient(node, RunMission, "oasp_planner/run_mission")
        super().__init__(node, start, folder / "mission.json")
        self.field_file, self.task_file = folder / "field.yaml", folder / "tasks.csv"
        self.field_file.write_text(FIELD)
        self.task_file.write_text(TASKS)
        self.upcoming = self._collect(StopTasks, "upcoming_stops", LATCHED)
        self.markers = self._collect(MarkerArray, "plan_markers", LATCHED)
        self._answered = 0
        start("sim_robot", {"speedup": 10, "dock": [-1.0, 0.0, 0.0]})

    @property
    def parameters(self):
        return super().parameters | {
            "field_file": self.field_file,
            "task_file": self.task_file,
            "load_column": "litres",
            "side_column": "side",
            "keep_column": "vine",
            "halt_at_stops": True,
            "battery_range_m": 1000,
            # sim_robot is on the wall clock, so a busy machine makes its pose stale.
            "pose_timeout_s": 5,
        }

    def launch(self, **parameters):
        super().launch(**parameters)
        wait_until(lambda: self.status.pose.header.frame_id, "the pose")

    def kill_and_launch(self):
        self.planner.stop(signal.SIGKILL)
        self.upcoming.clear()
        self.launch()

    def ask_later(self, service, **fields):
        client = self._services[service]
        wait_until(client.service_is_ready, f"the service {service}")
        return client.call_async(SERVICES[service].Request(**fields))

    def ask(self, service, **fields):
        call = self.ask_later(service, **fields)
        wait_until(call.done, f"the answer to {service}")
        return call.result()

    def add(self, urgent=False, **task):
        return self.ask("add_tasks", tasks=[StopTask(**task)], urgent=urgent)

    def run(self, **fields):
        return Goal(self.action, **fields)

    def next_halt(self):
        return wait_until(lambda: self.halts[self._answered :], "a halt")[0]

    def answer(self, outcome=DONE, load=math.nan):
        """Waits for the next halt, answers for it and returns it."""
        halt = self.next_halt()
        reply = self.ask("report_task", id=halt.id, outcome=outcome, load=load)
        assert reply.success, reply.message
        self._answered += 1
        return halt

    def work_until(self, is_over, outcome_of=lambda halt: DONE):
        while wait_until(lambda: is_over() or self.halts[self._answered :], "a halt") is not True:
            self.answer(outcome_of(self.next_halt()))

    def wait_for_upcoming(self, ids):
        """In any order, and without the refills."""

        def planned():
            return {task.id for it in self.upcoming[-1:] for task in it.tasks if not task.station}

        wait_until(lambda: self.upcoming and planned() == set(ids), f"upcoming_stops to be {ids}")
        return self.upcoming[-1].tasks

    def wait_for_markers(self, **wanted):
        """Each name with its points, in any order."""

        def shown():
            markers = [marker for array in self.markers[-1:] for marker in array.markers]
            added = [marker for marker in markers if marker.action == Marker.ADD]
            return {marker.ns: sorted((p.x, p.y) for p in marker.points) for marker in added}

        try:
            wait_until(lambda: all(shown().get(k, []) == v for k, v in wanted.items()), "markers")
        finally:
            print("the markers show", shown())


@pytest.fixture(name="day")
def day_fixture(node, start, tmp_path):
    return Day(node, start, tmp_path)
