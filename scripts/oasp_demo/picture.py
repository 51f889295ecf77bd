"""Two views of the field side by side, as SVG. It needs no package that a ROS install lacks."""

import base64
import struct
import zlib
from dataclasses import dataclass
from html import escape

from . import DOCK, Point
from .rewards import Rewards

PANEL, MARGIN, TOP, BOTTOM = 480, 44, 64, 84
LOW, HIGH = (247, 250, 238), (30, 130, 60)
FIRST, SECOND, INK = "#1f4fd8", "#d9480f", "#222"


@dataclass(frozen=True)
class Panel:
    title: str
    caption: str
    rewards: Rewards
    # Each with its colour; later ones lie on top.
    lines: list[tuple[list[Point], str]]
    # Where the robot was when the rewards changed.
    mark: Point | None = None


def svg(panels: list[Panel], legend: list[tuple[str, str]]) -> str:
    columns, rows = panels[0].rewards.width, len(panels[0].rewards.cells)
    # A very long or very wide field is stretched, so that its rows can still be told apart.
    tall = round(PANEL * min(max(rows / columns, 0.3), 1.3))
    width, height = len(panels) * (PANEL + MARGIN) + MARGIN // 2, TOP + tall + BOTTOM
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" fill="{INK}">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for index, panel in enumerate(panels):
        parts.append(f'<g transform="translate({MARGIN + index * (PANEL + MARGIN)} {TOP})">')
        parts += [*draw_panel(panel, tall), "</g>"]
    parts.append(f'<g transform="translate({MARGIN} {height - 24})">')
    parts += [*draw_legend(legend, any(panel.mark for panel in panels)), "</g>", "</svg>"]
    return "\n".join(parts) + "\n"


def draw_panel(panel: Panel, tall: int) -> list[str]:
    columns, rows = panel.rewards.width, len(panel.rewards.cells)

    def place(point: Point) -> Point:
        x, y = (point[0] + 0.5) * PANEL / columns, tall - (point[1] + 0.5) * tall / rows
        return round(x, 1), round(y, 1)

    parts = [
        text((0, -34), panel.title, 'font-size="17" font-weight="bold"'),
        text((0, -12), panel.caption),
        heat_map(panel.rewards.cells, PANEL, tall),
        f'<rect width="{PANEL}" height="{tall}" fill="none" stroke="#bbb"/>',
        text((0, tall + 18), "headland"),
        text((PANEL, tall + 18), f"stop {columns - 1}", 'text-anchor="end"'),
        text((-6, place((0, rows - 1))[1] + 4), str(rows), 'text-anchor="end"'),
        text(
            (-16, tall / 2), "row", f'text-anchor="middle" transform="rotate(-90 -16 {tall / 2})"'
        ),
    ]
    thickness = min(3.0, max(0.5, 0.4 * tall / rows))
    for points, colour in panel.lines:
        corners = " ".join(f"{x:g},{y:g}" for x, y in without_straights(list(map(place, points))))
        parts.append(
            f'<polyline points="{corners}" fill="none" stroke="{colour}" '
            f'stroke-width="{thickness:.1f}" stroke-linejoin="round"/>'
        )
    return [*parts, dock(place(DOCK)), *([ring(place(panel.mark))] if panel.mark else [])]


def draw_legend(lines: list[tuple[str, str]], has_mark: bool) -> list[str]:
    parts = [
        text((0, 5), "reward 0"),
        f'<g transform="translate(64 -6)">{heat_map([list(range(101))], 80, 12)}</g>',
        text((150, 5), "100"),
        dock((210, 0)),
        text((224, 5), "dock"),
    ]
    x = 285
    for label, colour in lines:
        parts.append(f'<path d="M{x} 0h24" stroke="{colour}" stroke-width="3"/>')
        parts.append(text((x + 30, 5), label))
        x += 55 + 7 * len(label)
    return [*parts, ring((x + 8, 0)), text((x + 22, 5), "rewards changed")] if has_mark else parts


def without_straights(points: list[Point]) -> list[Point]:
    """Leaves out each point that lies between its neighbours on a level or upright line."""
    kept = points[:2]
    for point in points[2:]:
        (x0, y0), (x1, y1), (x2, y2) = kept[-2], kept[-1], point
        if (x0 == x1 == x2 or y0 == y1 == y2) and (x1 - x0 + y1 - y0) * (x2 - x1 + y2 - y1) >= 0:
            kept.pop()
        kept.append(point)
    return kept


def text(at: Point, words: str, attributes: str = "") -> str:
    return f'<text x="{at[0]:g}" y="{at[1]:g}" {attributes}>{escape(words)}</text>'


def dock(at: Point) -> str:
    return f'<rect x="{at[0] - 6:g}" y="{at[1] - 6:g}" width="12" height="12" stroke="white"/>'


def ring(at: Point) -> str:
    return f'<circle cx="{at[0]}" cy="{at[1]}" r="6" fill="white" stroke="{INK}" stroke-width="2"/>'


def heat_map(cells: list[list[int]], width: int, height: int) -> str:
    """As an embedded PNG, since a rectangle for each cell would be megabytes on a large field."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        checksum = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)

    # Some viewers blur an image that they enlarge, so it is enlarged here.
    across, down = max(1, 2 * width // len(cells[0])), max(1, 2 * height // len(cells))
    lines = (b"\0" + b"".join(bytes([v]) * across for v in line) for line in reversed(cells))
    channels = list(zip(LOW, HIGH, strict=True))
    palette = bytes(low + (high - low) * v // 100 for v in range(101) for low, high in channels)
    header = struct.pack(">IIBBBBB", len(cells[0]) * across, len(cells) * down, 8, 3, 0, 0, 0)
    pixels = zlib.compress(b"".join(line * down for line in lines), 9)
    chunks = [(b"IHDR", header), (b"PLTE", palette), (b"IDAT", pixels), (b"IEND", b"")]
    png = b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*part) for part in chunks)
    return (
        f'<image width="{width}" height="{height}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
    )
