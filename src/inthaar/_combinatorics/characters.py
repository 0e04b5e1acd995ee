"""Characters of the symmetric group, by the Murnaghan–Nakayama rule on an abacus.

A shape is a set of beads, the bits of an integer. Moving one bead k places adds or removes a border
strip of k boxes, and its sign is −1 for every bead that was jumped.
"""

from collections import defaultdict
from collections.abc import Iterator

from inthaar._combinatorics.partitions import Partition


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


def character(shape: Partition, cycles: Partition) -> int:
    states = {sum(1 << (part + place) for place, part in enumerate(reversed(shape))): 1}
    for length in cycles:
        following: defaultdict[int, int] = defaultdict(int)
        for beads, weight in states.items():
            for moved, sign in bead_moves(beads, -length):
                following[moved] += sign * weight
        states = following
    return sum(states.values())
