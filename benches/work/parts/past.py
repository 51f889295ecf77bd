"""Driving past the tasks that do not pay for their work."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from .. import maps, milp
from ..jobs import Job, share_of_all, solve
from ..layout import Layout
from ..report import Case, Figures, Options, Part, ratio

SMALL_SITES = [Layout(5, 8, cross_lanes, dock_row=1) for cross_lanes in (1, 2, 3)]
SMALL_TASKS = 18
VINEYARD = Layout(274, 213)
KINDS = ("smooth", "zones", "sparse", "zipf_0.9")
# The work ratio, whether work is equal, and the budget in percent.
SETTINGS = [
    (5, True, 10),
    (5, True, 60),
    (15, True, 30),
    (40, True, 10),
    (40, True, 60),
    (5, False, 30),
    (15, False, 10),
    (40, False, 30),
]
LIMIT_S = 1


def _small_cases(options: Options) -> Iterator[Case]:
    def measure(layout: Layout, is_equal: bool, percent: int, seed: int) -> Figures:
        tasks = maps.scattered(layout, SMALL_TASKS, seed, 5 * layout.stop_spacing, is_equal)
        job = Job(layout, tasks, share_of_all(layout, tasks, percent))
        run, figures = solve(options.oasp, job, LIMIT_S)
        return figures | milp.compare(job, run)

    for case in product(SMALL_SITES, (True, False), (30, 60), options.seeds(3)):
        layout, is_equal, percent, seed = case
        yield f"{layout}, {_work(is_equal)}, {percent}%, seed {seed}", partial(measure, *case)


def _large_cases(options: Options) -> Iterator[Case]:
    def measure(kind: str, work_ratio: int, is_equal: bool, percent: int, seed: int) -> Figures:
        tasks = maps.from_map(options.oasp, VINEYARD, kind, seed, work_ratio, is_equal)
        job = Job(VINEYARD, tasks, share_of_all(VINEYARD, tasks, percent))
        run, figures = solve(options.oasp, job, LIMIT_S)
        if options.before and is_equal:
            before, _ = solve(options.before, job, LIMIT_S)
            run.hold_bound_against("the command before", before.reward)
            figures["/ before"] = ratio(run.reward, before.reward)
        return figures

    for kind, (work_ratio, is_equal, percent), seed in product(KINDS, SETTINGS, options.seeds(1)):
        name = f"{kind}, {_work(is_equal)} x {work_ratio}, {percent}%, seed {seed}"
        yield name, partial(measure, kind, work_ratio, is_equal, percent, seed)


def _work(is_equal: bool) -> str:
    return "equal work" if is_equal else "unequal work"


SMALL = Part(
    f"{SMALL_TASKS} tasks, whose work takes five times the drive past a stop on average. We have "
    f"{LIMIT_S} s. HiGHS solves a MILP of the same job, within {milp.TIME_LIMIT_S:g} s.",
    _small_cases,
)
LARGE = Part(
    f"{VINEYARD}, {LIMIT_S} s. The work is given as a multiple of the drive past a stop. "
    "The command before cannot state unequal work.",
    _large_cases,
)
