"""The invariants of the permutation matrices: set partitions of the legs (Jones, 1994).

The tensors "indices are equal just within the blocks of π" are orthogonal, of squared length
(N)_k = N (N − 1) … (N − k + 1) for k blocks, and Möbius inversion writes them in deltas. So

    W[σ, τ] = Σ μ(π, σ) μ(π, τ) / (N)_|π|,

over the common refinements π of σ and τ that have at most N blocks. The class of such a term is |π|.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from math import factorial, prod

from flint import fmpz

from inthaar._algebra.rational import RationalFunction
from inthaar._combinatorics.permutations import set_partitions
from inthaar._invariants.invariants import Blocks, Counts, Deltas


class SetPartitions(Deltas):
    """
    >>> two = SetPartitions(2)
    >>> two.basis
    (((0,), (1,)), ((0, 1),))
    >>> two.weigh(two.classes(two.basis[1], two.basis[1]), None)
    RationalFunction(1, [-1])
    """

    def __init__(self, legs: int) -> None:
        self.legs = legs

    def count(self) -> float:
        return float(int(fmpz.bell_number(min(self.legs, 100))))

    def elements(self) -> Iterator[Blocks]:
        return set_partitions(range(self.legs))

    def classes(self, first: Blocks, second: Blocks) -> Counts:
        rows, columns = (
            {leg: k for k, block in enumerate(side) for leg in block} for side in (first, second)
        )
        cells = Counter((rows[leg], columns[leg]) for leg in range(self.legs))
        counts = Counter[int]()
        # A common refinement cuts each cell, where a block of one meets a block of the other, into pieces.
        for pieces in product(*(range(1, legs + 1) for legs in cells.values())):
            in_block = Counter[tuple[int, int]]()
            for (row, column), number in zip(cells, pieces, strict=True):
                in_block[0, row] += number
                in_block[1, column] += number
            counts[sum(pieces)] += mobius(in_block.values()) * prod(map(_stirling, cells.values(), pieces))
        return counts

    def weigh(self, counts: Counts, size: int | None) -> RationalFunction:
        return RationalFunction.total(
            RationalFunction(count, range(0, -blocks, -1)).at(size)
            for blocks, count in counts.items()
            if size is None or blocks <= size
        )


def mobius(merged: Iterable[int]) -> int:
    """μ(π, ρ), where the blocks of ρ unite so many blocks of π.

    >>> mobius([3, 2, 1])
    -2
    """
    return prod((-1) ** (number - 1) * factorial(number - 1) for number in merged)


def _stirling(n: int, k: int) -> int:
    """The ways to cut n things into k blocks."""
    return 1 if k in (1, n) else _stirling(n - 1, k - 1) + k * _stirling(n - 1, k)
