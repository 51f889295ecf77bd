"""A robot on simulated time that knows its true charge, with a gauge that need not tell it."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

from geometry_msgs.msg import TransformStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from tf2_msgs.msg import TFMessage

from fake_nav2 import NOT_STRAIGHT, STEP_S, FakeNav2, stamp_of, yaw_of

# One step stays below max_jump_m.
SPEED_M_PER_S = 1.6
DOCK = (0, -2)
CHARGE_TIME_S = 60
CAPACITY_AH = 20.0


class FieldRobot:
    """Publishes /clock, TF and a battery. Charges and draws are shares of a full battery."""

    def __init__(self, node):
        self.time_s = 1000.0
        self.position, self.yaw = DOCK, 0.0
        # How far its localisation is off.
        self.error = (0.0, 0.0)
        self.driven_m = 0.0
        self.is_moving = False
        self.sends_tf = self.sends_battery = True
        self.range_m = 400
        self.charge = self.least_charge = self.charges_to = 1.0
        # True consumption over modelled, away from the dock and towards it.
        self.outward_drain = self.homeward_drain = 1.0
        self.standby_per_s = self.tool_per_s = 0.0
        self.is_plugged_in = self.is_tool_on = False
        self.charger = DOCK
        # Once lost, it comes back only when the robot has been off its charger.
        self.has_contact = True
        # From the true charge to `percentage`.
        self.gauge = lambda charge: charge
        self.counts_coulombs = False
        self.on_tick = lambda: None
        self.stride_m = 0.0
        # A battery is read once a second, and reports the mean current since the last time.
        self._draws = deque(maxlen=round(1 / STEP_S))
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._battery = node.create_publisher(BatteryState, "battery_state", 10)
        self._link = TransformStamped(child_frame_id="base_link")
        self._link.header.frame_id = "map"

    def is_at(self, point, within_m=1e-6):
        return math.dist(self.position, point) < within_m

    @property
    def is_charging(self):
        is_in_place = self.is_at(self.charger, 0.3) and not self.is_moving
        return is_in_place and self.is_plugged_in and self.has_contact

    def step_towards(self, point):
        (x, y), distance = self.position, math.dist(self.position, point)
        if distance <= self.stride_m:
            return point
        share = self.stride_m / distance
        return x + share * (point[0] - x), y + share * (point[1] - y)

    def step(self):
        before = self.position
        self.time_s += STEP_S
        self.stride_m = SPEED_M_PER_S * STEP_S
        self.on_tick()
        self.stride_m = 0.0
        self._use_battery(before)
        self.publish(with_battery=self.time_s.is_integer())

    def publish(self, with_battery=True):
        stamp = stamp_of(self.time_s)
        if self.sends_tf:
            self._link.header.stamp = stamp
            place, turn = self._link.transform.translation, self._link.transform.rotation
            place.x, place.y = (
                float(a + b) for a, b in zip(self.position, self.error, strict=True)
            )
            turn.z, turn.w = math.sin(self.yaw / 2), math.cos(self.yaw / 2)
            self._tf.publish(TFMessage(transforms=[self._link]))
        if self.sends_battery and with_battery:
            self._battery.publish(self._battery_state(stamp))
        self._clock.publish(Clock(clock=stamp))

    def _use_battery(self, before):
        metres = math.dist(before, self.position)
        is_homeward = math.dist(self.position, DOCK) < math.dist(before, DOCK)
        drain = self.homeward_drain if is_homeward else self.outward_drain
        used = metres * drain / self.range_m
        used += STEP_S * (self.standby_per_s + self.is_tool_on * self.tool_per_s)
        self.is_moving = metres > 0
        self.has_contact |= not self.is_at(self.charger, 0.5)
        if self.is_charging:
            used = -min(STEP_S / CHARGE_TIME_S, max(self.charges_to - self.charge, 0))
        self.driven_m += metres
        self.charge -= used
        self._draws.append(used)
        self.least_charge = min(self.least_charge, self.charge)
        assert self.charge > 0, f"the robot ran empty at {self.position}"

    def _battery_state(self, stamp):
        message = BatteryState(voltage=24.0, percentage=float(self.gauge(self.charge)))
        message.header.stamp = stamp
        message.current = message.charge = message.capacity = message.design_capacity = math.nan
        if self.counts_coulombs:
            message.charge, message.capacity = self.charge * CAPACITY_AH, CAPACITY_AH
            message.current = -sum(self._draws) * 3600 * CAPACITY_AH
        return message


class VoltageGauge:
    """Reads 10% low under load and 20% high on the charger, and settles in about `settling_s`."""

    def __init__(self, robot, settling_s):
        self._robot, self._settling_s = robot, settling_s
        self._offset, self._read_at_s = 0.2, robot.time_s

    def __call__(self, charge):
        robot = self._robot
        aim = 0.2 if robot.is_charging else -0.1 if robot.is_moving else 0.0
        elapsed_s, self._read_at_s = robot.time_s - self._read_at_s, robot.time_s
        self._offset += (aim - self._offset) * (1 - math.exp(-elapsed_s / self._settling_s))
        return min(max(charge + self._offset, 0.0), 1.0)


@dataclass
class Person:
    """Steps into the way when the robot comes near, and leaves after `stays_s`."""

    point: tuple
    stays_s: float = math.inf
    met_at_s: float | None = None

    def blocks(self, here, step, time_s):
        if not math.dist(step, self.point) < min(1.0, math.dist(here, self.point)):
            return False
        self.met_at_s = self.met_at_s or time_s
        return time_s - self.met_at_s < self.stays_s


class Nav2AmongPeople(FakeNav2):
    """Stands in front of a person for `patience_s`, and then fails the goal."""

    def __init__(self, node, robot):
        super().__init__(node, robot)
        self.people = []
        self.patience_s = 10
        # A collision monitor passes no command on.
        self.is_held = False
        self.cancels = 0
        # So many of the first are refused.
        self.refuses_cancels = 0
        self._stood_s = 0

    def _answer_cancel(self, handle):
        self.cancels += 1
        self.is_deaf_to_cancels = self.cancels <= self.refuses_cancels
        return super()._answer_cancel(handle)

    def _drive(self, handle, leg):
        here, step = self._robot.position, self._next_pose(leg)[0]
        is_blocked = any(person.blocks(here, step, self._robot.time_s) for person in self.people)
        is_blocked |= self.is_held
        self._stood_s = self._stood_s + STEP_S if is_blocked else 0
        self.waits_at = here if is_blocked else None
        self.sends_feedback = self._robot.time_s.is_integer()
        if self._stood_s > self.patience_s and not handle.is_cancel_requested:
            self._stood_s = 0
            self._end(105)
        else:
            super()._drive(handle, leg)


class Nav2OfACar(Nav2AmongPeople):
    """Follows each pose of a path, and complains of one that a car cannot follow."""

    TURNING_RADIUS_M = 1.0

    def _faults_of(self, path, points):
        yaws = [yaw_of(pose.pose) for pose in path.poses]
        turns = [abs(math.remainder(b - a, math.tau)) for a, b in pairwise(yaws)]
        steps = [math.dist(*pair) for pair in pairwise(points)]
        off_heading = abs(math.remainder(yaws[0] - self._robot.yaw, math.tau))
        faults = {
            "it is too tight": sum(turns) > sum(steps) / self.TURNING_RADIUS_M + 0.1,
            "it begins with a turn on the spot": off_heading > 0.5,
        }
        others = [text for text in super()._faults_of(path, points) if text != NOT_STRAIGHT]
        return others + [text for text, holds in faults.items() if holds]

    def _next_pose(self, leg):
        robot = self._robot
        passed = [index for index, (point, _) in enumerate(leg.ahead[:8]) if robot.is_at(point)]
        del leg.ahead[: max(passed, default=0)]
        in_reach = [pose for pose in leg.ahead[:8] if robot.is_at(pose[0], robot.stride_m)]
        return in_reach[-1] if in_reach else (robot.step_towards(leg.ahead[0][0]), robot.yaw)

    def _has_arrived(self, leg):
        return len(leg.ahead) == 1 and self._robot.is_at(leg.end, 0.01)
