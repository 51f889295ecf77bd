"""The optimum of several tours, from HiGHS, for teams.rs.

Reads one job a line as JSON, and prints for each the best reward found and a bound on it.
"""

import itertools
import json
import math
import sys
from dataclasses import dataclass

import highspy

TIME_LIMIT_S = 6.0


@dataclass
class Job:
    """The struct of the same name in teams.rs."""

    junctions: list[int]
    drives: list[list[int]]
    rewards: list[list[int]]
    work: int
    budgets: list[int]
    are_charges: bool


def solve(job: Job) -> tuple[int, int]:
    """Has a binary for each tour and stop, which says that the tour drives at least that deep."""
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("time_limit", TIME_LIMIT_S)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("threads", 1)
    tours = range(len(job.budgets))
    costs = [model.expr() for _ in tours]
    reward = model.expr()
    entered = []
    for drives, rewards in zip(job.drives, job.rewards, strict=True):
        passes = [[model.addBinary() for _ in drives] for _ in tours]
        entered.append([stops[0] for stops in passes])
        for tour, stops in enumerate(passes):
            for nearer, deeper in itertools.pairwise(stops):
                model.addConstr(deeper <= nearer)
            for passed, (before, drive) in zip(
                stops, itertools.pairwise([0, *drives]), strict=True
            ):
                costs[tour] += (drive - before) * passed
        # Without work, entering a row again gains nothing that the deeper tour alone would not.
        is_shared = job.are_charges and job.work > 0
        if not is_shared:
            model.addConstr(model.qsum(entered[-1]) <= 1)
        for stop in (stop for stop, worth in enumerate(rewards) if worth > 0):
            serves = [model.addBinary() if is_shared else passes[tour][stop] for tour in tours]
            if is_shared:
                model.addConstr(model.qsum(serves) <= 1)
                for tour in tours:
                    model.addConstr(serves[tour] <= passes[tour][stop])
                    model.addConstr(passes[tour][stop] <= model.qsum(serves[: tour + 1]))
            for tour in tours:
                costs[tour] += job.work * serves[tour]
                reward += rewards[stop] * serves[tour]

    for tour, side in itertools.product(tours, (-1, 1)):
        outwards = sorted((side * at, row) for row, at in enumerate(job.junctions) if side * at > 0)
        reached, nearer = 0, None
        for reach, row in outwards:
            passed = model.addBinary()
            model.addConstr(entered[row][tour] <= passed)
            if nearer is not None:
                model.addConstr(passed <= nearer)
            costs[tour] += (reach - reached) * passed
            reached, nearer = reach, passed
    for cost, budget in zip(costs, job.budgets, strict=True):
        model.addConstr(cost <= budget)

    model.maximize(reward)
    info = model.getInfo()
    return round(info.objective_function_value), math.floor(info.mip_dual_bound + 1e-3)


if __name__ == "__main__":
    for line in sys.stdin.readlines():
        print(*solve(Job(**json.loads(line))), flush=True)
