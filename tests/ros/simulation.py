"""The planner node and a FieldRobot on six rows, many times faster than real time.

Time moves on only when `mission_status` shows that the node has seen the last step. So a busy
machine makes a test slower, but never makes a pose stale.
"""

import json
import math
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import OccupancyGrid
from oasp_planner.msg import MissionStatus, PlanSummary, StopTask
from rclpy.action import ActionServer
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from driving import LATCHED
from fake_nav2 import STEP_S, seconds
from field_robot import DOCK, SPEED_M_PER_S, FieldRobot, Nav2AmongPeople

# For a robot that charges between trips, and goes out again.
CHARGES = {"resume_charge": 0.95}
# Row "A" lies along y = 0. There is a stop at every even x.
ROWS = {"A": 0, "B": 3, "C": 6, "D": 9, "E": 12, "F": 15}
TWELVE_STOPS = {(x, y): 10 for x in (20, 40) for y in ROWS.values()}
SERVICES = ("start", "pause", "resume", "go_home", "done", "reset", "reopen", "relocate")
MOVING_STATES = ("driving", "going_home")
# On the wall clock.
PATIENCE_S = 40
SLOW_STEP_S = 0.02
# Always the same: given another, rclpy starts its round again, and a running goal starves the rest.
SPIN_S = 0.01


def every_stop(row_m):
    return {(x, y): 10 for x in range(2, row_m + 1, 2) for y in ROWS.values()}


class Tool:
    """Does the tasks of current_stop in turn, whatever else it is told, and calls `done` for each.

    The first tasks take `first_s`, and all others a second.
    """

    def __init__(self, sim, *first_s):
        # The tasks that it has finished, and how far the robot drove while it worked.
        self.worked, self.dragged_m = [], 0.0
        self._sim, self._first_s, self._worked_s = sim, first_s, 0.0
        self._position = sim.robot.position
        sim.on_step = self._work

    def _work(self):
        sim, index = self._sim, len(self.worked)
        before, self._position = self._position, sim.robot.position
        if index == len(sim.halts):
            return
        self.dragged_m += math.dist(before, self._position) if self._worked_s else 0
        self._worked_s += STEP_S
        if self._worked_s >= (self._first_s[index] if index < len(self._first_s) else 1):
            self.worked.append((sim.halts[index].row, sim.halts[index].stop))
            self._worked_s, sim.robot.is_tool_on = 0.0, False
            sim.call("done")


