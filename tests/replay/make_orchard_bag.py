"""Writes tests/bags/orchard, a made-up ten minutes at the dock. Run it with PYTHONPATH=tests."""

import math

from replay.bags import ROOT, battery, grid, link, write

RANGE_M = 400


def rewards(minute):
    """A dry patch that moves across 12 rows of 20 trees."""
    centre = (4 + 1.4 * minute, 2 + 0.8 * minute)
    peak = 60 + 4 * minute
    return [
        [0]
        + [round(peak * math.exp(-((math.dist((x, y), centre) / 5) ** 2))) for x in range(1, 21)]
        for y in range(12)
    ]


def messages():
    yield 0, "/tf_static", link("map", "odom", 0, 0)
    for second in range(0, 600, 10):
        yield second, "/tf", link("odom", "base_link", 0, 0)
        # Once, the driver reports per cent.
        percentage = 42.0 if second == 250 else round(0.55 - second / 2000, 3)
        yield second + 0.1, "/battery_state", battery(percentage)
        if second % 60 == 0:
            yield second + 0.5, "/reward_grid", grid(rewards(second // 60))


if __name__ == "__main__":
    write(ROOT / "tests/bags/orchard", messages(), "mcap", "storage")
