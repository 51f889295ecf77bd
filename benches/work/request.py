"""What the command is given: a field file, a table of tasks, and options."""

import json
from dataclasses import dataclass
from typing import NamedTuple

from .layout import Layout, Place, row_name


class Task(NamedTuple):
    row: int
    stop: int
    reward: int
    # In tenths of a second.
    work: int = 0
    load: int = 0


@dataclass
class Request:
    layout: Layout
    tasks: list[Task]
    # The keys of the field file, apart from its geometry.
    keys: dict[str, object]
    options: list[str]
    closed_rows: frozenset[int] = frozenset()

    @property
    def has_load(self) -> bool:
        return "load" in self.keys

    def field_file(self) -> str:
        """YAML, with each value as JSON. It is version 2 if it can be, for an older command."""
        layout = self.layout
        keys = {
            "version": 3 if self.has_load else 2,
            "dock": point(layout, layout.dock),
            "stop_spacing": layout.stop_spacing / 10,
            **self.keys,
        }
        lines = [f"{key}: {json.dumps(value)}" for key, value in keys.items()]
        lines += ["rows:", *(f"  - {json.dumps(self._row(row))}" for row in range(layout.rows))]
        # The command lays the headlands itself, unless one-way rows have entrances on both.
        if layout.cross_lanes > 2 or any(layout.directions):
            lines.append("roads:")
            for lane, at in enumerate(layout.crossings, 1):
                ends = [point(layout, (row, at)) for row in (0, layout.rows - 1)]
                lines.append(f"  - {json.dumps({'name': f'C{lane}', 'points': ends})}")
        return "\n".join(lines) + "\n"

    def table(self) -> str:
        lines = [
            f"{row_name(row)},{self.layout.stop_number(row, stop)},{reward},{work / 10},{load},{at}"
            for at, (row, stop, reward, work, load) in enumerate(self.tasks)
        ]
        return "\n".join(["row,stop,reward,work,load,task", *lines]) + "\n"

    def _row(self, row: int) -> dict[str, object]:
        layout = self.layout
        reaches = {"entrance": 0, "end": layout.stops * layout.stop_spacing}
        if layout.cross_lanes > 1:
            reaches["exit"] = layout.length
        entry: dict[str, object] = {"name": row_name(row)}
        entry |= {key: point(layout, layout.from_entrance(row, at)) for key, at in reaches.items()}
        flags = {"one_way": bool(layout.direction(row)), "closed": row in self.closed_rows}
        return entry | {key: True for key, is_set in flags.items() if is_set}


def point(layout: Layout, place: Place) -> list[float]:
    row, along = place
    return [along / 10, row * layout.row_spacing / 10]


def duration(tenths: int) -> str:
    return f"{100 * tenths}ms"
