"""Solves one field with one general-purpose solver: peers.py PEER SECONDS < problem.json

Prints `proven` or `unproven`, the seconds spent solving, and the depth of each row. Starting
Python and building the model are not counted.
"""

import faulthandler
import json
import sys
import time
from dataclasses import dataclass
from itertools import accumulate


@dataclass
class Problem:
    """Distances are one-way: from the dock to each entrance, and from there to each stop."""

    budget: int
    entrances: list[int]
    stops: list[list[int]]
    rewards: list[list[int]]

    def targets(self) -> list[tuple[int, int]]:
        """The row and depth of each stop that is worth driving to."""
        return [
            (row, depth)
            for row, rewards in enumerate(self.rewards)
            for depth, reward in enumerate(rewards, 1)
            if reward > 0
        ]


@dataclass
class Answer:
    proven: bool
    seconds: float
    visited: list[tuple[int, int]]


class Knapsack:
    """The problem as a 0/1 program, in the multiple-choice form.

    The first variables say which entrances are reached, and the others at which target a row ends.
    Both solvers do better on this than on a variable for each stop that implies the one before.
    """

    def __init__(self, problem: Problem) -> None:
        rows = len(problem.entrances)
        prefixes = [list(accumulate(rewards)) for rewards in problem.rewards]
        self.ends = dict(enumerate(problem.targets(), rows))
        self.rewards = [0] * rows + [prefixes[row][depth - 1] for row, depth in self.ends.values()]
        entrances = problem.entrances
        self.costs = [b - a for a, b in zip([0, *entrances], entrances, strict=False)]
        self.costs += [problem.stops[row][depth - 1] for row, depth in self.ends.values()]
        self.capacity = problem.budget // 2
        in_row: list[list[int]] = [[] for _ in range(rows)]
        for variable, (row, _) in self.ends.items():
            in_row[row].append(variable)
        # Each pair allows at most one of the variables, and none unless that entrance is reached.
        self.needs = [(variables, row) for row, variables in enumerate(in_row)]
        self.needs += [([row], row - 1) for row in range(1, rows)]

    def visited(self, values: list[float]) -> list[tuple[int, int]]:
        return [end for variable, end in self.ends.items() if values and values[variable] > 0.5]


def highs(problem: Problem, limit_s: float) -> Answer:
    import highspy

    model = Knapsack(problem)
    count = len(model.costs)
    everything = list(range(count))
    solver = highspy.Highs()
    # The default gap stops short of a proof, and presolve costs more here than it saves.
    options = {"output_flag": False, "mip_rel_gap": 0.0, "presolve": "off", "time_limit": limit_s}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.addVars(count, [0] * count, [1] * count)
    solver.changeColsIntegrality(count, everything, [highspy.HighsVarType.kInteger] * count)
    solver.changeColsCost(count, everything, [-reward for reward in model.rewards])
    solver.addRow(-highspy.kHighsInf, model.capacity, count, everything, model.costs)
    for variables, entrance in model.needs:
        weights = [1] * len(variables) + [-1]
        solver.addRow(-highspy.kHighsInf, 0, len(weights), [*variables, entrance], weights)
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    solution = solver.getSolution()
    values = list(solution.col_value) if solution.value_valid else []
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(proven, seconds, model.visited(values))


def cp_sat(problem: Problem, limit_s: float) -> Answer:
    from ortools.sat.python import cp_model

    model = Knapsack(problem)
    program = cp_model.CpModel()
    chosen = [program.new_bool_var("") for _ in model.costs]
    program.maximize(cp_model.LinearExpr.weighted_sum(chosen, model.rewards))
    program.add(cp_model.LinearExpr.weighted_sum(chosen, model.costs) <= model.capacity)
    for variables, entrance in model.needs:
        program.add(cp_model.LinearExpr.sum([chosen[at] for at in variables]) <= chosen[entrance])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit_s
    # One worker with the full relaxation and no presolve proves these several times sooner than
    # a portfolio of eight does on two cores.
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_presolve = False
    start = time.perf_counter()
    status = solver.solve(program)
    seconds = time.perf_counter() - start
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = [float(solver.value(variable)) for variable in chosen] if found else []
    return Answer(status == cp_model.OPTIMAL, seconds, model.visited(values))


def routing(problem: Problem, limit_s: float) -> Answer:
    """One vehicle with a distance limit, and an optional client at each target."""
    import numpy as np
    import pyvrp
    from pyvrp.stop import MaxRuntime

    targets = problem.targets()
    along = np.array([0] + [problem.entrances[row] for row, _ in targets])
    into = np.array([0] + [problem.stops[row][depth - 1] for row, depth in targets])
    by_junction = abs(along[:, None] - along) + into[:, None] + into
    distances = np.where(along[:, None] == along, abs(into[:, None] - into), by_junction)
    # PyVRP minimises distance plus forgone prizes. At this scale any reward outweighs the drive.
    scale = 2 * int(distances.max())
    prizes = [scale * problem.rewards[row][depth - 1] for row, depth in targets]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in zip(along, into, strict=True)],
        clients=[pyvrp.Client(at, prize=p, required=False) for at, p in enumerate(prizes, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(max_distance=problem.budget)],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )
    # The penalty for overspending must be able to outweigh the prizes, or no tour is feasible.
    shortest = int(distances[distances > 0].min())
    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=2 * max(prizes) / shortest))
    start = time.perf_counter()
    best = pyvrp.solve(data, MaxRuntime(limit_s), collect_stats=False, params=params).best
    seconds = time.perf_counter() - start
    routes = best.routes() if best.is_feasible() else []
    visited = [targets[stop.idx] for route in routes for stop in route if stop.is_client()]
    return Answer(False, seconds, visited)


def main() -> None:
    peer = {"highs": highs, "cp_sat": cp_sat, "pyvrp": routing}[sys.argv[1]]
    limit_s = float(sys.argv[2])
    problem = Problem(**json.load(sys.stdin))
    # The peers look at their clocks only now and then. This ends one that never does.
    faulthandler.dump_traceback_later(60 + 3 * limit_s, exit=True)
    answer = peer(problem, limit_s)
    depths = [0] * len(problem.entrances)
    for row, depth in answer.visited:
        depths[row] = max(depths[row], depth)
    print("proven" if answer.proven else "unproven", answer.seconds, *depths)


if __name__ == "__main__":
    main()
