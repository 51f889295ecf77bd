"""Floods the node with grids and bad messages, from publishers that come and go."""

import argparse
import itertools
import math
import random
import re
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from ament_index_python.packages import get_package_prefix
from harness import (
    PATIENCE_S,
    FailedError,
    Spinner,
    grid,
    participant,
    private_domain,
    qos,
    running,
)
from nav_msgs.msg import OccupancyGrid
from oasp_planner.msg import PlanSummary
from rclpy.node import Node
from rclpy.publisher import Publisher
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64

GRIDS_A_ROUND = 100
# With 20,000 grids, a leak of some 200 bytes a grid exceeds this.
ALLOWED_GROWTH_KIB = 2048
# Reliable and latched.
KINDS = list(itertools.product([True, False], repeat=2))
SIDES = [40, 64, 100]


def numbered_grid(number: int, side: int) -> OccupancyGrid:
    """A grid whose total reward is its number, so that a plan tells which grid it is for."""
    share, rest = divmod(number, side * (side - 1))
    stops = [share + 1] * rest + [share] * (side * (side - 1) - rest)
    rows = (stops[start : start + side - 1] for start in range(0, len(stops), side - 1))
    return grid(side, [value for row in rows for value in (0, *row)])


def bad_grid(chance: random.Random) -> OccupancyGrid:
    message = numbered_grid(0, 40)
    match chance.randrange(5):
        case 0:
            del message.data[chance.randrange(len(message.data)) :]
        case 1:
            message.info.resolution = chance.choice([0.0, -1.0, math.nan])
        case 2:
            message.info.width = chance.randrange(10**6, 2**32)
        case 3:
            message.info.origin.position.x = math.inf
        case _:
            message.data[chance.randrange(len(message.data))] = chance.choice([-128, 101])
    return message


def memory_kib(pid: int) -> int:
    """Resident memory of the process's own; DDS's shared segments come and go with publishers."""
    found = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    if not found:
        raise FailedError("the node has crashed")
    return int(found[1])


class Soak:
    def __init__(self, node: Node, planner: "subprocess.Popen[bytes]") -> None:
        self.node, self.planner, self.spinner = node, planner, Spinner(node)
        self.chance = random.Random(0)
        self.latest = PlanSummary()
        self.sent = self.bad = 0
        node.create_subscription(PlanSummary, "plan_summary", self._receive, qos(latched=True))
        self.budgets = node.create_publisher(Float64, "battery_budget", qos(latched=True))
        self.budget = 200.0
        self.budgets.publish(Float64(data=self.budget))

    def _receive(self, summary: PlanSummary) -> None:
        self.latest = summary

    def round(self, source: Node) -> None:
        """A burst from a new publisher of any kind, beside an idle one of any other."""
        (reliable, latched), (other_reliable, other_latched) = self.chance.sample(KINDS, 2)
        other = qos(reliable=other_reliable, latched=other_latched)
        grids = source.create_publisher(
            OccupancyGrid, "reward_grid", qos(reliable=reliable, latched=latched)
        )
        idle = source.create_publisher(OccupancyGrid, "reward_grid", other)
        batteries = source.create_publisher(BatteryState, "battery_state", other)
        self.spinner.until(grids.get_subscription_count, "the node to subscribe")
        side, pause_s = self.chance.choice(SIDES), self.chance.choice([0, 0.002, 0.002])
        for _ in range(GRIDS_A_ROUND):
            self.sent += 1
            last = numbered_grid(self.sent, side)
            grids.publish(last)
            if self.chance.random() < 0.1:
                self.bad += 3
                grids.publish(bad_grid(self.chance))
                self.budgets.publish(Float64(data=math.nan))
                batteries.publish(BatteryState(percentage=self.chance.choice([math.nan, -0.01])))
            time.sleep(pause_s)
        self.expect_plan(None if reliable else grids, last)
        for publisher in (grids, idle, batteries):
            source.destroy_publisher(publisher)

    def expect_plan(self, lossy: Publisher | None, last: OccupancyGrid) -> None:
        """Only a best-effort publisher may repeat its last grid."""
        deadline = time.monotonic() + PATIENCE_S
        self.budget = 600 - self.budget
        # A second plan, for a new budget, shows that no stale grid came after the last one.
        for expected in (None, self.budget):
            if expected:
                self.budgets.publish(Float64(data=expected))
            while not self.spinner.within(0.2, lambda b=expected: self.has_plan(b)):  # type: ignore[misc]
                if self.planner.poll() is not None:
                    raise FailedError(f"the node has crashed with status {self.planner.returncode}")
                if time.monotonic() > deadline:
                    planned = self.latest.total_reward
                    raise FailedError(f"the last plan is for grid {planned:.0f}, not {self.sent}")
                if lossy and not expected:
                    lossy.publish(last)

    def has_plan(self, budget: float | None) -> bool:
        return self.latest.total_reward == self.sent and budget in (None, self.latest.budget)


def soak(executable: Path, rounds: int) -> None:
    began, memory = time.monotonic(), []
    with private_domain(), participant("soak") as node, running(executable) as planner:
        run = Soak(node, planner)
        # The first plan shows that the budget has arrived, before bad ones bury it.
        first = node.create_publisher(OccupancyGrid, "reward_grid", qos(latched=True))
        first.publish(numbered_grid(0, SIDES[0]))
        run.spinner.until(lambda: run.latest.plan_number, "the first plan")
        node.destroy_publisher(first)
        for index in range(rounds):
            with ExitStack() as stack:
                run.round(node if index % 4 else stack.enter_context(participant("visitor")))
            memory.append(memory_kib(planner.pid))
            if (index + 1) % (rounds // 10) == 0:
                print(
                    f"{run.sent:8} grids{run.latest.plan_number:8} plans{memory[-1]:8} KiB",
                    flush=True,
                )
    # Pools and caches fill during the first quarter.
    quarter = rounds // 4
    early, late = (
        statistics.median(memory[quarter : 2 * quarter]),
        statistics.median(memory[-quarter:]),
    )
    print(f"{run.sent} grids and {run.bad} bad messages in {time.monotonic() - began:.0f} s")
    print(f"median memory: {early:.0f} KiB in the second quarter, {late:.0f} KiB in the last")
    if planner.returncode != 0:
        raise FailedError(f"the node ended with status {planner.returncode}")
    if late - early > ALLOWED_GROWTH_KIB:
        raise FailedError(f"memory grew by more than {ALLOWED_GROWTH_KIB} KiB")
    print("passed: no crash, flat memory, and each burst's last plan was for its last grid")


def main() -> None:
    installed = Path(get_package_prefix("oasp_planner"), "lib", "oasp_planner", "planner_node")
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--grids", type=int, default=20_000, help="from 1000 to 150000")
    parser.add_argument("--node", type=Path, default=installed, help="another planner_node")
    given = parser.parse_args()
    if not 1000 <= given.grids <= 150_000:
        parser.error("--grids must be from 1000 to 150000")
    try:
        soak(given.node, given.grids // GRIDS_A_ROUND)
    except FailedError as error:
        sys.exit(f"FAILED: {error}")


if __name__ == "__main__":
    main()