class Simulation:
    """Runs on the test's own thread, so nothing happens between two of its calls."""

    def __init__(self, calling_node, start, folder):
        self.field_file, self.state_file = folder / "field.yaml", folder / "state" / "mission.json"
        self.planner = self.status = None
        self.statuses, self.plans, self.halts, self.interruptions = [], [], [], []
        self.warnings, self.errors = set(), set()
        # What /diagnostics says now.
        self.notices = ""
        self.on_step = lambda: None
        self._start, self._parameters, self._requests_at_launch = start, {}, 0
        # On a node that spins by itself, since each one here would slow every step down.
        self._clients = {
            name: calling_node.create_client(Trigger, f"oasp_planner/{name}") for name in SERVICES
        }
        context = calling_node.context
        self.node = node = rclpy.create_node(
            "simulation", context=context, start_parameter_services=False, enable_rosout=False
        )
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)
        self.robot = FieldRobot(node)
        self.nav2 = None
        self.has_nav2, self.controller = True, Nav2AmongPeople
        history = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(MissionStatus, "mission_status", self._take_status, 100)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._take_diagnostics, 100)
        node.create_subscription(PlanSummary, "plan_summary", self.plans.append, history)
        node.create_subscription(StopTask, "current_stop", self._take_halt, 100)
        node.create_subscription(StopTask, "interrupted_stop", self._take_interruption, 100)
        self._grids = node.create_publisher(OccupancyGrid, "reward_grid", LATCHED)
        self._budgets = node.create_publisher(Float64, "battery_budget", LATCHED)
        self.lay_out()

    def close(self):
        if self.planner:
            self.shut_down()
        self._executor.shutdown()
        for waitable in list(self.node.waitables):
            if isinstance(waitable, ActionServer):
                waitable.destroy()
        self.node.destroy_node()

    # Inputs

    def lay_out(self, row_m=40, *, two_headlands=False, must_visit=None, **keys):
        rows = [{"name": name, "entrance": [0, y], "end": [row_m, y]} for name, y in ROWS.items()]
        for row in rows:
            row["must_visit"] = (must_visit or {}).get(row["name"], [])
            if two_headlands:
                row["exit"] = [row_m + 2, row["end"][1]]
        field = {"version": 2 if two_headlands or keys else 1, "dock": DOCK, "stop_spacing": 2}
        field |= {"timing": {"speed_m_per_s": SPEED_M_PER_S}, "rows": rows}
        self.field_file.write_text(json.dumps(field | keys))
        self._row_m = row_m

    def send_rewards(self, rewards):
        width, height = self._row_m + 1, max(ROWS.values()) + 1
        cells = [rewards.get((x, y), 0) for y in range(height) for x in range(width)]
        message = OccupancyGrid(data=cells)
        message.header.frame_id = "map"
        message.info.width, message.info.height, message.info.resolution = width, height, 1.0
        message.info.origin.position.x = message.info.origin.position.y = -0.5
        self._grids.publish(message)

    def send_budget(self, metres):
        self._budgets.publish(Float64(data=float(metres)))

    def restart_budget_publisher(self, metres):
        self.node.destroy_publisher(self._budgets)
        self._budgets = self.node.create_publisher(Float64, "battery_budget", LATCHED)
        self.send_budget(metres)
        self.hold_until(self._budgets.get_subscription_count, "the node to find the publisher")
        self.hold(0.2)

    def start_nav2(self):
        self.nav2, self._requests_at_launch = self.controller(self.node, self.robot), 0

    def report(self):
        """Of the latest mission. Shutdown waits until it is written."""
        assert self.shut_down() == 0
        return json.loads(max(self.state_file.parent.glob("reports/*.json")).read_text())

    # The node

    def launch(self, rewards, **parameters):
        """Starts the node on its default parameters, and returns once it has planned."""
        if self.has_nav2:
            self.start_nav2()
        self.send_rewards(rewards)
        self._parameters = {
            "drive": True,
            "use_sim_time": True,
            "field_file": self.field_file,
            "state_file": self.state_file,
            **({"battery_range_m": self.robot.range_m} if self.robot.sends_battery else {}),
            **parameters,
        }
        self.launch_again()

    def launch_again(self):
        # What the node before this one said last may still be on its way.
        self.robot.time_s += STEP_S
        launched_s, plans = self.robot.time_s, len(self.plans)
        self._requests_at_launch = self.nav2.requests if self.nav2 else 0
        self.notices = ""
        self.planner = self._start("planner_node", self._parameters, lifetime_s=600)

        def is_up():
            self.robot.publish()
            self.hold(0.05)
            # A node that comes up with a disk that fails has no use for a plan.
            has_planned = len(self.plans) > plans or "cannot be saved" in self.notices
            return self._has_seen(launched_s) and has_planned and self._is_heard_and_hearing()

        self.hold_until(is_up, "the node to plan")
        self.run_for(1)

    def set_off(self, rewards, **parameters):
        self.launch(rewards, **parameters)
        self.order("start")

    def shut_down(self):
        """Returns the exit status. Time stands still, but the server can confirm a cancel."""
        with ThreadPoolExecutor() as pool:
            exit_status = pool.submit(self.planner.stop)
            while not exit_status.done():
                self.robot.on_tick()
                self.hold(0.02)
        return exit_status.result()

    def kill(self):
        self.planner.stop(signal.SIGKILL)
        self.hold(0.1)

    def wait_until_saved(self):
        """The disk works in real time, so a few simulated seconds give it no chance to catch up."""
        before = None
        while before != (before := self.state_file.stat().st_mtime_ns):
            self.hold(1)

    def restart(self, after_s=0):
        """Nav2 drives on with the goal that it has, until the node is back."""
        self.kill()
        for _ in range(round(after_s / STEP_S)):
            self.robot.step()
        self.launch_again()

    def call_async(self, service):
        self.hold_until(self._clients[service].service_is_ready, f"the service {service}")
        return self._clients[service].call_async(Trigger.Request())

    def call(self, service):
        answer = self.call_async(service)
        self.hold_until(answer.done, f"the answer to {service}")
        return answer.result()

    def order(self, service):
        reply = self.call(service)
        assert reply.success, reply.message
        self.step()

    # Time

    def step(self):
        self.on_step()
        self.robot.is_plugged_in = self.status.state == "charging" or self.robot.is_plugged_in
        self.robot.step()
        self.hold_until(lambda: self._has_seen(self.robot.time_s), "the node to see the time")
        self._wait_for_side_threads()

    def run_for(self, duration_s):
        end_s = self.robot.time_s + duration_s
        while self.robot.time_s < end_s:
            self.step()

    def run_until(self, condition, what, within_s=600):
        """Returns how long that took."""
        began_s = self.robot.time_s
        while not condition():
            assert self.robot.time_s - began_s < within_s, (
                f"gave up waiting for {what}; the robot is {self.status.state} "
                f"at {self.robot.position}: {self.notices}"
            )
            self.step()
        return self.robot.time_s - began_s

    def run_to_state(self, *states, within_s=600):
        return self.run_until(lambda: self.status.state in states, " or ".join(states), within_s)

    def run_to_point(self, point):
        self.run_until(lambda: self.robot.is_at(point, 0.3), f"the robot to reach {point}")

    def assert_stands_for(self, duration_s):
        before = (self.robot.driven_m, self.nav2.requests)
        self.run_for(duration_s)
        assert (self.robot.driven_m, self.nav2.requests) == before

    def run_to_dock(self, then=("charging", "finished")):
        """Lets a trip run to its end. Returns the true charge that the robot came home with."""
        self.run_until(lambda: not self.robot.is_at(DOCK, 1), "the robot to leave")
        self.run_until(lambda: self.robot.is_at(DOCK, 0.2), "the robot to come home")
        charge = self.robot.charge
        self.run_to_state(*then, within_s=30)
        return charge

    def finish(self, within_s=900):
        """Lets the mission run to its end, which must be at the dock. Returns the last status."""
        self.run_to_state("finished", within_s=within_s)
        assert self.robot.is_at(DOCK, 0.2)
        assert self.nav2.complaints == []
        return self.status

    def hold(self, wall_s):
        """Simulated time stands still, while messages and calls go on."""
        end = time.monotonic() + wall_s
        while time.monotonic() < end:
            self._executor.spin_once(SPIN_S)

    def hold_until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            self._executor.spin_once(SPIN_S)

    def _wait_for_side_threads(self):
        """The status does not tell whether the node is solving or talking to Nav2, so time goes
        slowly while the robot does not do what the state says, and in real time during discovery.
        """
        should_move = self.status.state in MOVING_STATES
        if should_move != bool(self.nav2 and self.nav2.is_driving):
            is_discovering = self.nav2 and self.nav2.requests == self._requests_at_launch
            self.hold(STEP_S if is_discovering else SLOW_STEP_S)

    # What the node says

    def has_warned(self, text):
        return any(text in warning for warning in self.warnings | self.errors)

    def _has_seen(self, time_s):
        return self.status is not None and seconds(self.status.header.stamp) == time_s

    def _is_heard_and_hearing(self):
        ready = self._clients["start"].service_is_ready()
        return ready and self.notices and self.node.count_subscribers("/tf") > 0

    def _take_status(self, status):
        self.status = status
        self.statuses.append(status)

    def _take_diagnostics(self, message):
        (report,) = message.status
        self.notices = report.message
        if report.level == DiagnosticStatus.ERROR:
            self.errors.add(report.message)
        elif report.level == DiagnosticStatus.WARN:
            self.warnings.add(report.message)

    def _take_halt(self, halt):
        self.halts.append(halt)
        self.robot.is_tool_on = True

    def _take_interruption(self, halt):
        self.interruptions.append(halt)
        self.robot.is_tool_on = False


@pytest.fixture(name="sim")
def sim_fixture(node, start):
    # In memory: the tenth of a second that a busy disk takes would be ten simulated seconds.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        simulation = Simulation(node, start, Path(folder))
        yield simulation
        simulation.close()
