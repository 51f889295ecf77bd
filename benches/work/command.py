"""Runs the `oasp` command, as a user does."""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from networks.command import LAUNCHER

from .report import FaultError, Figures
from .request import Request


@dataclass
class Run:
    printed: dict[str, Any]
    wall_s: float
    cpu_s: float
    peak_kib: int

    @property
    def reward(self) -> int:
        return round(float(self.printed["reward"]))

    @property
    def bound(self) -> float:
        return float(self.printed["upper_bound"])

    @property
    def solve_s(self) -> float:
        return float(self.printed["solve_seconds"])

    def figures(self) -> Figures:
        return {
            "reward": self.reward,
            "gap %": 100 * (1 - self.reward / self.bound) if self.bound else 0.0,
            "solve s": self.solve_s,
            "wall s": self.wall_s,
            "CPU s": self.cpu_s,
            "peak MiB": self.peak_kib / 1024,
        }

    def hold_bound_against(self, peer: str, reward: int) -> None:
        if reward > self.bound + 1e-6:
            raise FaultError(f"{peer} earns {reward}, above our bound of {self.bound}")
        if reward > self.reward and self.printed["optimal"]:
            raise FaultError(f"{peer} earns {reward}, above our optimum of {self.reward}")


def plan(oasp: Path, request: Request, limit_s: float) -> Run:
    *lines, usage = _output(oasp, request, limit_s)
    wall_s, peak_kib, cpu_s = usage.split()
    run = Run(json.loads("".join(lines)), float(wall_s), float(cpu_s), int(peak_kib))
    run.hold_bound_against("the plan", run.reward)
    return run


def _output(oasp: Path, request: Request, limit_s: float) -> list[str]:
    """The last line is the launcher's. The files of a run that fails are kept."""
    folder = Path(tempfile.mkdtemp(prefix="oasp-bench-"))
    table, field = folder / "tasks.csv", folder / "field.yaml"
    table.write_text(request.table())
    field.write_text(request.field_file())
    command = [str(oasp), "plan", str(table), "--field", str(field), *request.options]
    command += ["--time-limit", str(limit_s), "--format", "json"]
    launched = [sys.executable, "-I", "-S", "-c", LAUNCHER, *command]
    done = subprocess.run(launched, capture_output=True, text=True, check=False)
    if done.returncode:
        raise FaultError(f"`{' '.join(command)}` failed: {done.stderr.strip()}")
    table.unlink()
    field.unlink()
    folder.rmdir()
    return done.stdout.splitlines()
