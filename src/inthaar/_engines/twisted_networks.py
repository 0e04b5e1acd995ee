"""Networks times a power of det g, over U(N) and O(N), in the cheaper of two ways.

Newton's identities write det g in traces, which raises the degree but keeps the memo of the trails. For a
single determinant we can instead list the invariants: N copies of g meet an antisymmetric tensor ε, and the
others are paired. The product of the ε of the rows and that of the columns is a signed sum over bijections.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, permutations, product
from math import comb, factorial

from flint import fmpq

from inthaar._algebra import polynomials
from inthaar._combinatorics.partitions import Partition, about_partitions
from inthaar._combinatorics.permutations import Pairing, double_factorial, loop_type, pairings, sign
from inthaar._engines.network_trails import Symmetry, contract_trails, trails_cost
from inthaar._engines.networks import Contractions, Network, components, joined, side_by_side, sides
from inthaar._runtime import track


class Twisted:
    """The contractions of network · det(g)^twist, where g is the matrix `name` and has the given size."""

    def __init__(
        self, network: Network, name: Hashable, symmetries: Sequence[Symmetry], twist: int, size: int
    ) -> None:
        self._network, self._name, self._symmetries, self._twist, self._size = (
            network,
            name,
            symmetries,
            twist,
            size,
        )
        self._copies = [factor for factor in network if factor[0].matrix == name]
        self._is_real = len(symmetries) > 1
        self._surplus = [
            k for k, (label, _) in enumerate(self._copies) if self._is_real or label.conjugated == (twist > 0)
        ]

    def cost(self) -> float:
        return min(self._cost_by_traces(), self._cost_by_invariants())

    def contractions(self) -> Contractions:
        return (
            self._by_traces()
            if self._cost_by_traces() < self._cost_by_invariants()
            else self._by_invariants()
        )

    def _with_traces(self, powers: Sequence[int]) -> Network:
        own = self._copies[0][0]
        label, ports = own.family(own.matrix, own.rows, own.columns, self._twist < 0), len(own.rows)
        loops = (
            tuple(
                (label, tuple((ports * step + port) % (ports * k) for port in range(2 * ports)))
                for step in range(k)
            )
            for k in powers
        )
        return side_by_side([self._network, *loops])

    def _cost_by_traces(self) -> float:
        typical = self._with_traces([self._size - self._size // 2, self._size // 2] * abs(self._twist))
        return about_partitions(self._size * abs(self._twist)) * trails_cost(
            typical, self._name, self._symmetries
        )

    def _by_traces(self) -> Contractions:
        determinant = polynomials.elementary([polynomials.variable(k + 1) for k in range(self._size)])
        result: Contractions = defaultdict(lambda: defaultdict(fmpq))
        for term, coefficient in track(
            polynomials.product([(determinant, abs(self._twist))]).items(), "determinant"
        ):
            network = self._with_traces([k for k, count in term for _ in range(count)])
            for (left, idle), counts in contract_trails(network, self._name, self._symmetries).items():
                for cycles, count in counts.items():
                    result[tuple(sorted(left)), idle][cycles] += coefficient * count
        return result

    def _alike(self, side: int) -> list[list[int]]:
        """The surplus copies, grouped by the vector that this side ends in; ε vanishes on two of a group."""
        vectors = {indices: label for label, indices in self._network if not label.columns or not label.rows}
        groups = defaultdict(list)
        for k in self._surplus:
            groups[vectors.get(sides(self._copies[k])[side], k) if self._size > 1 else k].append(k)
        return list(groups.values())

    def _cost_by_invariants(self) -> float:
        paired = len(self._copies) - self._size
        if abs(self._twist) > 1:
            return float("inf")
        count = factorial(self._size)
        for side in (0, 1):
            groups = self._alike(side)
            choices = min(
                comb(len(self._surplus), self._size), comb(len(groups), self._size) * max(map(len, groups))
            )
            count *= choices * (double_factorial(paired - 1) if self._is_real else factorial(paired // 2))
        return min(count, 10**300) * (30.0 + 8 * len(self._network))

    def _invariants(self, side: int) -> Iterator[tuple[tuple[int, ...], Pairing]]:
        flags = [label.conjugated for label, _ in self._copies]
        for groups in combinations(self._alike(side), self._size):
            for chosen in product(*groups):
                others = [k for k in range(len(flags)) if k not in chosen]
                for pairs in pairings(others, lambda a, b: self._is_real or flags[a] != flags[b]):
                    yield chosen, pairs

    def _by_invariants(self) -> Contractions:
        rest = [factor for factor in self._network if factor[0].matrix != self._name]
        legs, sizes = [sides(copy) for copy in self._copies], self._copies[0][0].rows
        spare = range(len(legs), len(legs) + self._size)  # the copies of g within det g
        result: Contractions = defaultdict(lambda: defaultdict(int))
        for (rows, row_pairs), (columns, column_pairs) in track(
            list(product(*map(self._invariants, (0, 1)))), "invariants"
        ):
            bijections = [
                (sign(order), [columns[k] for k in order]) for order in permutations(range(self._size))
            ]
            counts = Counter[Partition]()
            for parity, images in bijections:
                first, second = (tuple(zip(ends, spare, strict=True)) for ends in (rows, images))
                counts[loop_type(row_pairs + first, column_pairs + second)] += parity
            paired = [
                (legs[a][side], legs[b][side])
                for side, pairs in enumerate((row_pairs, column_pairs))
                for a, b in pairs
            ]
            for parity, images in bijections:
                ends = paired + [(legs[a][0], legs[b][1]) for a, b in zip(rows, images, strict=True)]
                factors, idle = joined(
                    rest, (wire for pair in ends for wire in zip(*pair, sizes, strict=True))
                )
                known = result[tuple(sorted(components(factors))), tuple(idle)]
                for cycles, count in counts.items():
                    known[cycles] += parity * count
        return result
