"""Greedy Partial Row, the heuristic of Thayer, Vougioukas, Goldberg and Carpin for two headlands.

From where the robot stands it takes the move with the most new reward for its cost: through a whole
row to the other headland, or into a row and back out. The cost includes the drive along the
headland to that row. A move counts only if the robot can still get home after it.

Only the abstract and the opening of "Routing Algorithms for Robot Assisted Precision Irrigation"
were available, and the authors' code was neither used nor run. So these details are not confirmed:
the cost of a move, with a partial row paid both ways; ties going to the earlier row and then the
shallower move; that the finished tour is not reordered; and true prices in place of equal spacings.
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .answer import Answer
from .sites import DOCK, Floats, Rewards, Site, Walk

NEAR, FAR = 0, 1
NOISE = 1e-9


class Move(NamedTuple):
    ratio: float
    cost: float
    row: int
    # The column of the tables: the depth less one, or the last for a drive through the row.
    column: int


class Headland:
    """The moves that start on one headland: a line for each row, and a column for each move."""

    def __init__(self, site: Site, side: int) -> None:
        prices, points = site.prices, site.cross_lane(side)
        self.up, self.down = prices.along(points), prices.along(points[::-1])[::-1]
        shape = (len(site.rows), max(len(row.stops) for row in site.rows) + 1)
        self.driving, self.work = np.full(shape, np.inf), prices.work_wh
        for number, row in enumerate(site.rows):
            line = row.points if side == NEAR else row.points[::-1]
            inward, outward = prices.along(line), prices.along(line[::-1])[::-1]
            there_and_back = inward + outward[0] - outward + prices.turn_wh
            self.driving[number, : len(row.stops)] = there_and_back[1:-1]
            self.driving[number, -1] = inward[-1]
        self.driving += prices.enter_row_wh
        self.rewards, self.costs = np.zeros(shape), self.driving.copy()
        self.best_ratios = np.zeros(len(site.rows))

    def update(self, row: int, left: Floats) -> None:
        """Takes the rewards that are left in a row, in order from this headland."""
        padded = np.zeros(self.driving.shape[1])
        padded[: len(left)] = left
        self.rewards[row] = np.cumsum(padded)
        self.costs[row] = self.driving[row] + self.work * np.cumsum(padded > 0)
        self.best_ratios[row] = (self.rewards[row] / self.costs[row]).max()

    def travel(self, start: int) -> Floats:
        """Along the headland from one row to each."""
        return np.maximum(self.up - self.up[start], self.down - self.down[start])

    def best_move(self, start: int, budget: float, homes: tuple[Floats, Floats]) -> Move:
        """`homes` has the way home from each row's end on this headland, and on the other."""
        travel = self.travel(start)

        def best_in(rows: NDArray[np.intp]) -> Move:
            costs = self.costs[rows] + travel[rows, None]
            fits = costs + homes[0][rows, None] <= budget + NOISE
            fits[:, -1] = costs[:, -1] + homes[1][rows] <= budget + NOISE
            ratios = np.where(fits, self.rewards[rows] / costs, 0)
            line, column = divmod(int(ratios.argmax()), ratios.shape[1])
            return Move(ratios[line, column], costs[line, column], int(rows[line]), column)

        # Only for speed: a row whose ceiling is below some move's ratio need not be looked at.
        totals = self.rewards[:, -1]
        ceilings = totals * self.best_ratios / (totals + travel * self.best_ratios + NOISE)
        to_beat = best_in(np.array([ceilings.argmax()])).ratio
        return best_in(np.flatnonzero(ceilings >= to_beat * (1 - 1e-6)))


def greedy_partial_row(site: Site, rewards: Rewards, budget: float) -> Answer:
    started = time.perf_counter()
    headlands = near, far = Headland(site, NEAR), Headland(site, FAR)
    left = [np.array(line, dtype=float) for line in rewards]
    for row, line in enumerate(left):
        near.update(row, line)
        far.update(row, line[::-1])
    # From the far headland the way home leads through some row, and pays for any work left there.
    home_from_near = near.down[0] - near.down
    home_through = far.costs[:, -1] + home_from_near
    home_from_far = np.array([(far.travel(row) + home_through).min() for row in range(len(left))])
    homes = [(home_from_near, home_from_far), (home_from_far, home_from_near)]

    walk: Walk = [DOCK]
    side, row = NEAR, 0
    while (move := headlands[side].best_move(row, budget, homes[side])).ratio > 0:
        row, budget = move.row, budget - move.cost
        ends, depth = site.rows[row].joints, move.column + 1
        walk.append((row, ends[side]))
        (left[row] if side == NEAR else left[row][::-1])[:depth] = 0
        if depth == near.costs.shape[1]:
            side = FAR - side
        else:
            walk.append((row, depth if side == NEAR else ends[FAR] - depth))
        walk.append((row, ends[side]))
        near.update(row, left[row])
        far.update(row, left[row][::-1])
    if side == FAR:
        row = int((far.travel(row) + home_through).argmin())
        walk += [(row, site.rows[row].joints[FAR]), (row, 0)]
    return Answer([*walk, DOCK], time.perf_counter() - started)
