"""The optimum of a small job, from HiGHS. No row is entered by two robots."""

import math
from itertools import pairwise
from typing import Any

from .command import Run
from .jobs import Job
from .layout import Place
from .report import FaultError, Figures, ratio

TIME_LIMIT_S = 8.0


def compare(job: Job, run: Run) -> Figures:
    reward, bound = optimum(job)
    run.hold_bound_against("HiGHS", reward)
    if run.reward > bound:
        raise FaultError(f"the plan earns {run.reward}, above HiGHS's bound of {bound}")
    proven = "yes" if reward == bound else "no"
    return {"HiGHS": reward, "HiGHS proven": proven, "/ HiGHS": ratio(run.reward, reward)}


def optimum(job: Job) -> tuple[int, float]:
    """The best reward found, and a bound on it.

    Every lane must be two-way: a tour then never has to drive an edge twice in one direction.
    """
    import highspy

    model = highspy.Highs()
    model.silent()
    model.setOptionValue("time_limit", TIME_LIMIT_S)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("threads", 1)
    robots = range(job.robots)
    owns = [[model.addBinary() for _ in range(job.layout.rows)] for _ in robots]
    for row in range(job.layout.rows):
        model.addConstr(model.qsum(rows[row] for rows in owns) == 1)
        # The robots are alike, so they may be numbered in the order of their first rows.
        for earlier, later in pairwise(owns):
            model.addConstr(later[row] <= model.qsum(earlier[:row]) if row else later[row] <= 0)
    # A task has one row, and so at most one robot serves it.
    rewards = [_add_tour(model, job, rows) for rows in owns]
    model.maximize(model.qsum(rewards))
    info = model.getInfo()
    found, bound = info.objective_function_value, info.mip_dual_bound
    reward = round(found) if math.isfinite(found) else 0
    return reward, math.floor(bound + 1e-3) if math.isfinite(bound) else math.inf


def _add_tour(model: Any, job: Job, owns: list[Any]) -> Any:  # noqa: ANN401
    """Adds a closed walk from the dock, and returns its reward."""
    places = [job.place_of(task) for task in job.tasks]
    arcs = job.layout.arcs(places)
    drives = [model.addBinary() for _ in arcs]
    serves = [model.addBinary() for _ in job.tasks]

    def outflow(flows: list[Any], at: Place) -> Any:  # noqa: ANN401
        out = [flow for flow, arc in zip(flows, arcs, strict=True) if arc[0] == at]
        back = [flow for flow, arc in zip(flows, arcs, strict=True) if arc[1] == at]
        return model.qsum(out) - model.qsum(back)

    vertices = sorted({start for start, _, _ in arcs})
    for vertex in vertices:
        model.addConstr(outflow(drives, vertex) == 0)
    for (start, end, _), drive in zip(arcs, drives, strict=True):
        if start[0] == end[0]:
            model.addConstr(drive <= owns[start[0]])
    # One unit flows from the dock to each task that is served, over the arcs that are driven.
    for place, serve in zip(places, serves, strict=True):
        model.addConstr(serve <= owns[place[0]])
        flows = [model.addVariable(0, 1) for _ in arcs]
        for flow, drive in zip(flows, drives, strict=True):
            model.addConstr(flow <= drive)
        for vertex in vertices:
            if vertex != job.layout.dock:
                model.addConstr(outflow(flows, vertex) + int(vertex == place) * serve == 0)
    driving = model.qsum(arc[2] * drive for arc, drive in zip(arcs, drives, strict=True))
    chosen = list(zip(job.tasks, serves, strict=True))
    model.addConstr(driving + model.qsum(task.work * serve for task, serve in chosen) <= job.budget)
    return model.qsum(task.reward * serve for task, serve in chosen)
