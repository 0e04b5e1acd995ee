"""Diagonal matrices of independent uniform phases, with the methods that only they need.

A product of phases has the mean 1 if each meets its conjugate equally often, and else 0. So all means are
polynomials in the size, and right at every size (Nechita and Singh, 2021).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from math import comb, factorial, prod
from typing import TYPE_CHECKING, Any

from flint import fmpq, fmpq_poly

from inthaar._algebra.fields import COMPLEX
from inthaar._algebra.rational import RationalFunction, linear_product
from inthaar._combinatorics.partitions import Partition
from inthaar._engines.networks.elimination import Contraction, Contractions, Rule
from inthaar._engines.networks.invariant_sum import contract_summands, copies_of
from inthaar._engines.parts import Part
from inthaar._engines.steps import ONE, ZERO, Method, SizeFunction, Step
from inthaar._integrand.matrices import Random
from inthaar._integrand.networks import Network, joined, sides
from inthaar._invariants.invariants import Blocks, Counts, Summand
from inthaar._measures.measure import UNITARY_MATRICES, Measure
from inthaar._runtime import cached, tick

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray


def _sample(generator: "Generator", count: int, rows: int, columns: int) -> "NDArray[Any]":
    import numpy

    phases = numpy.exp(2j * numpy.pi * generator.random((count, rows, 1)))
    matrices: NDArray[Any] = phases * numpy.eye(rows)
    return matrices


class Charges(Method):
    """For monomials."""

    name = "symmetry"

    def offer(self, part: Part) -> Step | None:
        if not part.entries:
            return None
        charges = Counter[int]()
        for (row, column, conjugated), power in part.entries:
            if row != column:
                return ZERO
            charges[row] += -power if conjugated else power
        return ZERO if any(charges.values()) else ONE


class PhaseTraces(Method):
    """For products of traces of powers."""

    name = "phases"

    def offer(self, part: Part) -> Step | None:
        if (traces := part.power_traces()) is None:
            return None
        if sum(traces.plain) != sum(traces.conjugated):
            return ZERO
        selections = min(prod(n + 1 for side in traces for n in Counter(side).values()), 10**100)
        cost = 10.0 + selections + (selections / (sum(traces.plain) + 1)) ** 2 * len(traces.plain)
        return self.step(SizeFunction(trace_mean, traces), cost)


def trace_mean(plain: Partition, conjugated: Partition) -> RationalFunction:
    """Group the traces by the diagonal place that they take: b neutral groups have N(N−1)…(N−b+1) places.

    >>> trace_mean((1, 1), (1, 1))
    RationalFunction(2*N^2 + (-1)*N, [])
    """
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
            tick()
            for group in groups:
                if choices := prod(map(comb, left, group)):
                    following[tuple(map(int.__sub__, left, group))] += ways * choices
        states = following
        finished = fmpq(states.pop((0,) * len(counts), 0), factorial(places))
        mean += fmpq_poly(linear_product(range(0, -places, -1))) * finished
    return RationalFunction(mean)


class PhaseContraction(Contraction):
    """For networks. The copies on one index make a site, whose charge is the power of its phase.

    The mean is the sum over the ways to put the sites in neutral groups that share their index, weighed by
    cumulants.
    """

    bytes_per_step = 5

    def rule(self, part: Part, matrix: Random) -> Rule:
        plain, conjugated = part.degrees(matrix)
        return Rule(self, matrix, (0,) if plain == conjugated else ())

    def cost(self, network: Network, rule: Rule) -> float:
        n = min(sum(map(bool, _sites(network, rule.matrix).values())) // 2, 100)
        return 5.0 * len(network) * factorial(n) * 3.0**n

    def contract(self, network: Network, rule: Rule) -> Contractions:
        sites = _sites(network, rule.matrix)
        uncharged = tuple(site for site, charge in sites.items() if not charge)
        summands = (
            Summand(
                (*uncharged, *(sum(group, ()) for group in groups)),
                {(): prod(_cumulant(tuple(sorted(sites[site] for site in group))) for group in groups)},
            )
            for groups in _neutral_groups([site for site, charge in sites.items() if charge], sites)
        )
        return contract_summands(network, rule.matrix, summands)

    def weigh(self, counts: Counts, size: int | None) -> RationalFunction:
        return RationalFunction(sum(counts.values()))


_Site = tuple[int, ...]  # the rows and the columns of its copies, as the points of a `Summand`


def _sites(network: Network, matrix: Random) -> dict[_Site, int]:
    """With their charges."""
    copies = copies_of(matrix, network)
    diagonals = [wire for copy in copies for wire in zip(*sides(copy), copy[0].rows, strict=True)]
    by_index = defaultdict(list)
    for number, (_, indices) in enumerate(joined(copies, diagonals)[0]):
        by_index[indices].append(number)
    return {
        (*numbers, *(len(copies) + k for k in numbers)): sum((-1) ** copies[k][0].conjugated for k in numbers)
        for numbers in by_index.values()
    }


def _neutral_groups(sites: Sequence[_Site], charges: Mapping[_Site, int]) -> Iterator[tuple[Blocks, ...]]:
    if not sites:
        yield ()
    for count in range(1, len(sites)):
        for partners in combinations(sites[1:], count):
            if not charges[sites[0]] + sum(map(charges.__getitem__, partners)):
                others = [site for site in sites[1:] if site not in partners]
                yield from (((sites[0], *partners), *groups) for groups in _neutral_groups(others, charges))


@cached(4096)
def _cumulant(charges: tuple[int, ...]) -> int:
    """The joint cumulant of the powers z^q of a uniform phase, for charges q that add up to 0.

    >>> [_cumulant((-1,) * n + (1,) * n) for n in range(1, 5)]
    [1, -1, 4, -33]
    """
    first, *others = charges
    groups = ((first, *partners) for count in range(len(others)) for partners in combinations(others, count))
    return 1 - sum(_cumulant(group) for group in groups if not sum(group))


_METHODS = Charges(), PhaseTraces(), PhaseContraction()
TORUS = Measure("Torus", "D", COMPLEX, _sample, _METHODS, UNITARY_MATRICES | {"symmetric"})
