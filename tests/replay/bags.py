"""Bags written and read by PyPI's `rosbags`, which shares no code with ours, and `oasp` on them."""

import json
import math
import os
import subprocess
from pathlib import Path

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

ROOT = Path(__file__).parents[2]
START_NS = 1_750_000_000 * 10**9
# The published example, with the headland as column 0.
PUBLISHED = [[0, 3, 1, 4, 1], [0, 1, 1, 9, 6], [0, 3, 7, 9, 9], [0, 1, 1, 1, 1]]
FIGURES = ("algorithm", "budget", "cost", "reward", "total_reward", "upper_bound", "depths")

STORE = get_typestore(Stores.ROS2_JAZZY)
STORE.register(
    get_types_from_msg((ROOT / "msg/PlanSummary.msg").read_text(), "oasp_planner/msg/PlanSummary")
)


def make(name, *fields, **named):
    return STORE.types[name.replace("/", "/msg/")](*fields, **named)


def stamp(time_ns):
    return make("builtin_interfaces/Time", *divmod(time_ns, 10**9))


def nanoseconds(seconds):
    return START_NS + round(seconds * 1e9)


def header(frame="map", time_ns=0):
    return make("std_msgs/Header", stamp(time_ns), frame)


def rotation(yaw=0.0):
    return make("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))


def grid(rows, *, resolution=1.0, origin=(-0.5, -0.5), yaw=0.0, frame="map"):
    """By default, cell (x, y) has its centre at (x, y)."""
    pose = make("geometry_msgs/Pose", make("geometry_msgs/Point", *origin, 0.0), rotation(yaw))
    info = make("nav_msgs/MapMetaData", stamp(0), resolution, len(rows[0]), len(rows), pose)
    return make("nav_msgs/OccupancyGrid", header(frame), info, np.array(rows, np.int8).ravel())


def budget(metres):
    return make("std_msgs/Float64", float(metres))


def battery(percentage):
    cells = np.array([3.9, 4.0, 4.1], np.float32)
    numbers = [24.0, 21.0, -1.5, math.nan, math.nan, 20.0, percentage]
    rest = [2, 1, 2, True, cells, cells[:1], "slot", "SN 7"]
    return make("sensor_msgs/BatteryState", header(""), *numbers, *rest)


def link(parent, child, x, y, *, yaw=0.0, time_ns=0):
    shift = make("geometry_msgs/Vector3", float(x), float(y), 0.0)
    transform = make("geometry_msgs/Transform", shift, rotation(yaw))
    stamped = make("geometry_msgs/TransformStamped", header(parent, time_ns), child, transform)
    return make("tf2_msgs/TFMessage", [stamped])


def event(time_s, incident):
    return make("std_msgs/String", json.dumps({"version": 1, "time": time_s, "event": incident}))


def cdr(message, **options):
    return bytes(STORE.serialize_cdr(message, message.__msgtype__, **options))


def write(path, messages, storage="mcap", compression="none", *, prepare=None):
    """Each message is (seconds, topic, message), with its bytes as a fourth item if need be."""
    writer = Writer(path, version=9, storage_plugin=StoragePlugin[storage.upper()])
    writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    connections = {}
    with writer:
        if prepare:
            prepare(writer)
        for seconds, topic, message, *data in messages:
            if topic not in connections:
                kind = message.__msgtype__
                connections[topic] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(connections[topic], nanoseconds(seconds), (data or [cdr(message)])[0])
    return path


def read(path):
    """As `write` takes them. The types come from the schemas in the bag."""
    with AnyReader([path]) as reader:
        return [
            ((time_ns - START_NS) / 1e9, each.topic, reader.deserialize(data, each.msgtype))
            for each, time_ns, data in reader.messages()
        ]


def storage_file(bag):
    (file,) = (path for path in bag.iterdir() if path.name != "metadata.yaml")
    return file


def parameter_file(folder, **parameters):
    path = folder / "planner.yaml"
    lines = [f"    {name}: {json.dumps(value)}" for name, value in parameters.items()]
    path.write_text("\n".join(["/**:", "  ros__parameters:", *lines, ""]))
    return path


def oasp(*arguments, status=0, memory_mb=None):
    """Runs the command. An allocation that would take it past `memory_mb` kills it."""
    limit = ["sh", "-c", f'ulimit -d {memory_mb * 1024} && exec "$@"', "sh"] if memory_mb else []
    command = [*limit, os.environ.get("OASP", "oasp"), *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)
    assert result.returncode in np.atleast_1d(status), result.stderr
    return result


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def replay(bag, *arguments, **options):
    return lines(oasp("replay", bag, "--format", "json", *arguments, **options))


def figures(plan):
    return {key: plan[key] for key in FIGURES}


def planned(folder, rows, metres, algorithm="apx_mrc"):
    """What `oasp plan` makes of a grid's rows."""
    table = folder / "rewards.csv"
    table.write_text("".join(",".join(str(max(v, 0)) for v in row[1:]) + "\n" for row in rows))
    flags = ["--budget", metres, "--algorithm", algorithm, "--format", "json"]
    return figures(json.loads(oasp("plan", table, *flags).stdout))


def random_rows(seed, height=9, width=14):
    rows = np.random.default_rng(seed).integers(-1, 101, (height, width))
    rows[:, 0] = 0
    return rows.tolist()


def changing_grids(count, **size):
    """A budget, and then another grid each second."""
    grids = [(1 + n, "/reward_grid", grid(random_rows(n, **size))) for n in range(count)]
    return [(0, "/battery_budget", budget(60)), *grids]
