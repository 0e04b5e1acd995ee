"""Means over the torus. A product of phases has mean 1 when each phase meets its conjugate equally often."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, product
from math import comb, factorial, pow, prod

from flint import fmpq, fmpq_poly

from inthaar._algebra.rational import RationalFunction, linear_product
from inthaar._combinatorics.partitions import Partition
from inthaar._engines.networks import Contractions, Factor, Network, components, joined, sides
from inthaar._runtime import cached, track


def trace_mean(plain: Partition, conjugated: Partition) -> RationalFunction:
    """Group the traces by the diagonal place that they take: b neutral groups have N(N−1)…(N−b+1) places.

    >>> trace_mean((1, 1), (1, 1))
    RationalFunction(2*N^2 + (-1)*N, [])
    """
    if sum(plain) != sum(conjugated):
        return RationalFunction(0)
    charges, counts = zip(*Counter([*plain, *(-k for k in conjugated)]).items(), strict=True)
    groups = [
        group
        for group in product(*(range(count + 1) for count in counts))
        if any(group) and not sum(map(int.__mul__, group, charges))
    ]
    mean, states = fmpq_poly(), {counts: 1}  # the traces that are left, after some groups in order
    for places in range(1, len(plain) + 1):
        following: dict[tuple[int, ...], int] = defaultdict(int)
        for left, ways in states.items():
            for group in groups:
                if choices := prod(map(comb, left, group)):
                    following[tuple(map(int.__sub__, left, group))] += ways * choices
        states = following
        finished = fmpq(states.pop((0,) * len(counts), 0), factorial(places))
        mean += fmpq_poly(linear_product(range(0, -places, -1))) * finished
    return RationalFunction(mean)


def trace_cost(plain: Partition, conjugated: Partition) -> float:
    selections = min(prod(n + 1 for side in (plain, conjugated) for n in Counter(side).values()), 10**100)
    return 10.0 + selections + (selections / (sum(plain) + 1)) ** 2 * len(plain)


def contract(network: Network, name: Hashable) -> Contractions:
    """The sum over neutral groups of copies that share their index, each weighed by its cumulant."""
    copies = [factor for factor in network if factor[0].matrix == name]
    rest = [factor for factor in network if factor[0].matrix != name]
    plain, conjugated = ([copy for copy in copies if copy[0].conjugated == flag] for flag in (False, True))
    if len(plain) != len(conjugated):
        return {}
    result: Contractions = defaultdict(lambda: defaultdict(int))
    for groups in track(list(_neutral_groups(plain, conjugated)), "contractions"):
        wires: list[tuple[int, int, Hashable]] = []
        for group in groups:
            for side in (side for copy in group for side in sides(copy)):
                wires += zip(sides(group[0])[0], side, group[0][0].rows, strict=True)
        factors, idle = joined(rest, wires)
        result[tuple(sorted(components(factors))), tuple(idle)][()] += prod(
            _cumulant(len(g) // 2) for g in groups
        )
    return result


def contraction_cost(network: Network, name: Hashable) -> float:
    n = min(sum(label.matrix == name for label, _ in network) // 2, 100)
    return 5.0 * len(network) * factorial(n) * pow(3.0, n)


def _neutral_groups(plain: Sequence[Factor], conjugated: Sequence[Factor]) -> Iterator[list[list[Factor]]]:
    if not plain:
        yield []
    for count in range(1, len(plain) + 1):
        for these, those in product(
            combinations(range(1, len(plain)), count - 1), combinations(range(len(plain)), count)
        ):
            group = [plain[0], *(plain[k] for k in these), *(conjugated[k] for k in those)]
            others = [f for k, f in enumerate(plain) if k and k not in these]
            for groups in _neutral_groups(others, [f for k, f in enumerate(conjugated) if k not in those]):
                yield [group, *groups]


@cached(64)
def _cumulant(n: int) -> int:
    """The joint cumulant of n copies of a phase and n of its conjugate: 1, −1, 4, −33, …"""
    return 1 - sum(comb(n - 1, k - 1) * comb(n, k) * _cumulant(k) for k in range(1, n))
