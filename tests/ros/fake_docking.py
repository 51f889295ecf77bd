"""Nav2's docking server in rclpy. It refuses what the real one of Nav2 1.3 refuses."""

import math

from nav2_msgs.action import DockRobot, UndockRobot
from rclpy.action import ActionServer, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from fake_nav2 import STEP_M, is_among

STAGING_POINT = (0, 0)
CHARGER = (-0.7, -0.7)
# The server's dock_prestaging_tolerance.
STAGING_TOLERANCE_M = 0.5
DOCK_NOT_IN_DB, DOCK_NOT_VALID, FAILED_TO_STAGE, FAILED_TO_CONTROL = 901, 902, 903, 905


class FakeDockingServer:
    """Moves a FakeRobot. `docks` gives the type of each dock, and there is a plugin for each."""

    def __init__(self, node, robot, docks, staging=STAGING_POINT, charger=CHARGER):
        self.goals = []
        self.is_active = True
        # The error codes of the next dockings that would otherwise succeed.
        self.failures = []
        self._node, self._robot, self._docks = node, robot, docks
        self._staging, self._charger = staging, charger
        # Its plugins tell that the robot is docked by the dock's pose, which comes with a docking.
        self.knows_the_dock = False
        self._plugins = set(docks.values())
        # Known only from a docking that this server drove itself.
        self._type_docked_at = ""
        options = {"goal_callback": self._answer, "callback_group": ReentrantCallbackGroup()}
        ActionServer(node, DockRobot, "dock_robot", self._dock, **options)
        ActionServer(node, UndockRobot, "undock_robot", self._undock, **options)

    def _answer(self, goal):
        self.goals.append(goal)
        return GoalResponse.ACCEPT if self.is_active else GoalResponse.REJECT

    async def _dock(self, handle):
        goal = handle.request
        dock_type = self._docks.get(goal.dock_id) if goal.use_dock_id else goal.dock_type
        if dock_type is None:
            return abort(handle, DockRobot, DOCK_NOT_IN_DB)
        if not is_among(dock_type, self._plugins):
            return abort(handle, DockRobot, DOCK_NOT_VALID)
        self.knows_the_dock = True
        if not self._robot.is_at(self._charger):
            if math.dist(self._robot.position, self._staging) > STAGING_TOLERANCE_M:
                # There is no navigator to take it to the staging pose.
                code = FAILED_TO_STAGE if goal.navigate_to_staging_pose else FAILED_TO_CONTROL
                return abort(handle, DockRobot, code)
            if self.failures:
                return abort(handle, DockRobot, self.failures.pop(0))
            await self._drive_to(self._charger)
            self._type_docked_at = dock_type
        handle.succeed()
        return DockRobot.Result()

    async def _undock(self, handle):
        goal = handle.request
        if not is_among(goal.dock_type or self._type_docked_at, self._plugins):
            return abort(handle, UndockRobot, DOCK_NOT_VALID)
        if not (self.knows_the_dock and self._robot.is_at(self._charger)):
            return abort(handle, UndockRobot, 0)
        if goal.max_undocking_time <= 0:
            return abort(handle, UndockRobot, FAILED_TO_CONTROL)
        await self._drive_to(self._staging)
        self._type_docked_at = ""
        handle.succeed()
        return UndockRobot.Result()

    async def _drive_to(self, point):
        """Moves once for each step of the robot's time, so TF has it there before the result."""
        robot, start = self._robot, self._robot.position
        count = math.ceil(math.dist(start, point) / STEP_M)
        for left in reversed(range(count)):
            robot.position = tuple(
                b + (a - b) * left / count for a, b in zip(start, point, strict=True)
            )
            await self._next_step()
        await self._next_step()

    async def _next_step(self):
        stepped, now_s = Future(), self._robot.time_s

        def look():
            if self._robot.time_s > now_s and not stepped.done():
                stepped.set_result(None)

        timer = self._node.create_timer(0.01, look)
        await stepped
        timer.cancel()


def abort(handle, kind, code):
    handle.abort()
    return kind.Result(success=False, error_code=code)
