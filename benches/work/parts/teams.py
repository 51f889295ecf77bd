"""Several robots that never share a row."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from .. import blocks, maps, milp
from ..jobs import Cart, Job, share_of_all, solve
from ..layout import Layout
from ..report import Case, Figures, Options, Part, ratio

LIMIT_S = 1
PICK_SITE = Layout(12, 60, 3, dock_row=5)
PICK_LINES, PICK_ROBOTS, PICK = 500, 3, 20
PICK_MINUTES = (3, 4, 5, 6, 7, 8, 9, 10)
CART_MINUTES = (4, 6, 8, 10, 12, 14)
CART = Cart(250, PICK_SITE.dock, 200)
# The site, the map, the work ratio, the robots, and the budget of them all in percent.
MAPS = [
    (Layout(40, 50, dock_row=20), "smooth", 0, 2, 60),
    (Layout(40, 50), "zones", 5, 2, 50),
    (Layout(16, 60, dock_row=8), "zipf_0.9", 5, 4, 70),
    (Layout(20, 100, 3), "sparse", 10, 2, 60),
    (Layout(12, 40, 4, dock_row=6), "smooth", 5, 3, 80),
]
SMALL_SITES = [Layout(4, 6, cross_lanes, dock_row=1) for cross_lanes in (2, 3)]
SMALL_TASKS = 12


def _cases(options: Options) -> Iterator[Case]:
    richest: dict[tuple[int, Cart | None], int] = {}

    def against_blocks(job: Job) -> tuple[int, Figures]:
        run, figures = solve(options.oasp, job, LIMIT_S)
        split = blocks.best_split(options.oasp, job, LIMIT_S)
        run.hold_bound_against("the split into blocks", split)
        return run.reward, figures | {"blocks": split, "/ blocks": ratio(run.reward, split)}

    def small(layout: Layout, robots: int, seed: int) -> Figures:
        tasks = maps.scattered(layout, SMALL_TASKS, seed, 3 * layout.stop_spacing, is_equal=True)
        job = Job(layout, tasks, share_of_all(layout, tasks, 90 / robots), robots)
        run, figures = solve(options.oasp, job, LIMIT_S)
        return figures | milp.compare(job, run)

    def picks(seed: int, minutes: int, cart: Cart | None) -> Figures:
        tasks = maps.order_lines(PICK_SITE, PICK_LINES, seed, PICK, most_reward=1)
        job = Job(PICK_SITE, tasks, 600 * minutes, PICK_ROBOTS, cart=cart)
        reward, figures = against_blocks(job)
        richest[seed, cart] = max(richest.get((seed, cart), 0), reward)
        return figures | {"fall %": 100 * (1 - ratio(reward, richest[seed, cart]))}

    def mapped(
        layout: Layout, kind: str, work_ratio: int, robots: int, percent: int, seed: int
    ) -> Figures:
        tasks = maps.from_map(options.oasp, layout, kind, seed, work_ratio)
        budget = share_of_all(layout, tasks, percent / robots)
        return against_blocks(Job(layout, tasks, budget, robots))[1]

    for layout, robots, seed in product(SMALL_SITES, (2, 3), options.seeds(2)):
        yield f"{layout}, {robots} robots, seed {seed}", partial(small, layout, robots, seed)
    for seed, minutes in product(options.seeds(1), PICK_MINUTES):
        yield f"pick list, {minutes} min each, seed {seed}", partial(picks, seed, minutes, None)
    for seed, minutes in product(options.seeds(1), CART_MINUTES):
        name = f"pick list, carts of {CART.capacity} kg, {minutes} min each, seed {seed}"
        yield name, partial(picks, seed, minutes, CART)
    for setting, seed in product(MAPS, options.seeds(1)):
        layout, kind, work_ratio, robots, percent = setting
        name = f"{layout}, {kind}, work x {work_ratio}, {robots} robots, {percent}%, seed {seed}"
        yield name, partial(mapped, *setting, seed)


PART = Part(
    f"We have {LIMIT_S} s. On the small sites, HiGHS solves a MILP in which no row is entered by "
    "two robots. On the others, the peer is the best of all splits into blocks of neighbouring "
    "rows. Our solver plans each block for one robot with the other rows closed: for "
    f"{blocks.RANKING_LIMIT_S} s to rank the splits, and for {LIMIT_S} s in the best one. The pick "
    f"list has {PICK_LINES} lines for {PICK_ROBOTS} robots on {PICK_SITE}. `fall %` is how much "
    "less it earns than with a smaller budget. A robot is idle if it serves nothing.",
    _cases,
)
