"""Reads from the command's output which tasks and stations each tour visits, in order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import command
from .layout import Place, row_named
from .report import FaultError
from .request import Request
from .walks import Walk, walks_of

# The list in `--format json` that has the lines of `--format tasks`.
VISITS_KEY = "visits"

# The index of a task, or the name of a station.
Visit = int | str


@dataclass
class Tour:
    robot: int
    visits: list[Visit]
    # Absent if the visits come from a run of their own.
    walk: Walk | None = None


def parse_visits(request: Request, lines: Iterable[Mapping[str, Any]]) -> list[Tour]:
    """Takes lines of CSV or objects of JSON. Without `task`, a stop must have just one task."""
    layout = request.layout
    at_stop = {(t.row, layout.stop_number(t.row, t.stop)): i for i, t in enumerate(request.tasks)}
    tours: dict[tuple[int, int], list[Visit]] = defaultdict(list)
    for line in lines:
        visits = tours[int(line.get("robot", 1)), int(line.get("tour", 1))]
        if line.get("station"):
            visits.append(str(line["station"]))
            continue
        stop = row_named(line["row"]), int(line["stop"])
        if stop not in at_stop:
            raise FaultError(f"the plan serves {line['row']}, stop {line['stop']}, without a task")
        kept = line.get("labels", line)
        index = int(kept["task"]) if "--keep-column" in request.options else at_stop[stop]
        if request.tasks[index][:2] != request.tasks[at_stop[stop]][:2]:
            raise FaultError(f"the plan serves task {index} at another stop")
        visits.append(index)
    return [Tour(robot, visits) for (robot, _), visits in sorted(tours.items())]


def tours_of(
    oasp: Path, request: Request, limit_s: float, run: command.Run
) -> tuple[list[Tour] | None, str]:
    """The tours to check, and where they come from. None, if the command does not print them."""
    walks = [walk for walk in walks_of(request, run.printed) if walk.served]
    if request.has_load and VISITS_KEY in run.printed:
        tours = parse_visits(request, run.printed[VISITS_KEY])
        if [sorted(walk.served) for walk in walks] != [_places(request, tour) for tour in tours]:
            raise FaultError("the walks and the visits serve different stops")
        tours = [Tour(t.robot, t.visits, walk) for t, walk in zip(tours, walks, strict=True)]
    elif request.has_load:
        lines = command.task_list(oasp, request, limit_s)
        if lines and "station" not in lines[0]:
            return None, "NO"
        return _keep_apart(request, parse_visits(request, lines)), "second run"
    else:
        tours = _from_walks(request, walks)
    earned = sum(request.tasks[v].reward for t in tours for v in t.visits if isinstance(v, int))
    if earned != run.reward:
        raise FaultError(f"the plan earns {earned}, but claims {run.reward}")
    return _keep_apart(request, tours), "yes"


def _from_walks(request: Request, walks: list[Walk]) -> list[Tour]:
    """A walk names only stops. Tasks that share one take equal work, so the richest go first."""
    waiting: dict[Place, list[int]] = defaultdict(list)
    for index, task in sorted(enumerate(request.tasks), key=lambda pair: pair[1].reward):
        waiting[request.layout.place(task.row, task.stop)].append(index)
    is_team = request.options.count("--budget") > 1
    tours = []
    for number, walk in enumerate(walks, 1):
        try:
            visits: list[Visit] = [waiting[place].pop() for place in walk.served]
        except IndexError:
            raise FaultError("the plan serves more tasks at a stop than it has") from None
        tours.append(Tour(number if is_team else 1, visits, walk))
    return tours


def _keep_apart(request: Request, tours: list[Tour]) -> list[Tour]:
    """It is a fault if two robots enter one row."""
    owners: dict[int, int] = {}
    for tour in tours:
        for row in tour.walk.rows if tour.walk else {row for row, _ in _places(request, tour)}:
            if owners.setdefault(row, tour.robot) != tour.robot:
                raise FaultError(f"two robots enter row {row + 1}")
    return tours


def _places(request: Request, tour: Tour) -> list[Place]:
    tasks = [request.tasks[visit] for visit in tour.visits if isinstance(visit, int)]
    return sorted(request.layout.place(task.row, task.stop) for task in tasks)
