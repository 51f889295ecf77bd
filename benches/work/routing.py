"""PyVRP for one robot with a cart or with several charges. Its distances are times."""

import warnings
from dataclasses import dataclass

import numpy as np

from .jobs import STATION, Job
from .layout import Ints
from .tours import Tour, Visit
from .ways import distances

# PyVRP's costs are whole numbers. This many stand for what the greedy plan earns in 0.1 s.
PRICE_SCALE = 50
DOCK_AT, STATION_AT, FIRST_TASK_AT = 0, 1, 2


@dataclass(frozen=True)
class Setting:
    # Both are in units of what the greedy plan earns for its time.
    time_price: float
    most_penalty: float
    is_warm: bool


# The first two did best of eleven, on a seed that the benchmark does not use.
SETTINGS = (Setting(0.7, 2, True), Setting(0.8, 4, False), Setting(0.5, 8, True))


def best_of_settings(job: Job, limit_s: float) -> int:
    """What the best setting earns. Each gets the whole time, and its plan is checked."""
    times = _times(job)
    start = _greedy(job, times)
    return max(job.check(_search(job, times, start, it, limit_s)) for it in SETTINGS)


def _times(job: Job) -> Ints:
    """From each place to each, with the stay at the second."""
    station, service = (job.cart.station, job.cart.service) if job.cart else (job.layout.dock, 0)
    places = [job.layout.dock, station, *map(job.place_of, job.tasks)]
    stays = np.array([0, service, *(task.work for task in job.tasks)])
    times: Ints = distances(job.layout, places) + stays
    np.fill_diagonal(times, 0)
    return times


def _greedy(job: Job, times: Ints) -> list[Tour]:
    """Takes the task that earns most for its time, and unloads when that one does not fit."""
    rewards = np.array([0, 0, *(task.reward for task in job.tasks)])
    loads = np.array([0, 0, *(task.load for task in job.tasks)])
    capacity = job.cart.capacity if job.cart else np.inf
    home = times[:, STATION_AT] + times[STATION_AT, DOCK_AT]
    tours = []
    for _ in range(job.charges):
        visits: list[Visit] = []
        here, left, held = DOCK_AT, job.budget, 0
        while (worth := rewards * (times[here] + home <= left) / (times[here] + 1)).any():
            to = int(worth.argmax())
            if held + loads[to] > capacity:
                to, held = STATION_AT, 0
            visits.append(STATION if to == STATION_AT else to - FIRST_TASK_AT)
            here, left, held, rewards[to] = to, left - times[here, to], held + loads[to], 0
        if here == STATION_AT:
            visits.pop()
        if visits:
            tours.append(Tour(1, visits))
    return tours


def _search(
    job: Job, times: Ints, start: list[Tour], setting: Setting, limit_s: float
) -> list[Tour]:
    """A route ends at the station, so the drive from there to the dock comes off its limit."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    earned = sum(job.tasks[v].reward for tour in start for v in tour.visits if isinstance(v, int))
    prize = PRICE_SCALE * job.budget * job.charges / max(earned, 1)
    # A load is weighed as about the time to collect it, so that one penalty suits both limits.
    weight = max(1, round(2 * np.mean([task.work / task.load for task in job.tasks])))
    clients = [
        pyvrp.Client(
            at,
            delivery=[weight * task.load] if job.cart else [],
            prize=round(prize * task.reward),
            required=False,
        )
        for at, task in enumerate(job.tasks, FIRST_TASK_AT)
    ]
    robot = pyvrp.VehicleType(
        job.charges,
        capacity=[weight * job.cart.capacity] if job.cart else [],
        start_depot=DOCK_AT,
        end_depot=STATION_AT,
        max_distance=job.budget - int(times[STATION_AT, DOCK_AT]),
        unit_distance_cost=round(setting.time_price * PRICE_SCALE),
        reload_depots=[STATION_AT] if job.cart else [],
    )
    locations = [pyvrp.Location(0, 0) for _ in times]
    depots = [pyvrp.Depot(DOCK_AT), pyvrp.Depot(STATION_AT)]
    data = pyvrp.ProblemData(locations, clients, depots, [robot], [times], [np.zeros_like(times)])
    names = [[f"D{STATION_AT}" if v == STATION else f"C{v}" for v in t.visits] for t in start]
    routes = [pyvrp.Route(data, list(map(pyvrp.Activity, route)), 0) for route in names]
    feasible = [pyvrp.Solution(data, routes if setting.is_warm else [])]

    class KeepRicher(pyvrp.IteratedLocalSearchCallbacks):
        """The search takes the price of time off the reward, but only the reward is compared."""

        def on_iteration(self, _: object, candidate: pyvrp.Solution, *__: object) -> None:
            if candidate.is_feasible() and candidate.prizes() > feasible[-1].prizes():
                feasible.append(candidate)

    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(callbacks=KeepRicher()),
        penalty=pyvrp.PenaltyParams(
            solutions_between_updates=50, max_penalty=setting.most_penalty * PRICE_SCALE
        ),
    )
    with warnings.catch_warnings():
        # It warns whenever a penalty reaches its cap, which is low on purpose.
        warnings.simplefilter("ignore")
        stop = MaxRuntime(limit_s)
        best = pyvrp.solve(
            data, stop, collect_stats=False, params=params, initial_solution=feasible[0]
        ).best
    richest = max([*feasible, best], key=lambda plan: plan.is_feasible() * plan.prizes())
    return [
        Tour(1, [call.idx if call.is_client() else STATION for call in list(route)[1:]])
        for route in richest.routes()
    ]
