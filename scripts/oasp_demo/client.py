"""The demo's ROS node: it feeds the planner, and keeps what the planner and the robot publish."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nav_msgs.msg import OccupancyGrid, Odometry, Path
from oasp_planner.msg import MissionStatus, PlanSummary
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from . import DemoError, Point
from .nodes import Process
from .rewards import Rewards

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TIME_LIMIT_S = 100


@dataclass(frozen=True)
class Plan:
    summary: PlanSummary
    path: list[Point]


class Client:
    def __init__(self, node: Node, processes: list[Process]) -> None:
        self.status = MissionStatus()
        self.track: list[Point] = []
        self.lowest_charge = 1.0
        self._summaries: list[PlanSummary] = []
        self._paths: list[Path] = []
        self._processes = processes
        self._deadline = time.monotonic() + TIME_LIMIT_S
        self._grids = node.create_publisher(OccupancyGrid, "reward_grid", LATCHED)
        self._budgets = node.create_publisher(Float64, "battery_budget", LATCHED)
        self._start = node.create_client(Trigger, "oasp_planner/start")
        node.create_subscription(PlanSummary, "plan_summary", self._take_summary, LATCHED)
        node.create_subscription(Path, "planned_path", self._take_path, LATCHED)
        node.create_subscription(MissionStatus, "mission_status", self._take_status, 10)
        node.create_subscription(Odometry, "odom", self._take_odometry, 100)
        node.create_subscription(BatteryState, "battery_state", self._take_battery, 10)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)

    def send_budget(self, metres: float) -> None:
        self._budgets.publish(Float64(data=metres))

    def start_mission(self) -> None:
        self.wait_until(self._start.service_is_ready, "the start service")
        while True:
            call = self._start.call_async(Trigger.Request())
            self.wait_until(call.done, "an answer to start")
            if call.result().success:
                return
            if "pose" not in call.result().message:
                raise DemoError(f"start was refused: {call.result().message}")
            self.pass_time(0.2)

    def plan_for(self, rewards: Rewards) -> Plan:
        """Sends rewards that differ from all before, and waits for their first plan."""
        known = {summary.grid_digest for summary in self._summaries}
        self._send_rewards(rewards)

        def pairs() -> list[tuple[PlanSummary, Path]]:
            new = [s for s in self._summaries if s.grid_digest not in known]
            return [(s, path) for s in new for path in self._paths if path.header == s.header]

        self.wait_until(pairs, "a plan")
        summary, path = pairs()[0]
        return Plan(summary, [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses])

    def pass_time(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        self.wait_until(lambda: time.monotonic() > until, "the robot")

    def wait_until(self, condition: Callable[[], Any], what: str) -> None:
        while not condition():
            for process in self._processes:
                process.check()
            # A computer that stalls makes the pose stale, and then the node goes on by itself.
            if self.status.state == "stopped" and "by itself" not in self.status.detail:
                raise DemoError(self.status.detail)
            if time.monotonic() > self._deadline:
                raise DemoError(f"gave up waiting for {what}. {self.status.detail}")
            self._executor.spin_once(timeout_sec=0.05)

    def _send_rewards(self, rewards: Rewards) -> None:
        grid = OccupancyGrid(data=[value for line in rewards.cells for value in line])
        grid.header.frame_id = "map"
        grid.info.width, grid.info.height = rewards.width, len(rewards.cells)
        grid.info.resolution = 1.0
        # The origin is a cell's corner, and this puts the first cell's centre on the dock.
        grid.info.origin.position.x = grid.info.origin.position.y = -0.5
        self._grids.publish(grid)

    def _take_summary(self, summary: PlanSummary) -> None:
        self._summaries.append(summary)

    def _take_path(self, path: Path) -> None:
        self._paths.append(path)

    def _take_status(self, status: MissionStatus) -> None:
        self.status = status

    def _take_odometry(self, odometry: Odometry) -> None:
        point = (odometry.pose.pose.position.x, odometry.pose.pose.position.y)
        if self.track[-1:] != [point]:
            self.track.append(point)

    def _take_battery(self, battery: BatteryState) -> None:
        self.lowest_charge = min(self.lowest_charge, battery.percentage)
