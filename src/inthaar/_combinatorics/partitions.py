"""Integer partitions, as weakly decreasing tuples, and their Young diagrams."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, zip_longest
from math import exp, factorial, pi, prod, sqrt

from inthaar._runtime import cached

Partition = tuple[int, ...]


def partition(parts: Iterable[int]) -> Partition:
    return tuple(sorted(parts, reverse=True))


def partitions_within(n: int, rows: int, columns: int) -> Iterator[Partition]:
    """The partitions of n that fit a box, in reverse lexicographic order."""
    if n == 0:
        yield ()
    elif rows > 0:
        for first in range(min(n, columns), (n - 1) // rows, -1):
            for rest in partitions_within(n - first, rows - 1, first):
                yield (first, *rest)


@cached(64)
def partitions(n: int) -> tuple[Partition, ...]:
    """All partitions of n, from (n) down to (1, …, 1)."""
    return tuple(partitions_within(n, n, n))


def count_partitions(n: int, rows: int) -> int:
    """The number of partitions of n with at most so many rows, or as well columns."""
    counts = [1] + [0] * n
    for part in range(1, min(rows, n) + 1):
        for weight in range(part, n + 1):
            counts[weight] += counts[weight - part]
    return counts[n]


def about_partitions(n: float) -> float:
    """Hardy and Ramanujan's estimate of the number of partitions, for costs."""
    return 1.0 if n < 2 else exp(min(pi * sqrt(2 * min(n, 1e6) / 3), 600)) / (4 * min(n, 1e6) * sqrt(3))


def conjugate(shape: Partition) -> Partition:
    heights: list[int] = []
    for height in range(len(shape), 0, -1):
        heights += [height] * (shape[height - 1] - len(heights))
    return tuple(heights)


def dominates(upper: Partition, lower: Partition) -> bool:
    differences = (a - b for a, b in zip_longest(upper, lower, fillvalue=0))
    return all(excess >= 0 for excess in accumulate(differences))


def z(shape: Partition) -> int:
    """The order of the centraliser of a permutation of this cycle type."""
    return prod(part**count * factorial(count) for part, count in Counter(shape).items())


def boxes(shape: Partition) -> Iterator[tuple[int, int]]:
    """The (row, column) of each box, counted from 0."""
    return ((row, column) for row, part in enumerate(shape) for column in range(part))


def arms_and_legs(shape: Partition) -> Iterator[tuple[int, int]]:
    heights = conjugate(shape)
    return ((shape[row] - column - 1, heights[column] - row - 1) for row, column in boxes(shape))


def removable_rows(shape: Partition) -> list[int]:
    """The rows that end in a corner."""
    return [row for row, part in enumerate(shape) if row + 1 == len(shape) or shape[row + 1] < part]


def without_box(shape: Partition, row: int) -> Partition:
    return (*shape[:row], shape[row] - 1, *shape[row + 1 :]) if shape[row] > 1 else shape[:row]


def replaced(shape: Partition, old: Iterable[int], new: Iterable[int]) -> Partition:
    """The partition with the parts `old` taken out and the parts `new` put in."""
    parts = [*shape, *new]
    for part in old:
        parts.remove(part)
    return partition(parts)
