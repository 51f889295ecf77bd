"""Runs the installed `oasp`, and places points with pyproj."""

import csv
import io
import subprocess
from pathlib import Path

import numpy as np
import pyproj
import pytest

DATA = Path(__file__).parents[2] / "../shared/data"


def oasp(*arguments: object, status: int = 0) -> subprocess.CompletedProcess[str]:
    command = ["oasp", *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert run.returncode == status, run.stderr
    return run


def visit_all(*inputs: object) -> tuple[np.ndarray, str]:
    """x, y and reward of every rewarded stop, and what the command said."""
    run = oasp("plan", *inputs, "--budget=100%", "--algorithm=optimal", "--format=tasks")
    tasks = csv.DictReader(io.StringIO(run.stdout))
    stops = [[float(task[key]) for key in ("x", "y", "reward")] for task in tasks]
    return np.array(stops), run.stderr


def new_field(path: Path, datum: tuple[float, ...], **numbers: object) -> Path:
    options = [f"--{key.replace('_', '-')}={value}" for key, value in numbers.items()]
    oasp("field", "new", "--datum=" + ",".join(map(str, datum)), *options, "--output", path)
    return path


def published(name: str) -> Path:
    if not (DATA / name).exists():
        pytest.skip(f"left out: ../shared/data/{name} is absent")
    return DATA / name


class LocalFrame:
    """East, north and up at a datum, for points at the datum's altitude."""

    def __init__(self, latitude: float, longitude: float, altitude: float = 0.0) -> None:
        self._altitude = altitude
        self._pipeline = pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad"
            " +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84"
            f" +lat_0={latitude} +lon_0={longitude} +h_0={altitude}"
        )

    def metres(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        heights = np.full(len(lon), self._altitude)
        return np.column_stack(self._pipeline.transform(lon, lat, heights)[:2])

    def degrees(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Longitudes and latitudes."""
        x, y = points[:, 0], points[:, 1]
        _, _, above = self._pipeline.transform(x, y, 0 * x, direction="INVERSE")
        return self._pipeline.transform(x, y, self._altitude - above, direction="INVERSE")[:2]
