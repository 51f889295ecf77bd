"""What a part of the benchmark is, and its results as Markdown and CSV."""

import csv
import statistics
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

# By column. The names of the ratios to a peer start with "/".
Figures = dict[str, str | int | float]
# A name, and the function that measures it.
Case = tuple[str, Callable[[], Figures]]

FIRST_SEED = 100
# Of these columns, less is better.
COSTS = ("gap %", "time / before", "idle robots", "fall %")


class FaultError(Exception):
    """The command failed, a plan breaks a rule, or a bound does not hold."""


@dataclass
class Options:
    oasp: Path
    before: Path | None
    most_seeds: int | None

    def seeds(self, count: int) -> range:
        return range(FIRST_SEED, FIRST_SEED + min(count, self.most_seeds or count))


@dataclass
class Part:
    method: str
    cases: Callable[[Options], Iterator[Case]]
    needs_shift_peer: bool = False
    needs_before: bool = False


def ratio(ours: float, theirs: float) -> float:
    if not theirs:
        return float("inf") if ours else 1.0
    return ours / theirs


def print_part(name: str, part: Part, rows: list[Figures]) -> None:
    columns = _columns(rows)
    print(f"## {name}\n\n{textwrap.fill(part.method, 100)}\n")
    print(f"| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(_cell(column, row.get(column, '')) for column in columns)} |")
    print()
    for column in columns:
        values = [value for row in rows if not isinstance(value := row.get(column, ""), str)]
        if values and (column.startswith("/") or column in COSTS):
            print(f"- {_summary(column, values)}")
    checked = sum("fault" not in row for row in rows)
    print(f"- {checked} of {len(rows)} cases passed the check.\n", flush=True)


def write_csv(results: dict[str, list[Figures]], path: Path) -> None:
    rows: list[Figures] = [{"part": name, **row} for name in results for row in results[name]]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, _columns(rows))
        writer.writeheader()
        writer.writerows(rows)


def _columns(rows: list[Figures]) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row))


def _summary(column: str, values: list[float]) -> str:
    worst = max(values) if column in COSTS else min(values)
    figures = {"median": statistics.median(values), "mean": statistics.mean(values), "worst": worst}
    text = ", ".join(f"{name} {_cell(column, value)}" for name, value in figures.items())
    if column.startswith("/"):
        wins, losses = sum(value > 1 for value in values), sum(value < 1 for value in values)
        text += f"; {wins} won, {len(values) - wins - losses} equal, {losses} lost"
    return f"`{column}`: {text}."


def _cell(column: str, value: str | float) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.4f}" if column.startswith("/") or column == "solve s" else f"{value:.2f}"
