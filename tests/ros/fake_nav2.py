"""A robot and a FollowPath server in rclpy, which misbehave on demand as Nav2 is known to."""

import math
import time
from dataclasses import dataclass, field
from itertools import pairwise

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from nav2_msgs.action import FollowPath
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from tf2_msgs.msg import TFMessage

# On the wall clock.
TICK_S = 0.04
# Half of pose_timeout_s, so that it does not matter whether /clock or /tf arrives first.
STEP_S = 0.25
STEP_M = 0.25
# Half of the local costmap. The controller drops the poses of a path that lie further away.
SIGHT_M = 1.5
NOT_STRAIGHT = "it is not straight"


def stamp_of(time_s):
    return Time(sec=int(time_s), nanosec=int(time_s % 1 * 1e9))


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def yaw_of(pose):
    return 2 * math.atan2(pose.orientation.z, pose.orientation.w)


class FakeRobot:
    """Publishes /clock, TF and a battery. `error` is how far its localisation is off.

    Time takes a step only once `has_seen` says that the node knows of the last, so a busy machine
    never makes a pose stale. While the robot stands, time goes no faster than the wall clock,
    because the test may be acting or the node discovering.
    """

    def __init__(self, node, has_seen):
        self.time_s = 1000.0
        self.position = (0.0, 0.0)
        self.yaw = 0.0
        self.error = (0.0, 0.0)
        self.sends_tf = True
        self.charge = None
        self.on_tick = lambda: None
        self._has_seen, self._stepped_at, self._stride_m = has_seen, 0.0, 0.0
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._battery = node.create_publisher(BatteryState, "battery_state", 10)
        node.create_timer(TICK_S, self._tick)

    def is_at(self, point):
        return math.dist(self.position, point) < 1e-6

    def step_towards(self, point):
        (x, y), distance = self.position, math.dist(self.position, point)
        share = min(self._stride_m / distance, 1) if distance else 0
        return x + share * (point[0] - x), y + share * (point[1] - y)

    def walk_to(self, point):
        """Drives with no goal, as when a user follows planned_path their own way."""
        self.on_tick = lambda: setattr(self, "position", self.step_towards(point))

    def _tick(self):
        before, may_step = self.position, self._has_seen(self.time_s)
        self._stride_m = STEP_M if may_step else 0.0
        self.on_tick()
        is_due = time.monotonic() - self._stepped_at >= STEP_S
        if may_step and (is_due or self.position != before):
            self.time_s, self._stepped_at = self.time_s + STEP_S, time.monotonic()
        if self.sends_tf:
            links = [
                self._link("map", "odom", self.error, 0.0),
                self._link("odom", "base_link", self.position, self.yaw),
            ]
            self._tf.publish(TFMessage(transforms=links))
        if (charge := self.charge) is not None:
            self._battery.publish(BatteryState(percentage=charge, voltage=24.0))
        self._clock.publish(Clock(clock=stamp_of(self.time_s)))

    def _link(self, parent, child, point, yaw):
        link = TransformStamped(child_frame_id=child)
        link.header.frame_id = parent
        link.header.stamp = stamp_of(self.time_s)
        link.transform.translation.x, link.transform.translation.y = map(float, point)
        link.transform.rotation.z, link.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        return link


@dataclass
class Leg:
    start: tuple
    end: tuple
    yaw: float
    controller: str
    # What is left of the path, as pairs of a point and a yaw.
    ahead: list = field(repr=False)
    # "succeeded", "cancelled" or an error code, once it has ended.
    outcome: object = None
    ended: Future = field(default_factory=Future, repr=False)


def is_among(name, plugins):
    """A server with one plugin of a kind takes an empty name for it."""
    return name in plugins or (not name and len(plugins) == 1)


