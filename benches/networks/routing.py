"""PyVRP on a site with unit costs: one vehicle with a distance limit, and optional clients.

PyVRP does not run on `ragged`, since a matrix cannot price turns. It is credited with every stop
that it passes.
"""

import heapq
import time
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .answer import Answer
from .lanes import Lane, Target, in_units, lanes_of
from .sites import DOCK, Rewards, Site, Vertex, Walk

NO_WAY = 10**8


def pyvrp(site: Site, rewards: Rewards, budget: float, limit_s: float) -> Answer:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    lanes = lanes_of(site, rewards)
    # The first lane starts at the dock.
    places = [(lanes[0], Target(DOCK, 0, 0))]
    places += [(lane, target) for lane in lanes for target in lane.targets]
    distances = _distances(lanes, places)
    # PyVRP minimises distance plus forgone prizes. At this scale any reward outweighs the drive.
    scale = 2 * int(distances.max())
    prizes = [scale * target.reward for _, target in places[1:]]
    if not prizes:
        return Answer([DOCK], 0.0)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*target.vertex) for _, target in places],
        clients=[pyvrp.Client(at, prize=p, required=False) for at, p in enumerate(prizes, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(max_distance=in_units(budget))],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )
    # The penalty for overspending starts at half its maximum. Unless that outweighs the prizes,
    # a short run ends with no feasible tour.
    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=20 * max(prizes)))
    started = time.perf_counter()
    best = pyvrp.solve(data, MaxRuntime(limit_s), collect_stats=False, params=params).best
    seconds = time.perf_counter() - started

    routes = best.routes() if best.is_feasible() else []
    clients = [stop.idx for route in routes for stop in route if stop.is_client()]
    calls = [DOCK, *(places[client + 1][1].vertex for client in clients), DOCK]
    walk = [DOCK]
    for start, goal in pairwise(calls):
        walk += _shortest_way(site, start, goal)
    return Answer(walk, seconds)


def _distances(lanes: list[Lane], places: list[tuple[Lane, Target]]) -> NDArray[np.int64]:
    """The shortest way from each place to each: out of its lane, between joints, and in."""
    joints = {end: at for at, end in enumerate({end for lane in lanes for end in lane.ends})}
    between = np.full((len(joints), len(joints)), NO_WAY, dtype=np.int32)
    np.fill_diagonal(between, 0)
    for lane in lanes:
        a, b = (joints[end] for end in lane.ends)
        between[a, b], between[b, a] = (lane.length if way else NO_WAY for way in lane.is_open)
    for via in range(len(joints)):
        np.minimum(between, between[:, via, None] + between[via], out=between)

    ends = np.array([[joints[end] for end in lane.ends] for lane, _ in places])
    to_ends = np.array([[at.along, lane.length - at.along] for lane, at in places])
    is_open = np.array([lane.is_open for lane, _ in places])
    leaving = np.where(is_open[:, ::-1], to_ends, NO_WAY)
    entering = np.where(is_open, to_ends, NO_WAY)

    ahead = to_ends[:, 0] - to_ends[:, 0, None]
    in_one_lane = (ends[:, 0] == ends[:, 0, None]) & (ends[:, 1] == ends[:, 1, None])
    is_allowed = np.where(ahead > 0, is_open[:, 0], is_open[:, 1]) | (ahead == 0)
    distances: NDArray[np.int64] = np.where(in_one_lane & is_allowed, abs(ahead), NO_WAY)
    for out, into in np.ndindex(2, 2):
        middle = between[np.ix_(ends[:, out], ends[:, into])]
        np.minimum(distances, leaving[:, out, None] + middle + entering[:, into], out=distances)
    return distances


def _shortest_way(site: Site, start: Vertex, goal: Vertex) -> Walk:
    """By A*, and without the start."""
    xs = site.rows[0].points[:, 0].tolist()

    def distance(a: Vertex, b: Vertex) -> float:
        return float(abs(a[0] - b[0]) + abs(xs[a[1]] - xs[b[1]]))

    came_from: dict[Vertex, Vertex] = {}
    queue = [(0.0, 0.0, start, start)]
    while goal not in came_from:
        _, driven, at, before = heapq.heappop(queue)
        if at not in came_from:
            came_from[at] = before
            for step in _neighbours(site, at):
                further = driven + distance(at, step)
                heapq.heappush(queue, (further + distance(step, goal), further, step, at))
    way = [goal]
    while way[-1] != start:
        way.append(came_from[way[-1]])
    return way[-2::-1]


def _neighbours(site: Site, vertex: Vertex) -> Iterator[Vertex]:
    number, index = vertex
    row = site.rows[number]
    for step in (-1, 1):
        if 0 <= index + step < len(row.points) and row.allows(index, index + step):
            yield number, index + step
        if index in row.joints and 0 <= number + step < len(site.rows):
            yield number + step, index
