"""Measures published paths from their poses alone, with none of the planner's code."""

import math
from itertools import pairwise

import pytest

TOLERANCE_M = 1e-6


def points(path):
    return [(p.pose.position.x, p.pose.position.y, p.pose.position.z) for p in path.poses]


def length(path):
    return sum(math.dist(a, b) for a, b in pairwise(points(path)))


def turned(point, yaw, shift=(0.0, 0.0)):
    x, y = point[:2]
    cos, sin = math.cos(yaw), math.sin(yaw)
    return [x * cos - y * sin + shift[0], x * sin + y * cos + shift[1], *point[2:]]


def assert_heads_the_way_of_travel(path):
    for pose, (a, b) in zip(path.poses, pairwise(points(path)), strict=False):
        yaw = 2 * math.atan2(pose.pose.orientation.z, pose.pose.orientation.w)
        travel = math.atan2(b[1] - a[1], b[0] - a[0])
        assert abs(math.remainder(yaw - travel, math.tau)) < 1e-6, f"wrong heading at {a}"


def cells_walked(path, resolution=1.0):
    """The cells of a path on an unturned grid at the origin, checked to be a tour of its aisles."""
    exact = [(x / resolution - 0.5, y / resolution - 0.5) for x, y, _ in points(path)]
    cells = [(round(x), round(y)) for x, y in exact]
    assert max(map(math.dist, exact, cells)) < TOLERANCE_M, "a pose is off its cell's centre"
    assert cells[0] == cells[-1] == (0, 0)
    for (x, y), (next_x, next_y) in pairwise(cells):
        along_a_row = y == next_y and abs(x - next_x) == 1
        along_the_junction = x == next_x == 0 and abs(y - next_y) == 1
        assert along_a_row or along_the_junction, f"({x}, {y}) to ({next_x}, {next_y}) is no edge"
    return cells


def in_space(point):
    return (*point, 0.0)[:3]


def between(a, b, share):
    return tuple(p + (q - p) * share for p, q in zip(a, b, strict=True))


def nearest_on(segment, point):
    """Seen from above."""
    a, b = segment
    along = sum((point[axis] - a[axis]) * (b[axis] - a[axis]) for axis in (0, 1))
    return between(a, b, min(1, max(0, along / (math.dist(a[:2], b[:2]) ** 2 or 1))))


def stops_of(field, row):
    """The positions of a row's stops, by the field file's rule."""
    if "stops" in row:
        return [in_space(stop) for stop in row["stops"]]
    entrance, end = in_space(row["entrance"]), in_space(row["end"])
    share = field["stop_spacing"] / math.dist(entrance, end)
    return [between(entrance, end, k * share) for k in range(1, int(1 / share + 1e-9) + 1)]


def lanes(field):
    """Every straight piece that may be driven: headland, the dock's way to it, and rows."""
    dock = in_space(field["dock"])
    junction = list(pairwise(in_space(row["entrance"]) for row in field["rows"]))
    join = min((nearest_on(piece, dock) for piece in junction), key=lambda p: math.dist(p, dock))
    pieces = [*junction, (dock, join)]
    for row in field["rows"]:
        pieces += pairwise([in_space(row["entrance"]), *stops_of(field, row)])
    return pieces


def assert_keeps_to_the_lanes(path, field):
    walked, pieces = points(path), lanes(field)
    assert walked[0] == walked[-1] == pytest.approx(in_space(field["dock"]), abs=1e-3)
    for step in pairwise(walked):
        assert any(
            all(math.dist(nearest_on(piece, end), end) < 1e-3 for end in step) for piece in pieces
        ), f"the step {step} leaves the lanes"


def stops_passed(path, field):
    """For each row, the positions of the stops that the path has a pose at."""
    walked = points(path)
    return [
        [s for s in stops_of(field, row) if any(math.dist(s, p) < 1e-3 for p in walked)]
        for row in field["rows"]
    ]
