"""Reads from the command's output which tasks and stations each tour visits, in order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from . import command
from .layout import Place, row_named
from .report import FaultError
from .request import Request
from .walks import Walk, walks_of

# The index of a task, or the name of a station.
Visit = int | str


@dataclass
class Tour:
    robot: int
    visits: list[Visit]
    # A peer's tour has none.
    walk: Walk | None = None


def _from_visits(
    request: Request, lines: Iterable[Mapping[str, Any]], walks: list[Walk]
) -> list[Tour]:
    """Without the label `task`, a stop must have just one task."""
    layout = request.layout
    at_stop = {(t.row, layout.stop_number(t.row, t.stop)): i for i, t in enumerate(request.tasks)}
    tours: dict[tuple[int, int], list[Visit]] = defaultdict(list)
    for line in lines:
        visits = tours[line["robot"], line["tour"]]
        if line.get("station"):
            visits.append(str(line["station"]))
            continue
        stop = row_named(line["row"]), int(line["stop"])
        if stop not in at_stop:
            raise FaultError(f"the plan serves {line['row']}, stop {line['stop']}, without a task")
        index = int(line["labels"]["task"]) if "--keep-column" in request.options else at_stop[stop]
        if request.tasks[index][:2] != request.tasks[at_stop[stop]][:2]:
            raise FaultError(f"the plan serves task {index} at another stop")
        visits.append(index)
    listed = [Tour(robot, visits) for (robot, _), visits in sorted(tours.items())]
    if [sorted(walk.served) for walk in walks] != [_places(request, tour) for tour in listed]:
        raise FaultError("the walks and the visits serve different stops")
    return [Tour(it.robot, it.visits, walk) for it, walk in zip(listed, walks, strict=True)]


def tours_of(request: Request, run: command.Run) -> list[Tour]:
    """The tours to check."""
    walks = [walk for walk in walks_of(request, run.printed) if walk.served]
    if request.has_load:
        tours = _from_visits(request, run.printed["visits"], walks)
    else:
        tours = _from_walks(request, walks)
    earned = sum(request.tasks[v].reward for t in tours for v in t.visits if isinstance(v, int))
    if earned != run.reward:
        raise FaultError(f"the plan earns {earned}, but claims {run.reward}")
    return _keep_apart(tours)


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


def _keep_apart(tours: list[Tour]) -> list[Tour]:
    """It is a fault if two robots enter one row."""
    owners: dict[int, int] = {}
    for tour in tours:
        for row in tour.walk.rows if tour.walk else ():
            if owners.setdefault(row, tour.robot) != tour.robot:
                raise FaultError(f"two robots enter row {row + 1}")
    return tours


def _places(request: Request, tour: Tour) -> list[Place]:
    tasks = [request.tasks[visit] for visit in tour.visits if isinstance(visit, int)]
    return sorted(request.layout.place(task.row, task.stop) for task in tasks)
