"""Seeded tasks: reward maps from `oasp generate`, and lists of order lines."""

import random
from pathlib import Path

from networks.command import generate
from networks.sites import regular

from .layout import Layout
from .request import Task


def from_map(
    oasp: Path, layout: Layout, kind: str, seed: int, work_ratio: int = 0, is_equal: bool = True
) -> list[Task]:
    """Work is `work_ratio` times the drive past a stop, or if unequal, 20 to 180% of that."""
    rng = random.Random(seed)
    mean = work_ratio * layout.stop_spacing
    rewards = generate(oasp, kind, regular(layout.rows, layout.stops), seed)
    return [
        Task(row, stop, reward, mean if is_equal else round(mean * rng.uniform(0.2, 1.8)))
        for row, line in enumerate(rewards)
        for stop, reward in enumerate(line)
        if reward
    ]


def scattered(layout: Layout, count: int, seed: int, work: int, is_equal: bool) -> list[Task]:
    """At `count` different stops, for sites that are too small for a map."""
    rng = random.Random(seed)
    return [
        Task(
            *divmod(at, layout.stops),
            reward=rng.randint(1, 99),
            work=work if is_equal else rng.randint(work // 5, 9 * work // 5),
        )
        for at in sorted(rng.sample(range(layout.rows * layout.stops), count))
    ]


def order_lines(layout: Layout, count: int, seed: int, pick: int, most_reward: int) -> list[Task]:
    """Some stops are far more popular than others, so that lines share them."""
    rng = random.Random(seed)
    stops = range(layout.rows * layout.stops)
    popularity = [rng.lognormvariate(0, 1.2) for _ in stops]
    return [
        Task(*divmod(at, layout.stops), rng.randint(1, most_reward), pick, rng.randint(1, 12))
        for at in sorted(rng.choices(stops, popularity, k=count))
    ]
