"""Holds what the nodes published against the grid, without trusting their own figures."""

import math
from itertools import pairwise

from . import DOCK, DemoError, Point
from .rewards import Rewards

MAX_OFFSET_M = 0.15
AT_DOCK_M = 0.25


def require(holds: bool, failure: str) -> None:
    if not holds:
        raise DemoError(failure)


def length(points: list[Point]) -> float:
    return sum(math.dist(*pair) for pair in pairwise(points))


def reward_along(points: list[Point], rewards: Rewards) -> int:
    """Of every stop up to the deepest point in each row."""
    depths: dict[int, float] = {}
    for x, y in points:
        depths[round(y)] = max(x, depths.get(round(y), 0.0))
    return sum(sum(rewards.cells[y][: round(depth) + 1]) for y, depth in depths.items())


def largest_offset(track: list[Point]) -> float:
    return max(min(abs(x), abs(y - round(y))) for x, y in track)


def check_way_home(path: list[Point], cost: float, budget: float) -> None:
    require(path[-1:] == [DOCK], "the path does not end at the dock")
    for (x0, y0), (x1, y1) in pairwise(path):
        require(x0 == x1 == 0 or y0 == y1 == round(y0), f"the path leaves its line at {x0, y0}")
    metres = length(path)
    require(abs(metres - cost) < 0.01, f"the path is {metres:g} m long, but said to cost {cost:g}")
    require(cost <= budget, f"the plan costs {cost:g} m of a budget of {budget:g}")


def check_tour(path: list[Point], reward: float, upper_bound: float, rewards: Rewards) -> None:
    require(path[:1] == [DOCK], "the path does not start at the dock")
    passed = reward_along(path, rewards)
    require(passed == reward, f"the path passes a reward of {passed}, not {reward:g}")
    require(reward <= upper_bound, f"the reward {reward:g} is above its bound {upper_bound:g}")


def check_at_dock(track: list[Point]) -> None:
    away = math.dist(track[-1], DOCK)
    require(away <= AT_DOCK_M, f"the robot ended {away:.2f} m from the dock")


def check_tasks(announced: list[int], count: int, failed: int) -> None:
    """Ids count from 1, and the task that failed is tried twice."""
    expected = sorted([*range(1, count + 1), failed])
    require(sorted(announced) == expected, f"the tool was asked for {announced}, not {expected}")


def check_drive(track: list[Point], lowest_charge: float) -> None:
    check_at_dock(track)
    require(any(x > 0.5 for x, _ in track), "the robot entered no row")
    offset = largest_offset(track)
    require(offset <= MAX_OFFSET_M, f"the robot was {offset:.2f} m beside its line")
    require(lowest_charge > 0, "the battery ran flat")
