"""Powers of a uniform permutation matrix P among constants, at a cost that follows their number.

P has the law of its conjugates. So the mean of a product of entries of its powers depends only on the set
partition π that says which indices are equal. It is the mean of the sum over all such indices, divided by
their number N (N − 1) … (N − |π| + 1). Möbius inversion turns that sum into free ones. These are graphs with
an edge of length k for each P^k, and a connected one is worth tr P^g, where g is the gcd of the lengths of
its cycles. In a power of the centred matrix, P^k − 1/N, an edge may also be cut, with the factor −1/N.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import gcd

from flint import fmpq_poly

from inthaar._algebra.rational import RationalFunction
from inthaar._combinatorics.partitions import Partition, partition
from inthaar._combinatorics.permutations import set_partitions
from inthaar._engines.networks.chains import chains_of, has_power
from inthaar._engines.networks.elimination import Contraction, Contractions, Rule
from inthaar._engines.networks.invariant_sum import contract_summands
from inthaar._engines.parts import Part
from inthaar._engines.spectra.cycles import cycle_cost, cycle_mean
from inthaar._integrand.matrices import Random
from inthaar._integrand.networks import Network, components
from inthaar._invariants.invariants import Blocks, Counts, Summand
from inthaar._invariants.set_partitions import SetPartitions, mobius
from inthaar._runtime import tick, track

_Edge = tuple[int, int, int]  # from, to, length


class PermutationPowers(Contraction):
    """A class (|π|, λ, e) has the weight N^e · E Π tr P^λᵢ / (N (N − 1) … (N − |π| + 1))."""

    name = "frames times spectrum"
    bytes_per_step = 10

    def __init__(self, centred: bool) -> None:
        self.centred = centred

    def least_cost(self, part: Part) -> float:
        return 2000

    def rule(self, part: Part, matrix: Random) -> Rule | None:
        return Rule(self, matrix) if matrix.shape[0] != 1 and has_power(part, matrix) else None

    def cost(self, network: Network, rule: Rule) -> float:
        _, powers, traces = chains_of(rule.matrix, network)
        graphs = SetPartitions(2 * min(len(powers), 20)).count()
        cuts = 2.0 ** min(len(powers) + len(traces), 100) if self.centred else 1
        spectrum = cycle_cost(partition(chain.length for chain in powers + traces))
        intervals: float = graphs**1.4  # in the lattice of set partitions
        return 2000 + 10 * len(network) + graphs * (200 + 20 * cuts) + 15 * intervals + cuts * spectrum

    def contract(self, network: Network, rule: Rule) -> Contractions:
        others, powers, traces = chains_of(rule.matrix, network)
        count = len(powers)
        free_sums: dict[Blocks, Counter[tuple[Partition, int]]] = {}
        for blocks in track(SetPartitions(2 * count).basis, "graphs"):
            vertex = {end: number for number, block in enumerate(blocks) for end in block}
            edges = [(vertex[k], vertex[count + k], power.length) for k, power in enumerate(powers)]
            edges += [(k, k, trace.length) for k, trace in enumerate(traces, len(blocks))]
            free_sums[blocks] = self._free_sum(len(blocks) + len(traces), edges)
        # By the partition whose Kronecker deltas they multiply.
        classes: dict[Blocks, dict[tuple[int, Partition, int], int]] = defaultdict(lambda: defaultdict(int))
        for blocks in track(free_sums, "graphs"):
            above = list(_coarser(blocks))
            distinct_sum: dict[tuple[int, Partition, int], int] = defaultdict(int)
            for coarser, mu in above:
                for (lengths, exponent), ways in free_sums[coarser].items():
                    distinct_sum[len(blocks), lengths, exponent] += mu * ways
            for (coarser, mu), (kind, ways) in product(above, distinct_sum.items()):
                classes[coarser][kind] += mu * ways
        if not powers:
            return {(tuple(sorted(components(others))), ()): classes[()]}
        summands = (Summand(*item) for item in classes.items())
        return contract_summands((*others, *(power.ends for power in powers)), rule.matrix, summands)

    def _free_sum(self, vertices: int, edges: Sequence[_Edge]) -> Counter[tuple[Partition, int]]:
        """By the powers whose traces it has, and the exponent of N."""
        terms = Counter[tuple[Partition, int]]()
        for are_cut in product(range(1 + self.centred), repeat=len(edges)):
            tick()
            kept = [edge for edge, is_cut in zip(edges, are_cut, strict=True) if not is_cut]
            periods = _periods(vertices, kept)
            terms[partition(filter(None, periods)), periods.count(0) - sum(are_cut)] += (-1) ** sum(are_cut)
        return terms

    def weigh(self, counts: Counts, size: int | None) -> RationalFunction:
        lowest = min(0, *(exponent for _, _, exponent in counts))
        numerators: dict[int, fmpq_poly] = defaultdict(fmpq_poly)
        for (places, lengths, exponent), count in counts.items():
            if count and (size is None or places <= size):
                mean = cycle_mean(lengths, False, size).numerator
                numerators[places] += (count * mean).left_shift(exponent - lowest)
        return RationalFunction.total(
            RationalFunction(numerator, [*range(0, -places, -1), *[0] * -lowest]).at(size)
            for places, numerator in numerators.items()
        )

    def exceptional_sizes(self, plain: int, conjugated: int, det_power: int) -> set[int]:
        return set(range(1, plain + conjugated))


def _coarser(blocks: Blocks) -> Iterator[tuple[Blocks, int]]:
    """The set partitions ρ ≥ π, in the order of their points as `set_partitions` has them, with μ(π, ρ)."""
    for groups in set_partitions(blocks):
        yield tuple(tuple(sorted(sum(group, ()))) for group in groups), mobius(map(len, groups))


def _periods(vertices: int, edges: Sequence[_Edge]) -> list[int]:
    """For each component, the gcd of the lengths of its cycles. An edge counts negatively when run backwards.

    >>> _periods(3, [(0, 1, 10), (0, 1, 4)])
    [6, 0]
    """
    roots, heights, periods = list(range(vertices)), [0] * vertices, dict.fromkeys(range(vertices), 0)
    for start, end, length in edges:
        root, other, gap = roots[start], roots[end], heights[start] + length - heights[end]
        if root == other:
            periods[root] = gcd(periods[root], gap)
            continue
        periods[root] = gcd(periods[root], periods.pop(other))
        for vertex in range(vertices):
            if roots[vertex] == other:
                roots[vertex], heights[vertex] = root, heights[vertex] + gap
    return list(periods.values())
