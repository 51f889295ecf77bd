"""Records what `oasp replay` needs, in rosbag2's sqlite3 tables. The private ROS has no rosbag2."""

import sqlite3
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from oasp_planner.msg import PlanSummary
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64, String
from tf2_msgs.msg import TFMessage

LIVE = QoSProfile(depth=1000)
LATCHED = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TOPICS = [
    ("mission_events", String, LATCHED),
    ("plan_summary", PlanSummary, LATCHED),
    ("battery_state", BatteryState, LIVE),
    ("load_level", Float64, LIVE),
    ("tf", TFMessage, LIVE),
    ("tf_static", TFMessage, LATCHED),
]
TABLES = """
CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT NOT NULL, type TEXT NOT NULL,
    serialization_format TEXT NOT NULL, offered_qos_profiles TEXT NOT NULL);
CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER NOT NULL,
    timestamp INTEGER NOT NULL, data BLOB NOT NULL);
"""


class Recorder:
    def __init__(self, node: Node) -> None:
        self._messages: list[tuple[int, int, bytes]] = []
        for number, (name, kind, qos) in enumerate(TOPICS, 1):
            node.create_subscription(kind, name, partial(self._keep, number), qos, raw=True)

    def has_heard(self, *names: str) -> bool:
        return set(names) <= {TOPICS[number - 1][0] for number, _, _ in self._messages}

    def save(self, file: Path) -> None:
        file.unlink(missing_ok=True)
        with closing(sqlite3.connect(file)) as bag, bag:
            bag.executescript(TABLES)
            for name, kind, _ in TOPICS:
                type_name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
                bag.execute(
                    "INSERT INTO topics VALUES (NULL, ?, ?, 'cdr', '')", (f"/{name}", type_name)
                )
            bag.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", self._messages)

    def _keep(self, topic: int, data: bytes) -> None:
        self._messages.append((topic, time.time_ns(), data))
