"""The parts of scripts/demo."""

# In metres. Stop x of row y lies at (x, y), and the dock at (0, 0).
Point = tuple[float, float]
DOCK: Point = (0.0, 0.0)


class DemoError(Exception):
    """What the demo shows went wrong."""


class BadInputError(DemoError):
    """The user's table or options cannot be used."""


def say(line: str) -> None:
    print(line, flush=True)
