"""The shortest drives between places on a site."""

import numpy as np

from .layout import NO_WAY, Ints, Layout, Place


def distances(layout: Layout, places: list[Place]) -> Ints:
    """From each place to each: along their row, or out to a junction, across, and in."""
    rows, along = np.array(places).T
    signs = np.array([layout.direction(row) for row in rows])
    crossings = np.array(layout.crossings)
    before = np.searchsorted(crossings, along, side="right") - 1
    lanes = [before, np.minimum(before + 1, len(crossings) - 1)]

    def if_allowed(ahead: Ints, sign: Ints) -> Ints:
        return np.where(ahead * sign >= 0, abs(ahead), NO_WAY)

    direct = if_allowed(along - along[:, None], signs)
    shortest: Ints = np.where(rows == rows[:, None], direct, NO_WAY)
    between = _between_junctions(layout)
    for out in lanes:
        leaving = if_allowed(crossings[out] - along, signs)
        for into in lanes:
            entering = if_allowed(along - crossings[into], signs)
            middle = between[np.ix_(rows * len(crossings) + out, rows * len(crossings) + into)]
            np.minimum(shortest, leaving[:, None] + middle + entering, out=shortest)
    return shortest


def _between_junctions(layout: Layout) -> Ints:
    """Floyd and Warshall's algorithm. Junctions are numbered row by row."""
    junctions = [(row, at) for row in range(layout.rows) for at in layout.crossings]
    number = {junction: index for index, junction in enumerate(junctions)}
    between = np.full((len(junctions), len(junctions)), NO_WAY, dtype=np.int64)
    np.fill_diagonal(between, 0)
    for start, end, length in layout.arcs([]):
        between[number[start], number[end]] = length
    for via in range(len(junctions)):
        np.minimum(between, between[:, via, None] + between[via], out=between)
    return between
