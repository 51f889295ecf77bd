"""Kriged values against PyKrige, and the fitted variogram against the one that made the data."""

import re

import numpy as np
import pytest
from peer_tools import LocalFrame, new_field, published, visit_all
from pykrige.ok import OrdinaryKriging

NEIGHBOURS = 32
DATUM = (-34.488, 138.824)


def variogram(said):
    found = re.search(r"nugget (\S+), partial sill (\S+), range (\S+) m", said)
    return dict(zip(["nugget", "psill", "range"], map(float, found.groups()), strict=True))


def pykrige(samples, values, stops, parameters):
    kriging = OrdinaryKriging(*samples.T, values, "exponential", parameters)
    window = {"n_closest_points": NEIGHBOURS} if len(values) > NEIGHBOURS else {}
    return kriging.execute("points", stops[:, 0], stops[:, 1], backend="loop", **window)[0]


def simulate(folder, count, seed):
    """Samples of a Gaussian field over 200 m, with nugget 1, partial sill 9 and range 30 m."""
    generator = np.random.default_rng(seed)
    points = generator.uniform(0, 200, (count, 2))
    lags = np.linalg.norm(points[:, None] - points[None], axis=2)
    covariance = 9 * np.exp(-3 * lags / 30) + np.eye(count)
    values = 50 + np.linalg.cholesky(covariance) @ generator.standard_normal(count)
    table = np.column_stack([*LocalFrame(*DATUM).degrees(points), values])
    np.savetxt(folder / "samples.csv", table, delimiter=",", header="lon,lat,value")
    return folder / "samples.csv", points, values


@pytest.fixture
def field(tmp_path):
    layout = {"rows": 15, "length": 180, "row_spacing": 12, "stop_spacing": 9, "origin": "5,10"}
    return new_field(tmp_path / "field.yaml", DATUM, **layout)


@pytest.mark.parametrize("count", [20, 600])
@pytest.mark.parametrize("target", [None, 51])
def test_values_equal_those_of_pykrige(tmp_path, field, count, target):
    path, points, values = simulate(tmp_path, count, seed=count)
    options = [] if target is None else [f"--target={target}"]

    stops, said = visit_all(path, "--field", field, "--points=samples", *options)

    expected = np.abs((target or 0) - pykrige(points, values, stops, variogram(said)))
    assert len(stops) == 15 * 20
    print("miss", miss := np.abs(stops[:, 2] - expected).max())
    assert miss < 1e-4


def test_the_fit_finds_the_variogram_that_made_the_samples(tmp_path, field):
    fits = []
    for seed in range(5):
        path, _, _ = simulate(tmp_path, 1500, seed)
        fits.append(variogram(visit_all(path, "--field", field, "--points=samples")[1]))
    median = {key: np.median([fit[key] for fit in fits]) for key in fits[0]}
    print("fit", median)
    assert median["nugget"] == pytest.approx(1, abs=0.5)
    assert median["psill"] == pytest.approx(9, rel=0.2)
    assert median["range"] == pytest.approx(30, rel=0.25)


def test_a_few_faulty_readings_do_not_hide_the_structure(tmp_path, field):
    path, _, _ = simulate(tmp_path, 1500, seed=0)
    table = np.loadtxt(path, delimiter=",")
    table[::150, 2] += 200
    np.savetxt(path, table, delimiter=",", header="lon,lat,value")

    _, said = visit_all(path, "--field", field, "--points=samples")

    assert "10 samples are far from the rest" in said
    assert variogram(said)["nugget"] < variogram(said)["psill"] / 2


def test_the_published_yield_log_is_kriged_like_pykrige_does(tmp_path):
    log = published("rasters/area1_yield_ascii_wgs84.csv")
    layout = {"rows": 20, "length": 45, "row_spacing": 3, "stop_spacing": 1.5, "origin": "150,50"}
    field = new_field(tmp_path / "field.yaml", DATUM, **layout)

    stops, said = visit_all(log, "--field", field, "--points=samples", "--reward-column=Yield")

    table = np.genfromtxt(log, delimiter=",", skip_header=1, usecols=(1, 2, 3))
    table = table[table[:, 2] >= 0]
    places, group = np.unique(table[:, :2], axis=0, return_inverse=True)
    means = np.bincount(group, table[:, 2]) / np.bincount(group)
    points = LocalFrame(*DATUM).metres(*places.T)
    # PyKrige holds a matrix of all pairs, so it gets only the samples around the field.
    near = np.linalg.norm(points - stops[:, :2].mean(axis=0), axis=1) < 100
    expected = pykrige(points[near], means[near], stops, variogram(said))
    assert len(stops) == 20 * 30
    print("miss", miss := np.abs(stops[:, 2] - expected).max())
    assert miss < 1e-3
