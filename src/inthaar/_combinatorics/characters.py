"""Characters of the symmetric group, by the Murnaghan–Nakayama rule on an abacus.

A shape is a set of beads, the bits of an integer. Moving one bead k places adds or removes a border
strip of k boxes, and its sign is −1 for every bead that was jumped.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import exp, factorial, isqrt, lgamma, prod
from operator import mul

from flint import fmpz

from inthaar._combinatorics.partitions import Partition, about_partitions, arms_and_legs
from inthaar._runtime import require, tick, track


def bead_moves(beads: int, distance: int) -> Iterator[tuple[int, int]]:
    """Each (beads, sign) that comes of moving one bead by `distance` to a free place, not below 0."""
    span = abs(distance)
    lower_ends = beads & ~(beads >> span) if distance > 0 else ~beads & (beads >> span)
    while lower_ends:
        low = lower_ends & -lower_ends
        lower_ends ^= low
        high = low << span
        jumped = beads & (high - 2 * low)
        yield beads ^ low ^ high, -1 if jumped.bit_count() % 2 else 1


def dimension(shape: Partition) -> int:
    """The character at the identity, by the hook length formula."""
    return factorial(sum(shape)) // prod(arm + leg + 1 for arm, leg in arms_and_legs(shape))


def character(shape: Partition, cycles: Partition) -> int:
    """Remove a strip for each proper cycle; the fixed points then count the tableaux of what is left."""
    proper = [length for length in cycles if length > 1]
    _require_character(shape, proper)
    states = {sum(1 << (part + place) for place, part in enumerate(reversed(shape))): 1}
    for length in track(proper, "character"):
        following: defaultdict[int, int] = defaultdict(int)
        for beads, weight in states.items():
            for moved, sign in bead_moves(beads, -length):
                following[moved] += sign * weight
        states = following
    return sum(weight * dimension(_shape_of(beads)) for beads, weight in states.items() if weight)


def about_characters(powers: Partition) -> float:
    """How many Π tr g^k has, for a large size.

    A shape made of n strips of k boxes is a list of k shapes with n boxes in all, its k-quotient.

    >>> about_characters((1,) * 6), about_characters((5,))
    (11.0, 5.0)
    """
    shapes = 1.0
    for k, n in Counter(powers).items():
        lists, divisor_sums = [1.0], []
        for m in range(1, min(n, 200) + 1):
            divisor_sums.append(int(fmpz(m).divisor_sigma(1)))
            lists.append(min(k, 10**4) * sum(map(mul, divisor_sums, reversed(lists))) / m)
        shapes *= lists[-1]
    return min(2 * about_partitions(min(sum(powers), 10**4)), shapes)


def in_orthogonal_characters(powers: Partition) -> dict[Partition, int]:
    """Π tr O^k in the characters of O(N), for a large N.

    A factor adds a strip of k boxes or takes one away, and if k is even it may also do nothing.

    >>> sorted(in_orthogonal_characters((2,)).items())
    [((), 1), ((1, 1), -1), ((2,), 1)]
    """
    states = {(1 << sum(powers)) - 1: 1}
    for k in powers:
        following = defaultdict(int, {} if k % 2 else states)
        for beads, count in track(states.items(), "characters"):
            for moved, sign in (*bead_moves(beads, k), *bead_moves(beads, -k)):
                following[moved] += sign * count
        states = {beads: count for beads, count in following.items() if count}
    return {_shape_of(beads): count for beads, count in states.items()}


def _shape_of(beads: int) -> Partition:
    places = (place for place, bit in enumerate(reversed(f"{beads:b}")) if bit == "1")
    return tuple(place - below for below, place in enumerate(places) if place > below)[::-1]


def _require_character(shape: Partition, proper: list[int]) -> None:
    """Bound the shapes on the way: by their weight, by the box around them, and by the strips of each."""
    what, n = "the character", sum(shape)
    short, long = sorted((len(shape), max(shape, default=0)))
    require(what, n**2 / 100)
    in_box = exp(min(lgamma(short + long + 1) - lgamma(short + 1) - lgamma(long + 1), 600)) / (long or 1)
    shapes, left, steps = 1.0, n, 0.0
    for length in proper:
        left -= length
        strips = min(short, isqrt(2 * (left + length) // length) * length, left // length + 1)
        steps += shapes * strips * (1 + n / 1000)
        shapes = min(shapes * strips, in_box + 1, about_partitions(left), about_partitions(n - left))
        require(what, shapes * (200 + n), "bytes of memory")
    require(what, steps + shapes * left * (1 + left / 100))


def in_characters(powers: Iterable[int], rows: int) -> dict[tuple[int, ...], int]:
    """Π tr g^k over U(rows), for integers k, as a combination of the characters with these highest weights.

    >>> in_characters([1, -1], 3)
    {(1, 0, -1): 1, (0, 0, 0): 1}
    """
    powers = sorted(powers, reverse=True)
    depth = -sum(k for k in powers if k < 0)  # room for the beads to move down
    states = {(1 << rows) - 1 << depth: 1}
    for k in powers:
        following: dict[int, int] = defaultdict(int)
        for beads, count in states.items():
            tick()
            for moved, sign in bead_moves(beads, k):
                following[moved] += sign * count
        states = {beads: count for beads, count in following.items() if count}
    weights = {}
    for beads in sorted(states, reverse=True):
        places = [place for place in range(beads.bit_length()) if beads >> place & 1]
        weights[tuple(place - depth - k for k, place in enumerate(places))[::-1]] = states[beads]
    return weights


def on_all_classes(weights: Mapping[Partition, int]) -> dict[Partition, int]:
    """The values of Σ weight · χ_shape that are not 0. Classes with the same long cycles share their strips.

    >>> on_all_classes({(2, 1): 1})
    {(3,): -1, (1, 1, 1): 2}
    """
    values, rows = {}, max(map(len, weights), default=0)

    def descend(states: dict[int, int], cycles: Partition, left: int) -> None:
        tick()
        if not left:
            [values[cycles]] = states.values()
        for length in range(min((*cycles[-1:], left)), 0, -1):
            following: dict[int, int] = defaultdict(int)
            for beads, weight in states.items():
                for moved, sign in bead_moves(beads, -length):
                    following[moved] += sign * weight
            if following := {beads: weight for beads, weight in following.items() if weight}:
                descend(following, (*cycles, length), left - length)

    def beads_of(shape: Partition) -> int:
        return sum(1 << part + place for place, part in enumerate((0,) * (rows - len(shape)) + shape[::-1]))

    if weights:
        descend({beads_of(shape): weight for shape, weight in weights.items()}, (), sum(next(iter(weights))))
    return values
