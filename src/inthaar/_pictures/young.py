"""The weighted Young lattice, with the single box on top."""

from typing import Any

import numpy
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from inthaar._combinatorics.partitions import Partition, boxes, partitions
from inthaar._errors import ArgumentError
from inthaar._pictures.canvas import BLUE, GREY, INK, ORANGE, PALE, axes_for
from inthaar.lists import young_lattice

# Lengths are in boxes of a diagram.
_INCHES, _GAP, _LABEL = 0.135, 3.0, 1.7
_MOST_LEVELS = 10


def draw_lattice(ax: Any, n: int) -> Axes:
    if n > _MOST_LEVELS:
        raise ArgumentError(
            f"a picture has room for {_MOST_LEVELS} levels, not {n}; "
            "inthaar.lists.young_lattice gives the numbers"
        )
    lattice = young_lattice(n)
    centres = _centres(n)
    half_width = max(abs(x) + max(shape[0], 3) / 2 for shape, (x, _) in centres.items()) + 1
    bottom, top = centres[(1,) * n][1] - n / 2 - 0.5, _LABEL + 1
    axes = axes_for(ax, 2 * half_width * _INCHES + 0.2, (top - bottom) * _INCHES + 0.2)

    ends = numpy.array(
        [
            [
                complex(*centres[upper]) - 1j * (len(upper) / 2 + 0.4),
                complex(*centres[lower]) + 1j * (len(lower) / 2 + _LABEL),
            ]
            for upper, lower in lattice.edges
        ]
    )
    box = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "edgecolor": "none"}
    for k, weight in enumerate(lattice.edges.values()):
        axes.plot(ends[k].real, ends[k].imag, color=GREY, linewidth=0.8, zorder=1)
        spot = _clear_spot(ends[k], numpy.delete(ends, k, axis=0))
        axes.text(
            spot.real, spot.imag, str(weight), ha="center", va="center", color=ORANGE, fontsize=8, bbox=box
        )
    for shape, count in lattice.nodes.items():
        x, y = centres[shape]
        left, upper_edge = x - shape[0] / 2, y + len(shape) / 2
        for row, column in boxes(shape):
            corner = left + column, upper_edge - row - 1
            axes.add_patch(Rectangle(corner, 1, 1, facecolor=PALE, edgecolor=BLUE, linewidth=0.8, zorder=3))
        axes.text(
            x, upper_edge + 0.2, str(count), ha="center", va="bottom", color=INK, fontsize=9, weight="bold"
        )
    axes.set(xlim=(-half_width, half_width), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    return axes


def _centres(n: int) -> dict[Partition, tuple[float, float]]:
    """Each level is centred, and far enough below the last for its tallest diagram."""
    centres, y = {}, 0.0
    for level in range(1, n + 1):
        widths = {
            shape: max(shape[0], 0.8 * level - 2) + _GAP + (n - level) * 0.8 for shape in partitions(level)
        }
        x = -sum(widths.values()) / 2
        for shape, width in widths.items():
            centres[shape] = x + width / 2, y
            x += width
        y -= 1.3 * level + 5
    return centres


def _clear_spot(edge: Any, others: Any) -> complex:
    """A point near the middle of an edge that is clear of the others; points are complex numbers."""
    along = numpy.linspace(0.2, 0.8, 25)
    spots = (edge[0] + along * (edge[1] - edge[0]))[:, None]
    starts, directions = others[:, 0], others[:, 1] - others[:, 0]
    nearest = starts + ((spots - starts) / directions).real.clip(0, 1) * directions
    clearance = abs(spots - nearest).min(axis=1, initial=1.2)
    return complex(spots[numpy.argmax(clearance - abs(along - 0.5) / 2), 0])
