"""Runs the `oasp` command, as a user does."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .sites import Rewards, Site

KINDS = {
    "zipf_0": ["zipf", "--theta", "0"],
    "zipf_0.9": ["zipf", "--theta", "0.9"],
    "zipf_2.7": ["zipf", "--theta", "2.7"],
    "smooth": ["smooth"],
    "sparse": ["sparse"],
    "zones": ["zones"],
    "equal": ["equal"],
}

# Linux starts a child's peak memory at its parent's. So the command is the child of a bare Python,
# not of this one, which holds whole sites.
LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss, usage.ru_utime + usage.ru_stime)
sys.exit(status != 0)
"""


@dataclass
class Plan:
    budget: float
    cost: float
    reward: float
    upper_bound: float
    proven: bool
    solve_s: float
    command_s: float
    peak_kib: int


def generate(oasp: Path, kind: str, site: Site, seed: int = 1) -> Rewards:
    """A map of a kind, cut to each row's length."""
    counts = [len(row.stops) for row in site.rows]
    size = ["--rows", str(len(counts)), "--stops", str(max(counts)), "--seed", str(seed)]
    lines = _output([str(oasp), "generate", *KINDS[kind], *size]).splitlines()
    rows = zip(lines, counts, strict=True)
    return [[int(value) for value in line.split(",")[:count]] for line, count in rows]


def plan(oasp: Path, field: Path, table: Path, percent: int, limit_s: float) -> Plan:
    command = [str(oasp), "plan", str(table), "--field", str(field), "--budget", f"{percent}%"]
    command += ["--algorithm", "optimal", "--time-limit", str(limit_s), "--format", "json"]
    *printed, usage = _output([sys.executable, "-I", "-S", "-c", LAUNCHER, *command]).splitlines()
    figures, (command_s, peak_kib, _) = json.loads("".join(printed)), usage.split()
    return Plan(
        budget=figures["budget"],
        cost=figures["cost"],
        reward=figures["reward"],
        upper_bound=figures["upper_bound"],
        proven=figures["optimal"],
        solve_s=figures["solve_seconds"],
        command_s=float(command_s),
        peak_kib=int(peak_kib),
    )


def _output(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"oasp failed: {done.stderr.strip()}")
    return done.stdout
