"""Times grid sent to path received, for the planner and for a node that only answers."""

import argparse
import math
import random
import statistics
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from harness import FailedError, Spinner, grid, participant, private_domain, qos, running
from nav_msgs import msg
from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Float64

ROWS, COLUMNS = 274, 214
HALF_A_FULL_VISIT = ROWS * COLUMNS - 1.0
WARM_UP_ROUNDS = 5
# Lets a node finish what it does after the path, which would else be charged to the next one.
REST_S = 0.05
TARGET = 1.5


class Subject:
    """The topics of one node under test.

    Messages stay serialised here: Python takes far longer to unpack a path than either node
    takes to send it, which would hide the difference between them.
    """

    def __init__(self, node: Node, spinner: Spinner, name: str) -> None:
        self.name, self.spinner = name, spinner
        self.path, self.received_at = b"", 0.0
        self.milliseconds: list[float] = []
        self.grids = node.create_publisher(msg.OccupancyGrid, f"/{name}/reward_grid", qos())
        budgets = node.create_publisher(Float64, f"/{name}/battery_budget", qos(latched=True))
        budgets.publish(Float64(data=HALF_A_FULL_VISIT))
        topic = f"/{name}/planned_path"
        node.create_subscription(msg.Path, topic, self._receive, qos(latched=True), raw=True)
        spinner.until(self.grids.get_subscription_count, f"{name} to subscribe")

    def _receive(self, path: bytes) -> None:
        self.received_at, self.path = time.perf_counter(), path

    def time(self, message: bytes) -> None:
        sent_at = time.perf_counter()
        self.grids.publish(message)
        self.spinner.until(lambda: self.received_at > sent_at, f"a path from {self.name}")
        self.milliseconds.append(1e3 * (self.received_at - sent_at))
        time.sleep(REST_S)

    def poses(self) -> int:
        return len(deserialize_message(self.path, msg.Path).poses)

    def quantile(self, percent: int) -> float:
        return statistics.quantiles(self.milliseconds[WARM_UP_ROUNDS:], n=100)[percent - 1]


def rewards(seed: int) -> bytes:
    """Patches of reward under noise."""
    chance = random.Random(seed)
    values = [
        round(40 + 40 * math.sin(x / 30) * math.cos(y / 21)) + chance.randrange(21) if x else 0
        for y in range(ROWS)
        for x in range(COLUMNS)
    ]
    return bytes(serialize_message(grid(COLUMNS, values)))


def measure(planner: Path, baseline: Path, algorithm: str, rounds: int) -> float:
    """Prints the figures, and returns the ratio of the medians for the full path."""
    # The planner does not answer a repeated grid.
    grids = [rewards(seed) for seed in range(8)]
    with ExitStack() as stack:
        stack.enter_context(private_domain())
        node = stack.enter_context(participant("bench"))
        spinner = Spinner(node)

        def start(name: str, executable: Path, *parameters: str) -> Subject:
            options = [word for parameter in parameters for word in ("-p", parameter)]
            stack.enter_context(running(executable, "-r", f"__ns:=/{name}", *options))
            subject = Subject(node, spinner, name)
            subject.time(grids[-1])
            return subject

        pairs = []
        for name, corners_only in [("every_vertex", "false"), ("corners_only", "true")]:
            ours = start(name, planner, f"algorithm:={algorithm}", f"corners_only:={corners_only}")
            pairs.append((ours, start(f"{name}_baseline", baseline, f"poses:={ours.poses()}")))
        subjects = [subject for pair in pairs for subject in pair]
        chance = random.Random(0)
        for index in range(WARM_UP_ROUNDS + rounds - 1):
            for subject in chance.sample(subjects, len(subjects)):
                subject.time(grids[index % len(grids)])

    print(f"{ROWS} x {COLUMNS} at half budget, {algorithm}, {rounds} rounds; times in ms")
    print(f"{'':22}{'poses':>8}{'10 %':>9}{'median':>9}{'90 %':>9}")
    for subject in subjects:
        times = "".join(f"{subject.quantile(percent):9.2f}" for percent in (10, 50, 90))
        print(f"{subject.name:22}{subject.poses():8}{times}")
    ratios = [ours.quantile(50) / theirs.quantile(50) for ours, theirs in pairs]
    print(f"every_vertex takes {ratios[0]:.2f} times its baseline (target: at most {TARGET})")
    print(f"corners_only takes {ratios[1]:.2f} times its baseline")
    return ratios[0]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench-node", description=__doc__)
    parser.add_argument("planner", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("baseline", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--algorithm", default="apx_mrc")
    parser.add_argument("--rounds", type=int, default=100)
    given = parser.parse_args()
    if given.rounds < 2:
        parser.error("--rounds must be at least 2")
    try:
        if measure(given.planner, given.baseline, given.algorithm, given.rounds) > TARGET:
            raise FailedError("the planner misses its target")
    except FailedError as error:
        sys.exit(f"FAILED: {error}")


if __name__ == "__main__":
    main()
