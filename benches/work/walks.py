"""Follows the walks that the command prints, over the benchmark's own model of the site."""

from dataclasses import dataclass, field
from typing import Any

from .layout import Layout, Place, row_named
from .report import FaultError
from .request import Request


@dataclass
class Walk:
    driven: int = 0
    # The rows that it drives along. Crossing a row on a cross aisle does not count.
    rows: set[int] = field(default_factory=set)
    served: list[Place] = field(default_factory=list)


def walks_of(request: Request, printed: dict[str, Any]) -> list[Walk]:
    """One for each tour. It is a fault if a walk jumps, or drives where it must not."""
    return [_follow(request, tour["walk"]) for tour in printed.get("tours") or [printed]]


def _follow(request: Request, legs: list[dict[str, Any]]) -> Walk:
    layout, walk, here = request.layout, Walk(), request.layout.dock
    for leg in legs:
        start, end = (_place(layout, leg, round(10 * leg[key])) for key in ("from", "to"))
        if start != here:
            raise FaultError(f"the walk jumps from {here} to {start}")
        here = end
        walk.driven += abs(end[1] - start[1]) + abs(end[0] - start[0]) * layout.row_spacing
        if leg["kind"] == "row":
            row = start[0]
            if row in request.closed_rows or (end[1] - start[1]) * layout.direction(row) < 0:
                raise FaultError(f"the walk may not drive from {start} to {end}")
            walk.rows.add(row)
        for group in leg["serves"]:
            for stop in group["stops"]:
                place = layout.from_entrance(row_named(group["row"]), stop * layout.stop_spacing)
                if leg["kind"] != "row" or not min(start, end) <= place <= max(start, end):
                    raise FaultError(f"the walk serves {place} without passing it")
                walk.served.append(place)
    if here != layout.dock:
        raise FaultError(f"the walk ends at {here}, away from the dock")
    return walk


def _place(layout: Layout, leg: dict[str, Any], along: int) -> Place:
    name = leg["name"]
    if leg["kind"] == "row" and 0 <= along <= layout.length:
        return layout.from_entrance(row_named(name), along)
    row, rest = divmod(along, layout.row_spacing)
    lanes = {"entrances": 0, "exits": layout.length}
    lanes |= {f"C{lane}": at for lane, at in enumerate(layout.crossings, 1)}
    if name not in lanes or rest or not 0 <= row < layout.rows:
        raise FaultError(f"{name} has no junction or stop at {along / 10} m")
    return row, lanes[name]
