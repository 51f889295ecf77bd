"""HiGHS and CP-SAT on a site with unit costs whose lanes are all open both ways.

Presolve is on, since turning it off made no clear difference. Connectivity cuts added during the
search, as in a branch-and-cut code, were not tried.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from .answer import Answer
from .lanes import Lane, in_units, lanes_of
from .sites import DOCK, Rewards, Site, Vertex, Walk

# Variables, each with its factor.
Terms = list[tuple[int, int]]


@dataclass
class LaneVariables:
    lane: Lane
    once: int
    twice: int
    # For each end, and each target from that end on: whether the robot drives in so far, and back.
    dips: tuple[list[int], list[int]]


class Model:
    """A closed walk as a connected multigraph with even degrees that has no lane more than twice.

    A flow from the dock makes it connected. That alone has a weak relaxation, so the model also has
    the cuts round each joint, between neighbouring rows and between neighbouring cross lanes, and
    states parity by its convex hull.
    """

    def __init__(self, site: Site, rewards: Rewards, budget: float) -> None:
        self.upper: list[int] = []
        self.rewards: list[int] = []
        self.costs: list[int] = []
        self.flows: set[int] = set()
        # Each sum is at most its limit.
        self.constraints: list[tuple[Terms, int]] = []

        lanes = lanes_of(site, rewards)
        joints = sorted({end for lane in lanes for end in lane.ends})
        self.reached = {joint: self._variable() for joint in joints}
        self.lanes = [self._add_lane(lane) for lane in lanes]
        self._add_joints()
        self._add_flow()
        self._add_straight_cuts(axis=0)
        self._add_straight_cuts(axis=1)
        self._at_most([term for term in enumerate(self.costs) if term[1]], in_units(budget))

    def _variable(self, reward: int = 0, cost: int = 0, upper: int = 1) -> int:
        self.upper.append(upper)
        self.rewards.append(reward)
        self.costs.append(cost)
        return len(self.upper) - 1

    def _at_most(self, terms: Terms, limit: int) -> None:
        self.constraints.append((terms, limit))

    def _implies(self, variable: int, other: int) -> None:
        self._at_most([(variable, 1), (other, -1)], 0)

    def _add_lane(self, lane: Lane) -> LaneVariables:
        total = sum(target.reward for target in lane.targets)
        once, twice = self._variable(total, lane.length), self._variable(total, 2 * lane.length)
        through = [(once, 1), (twice, 1)]
        dips: tuple[list[int], list[int]] = ([], [])
        for side, targets in enumerate([lane.targets, lane.targets[::-1]]):
            joint, at = self.reached[lane.ends[side]], side * lane.length
            for target in targets:
                dips[side].append(self._variable(target.reward, 2 * abs(target.along - at)))
                at = target.along
            for shallow, deep in pairwise(dips[side]):
                self._implies(deep, shallow)
            self._at_most([*through, *((dip, 1) for dip in dips[side][:1]), (joint, -1)], 0)
        for from_first, from_second in zip(dips[0], reversed(dips[1]), strict=True):
            self._at_most([*through, (from_first, 1), (from_second, 1)], 1)
        return LaneVariables(lane, once, twice, dips)

    def _add_cut(self, cut: Sequence[LaneVariables], beyond: int) -> None:
        """The walk crosses a cut an even number of times, and at least twice to get beyond it."""
        crossings = [term for lane in cut for term in [(lane.once, -1), (lane.twice, -2)]]
        self._at_most([*crossings, (beyond, 2)], 0)
        onces = [lane.once for lane in cut]
        # Every odd subset, where they are few. Parity at the joints implies the rest.
        for size in range(1, len(onces) + 1, 2) if len(onces) <= 4 else []:
            for odd in combinations(onces, size):
                self._at_most([(once, 1 if once in odd else -1) for once in onces], size - 1)

    def _add_joints(self) -> None:
        for joint, reached in self.reached.items():
            lanes = [lane for lane in self.lanes if joint in lane.lane.ends]
            # The walk need not leave the dock's joint.
            self._add_cut(lanes, self._variable(upper=0) if joint == DOCK else reached)

    def _add_straight_cuts(self, axis: int) -> None:
        """Between rows for axis 0, and between cross lanes for axis 1."""
        beyond = {at: self._variable() for at in sorted({joint[axis] for joint in self.reached})}
        for joint, reached in self.reached.items():
            self._implies(reached, beyond[joint[axis]])
        for near, far in pairwise(beyond):
            self._implies(beyond[far], beyond[near])
            cut = [it for it in self.lanes if [end[axis] for end in it.lane.ends] == [near, far]]
            self._add_cut(cut, beyond[far])

    def _add_flow(self) -> None:
        """Each joint that is reached takes one unit, which comes along lanes driven through."""
        most = len(self.reached) - 1
        balance = {joint: [(reached, 1)] for joint, reached in self.reached.items()}
        for it in self.lanes:
            forth, back = self._variable(upper=most), self._variable(upper=most)
            self.flows |= {forth, back}
            self._at_most([(forth, 1), (back, 1), (it.once, -most), (it.twice, -most)], 0)
            balance[it.lane.ends[0]] += [(forth, 1), (back, -1)]
            balance[it.lane.ends[1]] += [(forth, -1), (back, 1)]
        del balance[DOCK]
        for terms in balance.values():
            self._at_most(terms, 0)

    def walk(self, values: Sequence[float]) -> Walk:
        """An Euler circuit of a solution's part that hangs on the dock, by Hierholzer's method."""
        edges: dict[Vertex, list[Vertex]] = defaultdict(list)
        for it in self.lanes if values else []:
            ends, targets = it.lane.ends, it.lane.targets
            pairs = [ends] * round(values[it.once] + 2 * values[it.twice])
            for side, in_order in enumerate([targets, targets[::-1]]):
                if depth := round(sum(values[dip] for dip in it.dips[side])):
                    pairs += [(ends[side], in_order[depth - 1].vertex)] * 2
            for a, b in pairs:
                edges[a].append(b)
                edges[b].append(a)
        walk, trail = [], [DOCK]
        while trail:
            if edges[at := trail[-1]]:
                trail.append(edges[at].pop())
                edges[trail[-1]].remove(at)
            else:
                walk.append(trail.pop())
        return walk


def highs(site: Site, rewards: Rewards, budget: float, limit_s: float) -> Answer:
    import highspy

    model = Model(site, rewards, budget)
    count = len(model.upper)
    whole = [variable for variable in range(count) if variable not in model.flows]
    solver = highspy.Highs()
    # Rewards are whole numbers, so a gap below 1 is a proof.
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.99}
    for name, value in (options | {"time_limit": limit_s}).items():
        solver.setOptionValue(name, value)
    solver.addVars(count, [0] * count, model.upper)
    solver.changeColsIntegrality(len(whole), whole, [highspy.HighsVarType.kInteger] * len(whole))
    solver.changeColsCost(count, list(range(count)), [-reward for reward in model.rewards])
    for terms, limit in model.constraints:
        solver.addRow(-highspy.kHighsInf, limit, len(terms), *zip(*terms, strict=True))
    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    solution = solver.getSolution()
    values = list(solution.col_value) if solution.value_valid else []
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(model.walk(values), seconds, proven)


def cp_sat(site: Site, rewards: Rewards, budget: float, limit_s: float) -> Answer:
    from ortools.sat.python import cp_model

    model = Model(site, rewards, budget)
    program, weighted_sum = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    variables = [program.new_int_var(0, upper, "") for upper in model.upper]
    program.maximize(weighted_sum(variables, model.rewards))
    for terms, limit in model.constraints:
        factors = [factor for _, factor in terms]
        program.add(weighted_sum([variables[at] for at, _ in terms], factors) <= limit)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit_s
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    started = time.perf_counter()
    status = solver.solve(program)
    seconds = time.perf_counter() - started
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = [float(solver.value(variable)) for variable in variables] if found else []
    return Answer(model.walk(values), seconds, status == cp_model.OPTIMAL)
