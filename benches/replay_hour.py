"""Times `oasp replay` on an hour with a new 274 x 214 grid each second, and watches its memory.

usage: python3 benches/replay_hour.py PATH_TO_OASP [FOLDER_FOR_THE_BAGS]    (needs PyPI's `rosbags`)

Reading is timed by a run in which the grids are loaded and dropped, neither decoded nor checked.
Planning is all that the node's solver thread does, from a grid to its route. Solving is the part of
that which `solve_seconds` counts, from the rewards to the checked plan.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from replay import bags

ROWS, COLUMNS = 274, 214
BUDGET_M = 0.2 * 2 * ROWS * COLUMNS
TF_HZ = 10
# A topic that replay loads and then, without --check-recorded, drops.
READ_ONLY = ["--remap", "/reward_grid:=plan_summary"]


def messages(seconds: int) -> Iterator[tuple[float, str, Any]]:
    draws = np.random.default_rng(1)
    pose = bags.link("map", "base_link", 0, 0)
    for second in range(seconds):
        rows = draws.integers(0, 101, (ROWS, COLUMNS), np.int8)
        rows[:, 0] = 0
        yield second, "/battery_budget", bags.budget(BUDGET_M)
        yield second, "/reward_grid", bags.grid(rows)
        yield from ((second + n / TF_HZ, "/tf", pose) for n in range(TF_HZ))


def run(command: list[str], status: int) -> tuple[float, float, list[Any], str]:
    """The seconds taken, the peak resident megabytes, the plans and the log."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile("w+") as log:
        began, peak_kb = time.perf_counter(), 0
        process = subprocess.Popen(
            command, stdout=out, stderr=log, env={**os.environ, "OASP_LOG": "debug"}
        )
        # The peak that wait4 gives includes this process's own.
        while process.poll() is None:
            with suppress(OSError):
                text = Path(f"/proc/{process.pid}/status").read_text()
                peak_kb = max([peak_kb, *map(int, re.findall(r"VmHWM:\s*(\d+)", text))])
            time.sleep(0.005)
        seconds = time.perf_counter() - began
        if process.returncode != status:
            sys.exit(f"{' '.join(command)} ended with {process.returncode}")
        out.seek(0)
        log.seek(0)
        return seconds, peak_kb / 1024, [json.loads(line) for line in out], log.read()


def measure(oasp: str, folder: Path, storage: str, seconds: int) -> str:
    bag = folder / f"{storage}_{seconds}"
    if not bag.exists():
        bags.write(bag, messages(seconds), storage)
    command = [oasp, "replay", str(bag), "--format", "json"]
    reading = min(run(command + READ_ONLY, status=2)[0] for _ in range(2))
    whole, peak_mb, plans, log = run(command, status=0)
    solving = sum(plan["solve_seconds"] for plan in plans)
    planning = float(re.findall(r"planning took (\S+)", log)[0])
    ratios = [whole / (reading + work) for work in (planning, solving)]
    figures = [reading, planning, solving, whole, *ratios, peak_mb]
    return " | ".join([storage, str(len(plans)), *(f"{figure:.2f}" for figure in figures)])


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    print("| Storage | Plans | Reading (s) | Planning (s) | Solving (s) | Replay (s) ", end="")
    print("| Over reading + planning | Over reading + solving | Peak (MB) |")
    print("| --- " * 9 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[2] if len(sys.argv) == 3 else scratch)
        for storage in ("mcap", "sqlite3"):
            for seconds in (360, 3600):
                print(f"| {measure(sys.argv[1], folder, storage, seconds)} |", flush=True)


if __name__ == "__main__":
    main()
