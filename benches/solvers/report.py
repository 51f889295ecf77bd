"""Sets the benchmark's results against the targets, as Markdown: report.py results.csv"""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import NamedTuple

ALGORITHMS = ["gdy_me", "gdy_mc", "apx_mre", "apx_mrc", "optimal", "opt_sa"]
PEERS = ["highs", "cp_sat", "pyvrp"]
HALF = 50
VINEYARD_ROWS, LARGE_ROWS, LARGEST_ROWS = 274, 1000, 10_000
NODE_LIMIT_S = 0.5


class Setting(NamedTuple):
    part: str
    field: str
    rows: int
    stops: int
    costs: str
    percent: int


@dataclass
class Run:
    status: str
    seconds: float
    reward: float
    upper_bound: float
    peak_bytes: float


Results = dict[Setting, dict[str, Run]]
# A figure for each field, or for each field and budget.
Figures = dict[str, float]


def read(path: Path) -> Results:
    results: Results = defaultdict(dict)
    with path.open(newline="") as file:
        for part, field, rows, stops, costs, percent, solver, status, *values in csv.reader(file):
            if part != "part":
                setting = Setting(part, field, int(rows), int(stops), costs, int(percent))
                results[setting][solver] = Run(status, *(float(v or "nan") for v in values))
    return results


def pick(results: Results, part: str, rows: int, costs: str, percent: int | None = HALF) -> Results:
    return {
        at: runs
        for at, runs in results.items()
        if (at.part, at.rows, at.costs) == (part, rows, costs) and percent in (None, at.percent)
    }


def ratios(results: Results, slower: str, faster: str) -> Figures:
    return {label(at): runs[slower].seconds / runs[faster].seconds for at, runs in results.items()}


def label(at: Setting) -> str:
    return at.field if at.percent == HALF else f"{at.field} at {at.percent}%"


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def judge(what: str, figures: Figures, sign: str, limit: float, on: str = "each") -> list[str]:
    """One line of the target table. `on` says whether the median must meet it, or each figure."""
    target = f"{sign} {number(limit)}, {on}"
    if not figures:
        return [what, target, "", "", "not run"]
    way = 1 if sign == "≤" else -1
    middle = median(figures.values())
    worst = max(figures, key=lambda name: way * figures[name])
    misses = sum(way * figure > way * limit for figure in figures.values())
    if on == "median":
        verdict = "met" if way * middle <= way * limit else "**missed**"
    else:
        verdict = f"**missed** on {misses} of {len(figures)}" if misses else "met"
    return [what, target, number(middle), f"{number(figures[worst])} ({worst})", verdict]


def lead_over_peers(results: Results) -> Figures:
    """Where no peer finishes its proof, the time at which the first gave up is a lower bound."""
    leads = {}
    for at, runs in results.items():
        exact = [runs["highs"], runs["cp_sat"]]
        proofs = [run for run in exact if run.status == "proven"]
        lead = min(run.seconds for run in proofs or exact) / runs["optimal"].seconds
        name = at.field if proofs else f"{at.field}, at least"
        leads[name] = lead if runs["optimal"].status == "proven" else 0
    return leads


def targets(results: Results) -> Iterator[list[str]]:
    half = pick(results, "vineyard", VINEYARD_ROWS, "unit")
    largest = pick(results, "large", LARGEST_ROWS, "unit")
    over_scalar = ratios(half, "scalar_dp", "optimal")
    yield judge("Scalar program / `optimal`", over_scalar, "≥", 1500, "median")
    over_peers = lead_over_peers(pick(results, "peers", VINEYARD_ROWS, "unit"))
    yield judge("Fastest proving peer / `optimal`", over_peers, "≥", 5000)
    for where, fields in [("", half), (", 10,000 x 500", largest)]:
        over_floor = ratios(fields, "optimal", "floor")
        yield judge(f"`optimal` / floor{where}", over_floor, "≤", 6, "median")

    ties = {
        label(at): runs["scalar_dp"].seconds / runs["optimal"].seconds
        if runs["optimal"].status == "proven"
        else 0
        for at, runs in pick(results, "vineyard", VINEYARD_ROWS, "unit", None).items()
        if at.field in ("zones", "equal")
    }
    yield judge("Scalar program / proven `optimal`, zones and equal, every budget", ties, "≥", 100)
    unequal = pick(results, "vineyard", VINEYARD_ROWS, "unequal", None)
    bests = {label(at): runs["optimal"] for at, runs in unequal.items()}
    gaps = {name: 100 * (1 - run.reward / run.upper_bound) for name, run in bests.items()}
    yield judge("`optimal`, unequal costs, every budget: % below its bound", gaps, "≤", 0.1)
    # It may overrun its limit by one plan of apx_mrc.
    times = {
        label(at): 1000 * max(runs["optimal"].seconds - runs["apx_mrc"].seconds, 0)
        for at, runs in unequal.items()
    }
    yield judge("The same: ms beyond one `apx_mrc` plan", times, "≤", 1000 * NODE_LIMIT_S)

    yield judge("Scalar program / `opt_sa`", ratios(half, "scalar_dp", "opt_sa"), "≥", 15)
    yield judge("`gdy_mc` / floor", ratios(half, "gdy_mc", "floor"), "≤", 6)
    yield judge("`apx_mrc` / floor", ratios(half, "apx_mrc", "floor"), "≤", 10)
    yield from scaling(results, largest)


