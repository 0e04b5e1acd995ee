"""Schur functions and Jack polynomials of a matrix from its traces, with no eigenvalues."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, permutations, product
from math import prod

from flint import fmpq

from inthaar._algebra.fractions import Fraction
from inthaar._combinatorics.partitions import Partition, conjugate
from inthaar._combinatorics.permutations import sign
from inthaar._runtime import tick


class SchurFunctions:
    """For shapes of up to as many boxes as there are `power_sums`. `total` adds in their field."""

    def __init__(self, power_sums: Sequence[Fraction], total: Callable[[list[Fraction]], Fraction]) -> None:
        self._total, self._one = total, power_sums[0].ring.one
        self._complete, self._elementary = ([self._one], [self._one])
        for n in range(1, len(power_sums) + 1):  # Newton's identities
            tick()
            for known, step in ((self._complete, 1), (self._elementary, -1)):
                known.append(total([known[n - 1 - k] * power_sums[k] * fmpq(step**k, n) for k in range(n)]))
        self._hooks: dict[tuple[int, int], Fraction] = {}
        self._jack: dict[tuple[Partition, int], Fraction] = {}

    def jack(self, shape: Partition, alpha: int) -> Fraction:
        """P_λ, from Pieri's rule for e_r P_μ, where μ is λ without its first column, of r boxes.

        The other shapes in that rule have more rows (Macdonald, 1995, chapter VI, 6.24).
        """
        if alpha == 1 or not shape:
            return self[shape]
        if (shape, alpha) not in self._jack:
            tick()
            smaller, terms = tuple(part - 1 for part in shape if part > 1), []
            if any(self._elementary[len(shape) :]):  # else the rank is too low for so many rows
                terms.append(self._elementary[len(shape)] * self.jack(smaller, alpha))
                for other, weight in _vertical_strips(smaller, len(shape), alpha):
                    if other != shape:
                        terms.append(self.jack(other, alpha) * -weight)
            self._jack[shape, alpha] = self._total(terms)
        return self._jack[shape, alpha]

    def __getitem__(self, shape: Partition) -> Fraction:
        """By Giambelli's determinant of hooks."""
        arms, legs = (
            [part - k - 1 for k, part in enumerate(side) if part > k] for side in (shape, conjugate(shape))
        )
        terms = (
            prod((self._hook(arm, legs[k]) for arm, k in zip(arms, order, strict=True)), start=self._one)
            * sign(order)
            for order in permutations(range(len(arms)))
        )
        return self._total(list(terms))

    def _hook(self, arm: int, leg: int) -> Fraction:
        if (arm, leg) not in self._hooks:
            tick()
            terms = [
                self._complete[arm + 1 + k] * self._elementary[leg - k] * (-1) ** k for k in range(leg + 1)
            ]
            self._hooks[arm, leg] = self._total(terms)
        return self._hooks[arm, leg]


def _vertical_strips(shape: Partition, boxes: int, alpha: int) -> Iterator[tuple[Partition, fmpq]]:
    """The terms of e_boxes · P_shape."""
    runs = [len(list(rows)) for _, rows in groupby(shape)]
    for counts in product(*(range(run + 1) for run in runs)):
        if (below := boxes - sum(counts)) < 0:
            continue
        grows = [k < count for run, count in zip(runs, counts, strict=True) for k in range(run)] + [
            True
        ] * below
        parts, top, bottom = (*shape, *(0,) * below), 1, 1
        for i in (i for i in range(len(shape)) if not grows[i]):
            for j in (j for j in range(i + 1, len(parts)) if grows[j]):
                hook = alpha * (parts[i] - parts[j]) + j - i
                top, bottom = top * (hook - 1) * (hook - alpha + 1), bottom * hook * (hook - alpha)
        yield tuple(map(sum, zip(parts, grows, strict=True))), fmpq(top, bottom)
