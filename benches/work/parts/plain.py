"""Plans without work, load or shift, which should be as quick and as good as before."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from networks.sites import BOTH_WAYS, INWARD, OUTWARD

from .. import maps
from ..jobs import Job, share_of_all, solve
from ..layout import Layout
from ..report import Case, Figures, Options, Part, ratio

LIMIT_S = 1
RUNS = 3
PERCENT = 30
KINDS = ("smooth", "zipf_0.9")
# The site, the robots and the charges.
SETTINGS = [
    (Layout(274, 213, 1), 1, 1),
    (Layout(274, 213), 1, 1),
    (Layout(100, 70, 8, (BOTH_WAYS, OUTWARD, BOTH_WAYS, INWARD)), 1, 1),
    (Layout(100, 49, 1, dock_row=50), 3, 1),
    (Layout(100, 49, 1, dock_row=50), 1, 3),
    (Layout(100, 49, dock_row=50), 3, 1),
    (Layout(100, 49, dock_row=50), 1, 3),
]


def _cases(options: Options) -> Iterator[Case]:
    def measure(layout: Layout, robots: int, charges: int, kind: str, seed: int) -> Figures:
        assert options.before
        tasks = maps.from_map(options.oasp, layout, kind, seed)
        budget = share_of_all(layout, tasks, PERCENT / robots / charges)
        job = Job(layout, tasks, budget, robots, charges)
        results = [solve(oasp, job, LIMIT_S) for oasp in (options.oasp, options.before) * RUNS]
        ours, before = [run for run, _ in results[::2]], [run for run, _ in results[1::2]]
        reward, before_reward = (max(run.reward for run in runs) for runs in (ours, before))
        before_s = min(run.solve_s for run in before)
        quickest, figures = min(results[::2], key=lambda result: result[0].solve_s)
        quickest.hold_bound_against("the command before", before_reward)
        is_limited = any(run.printed["time_limited"] for run in ours + before)
        return figures | {
            "time-limited": "yes" if is_limited else "no",
            "time / before": ratio(quickest.solve_s, before_s),
            "/ before": ratio(reward, before_reward),
        }

    for setting, kind, seed in product(SETTINGS, KINDS, options.seeds(1)):
        layout, robots, charges = setting
        tours = f", {robots} robots" * (robots > 1) + f", {charges} charges" * (charges > 1)
        yield f"{layout}{tours}, {kind}, seed {seed}", partial(measure, *setting, kind, seed)


PART = Part(
    f"The two commands take turns, {RUNS} runs each of at most {LIMIT_S} s. The ratios compare "
    "their least `solve_seconds` and their best rewards. The other figures are of our quickest "
    f"run. All tours together have a budget of {PERCENT}%.",
    _cases,
    needs_before=True,
)
