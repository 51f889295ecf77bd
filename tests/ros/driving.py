"""What the driving tests share: a small field, and the planner node as its operator sees it."""

import time

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import OccupancyGrid, Path
from oasp_planner.msg import MissionStatus, PlanSummary, StopTask
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from fake_nav2 import FakeNav2, FakeRobot, seconds

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
DOCK = (0, 0)
# By (stop, row), which is also (x, y) in metres. The whole tour is 2 * (2 + 5 + 3) + 2 * 2 = 24 m.
REWARDS = {(2, 0): 10, (1, 1): 20, (5, 1): 30, (3, 2): 40}
# Between the two rewarded stops of row 1.
MID_ROW = (2.5, 1)
# The default battery_reserve.
RESERVE = 0.15
SHORT_S = 3
# For tests of what a person does after a fault, and of a lane that closes without a wait.
WAITS_FOR_A_PERSON = {"resume_within_s": 0}
CLOSES_AT_ONCE = {"blocked_wait_s": 0, "reopen_after_s": 0}
PASSING_STATES = ("waiting", "planning", "ready", "driving", "working", "going_home", "charging")


def wait_until(condition, what, timeout_s=40):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


def grid(rewards, rows=3):
    message = OccupancyGrid(data=[rewards.get((x, y), 0) for y in range(rows) for x in range(7)])
    message.header.frame_id = "map"
    message.info.width, message.info.height, message.info.resolution = 7, rows, 1.0
    message.info.origin.position.x = message.info.origin.position.y = -0.5
    return message


def is_on_a_line(leg):
    (x0, y0), (x1, y1) = leg.start, leg.end
    return x0 == x1 == 0 or y0 == y1 == round(y0)


class Operator:
    """Starts the planner node, feeds it, calls its services and keeps what it publishes."""

    def __init__(self, node, start, state_file):
        self.node, self.state_file, self._start = node, state_file, start
        self.planner = None
        # First, so that a node which has found the topics has found these too, and loses no reply.
        self._clients = {
            name: node.create_client(Trigger, f"oasp_planner/{name}")
            for name in ("start", "pause", "resume", "go_home", "done", "reset")
        }
        self.statuses = self._collect(MissionStatus, "mission_status")
        self.diagnostics = self._collect(DiagnosticArray, "/diagnostics")
        self.halts = self._collect(StopTask, "current_stop")
        self.plans = self._collect(PlanSummary, "plan_summary", LATCHED)
        self.paths = self._collect(Path, "planned_path", LATCHED)
        self._grids = node.create_publisher(OccupancyGrid, "reward_grid", LATCHED)
        self._budgets = node.create_publisher(Float64, "battery_budget", LATCHED)

    def _collect(self, kind, topic, qos=100):
        messages = []
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    @property
    def time_s(self):
        return time.time()

    @property
    def parameters(self):
        return {"drive": True, "state_file": str(self.state_file)}

    def launch(self, **parameters):
        """Returns once the node has planned, from the inputs that were sent before."""
        for heard in (self.statuses, self.plans, self.paths):
            heard.clear()
        self.planner = self._start("planner_node", self.parameters | parameters)
        wait_until(lambda: self.plans and self.paths and self.statuses, "the first plan")
        self.wait_for_next_status()

    def send_rewards(self, rewards, rows=3):
        self._grids.publish(grid(rewards, rows))

    def send_budget(self, metres):
        self._budgets.publish(Float64(data=float(metres)))

    def call(self, service):
        wait_until(self._clients[service].service_is_ready, f"the service {service}")
        answer = self._clients[service].call_async(Trigger.Request())
        wait_until(answer.done, f"the answer to {service}")
        return answer.result()

    def call_with_pose(self, service):
        """Calls again for as long as the refusal is only that TF has not got through."""

        def answer():
            reply = self.call(service)
            return None if "no pose" in reply.message or "stale" in reply.message else reply

        return wait_until(answer, "the node to have a pose")

    def order(self, service):
        reply = self.call_with_pose(service)
        assert reply.success, reply.message
        # Statuses from before the call may still be on their way.
        self.wait_for_next_status()

    def wait_for_next_status(self):
        now_s = self.time_s
        wait_until(lambda: seconds(self.status.header.stamp) > now_s, "a new status")

    @property
    def status(self):
        return self.statuses[-1]

    def wait_for_state(self, state, timeout_s=40, despite=None):
        """Fails if the robot stops first, unless `despite` names the cause."""

        def reached():
            status = self.status
            is_excused = despite is not None and despite in status.detail
            assert is_excused or status.state in (state, *PASSING_STATES), (
                f"{status.state}: {status.detail}"
            )
            return status if status.state == state else None

        return wait_until(reached, f"the state {state}", timeout_s)

    def wait_for_stop(self, cause):
        """The mission stops for this cause, and says so at error level."""
        assert cause in self.wait_for_state("stopped").detail
        self.wait_for_error(cause)

    def wait_for_error(self, text):
        def is_reported():
            reports = [report for message in list(self.diagnostics) for report in message.status]
            return any(r.level == DiagnosticStatus.ERROR and text in r.message for r in reports)

        wait_until(is_reported, f"an error in /diagnostics that says {text!r}")

    def wait_for_plan(self, reason):
        """The latest plan with this reason, and its path as points."""

        def pair():
            plans = [plan for plan in self.plans if plan.reason == reason]
            paths = [path for path in self.paths if plans and path.header == plans[-1].header]
            return paths and (plans[-1], paths[-1])

        plan, path = wait_until(pair, f"a plan for the reason {reason}")
        return plan, [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]


