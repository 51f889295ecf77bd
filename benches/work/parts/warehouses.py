"""One robot that picks order lines, with a cart or on several charges."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

from networks.sites import BOTH_WAYS, INWARD, OUTWARD

from .. import maps, routing
from ..jobs import Cart, Job, share_of_all, solve
from ..layout import Layout
from ..report import Case, Figures, Options, Part, ratio

NARROW = Layout(8, 60, 3)
NARROW_ONE_WAY = Layout(10, 40, 3, (OUTWARD, INWARD))
MIDDLE = Layout(24, 40, 4, dock_row=12)
WIDE = Layout(60, 30, 3, dock_row=20)
WIDE_ONE_WAY = Layout(48, 70, 8, (BOTH_WAYS, OUTWARD, BOTH_WAYS, INWARD))
# In tenths of a second.
PICK, UNLOADING = 80, 300
MOST_REWARD = 9


@dataclass(frozen=True)
class Setting:
    layout: Layout
    lines: int
    # Of all tours together.
    percent: int
    limit_s: float
    charges: int = 1
    cart: Cart | None = None


SETTINGS = [
    Setting(NARROW, 120, 50, 1, cart=Cart(60, NARROW.dock, UNLOADING)),
    Setting(NARROW, 600, 40, 2, cart=Cart(150, (7, 0), UNLOADING)),
    Setting(NARROW_ONE_WAY, 300, 60, 1, cart=Cart(100, NARROW_ONE_WAY.dock, UNLOADING)),
    Setting(MIDDLE, 500, 50, 2, cart=Cart(120, (4, 0), UNLOADING)),
    Setting(WIDE, 150, 50, 1, cart=Cart(80, WIDE.dock, UNLOADING)),
    Setting(WIDE, 1000, 30, 3, cart=Cart(200, (30, 0), UNLOADING)),
    Setting(WIDE_ONE_WAY, 250, 40, 2, cart=Cart(100, (24, 0), UNLOADING)),
    Setting(NARROW, 500, 50, 1, charges=3),
    Setting(NARROW_ONE_WAY, 100, 70, 1, charges=3),
    Setting(MIDDLE, 400, 60, 2, charges=5),
    Setting(WIDE, 150, 50, 1, charges=3),
    Setting(WIDE_ONE_WAY, 200, 40, 2, charges=4),
    Setting(WIDE_ONE_WAY, 1000, 30, 3, charges=4),
]


def _cases(options: Options) -> Iterator[Case]:
    def measure(setting: Setting, seed: int) -> Figures:
        tasks = maps.order_lines(setting.layout, setting.lines, seed, PICK, MOST_REWARD)
        budget = share_of_all(setting.layout, tasks, setting.percent / setting.charges)
        job = Job(setting.layout, tasks, budget, charges=setting.charges, cart=setting.cart)
        run, figures = solve(options.oasp, job, setting.limit_s)
        pyvrp = routing.best_of_settings(job, setting.limit_s)
        run.hold_bound_against("PyVRP", pyvrp)
        figures |= {"PyVRP": pyvrp, "/ PyVRP": ratio(run.reward, pyvrp)}
        return {"limit s": setting.limit_s, **figures}

    for it, seed in product(SETTINGS, options.seeds(1)):
        kind = f"cart of {it.cart.capacity} kg" if it.cart else f"{it.charges} charges"
        name = f"{it.layout}, {it.lines} lines, {kind}, {it.percent}%, seed {seed}"
        yield name, partial(measure, it, seed)


PART = Part(
    f"A line is worth 1 to {MOST_REWARD}, weighs 1 to 12 kg and takes {PICK // 10} s to pick. "
    f"Several may share a stop. A cart is emptied at the packing station in {UNLOADING // 10} s, "
    f"also before the shift ends. Each of PyVRP's {len(routing.SETTINGS)} settings has our time "
    "limit, and the best counts. Two start from a greedy plan. The time for that plan and for "
    "the matrix is not counted.",
    _cases,
)
