"""Small stand-ins for `ros2 bag play` and `ros2 bag record`, which the private ROS lacks."""

import importlib
import time

from rclpy.qos import DurabilityPolicy, QoSProfile
from rosbags.rosbag2 import Reader
from rosgraph_msgs.msg import Clock

from replay import bags

CLOCK_PERIOD_S = 1 / 40
LATCHED = ("/tf_static", "/mission_events", "/plan_summary")


def message_class(type_name):
    package, _, name = type_name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


def profile(is_latched, depth):
    durability = DurabilityPolicy.TRANSIENT_LOCAL if is_latched else DurabilityPolicy.VOLATILE
    return QoSProfile(depth=depth, durability=durability)


class Player:
    """Publishes a bag's bytes reliably at their times, and /clock 40 times a real second."""

    def __init__(self, node, bag):
        with Reader(bag) as reader:
            self.messages = [(each.topic, at, bytes(data)) for each, at, data in reader.messages()]
            self._publishers = {
                each.topic: node.create_publisher(
                    message_class(each.msgtype), each.topic, profile(each.topic in LATCHED, 10)
                )
                for each in reader.connections
            }
        self._clock = node.create_publisher(Clock, "/clock", 1)

    def is_heard(self):
        return all(p.get_subscription_count() for p in [self._clock, *self._publishers.values()])

    def play(self, rate, after_each=lambda time_ns: None):
        """Plays it once; again is a loop. The bag's clock stands still during `after_each`."""
        now_ns, clock_due = self.messages[0][1], 0
        for topic, time_ns, data in self.messages:
            while True:
                if time.monotonic() >= clock_due:
                    clock_due = time.monotonic() + CLOCK_PERIOD_S
                    self.tell_time(now_ns)
                if now_ns >= time_ns:
                    break
                step_ns = min(time_ns - now_ns, round(CLOCK_PERIOD_S * rate * 1e9))
                time.sleep(step_ns / rate / 1e9)
                now_ns += step_ns
            self._publishers[topic].publish(data)
            after_each(time_ns)

    def tell_time(self, time_ns):
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(time_ns, 10**9)
        self._clock.publish(message)


class Recorder:
    """Keeps the bytes that arrive on some topics, each with the time of its arrival."""

    def __init__(self, node, topics, latched=LATCHED):
        self.messages = []
        for topic, type_name in topics.items():
            kind = bags.STORE.types[type_name]

            def keep(data, topic=topic, kind=kind):
                self.messages.append(((time.time_ns() - bags.START_NS) / 1e9, topic, kind, data))

            qos = profile(topic in latched, 1000)
            node.create_subscription(message_class(type_name), topic, keep, qos, raw=True)

    def decoded(self, wanted):
        return [
            bags.STORE.deserialize_cdr(data, kind.__msgtype__)
            for _, topic, kind, data in list(self.messages)
            if topic == wanted
        ]

    def save(self, path):
        return bags.write(path, list(self.messages), "mcap", "storage")
