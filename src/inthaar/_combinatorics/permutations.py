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
    """The pairings of the points, lazily, in the lexicographic order that their sequence gives."""

    def steps(left: list[int]) -> Iterator[tuple[tuple[int, int], list[int]]]:
        for place in range(1, len(left)):
            if may_pair(left[0], left[place]):
                yield (left[0], left[place]), left[1:place] + left[place + 1 :]

    if not points:
        yield ()
    # A stack instead of recursion, so that long lists have a first pairing too.
    pairs: list[tuple[int, int]] = []
    stack = [steps(list(points))]
    while stack:
        del pairs[len(stack) - 1 :]
        if (step := next(stack[-1], None)) is None:
            stack.pop()
            continue
        pairs.append(step[0])
        if step[1]:
            stack.append(steps(step[1]))
        else:
            yield tuple(pairs)


def pairing_of(images: Sequence[int]) -> Pairing:
    """A permutation as a pairing of the even points with the odd ones."""
    return tuple((2 * k, 2 * image + 1) for k, image in enumerate(images))


def loop_type(first: Pairing, second: Pairing) -> Partition:
    """Half the lengths of the loops that two pairings form."""
    one, other = ({a: b for pair in pairing for a, b in (pair, pair[::-1])} for pairing in (first, second))
    # Each loop splits into two cycles of the product, one for each direction.
    return cycle_type([one[other[point]] for point in range(len(one))])[::2]


def loop_table(matchings: Sequence[Pairing]) -> list[list[Partition]]:
    """The `loop_type` of each two of all pairings, or of all that join even points to odd ones.

    Exchanging two points in both pairings keeps their loops, so every row is the first one permuted.
    """
    keys = [frozenset(map(frozenset, pairs)) for pairs in matchings]
    place = {key: k for k, key in enumerate(keys)}
    moves = []
    for a, b in ((a, a + gap) for gap in (1, 2) for a in range(2 * len(matchings[0]) - gap)):
        exchange = {a: b, b: a}
        moved = [frozenset(frozenset(exchange.get(x, x) for x in pair) for pair in key) for key in keys]
        if all(key in place for key in moved):
            moves.append([place[key] for key in moved])
    rows, reached = {0: [loop_type(matchings[0], other) for other in matchings]}, [0]
    for k in reached:
        for move in moves:
            if move[k] not in rows:
                rows[move[k]] = [rows[k][other] for other in move]
                reached.append(move[k])
    return [rows[k] for k in range(len(matchings))]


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