def scaling(results: Results, largest: Results) -> Iterator[list[str]]:
    memory, per_stop = {}, {}
    if largest:
        # It does ten times the work exactly, so the rest of its growth is the machine's caches.
        growth = {
            at.field: runs["floor"].seconds / results[at._replace(rows=LARGE_ROWS)]["floor"].seconds
            for at, runs in largest.items()
        }
        what, _, middle, worst, _ = judge("Ten times the stops: time of the floor", growth, "≤", 13)
        yield [what, "", middle, worst, "for comparison"]
    for algorithm in ALGORITHMS[:-1]:
        times = {}
        for at, runs in largest.items():
            big, small = runs[algorithm], results[at._replace(rows=LARGE_ROWS)][algorithm]
            # A run that was cut short says nothing of how its time grows.
            cut_short = big.status == "time_limit"
            times[at.field] = float("inf") if cut_short else big.seconds / small.seconds
            memory[f"`{algorithm}`, {at.field}"] = big.peak_bytes / small.peak_bytes
            per_stop[f"`{algorithm}`, {at.field}"] = big.peak_bytes / (at.rows * at.stops)
        yield judge(f"Ten times the stops: time of `{algorithm}`", times, "≤", 13)
    yield judge("Ten times the stops: memory, all but `opt_sa`", memory, "≤", 11)
    yield judge("Bytes a stop at 10,000 x 500, all but `opt_sa`", per_stop, "≤", 40)


def milliseconds(run: Run) -> str:
    if run.status in ("refused", "left_out"):
        return run.status.replace("_", " ")
    return number(1000 * run.seconds) + ("†" if run.status == "time_limit" else "")


def table(title: str, header: Sequence[str], lines: Sequence[Sequence[str]]) -> None:
    if lines:
        print(f"### {title}\n")
        for cells in [header, ["---"] * len(header), *lines]:
            print("|", " | ".join(cells), "|")
        print()


def main() -> None:
    results = read(Path(sys.argv[1]))
    table("Targets", ["What", "Target", "Median", "Worst", "Verdict"], list(targets(results)))

    solvers = ["floor", *ALGORITHMS, "scalar_dp"]
    for part, rows, size in [
        ("vineyard", VINEYARD_ROWS, "274 x 213"),
        ("large", LARGEST_ROWS, "10,000 x 500"),
    ]:
        lines = [
            [at.field, costs, *(milliseconds(runs[solver]) for solver in solvers)]
            for costs in ("unit", "unequal")
            for at, runs in pick(results, part, rows, costs).items()
        ]
        table(f"Milliseconds at {size}, half budget", ["Field", "Costs", *solvers], lines)

    solvers = ["optimal", *PEERS]
    lines = [
        [f"{at.field}, {at.rows} x {at.stops}", at.costs]
        + [
            milliseconds(run) + ("" if run.status == "left_out" else f" / {run.reward:,.0f}")
            for run in (runs[solver] for solver in solvers)
        ]
        for at, runs in results.items()
        if "highs" in runs and (at.rows == VINEYARD_ROWS or at.field == "orchard")
    ]
    table("The peers at half budget: milliseconds / reward", ["Field", "Costs", *solvers], lines)

    print("† Stopped by its time limit, with no proof.")
    if not any(at.field == "orchard" for at in results):
        print("The real orchard is left out: its file is absent, or the part `small` was not run.")


if __name__ == "__main__":
    main()
