"""Tasks on a site with a budget of time, and the check of a plan for them."""

from dataclasses import dataclass
from pathlib import Path

from . import command
from .layout import Layout, Place
from .report import FaultError, Figures
from .request import Request, Task, duration, point
from .tours import Tour, tours_of
from .ways import distances

STATION = "packing"


@dataclass(frozen=True)
class Cart:
    capacity: int
    station: Place
    # In tenths of a second.
    service: int


@dataclass(frozen=True)
class Job:
    """Tasks may share a stop only if their work is equal."""

    layout: Layout
    tasks: list[Task]
    # Of each tour, in tenths of a second. With a cart, it is the shift.
    budget: int
    robots: int = 1
    charges: int = 1
    cart: Cart | None = None
    closed_rows: frozenset[int] = frozenset()

    @property
    def has_equal_work(self) -> bool:
        return len({task.work for task in self.tasks}) == 1

    def request(self) -> Request:
        keys: dict[str, object] = {}
        has_work = any(task.work for task in self.tasks)
        if has_work:
            work_s = self.tasks[0].work / 10 if self.has_equal_work else 0
            keys["timing"] = {"speed_m_per_s": 1, "work_s": work_s}
        if self.cart:
            at = point(self.layout, self.cart.station)
            keys["load"] = {"capacity": self.cart.capacity, "kind": "cart"}
            keys["stations"] = [{"name": STATION, "at": at, "service_s": self.cart.service / 10}]
            options = ["--shift", duration(self.budget), "--load-column", "load"]
            options += ["--robots", str(self.robots)]
        else:
            budget = duration(self.budget) if has_work else str(self.budget / 10)
            options = ["--budget", budget] * self.robots
        if self.charges > 1:
            options += ["--charges", str(self.charges)]
        if not self.has_equal_work:
            options += ["--work-column", "work"]
        if len({task[:2] for task in self.tasks}) < len(self.tasks):
            options += ["--keep-column", "task"]
        return Request(self.layout, self.tasks, keys, options, self.closed_rows)

    def place_of(self, task: Task) -> Place:
        return self.layout.place(task.row, task.stop)

    def check(self, tours: list[Tour]) -> int:
        """What the tours earn. It is a fault if they break a rule."""
        served = [visit for tour in tours for visit in tour.visits if isinstance(visit, int)]
        if len(set(served)) < len(served):
            raise FaultError("a task is served twice")
        if len(tours) > self.robots * self.charges:
            raise FaultError(f"the plan has {len(tours)} tours")
        for tour in tours:
            work = sum(self.tasks[visit].work for visit in tour.visits if isinstance(visit, int))
            taken = self._driven(tour) + work + self._unloading(tour)
            if taken > self.budget:
                raise FaultError(f"a tour takes {taken / 10} s of {self.budget / 10}")
        return sum(self.tasks[index].reward for index in served)

    def _driven(self, tour: Tour) -> int:
        if tour.walk and not self.cart:
            return tour.walk.driven
        station = self.cart.station if self.cart else self.layout.dock
        calls = [
            station if isinstance(v, str) else self.place_of(self.tasks[v]) for v in tour.visits
        ]
        places = [self.layout.dock, *calls, self.layout.dock]
        shortest = int(distances(self.layout, places).diagonal(1).sum())
        if tour.walk and tour.walk.driven < shortest:
            raise FaultError("the walk is too short for the order of its visits")
        return tour.walk.driven if tour.walk else shortest

    def _unloading(self, tour: Tour) -> int:
        if not self.cart:
            return 0
        held = 0
        for visit in tour.visits:
            held = 0 if isinstance(visit, str) else held + self.tasks[visit].load
            if held > self.cart.capacity:
                raise FaultError("the cart is overloaded")
        if held:
            raise FaultError("the cart comes home with a load")
        return self.cart.service * tour.visits.count(STATION)


def share_of_all(layout: Layout, tasks: list[Task], percent: float) -> int:
    """A budget, as a share of driving past every stop and serving every task."""
    return round(percent / 100 * (layout.full_drive + sum(task.work for task in tasks)))


def solve(oasp: Path, job: Job, limit_s: float) -> tuple[command.Run, Figures]:
    """Plans with the command, and checks the plan."""
    request = job.request()
    run = command.plan(oasp, request, limit_s)
    tours, figures = tours_of(request, run), run.figures()
    job.check(tours)
    if job.robots > 1:
        figures["idle robots"] = job.robots - len(tours)
    return run, figures
