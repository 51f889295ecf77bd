"""Puts the shifts of `shift_peer.py` to the command, and its plans to that module's check."""

import importlib
import os
import sys
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from . import command
from .layout import Layout
from .report import FaultError, Figures
from .request import Request, Task, duration, point
from .tours import Tour, tours_of

# The module is outside the repository, so its types are not known here.
Instance: TypeAlias = Any

TOOLS = Path(os.environ.get("OASP_BENCH_TOOLS") or Path(__file__).parents[3] / "shared/tools")


def is_available() -> bool:
    return (TOOLS / "shift_peer.py").is_file()


def shift_peer() -> ModuleType:
    if str(TOOLS) not in sys.path:
        sys.path.append(str(TOOLS))
    return importlib.import_module("shift_peer")


def with_our_dock(instance: Instance) -> Instance:
    """Between two charges, our robots stay until both the battery and the tank are full."""
    return replace(instance, charge_time=max(instance.charge_time, instance.refill_time))


def request_of(instance: Instance) -> Request:
    layout = Layout(
        instance.rows,
        instance.stops_per_row,
        dock_row=instance.stations[0][0],
        stop_spacing=instance.stop_spacing,
        row_spacing=instance.row_spacing,
    )
    tasks = [
        Task(*divmod(at, layout.stops), reward, load=dose)
        for at, (reward, dose) in enumerate(zip(instance.rewards, instance.doses, strict=True))
        if reward
    ]
    stations = [
        {
            "name": f"S{number}",
            "at": point(layout, (row, headland * layout.length)),
            "service_s": instance.refill_time / 10,
        }
        for number, (row, headland) in enumerate(instance.stations)
    ]
    keys: dict[str, object] = {
        "load": {"capacity": instance.tank},
        "stations": stations,
        "timing": {
            "speed_m_per_s": 1,
            "work_s_per_load": instance.time_per_dose / 10,
            "charge_s": instance.charge_time / 10,
        },
        "energy": {"drive_wh_per_m": 1, "work_wh_per_load": instance.energy_per_dose / 10},
    }
    options = ["--load-column", "load", "--budget", str(instance.battery / 10)]
    options += ["--shift", duration(instance.shift), "--robots", str(instance.robots)]
    return Request(layout, tasks, keys, options)


def solve(oasp: Path, instance: Instance, limit_s: float) -> tuple[command.Run, Figures]:
    """Plans with the command, and checks the plan."""
    request = request_of(instance)
    run = command.plan(oasp, request, limit_s)
    _check(instance, request, tours_of(request, run))
    return run, run.figures()


def _check(instance: Instance, request: Request, tours: list[Tour]) -> None:
    first, stops = len(instance.stations), instance.stops_per_row
    places: dict[int | str, int] = {f"S{number}": number for number in range(first)}
    places |= {at: first + task.row * stops + task.stop for at, task in enumerate(request.tasks)}
    days: dict[int, list[list[int]]] = {}
    for tour in tours:
        days.setdefault(tour.robot, []).append([places[visit] for visit in tour.visits])
    try:
        shift_peer().check(instance, list(days.values()))
    except ValueError as error:
        raise FaultError(str(error)) from error
    # That check takes the shortest ways. A robot that keeps to its own rows may drive further.
    clocks = dict.fromkeys(days, -instance.charge_time)
    for tour in tours:
        driven = tour.walk.driven if tour.walk else 0
        doses = [request.tasks[visit].load for visit in tour.visits if isinstance(visit, int)]
        refilling = (len(tour.visits) - len(doses)) * instance.refill_time
        clocks[tour.robot] += instance.charge_time + driven + refilling
        clocks[tour.robot] += sum(doses) * instance.time_per_dose
        if driven + sum(doses) * instance.energy_per_dose > instance.battery:
            raise FaultError(f"a walk of robot {tour.robot} takes more than a charge")
        if clocks[tour.robot] > instance.shift:
            raise FaultError(f"the walks of robot {tour.robot} take more than the shift")
