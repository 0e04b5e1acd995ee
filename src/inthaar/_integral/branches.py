"""The sizes at which the general formula is finite and wrong, as the branches of a Piecewise."""

from math import prod
from typing import Any

import sympy

from inthaar._integral.integral import GENERIC, Integral
from inthaar._integral.mean import Mean
from inthaar._integral.points import Point
from inthaar._runtime import require, track


def special_points(integral: Integral) -> list[Point]:
    """The allowed points at which some sizes are special, those with fewer equations first."""
    points, seen = [GENERIC], set()
    require(
        "finding the small sizes", prod(1.0 + len(values) for values in integral.special.values()) * 10**5
    )
    for point in points:
        for size, values in integral.special.items():
            for found in (found for value in sorted(values) for found in point.where(size, value)):
                locus = frozenset((left, found(right)) for left, right in found.equations)
                if locus not in seen and integral.allows(found):
                    points.append(found)
                seen.add(locus)
    return sorted(points[1:], key=lambda point: len(point.equations))


def piecewise(integral: Integral) -> Any:
    points = []
    if any(integral.special.values()):
        integral.require(GENERIC)
        points = special_points(integral)
    # The first branch whose equations hold is the one that counts, so those with more equations come first.
    branches: list[tuple[Point, Mean]] = [(GENERIC, integral.mean())]
    for point in reversed(points):
        if len(point.equations) == 1 and not branches[0][1].has_pole_at(point):
            integral.require(point)
    for point in track(points, "small sizes"):
        fallback = next(mean for wider, mean in branches if point.lies_in(wider))
        # A factor like (b − 1)/(a·b − 1) depends on the order in which a user puts a = b = 1 in.
        if finite := [order for order in point.orders() if not fallback.has_pole_at(order)]:
            mean = integral.mean(point)
            if not all(mean.equals_at(fallback, order) for order in finite):
                branches.insert(
                    sum(len(other.equations) >= len(point.equations) for other, _ in branches), (point, mean)
                )
    if len(branches) == 1:
        return branches[0][1].expression()
    return sympy.Piecewise(
        *((mean.expression(), point.condition()) for point, mean in branches), evaluate=False
    )
