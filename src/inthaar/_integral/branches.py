"""The sizes at which the general formula is finite and wrong, as the branches of a Piecewise."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any

import sympy

from inthaar._integral.integral import GENERIC, Integral
from inthaar._integral.mean import Mean, with_cases
from inthaar._integral.points import Point
from inthaar._runtime import require, track


def piecewise(integral: Integral) -> Any:
    if not any(integral.special.values()):
        return integral.mean().expression()
    integral.require(GENERIC)
    require(
        "finding the small sizes", prod(1.0 + len(values) for values in integral.special.values()) * 10**5
    )
    # The first branch whose equations hold is the one that counts, so those with more equations come first.
    branches: list[tuple[Point, Mean]] = [(GENERIC, integral.mean())]
    waiting, seen = list(_special_points(integral, GENERIC)), set[object]()
    while waiting:
        count = min(len(point.equations) for point in waiting)
        level = {point.locus(): point for point in waiting if len(point.equations) == count}
        points = [point for locus, point in level.items() if locus not in seen and integral.allows(point)]
        waiting = [point for point in waiting if len(point.equations) > count]
        seen.update(level)

        doubtful = []
        for point in reversed(points):
            waiting += _special_points(integral, point)
            fallback = next(mean for wider, mean in branches if point.lies_in(wider))
            # A factor like (b − 1)/(a·b − 1) depends on the order in which a user puts a = b = 1 in.
            if finite := [order for order in point.orders() if not fallback.has_pole_at(order)]:
                integral.require(point)
                doubtful.append((point, fallback, finite))
            else:
                waiting += _cancellations(integral, point, fallback)
        for point, fallback, finite in track(doubtful, "small sizes"):
            mean = integral.mean(point)
            if not all(mean.equals_at(fallback, order) for order in finite):
                branches.insert(0, (point, mean))
    return with_cases([(mean, point.condition()) for point, mean in branches])


def _special_points(integral: Integral, point: Point) -> Iterator[Point]:
    """Where one more size is special."""
    for size, values in integral.special.items():
        for value in sorted(values):
            yield from point.where(size, value)


def _cancellations(integral: Integral, point: Point, mean: Mean) -> Iterator[Point]:
    """Where a pole at the point is lost if other sizes are put in first, as k = 1 loses (k·n − 1)/(n − 1)."""
    in_sizes = {symbol for size in integral.sizes for symbol in point(size).free_symbols}
    others = sorted(
        in_sizes & {s for value in set(mean.coefficients.values()) for s in value.free_symbols}, key=str
    )
    small = [
        None,
        *map(sympy.Integer, range(2 + max(max(values, default=0) for values in integral.special.values()))),
    ]
    require("finding the small sizes", 1000 * float(len(small)) ** len(others))
    for values in product(small, repeat=len(others)):
        more = tuple(
            (symbol, value) for symbol, value in zip(others, values, strict=True) if value is not None
        )
        if more and not mean.has_pole_at(Point(more + point.equations)):
            yield Point(point.equations + more)
