"""Starts a process again at once, unless it cannot start at all."""

import time
from typing import Protocol

from launch import LaunchContext

MOST_EXITS = 3
WITHIN_S = 10


class Exit(Protocol):
    returncode: int


def at_once(name: str) -> dict[str, object]:
    """The options of a `Node`. Nav2's lifecycle manager gives up on a node that is back late."""
    exits: list[float] = []

    def end_if_it_keeps_failing(event: Exit, context: LaunchContext) -> None:
        now = time.monotonic()
        exits[:] = [*(then for then in exits if now - then < WITHIN_S), now]
        # An exception is the only way to give `ros2 launch` an exit status.
        if len(exits) >= MOST_EXITS and not context.is_shutdown:
            raise RuntimeError(
                f"{name} ended {MOST_EXITS} times in {WITHIN_S} s, last with status "
                f"{event.returncode}; its log above says why"
            )

    return {"respawn": True, "on_exit": end_if_it_keeps_failing}
