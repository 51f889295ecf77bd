"""The best split of a site into blocks of neighbouring rows, one for each robot."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from .jobs import Job, solve

# The splits are ranked by short searches. The blocks of the best one then get the whole time.
RANKING_LIMIT_S = 0.05


def best_split(oasp: Path, job: Job, limit_s: float) -> int:
    """What it earns, by dynamic programming over all splits."""
    rows = job.layout.rows

    @cache
    def earns(block: range, limit_s: float = RANKING_LIMIT_S) -> int:
        tasks = [task for task in job.tasks if task.row in block]
        if not tasks:
            return 0
        closed = frozenset(range(rows)) - set(block)
        run, _ = solve(oasp, replace(job, tasks=tasks, robots=1, closed_rows=closed), limit_s)
        return run.reward

    @cache
    def split(first: int, robots: int) -> tuple[range, ...]:
        if robots == 1:
            return (range(first, rows),)
        splits = [(range(first, cut), *split(cut, robots - 1)) for cut in range(first, rows + 1)]
        return max(splits, key=lambda blocks: sum(map(earns, blocks)))

    return sum(max(earns(block), earns(block, limit_s)) for block in split(0, job.robots))