class FakeNav2:
    """Drives a FakeRobot. `complaints` lists whatever would have upset the real controller."""

    def __init__(self, node, robot, action="follow_path"):
        self.legs = []
        self.complaints = []
        self.requests = 0
        self.is_active = True
        self.is_lying = False
        self.is_deaf_to_cancels = False
        self.sends_feedback = True
        self.controllers = {"FollowPath", "ReversePath"}
        self.goal_checkers, self.progress_checkers = {"goal_checker"}, {"progress_checker"}
        # The robot cannot get onto this point, and its goal fails.
        self.obstacle = None
        # The robot stands on this point while its goal runs on, so that a test can act in mid-leg.
        self.waits_at = None
        # A future that every answer to a goal waits for.
        self.answer_gate = None
        self._robot = robot
        self._running = self._refusal = None
        self._is_dying = False
        self._server = ActionServer(
            node,
            FollowPath,
            action,
            self._execute,
            goal_callback=self._answer,
            cancel_callback=self._answer_cancel,
            callback_group=ReentrantCallbackGroup(),
        )
        robot.on_tick = self._tick

    @property
    def is_driving(self):
        return self._running is not None

    def die(self):
        """Leaves the graph without a result, as in a crash."""
        self._is_dying = True

    async def _answer(self, _):
        self.requests += 1
        if self.answer_gate:
            await self.answer_gate
        return GoalResponse.ACCEPT if self.is_active else GoalResponse.REJECT

    def _answer_cancel(self, _):
        return CancelResponse.REJECT if self.is_deaf_to_cancels else CancelResponse.ACCEPT

    async def _execute(self, handle):
        path = handle.request.path
        if not path.poses:
            self.complaints.append("a goal had no poses")
            handle.abort()
            return FollowPath.Result(error_code=FollowPath.Result.INVALID_PATH)
        points = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]
        yaws = [yaw_of(pose.pose) for pose in path.poses]
        start, end = (tuple(round(value, 3) for value in points[index]) for index in (0, -1))
        ahead = list(zip(points, yaws, strict=True))
        leg = Leg(start, end, yaws[-1], handle.request.controller_id, ahead)
        self.complaints += [f"{leg}: {text}" for text in self._faults_of(path, points)]
        if self._running:
            self._end(0)
        self.legs.append(leg)
        self._refusal = self._refusal_of(handle.request, points)
        self._running = (handle, leg)
        return await leg.ended

    def _refusal_of(self, goal, points):
        """The controller accepts any goal while it is active, and then aborts it with this code."""
        codes = FollowPath.Result
        refusals = [
            (codes.INVALID_CONTROLLER, not is_among(goal.controller_id, self.controllers)),
            (codes.UNKNOWN, not is_among(goal.goal_checker_id, self.goal_checkers)),
            (codes.UNKNOWN, not is_among(goal.progress_checker_id, self.progress_checkers)),
            (codes.TF_ERROR, goal.path.header.frame_id not in ("map", "odom")),
            (codes.INVALID_PATH, math.dist(points[0], self._robot.position) > SIGHT_M),
        ]
        return next((code for code, holds in refusals if holds), None)

    def _faults_of(self, path, points):
        steps = [math.dist(*pair) for pair in pairwise(points)]
        stamps = [part.header.stamp for part in (path, *path.poses)]
        faults = {
            "it was sent over a running goal": self.is_driving,
            "its poses are too far apart": max(steps, default=0) > 0.101,
            NOT_STRAIGHT: sum(steps) > math.dist(points[0], points[-1]) + 0.001,
            "it does not start at the robot": math.dist(points[0], self._robot.position) > 1.0,
            "its stamps are not zero": any(stamp.sec or stamp.nanosec for stamp in stamps),
            "it is not in the map": path.header.frame_id != "map",
        }
        return [text for text, holds in faults.items() if holds]

    def _tick(self):
        if self._is_dying:
            self._robot.on_tick = lambda: None
            self._server.destroy()
        elif self._running:
            self._drive(*self._running)

    def _next_pose(self, leg):
        return self._robot.step_towards(leg.end), leg.yaw

    def _has_arrived(self, leg):
        return self._robot.is_at(leg.end)

    def _drive(self, handle, leg):
        robot = self._robot
        step, yaw = self._next_pose(leg)
        if handle.is_cancel_requested:
            self._end("cancelled")
        elif not self.is_active:
            self._end(0)
        elif self._refusal:
            self._end(self._refusal)
        elif self.is_lying or self._has_arrived(leg):
            self._end("succeeded")
        elif self.obstacle and math.dist(step, self.obstacle) < STEP_M / 2:
            self._end(105)
        else:
            if not (self.waits_at and robot.is_at(self.waits_at)):
                robot.position, robot.yaw = step, yaw
            if self.sends_feedback:
                # Nav2's distance can be 0 all along, so the node must not go by it.
                handle.publish_feedback(FollowPath.Feedback(distance_to_goal=0.0))

    def _end(self, outcome):
        (handle, leg), self._running = self._running, None
        {"succeeded": handle.succeed, "cancelled": handle.canceled}.get(outcome, handle.abort)()
        leg.outcome = outcome
        code = outcome if isinstance(outcome, int) else 0
        leg.ended.set_result(FollowPath.Result(error_code=code))
