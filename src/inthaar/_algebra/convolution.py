"""The linear maps on symmetric functions that make up the finite free convolution.

T multiplies the Jack polynomial J_λ by J_λ(1), its value at N ones, and Δ puts p_k ⊗ 1 + 1 ⊗ p_k in the place
of p_k. The basis is that of the power sums; or for one trace over C the Schur functions of hooks, which T and
Δ keep among themselves.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial, reduce
from itertools import product
from math import comb, prod
from operator import or_
from typing import Any

from flint import fmpq, fmpq_poly

from inthaar._algebra.rational import linear_product
from inthaar._algebra.spherical import hook_products, spherical_functions
from inthaar._algebra.weingarten import contents
from inthaar._combinatorics.characters import character
from inthaar._combinatorics.partitions import Partition, partitions, partitions_within, z
from inthaar._runtime import track

Tensor = dict[tuple[Partition, ...], fmpq_poly]  # from a basis element on each axis to a polynomial in N
Image = Iterable[tuple[Partition, Any]]


class Convolution:
    """It starts as T of a product of traces, on one axis. With no size, N is a variable.

    >>> convolution = Convolution((1,), 1, None)
    >>> convolution.split(1)
    >>> convolution.tensor
    {((), (1,)): x, ((1,), ()): x}
    """

    def __init__(self, powers: Partition, alpha: int, size: int | None) -> None:
        self._alpha, self._size, self._in_hooks = alpha, size, has_only_hooks(powers, alpha)
        self._table, self.denominator = cache(self._spherical), cache(self._denominator)
        self._hooks, self._degree = cache(self._hook_characters), sum(powers)
        if self._in_hooks:
            hooks = self._shapes(powers[0])
            self.tensor: Tensor = {(hook,): self._at_one(hook) * (-1) ** len(hook[1:]) for hook in hooks}
        else:
            self.tensor = {(powers,): fmpq_poly([1])}
            self._apply(0, self._in_jack, lambda shape: [(shape, self._at_one(shape))], self._in_power_sums)

    def split(self, most: int) -> None:
        """Δ on the last axis, with at most this degree in the first of the two."""
        coproduct = cache(_hook_coproduct if self._in_hooks else _coproduct)
        larger: Tensor = defaultdict(fmpq_poly)
        for (*others, last), value in track(self.tensor.items(), "summands"):
            for first, second, count in coproduct(last):
                if sum(first) <= most:
                    larger[*others, first, second] += value * count
        self.tensor = {indices: value for indices, value in larger.items() if value}

    def invert(self, axis: int) -> None:
        """T⁻¹, without the `denominator` of each degree."""
        steps = [self._over_one] if self._in_hooks else [self._in_jack, self._over_one, self._in_power_sums]
        self._apply(axis, *steps)

    def to_power_sums(self, axis: int, is_inverted: bool) -> None:
        if self._in_hooks:
            self._apply(axis, partial(self._hook_in_power_sums, is_inverted))

    def keep_pairs(self, axis: int) -> None:
        """The terms in powers of p_2 alone."""

        def in_pairs(index: Partition) -> Image:
            pairs = (2,) * (sum(index) // 2)
            if self._in_hooks and sum(pairs) == sum(index):
                return [(pairs, fmpq(character(index, pairs), z(pairs)))]
            return [(pairs, 1)] * (index == pairs)

        self._apply(axis, in_pairs)

    def _apply(self, axis: int, *maps: Callable[[Partition], Image]) -> None:
        for each in maps:
            images = {index: [*each(index)] for index in {indices[axis] for indices in self.tensor}}
            result: Tensor = defaultdict(fmpq_poly)
            for indices, value in track(self.tensor.items(), "Jack polynomials"):
                before, after = indices[:axis], indices[axis + 1 :]
                for index, weight in images[indices[axis]]:
                    result[*before, index, *after] += value * weight
            self.tensor = {indices: value for indices, value in result.items() if value}

    def _shapes(self, n: int) -> list[Partition]:
        rows = min(n, self._size or n)
        if self._in_hooks and n:
            return [(n - leg, *(1,) * leg) for leg in range(rows)]
        return list(partitions_within(n, rows, n))

    def _spherical(self, n: int) -> dict[Partition, dict[Partition, int]]:
        table = spherical_functions(self._shapes(n), self._alpha)
        return {shape: dict(zip(partitions(n), values, strict=True)) for shape, values in table.items()}

    def _in_jack(self, cycles: Partition) -> Image:
        for shape, values in self._table(sum(cycles)).items():
            if values[cycles]:
                yield shape, fmpq(values[cycles], prod(hook_products(shape, self._alpha)))

    def _in_power_sums(self, shape: Partition) -> Image:
        for cycles, value in self._table(sum(shape))[shape].items():
            if value:
                yield cycles, fmpq(value, z(cycles) * self._alpha ** len(cycles))

    def _hook_in_power_sums(self, is_inverted: bool, hook: Partition) -> Image:
        """After T⁻¹ at a general size, only a factor of another summand can cut a trace."""
        n, leg = sum(hook), len(hook[1:])
        most = max(self._degree - n, 1) if is_inverted and not self._size else n
        return [(cycles, (-1) ** leg * each[leg]) for cycles, each in self._hooks(n, most) if each[leg]]

    def _hook_characters(self, n: int, most: int) -> list[tuple[Partition, fmpq_poly]]:
        """For each class of at most so many cycles, Σ χ/z · (−t)^leg, which is Π (1 − t^k)/(1 − t) over z."""
        if not n:
            return [((), fmpq_poly([1]))]
        t = fmpq_poly([0, 1])
        classes = track(list(partitions_within(n, most, n)), "characters")
        return [(cycles, prod(1 - t**k for k in cycles) // (1 - t) / z(cycles)) for cycles in classes]

    def _at_one(self, shape: Partition) -> fmpq_poly:
        shifts = contents(shape, self._alpha)
        return fmpq_poly(
            linear_product(shifts) if self._size is None else prod(self._size + c for c in shifts)
        )

    def _denominator(self, n: int) -> Counter[int]:
        shapes = self._shapes(n) if self._size is None else ()
        return reduce(or_, (Counter(contents(shape, self._alpha)) for shape in shapes), Counter[int]())

    def _over_one(self, shape: Partition) -> Image:
        common = fmpq_poly(linear_product(self.denominator(sum(shape)).elements()))
        return [(shape, common // self._at_one(shape))]


def has_only_hooks(powers: Partition, alpha: int) -> bool:
    return len(powers) == alpha == 1


def _coproduct(cycles: Partition) -> list[tuple[Partition, Partition, int]]:
    counts, terms = Counter(cycles), []
    for taken in product(*(range(count + 1) for count in counts.values())):
        first = Counter(dict(zip(counts, taken, strict=True)))
        terms.append(
            ((*first.elements(),), (*(counts - first).elements(),), prod(map(comb, counts.values(), taken)))
        )
    return terms


def _hook_coproduct(hook: Partition) -> list[tuple[Partition, Partition, int]]:
    """Either factor may have it all. Otherwise the second corner comes out of the arm or out of the leg."""
    if not hook:
        return [((), (), 1)]
    arm, leg = hook[0] - 1, len(hook) - 1
    pairs = (*_pairs_of_hooks(arm - 1, leg), *_pairs_of_hooks(arm, leg - 1))
    return [(first, second, 1) for first, second in (((), hook), (hook, ()), *pairs)]


def _pairs_of_hooks(arms: int, legs: int) -> Iterator[tuple[Partition, Partition]]:
    for arm, leg in product(range(arms + 1), range(legs + 1)):
        yield (arm + 1, *(1,) * leg), (arms - arm + 1, *(1,) * (legs - leg))