class Rig(Operator):
    """An operator with a fake robot on simulated time. Rewards and a generous budget are sent."""

    def __init__(self, node, start, state_file):
        super().__init__(node, start, state_file)
        self.robot = FakeRobot(node, self._has_seen)
        self.nav2 = None
        self.send_rewards(REWARDS)
        self.send_budget(100)

    @property
    def time_s(self):
        return self.robot.time_s

    @property
    def parameters(self):
        return super().parameters | {"use_sim_time": True}

    def _has_seen(self, time_s):
        return any(seconds(status.header.stamp) >= time_s for status in self.statuses[-1:])

    def start_nav2(self):
        self.nav2 = FakeNav2(self.node, self.robot)
        return self.nav2

    def set_off(self, **parameters):
        self.launch(**parameters)
        self.order("start")

    def drive_to(self, point, **parameters):
        """Starts a mission, and returns when the node knows the robot to be there, in mid-leg."""
        (self.nav2 or self.start_nav2()).waits_at = point
        self.set_off(**parameters)
        self.wait_until_at(point)

    def wait_until_at(self, point):
        wait_until(lambda: self.robot.is_at(point), f"the robot to reach {point}")
        # The margin is the budget less the way home, and so tells where the node has the robot.
        wait_until(
            lambda: abs(self.status.budget - self.status.margin - sum(point)) < 0.01,
            f"the node to see the robot at {point}",
        )

    def wait_for_cancel(self):
        wait_until(lambda: self.nav2.legs[-1].outcome == "cancelled", "the goal to be cancelled")

    def finish(self):
        """Lets the mission run to its end, which must be at the dock. Returns the last status."""
        self.nav2.waits_at = None
        status = self.wait_for_state("finished")
        assert self.robot.is_at(DOCK)
        assert self.nav2.complaints == []
        assert [leg for leg in self.nav2.legs if not is_on_a_line(leg)] == []
        return status

    def corners(self):
        """Where the legs that were driven to their end led."""
        return [leg.end for leg in self.nav2.legs if leg.outcome == "succeeded"]


@pytest.fixture(name="rig")
def rig_fixture(node, start, tmp_path):
    return Rig(node, start, tmp_path / "mission.json")
