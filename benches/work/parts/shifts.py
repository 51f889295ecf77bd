"""Whole shifts with a tank, a battery and three stations, as `shift_peer.py` generates them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

from ..report import Case, FaultError, Figures, Options, Part, ratio
from ..shift_model import shift_peer, solve, with_our_dock

MODEL = (
    "The instances, the peers and the check are those of shift_peer.py. Our model differs in two "
    "ways. Our robots never share a row, but the peers' robots may. Our stay at the dock lasts the "
    "longer of the charge and the refill, so the peers get that time as their charge."
)
TINY_LIMIT_S = 0.5
# The generator's battery lasts for a little less than a third of the shift.
PYVRP_SORTIES = 4
# Rows and stops. The command takes at most 6,000 junctions, which is 3,000 rows.
SHAPES = [(50, 100), (50, 1000), (160, 312), (500, 100), (50, 10_000), (500, 1000), (2500, 200)]
SECONDS_PER_STOP = 0.3 / 5000
LONGEST_LIMIT_S = 15


@dataclass(frozen=True)
class Size:
    rows: int
    stops: int
    limit_s: float
    team: int
    seeds: int
    has_pyvrp: bool = True


def _tiny_cases(options: Options) -> Iterator[Case]:
    def measure(seed: int) -> Figures:
        peer = shift_peer()
        instance = with_our_dock(peer.tiny(seed))
        run, figures = solve(options.oasp, instance, TINY_LIMIT_S)
        optimum = peer.check(instance, peer.exact(instance))
        run.hold_bound_against("the exact plan", optimum)
        if run.reward > optimum:
            raise FaultError(f"the plan earns {run.reward}, above the optimum of {optimum}")
        return figures | {"optimum": optimum, "/ optimum": ratio(run.reward, optimum)}

    for seed in options.seeds(24):
        yield f"seed {seed}", partial(measure, seed)


def _sized_cases(size: Size, options: Options) -> Iterator[Case]:
    settings: dict[str, dict[str, object]] = {
        "smooth": {},
        "zones": {"kind": "zones"},
        "sparse, work x 10": {"kind": "sparse", "work_ratio": 10},
        "smooth, work x 20, small tank": {"work_ratio": 20, "tank_rows": 0.8},
        f"smooth, {size.team} robots": {"robots": size.team},
    }

    def measure(name: str, seed: int) -> Figures:
        peer = shift_peer()
        instance = with_our_dock(peer.generate(size.rows, size.stops, seed, **settings[name]))
        run, figures = solve(options.oasp, instance, size.limit_s)
        plans = {"serpentine": peer.serpentine(instance)}
        if size.has_pyvrp:
            plans["PyVRP"] = peer.best_of_pyvrp(instance, size.limit_s, PYVRP_SORTIES)
        for rival, plan in plans.items():
            reward = peer.check(instance, plan)
            # Our bound need not hold for robots that share rows.
            if instance.robots == 1:
                run.hold_bound_against(rival, reward)
            figures |= {rival: reward, f"/ {rival}": ratio(run.reward, reward)}
        return figures

    # Each setting has a map of its own.
    for (number, name), seed in product(enumerate(settings), options.seeds(size.seeds)):
        own_seed = seed + number * size.seeds
        yield f"{name}, seed {own_seed}", partial(measure, name, own_seed)


def _scaling_cases(options: Options) -> Iterator[Case]:
    def measure(rows: int, stops: int, seed: int) -> Figures:
        limit_s = round(min(rows * stops * SECONDS_PER_STOP, LONGEST_LIMIT_S), 1)
        instance = with_our_dock(shift_peer().generate(rows, stops, seed))
        _, figures = solve(options.oasp, instance, limit_s)
        return {"stops": rows * stops, "limit s": limit_s, **figures}

    for (rows, stops), seed in product(SHAPES, options.seeds(1)):
        yield f"{rows} x {stops}, seed {seed}", partial(measure, rows, stops, seed)


def sized(size: Size) -> Part:
    pyvrp = "Each of PyVRP's three settings has as much CPU time, and the best counts."
    method = f"{size.rows} x {size.stops}, two headlands. We have {size.limit_s:g} s. "
    method += pyvrp if size.has_pyvrp else "PyVRP's matrices are too large at this size."
    return Part(f"{method} {MODEL}", partial(_sized_cases, size), needs_shift_peer=True)


TINY = Part(
    f"Twelve stops and one robot, against the exact optimum. We have {TINY_LIMIT_S} s. {MODEL}",
    _tiny_cases,
    needs_shift_peer=True,
)
SCALING = Part(
    "One robot's shift on a smooth map from shift_peer.py. The time limit grows with the stops, "
    f"up to {LONGEST_LIMIT_S} s.",
    _scaling_cases,
    needs_shift_peer=True,
)
