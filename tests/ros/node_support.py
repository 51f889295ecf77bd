"""A client of planner_node, and the messages that the test_node files send through it."""

import array
import math
import time

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid, Path
from oasp_planner.msg import PlanSummary
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64

# The published example, with the headland as column 0. Its budget is 16.
PUBLISHED = [[0, 3, 1, 4, 1], [0, 1, 1, 9, 6], [0, 3, 7, 9, 9], [0, 1, 1, 1, 1]]

TYPES = {"reward_grid": OccupancyGrid, "battery_budget": Float64, "battery_state": BatteryState}
PATIENCE_S = 30


def qos(*, reliable=True, latched=False, depth=10):
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def grid(rows, *, resolution=1.0, origin=(0.0, 0.0), yaw=0.0, frame="map"):
    message = OccupancyGrid(data=array.array("b", [value for row in rows for value in row]))
    message.header.frame_id = frame
    info = message.info
    info.width, info.height, info.resolution = len(rows[0]), len(rows), float(resolution)
    info.origin.position.x, info.origin.position.y = map(float, origin)
    info.origin.orientation.z, info.origin.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


def grid_worth(total, side=5):
    """A square grid that a plan's total_reward tells from others."""
    message = grid([[0]])
    message.info.width = message.info.height = side
    message.data = array.array("b", bytes(side * side))
    for index, given in enumerate(range(0, total, 100)):
        y, x = divmod(index, side - 1)
        message.data[y * side + x + 1] = min(100, total - given)
    return message


def wait_until(condition, what, *, meanwhile=None):
    """The first true value of `condition`. `meanwhile` is called a few times a second."""
    deadline, polls = time.monotonic() + PATIENCE_S, 0
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"gave up waiting for {what}")
        if meanwhile and polls % 20 == 0:
            meanwhile()
        polls += 1
        time.sleep(0.01)
    return value


class Client:
    """Sends a planner its inputs, and keeps what it says. It may be made before the planner."""

    def __init__(self, node, name="/oasp_planner"):
        self.node, self.name = node, name
        self.namespace = name.rpartition("/")[0]
        self._publishers, self._services, self._paths = {}, {}, None
        self.summaries = self.collect(PlanSummary, "plan_summary")
        self.diagnostics = self.collect(DiagnosticArray, "/diagnostics", latched=False)

    def collect(self, message_type, topic, *, latched=True):
        """A list that grows by each message on the topic."""
        messages = []
        profile = qos(latched=latched, depth=100)
        self.node.create_subscription(message_type, self._full(topic), messages.append, profile)
        return messages

    def publisher(self, topic, *, remapped=None, **kind):
        name = self._full(remapped or topic)
        return self.node.create_publisher(TYPES[topic], name, qos(**kind))

    def connect(self, topic, **options):
        """A publisher that the planner has subscribed to."""
        publisher = self.publisher(topic, **options)
        wait_until(publisher.get_subscription_count, f"a subscription to {topic}")
        return publisher

    def send(self, *grids, budget=None, battery=None):
        """Sends through one reliable, volatile publisher a topic, so each keeps its order."""
        if budget is not None:
            self._publish("battery_budget", Float64(data=float(budget)))
        if battery is not None:
            self._publish("battery_state", battery)
        for message in grids:
            self._publish("reward_grid", message)

    def plan(self, *, meanwhile=None, **wanted):
        """The latest summary, once its fields have the wanted values."""

        def latest():
            last = self.summaries[-1:]
            return [s for s in last if all(getattr(s, k) == v for k, v in wanted.items())]

        try:
            return wait_until(latest, f"a plan with {wanted}", meanwhile=meanwhile)[0]
        except pytest.fail.Exception:
            print("the latest plan:", self.summaries[-1:])
            raise

    def path(self, summary):
        """The path that was published with the summary."""
        if self._paths is None:
            self._paths = self.collect(Path, "planned_path")
        return wait_until(
            lambda: [path for path in self._paths if path.header == summary.header], "the path"
        )[-1]

    def status(self, *texts, level=None, meanwhile=None):
        """The latest diagnostic status, once it holds the texts and has the level."""

        def latest():
            last = [array.status[0] for array in self.diagnostics[-1:]]
            return [
                status
                for status in last
                if all(text in status.message for text in texts) and level in (None, status.level)
            ]

        try:
            return wait_until(latest, f"diagnostics with {texts}", meanwhile=meanwhile)[0]
        except pytest.fail.Exception:
            print("the latest diagnostics:", self.diagnostics[-1:])
            raise

    def get(self, *names):
        reply = self._call(GetParameters, "get_parameters", GetParameters.Request(names=names))
        return [parameter_value_to_python(value) for value in reply.values]

    def set(self, name, value):
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self._call(SetParameters, "set_parameters", request).results[0]

    def _call(self, service_type, service, request):
        # One client a service, so that a repeated request cannot overtake a later one.
        if service not in self._services:
            name = f"{self.name}/{service}"
            self._services[service] = self.node.create_client(service_type, name)
        client = self._services[service]
        wait_until(client.service_is_ready, service)
        # A reply is lost if the server has not yet discovered the client, so ask until one comes.
        calls = []
        answered = wait_until(
            lambda: [call for call in calls if call.done()],
            f"a reply from {service}",
            meanwhile=lambda: calls.append(client.call_async(request)),
        )
        return answered[0].result()

    def _publish(self, topic, message):
        if topic not in self._publishers:
            self._publishers[topic] = self.connect(topic)
        self._publishers[topic].publish(message)

    def _full(self, topic):
        return topic if topic.startswith("/") else f"{self.namespace}/{topic}"
