"""Level sites of parallel rows. Lengths are whole decimetres, and one takes 0.1 s to drive."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from networks.sites import BOTH_WAYS, INWARD
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
# A row, and the distance along it from the near headland.
Place = tuple[int, int]

NO_WAY = 10**9


@dataclass(frozen=True)
class Layout:
    """Rows and stops count from 0, and stops from the near headland."""

    rows: int
    stops: int
    # The headlands and the cross aisles. With one, the rows are dead ends.
    cross_lanes: int = 2
    # Repeats from row to row.
    directions: tuple[int, ...] = (BOTH_WAYS,)
    dock_row: int = 0
    stop_spacing: int = 10
    row_spacing: int = 30

    def __str__(self) -> str:
        lanes = {1: "one headland", 2: "two headlands"}.get(self.cross_lanes)
        one_way = ", one-way" if any(self.directions) else ""
        return f"{self.rows} x {self.stops}, {lanes or f'{self.cross_lanes} cross lanes'}{one_way}"

    @property
    def dock(self) -> Place:
        return self.dock_row, 0

    @property
    def length(self) -> int:
        return (self.stops + (self.cross_lanes > 1)) * self.stop_spacing

    @property
    def full_drive(self) -> int:
        """About the drive past every stop. Budgets are shares of it, with the work added."""
        passes = 2 if self.cross_lanes == 1 else 1
        return passes * self.rows * self.length + 2 * (self.rows - 1) * self.row_spacing

    @cached_property
    def crossings(self) -> list[int]:
        """Where the cross lanes meet a row. A cross aisle runs midway between two stops."""
        blocks = self.cross_lanes - 1
        before = (self.stops * block // blocks for block in range(1, blocks))
        aisles = [stops * self.stop_spacing + self.stop_spacing // 2 for stops in before]
        return [0, *aisles, self.length] if blocks else [0]

    def direction(self, row: int) -> int:
        return self.directions[row % len(self.directions)]

    def place(self, row: int, stop: int) -> Place:
        return row, (stop + 1) * self.stop_spacing

    def stop_number(self, row: int, stop: int) -> int:
        """The command counts from 1 at the entrance, which an inward row has at its far end."""
        return self.stops - stop if self.direction(row) == INWARD else stop + 1

    def from_entrance(self, row: int, along: int) -> Place:
        return row, self.length - along if self.direction(row) == INWARD else along

    def arcs(self, places: list[Place]) -> list[tuple[Place, Place, int]]:
        """The ways between neighbours among the junctions and `places`, with their lengths."""
        arcs = []
        for row in range(self.rows):
            points = sorted({*self.crossings, *(at for on, at in places if on == row)})
            for near, far in pairwise(points):
                ways = [(near, far), (far, near)]
                allowed = [(a, b) for a, b in ways if (b - a) * self.direction(row) >= 0]
                arcs += [((row, a), (row, b), far - near) for a, b in allowed]
            for other in (row - 1, row + 1):
                if 0 <= other < self.rows:
                    arcs += [((row, at), (other, at), self.row_spacing) for at in self.crossings]
        return arcs


def row_name(row: int) -> str:
    return f"R{row + 1}"


def row_named(name: str) -> int:
    return int(name.removeprefix("R")) - 1
