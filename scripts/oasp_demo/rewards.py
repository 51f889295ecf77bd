"""A table as the cells of a reward grid. `oasp` reads it, so that there is only one reader."""

import csv
import io
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import BadInputError

BUDGET_SHARE = 0.3


@dataclass(frozen=True)
class Rewards:
    # One line for each row. Column 0 is the headland.
    cells: list[list[int]]

    @property
    def width(self) -> int:
        return len(self.cells[0])

    def demo_budget(self) -> float:
        """A share of a full visit, but enough for the nearest stop."""
        rows = [[x for x, value in enumerate(line) if value] for line in self.cells]
        rewarded = {y: stops for y, stops in enumerate(rows) if stops}
        full_visit = 2 * (max(rewarded) + sum(stops[-1] for stops in rewarded.values()))
        nearest = min(2 * (y + stops[0]) for y, stops in rewarded.items())
        return float(max(round(BUDGET_SHARE * full_visit), nearest))

    def dropped_in(self, rows: list[int]) -> "Rewards":
        """With only a tenth left in these rows."""
        lines = enumerate(self.cells)
        return Rewards([[v // 10 for v in line] if y in rows else line for y, line in lines])


def read(oasp: Path, table: str, options: list[str]) -> Rewards:
    """Scales the largest value to 100, and no positive value to 0."""
    if any(option.split("=")[0] == "--field" for option in options):
        raise BadInputError("--field does not apply: here the grid itself is the field")

    def plan_everything(output: str, messages: int | None) -> str:
        command = [str(oasp), "plan", table, *options, "--budget", "100%", "--format", output]
        result = subprocess.run(command, stdout=subprocess.PIPE, stderr=messages, encoding="utf-8")
        if result.returncode != 0:
            raise BadInputError(f"oasp cannot plan {table}")
        return result.stdout

    rows: dict[str, dict[int, float]] = {}
    for task in csv.DictReader(io.StringIO(plan_everything("tasks", None))):
        rows.setdefault(task["row"], {})[int(task["stop"])] = float(task["reward"])
    if not rows:
        raise BadInputError(f"{table} rewards no stop, so there is nothing to show")

    # The tasks name only the rows that are entered; the depths tell where those lie.
    depths = json.loads(plan_everything("json", subprocess.DEVNULL))["depths"]
    entered = [y for y, depth in enumerate(depths) if depth]
    largest = max(max(stops.values()) for stops in rows.values())
    width = max(depths) + 1
    cells = [[0] * width for _ in depths]
    for y, stops in zip(entered, rows.values(), strict=True):
        for x, value in stops.items():
            cells[y][x] = max(1, round(100 * value / largest))
    return Rewards(cells)
