"""Permutations in one-line notation, pairings and set partitions, all on 0, …, n − 1."""

from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import TypeVar

from inthaar._combinatorics.partitions import Partition, partition

T = TypeVar("T")
Pairing = tuple[tuple[int, int], ...]


def double_factorial(n: int) -> int:
    return prod(range(n, 0, -2))


def cycle_type(images: Sequence[int]) -> Partition:
    unseen, lengths = set(images), []
    while unseen:
        point, length = images[unseen.pop()], 1
        while point in unseen:
            unseen.remove(point)
            point, length = images[point], length + 1
        lengths.append(length)
    return partition(lengths)


def sign(images: Sequence[int]) -> int:
    return -1 if (len(images) - len(cycle_type(images))) % 2 else 1


def pairings(
    points: Sequence[int], may_pair: Callable[[int, int], bool] = lambda a, b: True
) -> Iterator[Pairing]:
    """The pairings of increasing points, lazily and in lexicographic order."""
    if not points:
        yield ()
        return
    first, *rest = points
    for place, partner in enumerate(rest):
        if may_pair(first, partner):
            for others in pairings(rest[:place] + rest[place + 1 :], may_pair):
                yield ((first, partner), *others)


def loop_type(first: Pairing, second: Pairing) -> Partition:
    """Half the lengths of the loops that two pairings form."""
    one, other = ({a: b for pair in pairing for a, b in (pair, pair[::-1])} for pairing in (first, second))
    # Each loop splits into two cycles of the product, one for each direction.
    return cycle_type([one[other[point]] for point in range(len(one))])[::2]


def set_partitions(items: Sequence[T]) -> Iterator[tuple[tuple[T, ...], ...]]:
    """All ways to group the items into blocks."""
    if not items:
        yield ()
        return
    last = items[-1]
    for blocks in set_partitions(items[:-1]):
        yield (*blocks, (last,))
        for place, block in enumerate(blocks):
            yield (*blocks[:place], (*block, last), *blocks[place + 1 :])
