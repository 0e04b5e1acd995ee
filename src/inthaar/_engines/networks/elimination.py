"""Random matrices leave a tensor network one after another, each by a contraction true of its measure.

A contraction joins the legs of the copies of one matrix in all the ways that count, and sorts the networks
that are left by class. That does not depend on the size, which only the weights of the classes know.
"""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from inthaar._algebra.fractions import Fraction
from inthaar._algebra.rational import RationalFunction
from inthaar._engines.parts import Part, Setting
from inthaar._engines.steps import ZERO, Expansion, Method, Step, Value
from inthaar._integrand.atoms import Atoms, Contracted, Factors, Open
from inthaar._integrand.matrices import Random
from inthaar._integrand.networks import Free, Network, Sizes, components, side_by_side
from inthaar._integrand.size_ring import SizeRing
from inthaar._invariants.invariants import Counts, frozen
from inthaar._runtime import track

Components = tuple[Network, ...]  # connected networks in canonical form
# From what is left, and the sizes of the indices that no factor holds any more, to its counts by class.
Contractions = dict[tuple[Components, Sizes], dict[Any, Any]]
LONGEST = 2000  # random factors; a longer network is past the limits without being built


class Rule(NamedTuple):
    """How one matrix leaves a network. With no `det_powers` it leaves nothing: the mean is 0."""

    method: "Contraction"
    matrix: Random
    det_powers: tuple[int, ...] = (0,)  # of det g, whose means add up
    size: int | None = None  # given only where the contractions depend on it


class Contraction(Method):
    """A method for networks. It also works where other random matrices are in the network."""

    name = "contractions"
    bytes_per_step = 25

    @abstractmethod
    def rule(self, part: Part, matrix: Random) -> Rule | None: ...

    @abstractmethod
    def cost(self, network: Network, rule: Rule) -> float: ...

    @abstractmethod
    def contract(self, network: Network, rule: Rule) -> Contractions: ...

    @abstractmethod
    def weigh(self, counts: Counts, size: int | None) -> RationalFunction:
        """Σ count · weight(class)."""

    def exceptional_sizes(self, plain: int, conjugated: int, det_power: int) -> set[int]:
        """For a polynomial of these degrees."""
        return set()

    def least_cost(self, part: Part) -> float:
        """Methods that see more structure in a part are quicker than its network even takes to build.

        Those for monomials sum the same terms with no network at all.
        """
        return inf if part.entries else 2000 * 2 ** min(part.degree / 2, 12)

    def offer(self, part: Part) -> Step | None:
        rule = self.rule(part, part.matrix) if part.is_network and part.views else None
        return None if rule is None else step_of_rules(part, [rule])


def cost_of_rule(part: Part, rule: Rule) -> float:
    if not rule.det_powers:
        return 0
    return (
        inf if part.degree > LONGEST else rule.method.cost(part.setting.network(part.factors).network, rule)
    )


def step_of_rules(part: Part, rules: Sequence[Rule]) -> Step:
    """The step that takes all random matrices out of a part, those of low degree first."""
    exceptional = frozenset().union(
        *(
            part.exceptional(method.exceptional_sizes(*part.degrees(m), part.det_powers.get(m, 0)), m)
            for method, m, *_ in rules
        )
    )
    if not all(rule.det_powers for rule in rules):
        return ZERO._replace(exceptional_sizes=exceptional)
    ordered = tuple(sorted(rules, key=lambda rule: sum(part.degrees(rule.matrix))))
    work = Expansion(_eliminate, (part.setting, part.factors, ordered))
    return rules[0].method.step(work, sum(cost_of_rule(part, rule) for rule in rules), exceptional)


def _eliminate(
    atoms: Atoms, sizes: SizeRing, setting: Setting, factors: Factors, rules: Sequence[Rule]
) -> Value:
    network, idle = setting.network(factors)
    if ("components", factors) not in setting.memo:
        setting.memo["components", factors] = tuple(components(network))
    states: dict[Components, Fraction] = {setting.memo["components", factors]: sizes.product(idle)}
    for rule in rules:
        following: dict[Components, list[Fraction]] = defaultdict(list)
        for parts, coefficient in track(states.items(), "contractions"):
            active = tuple(part for part in parts if any(label.matrix is rule.matrix for label, _ in part))
            passive = [part for part in parts if part not in active]
            for left, weight in _without_matrix(rule, active, sizes, setting):
                following[tuple(sorted([*passive, *left]))].append(coefficient * weight)
        totals = ((parts, sizes.ring.total(terms)) for parts, terms in track(following.items(), "weights"))
        states = {parts: total for parts, total in totals if total}
    is_open = any(isinstance(atom, Open) for atom, _ in factors)
    return {atoms.term(constants_of(parts, is_open)): coefficient for parts, coefficient in states.items()}


def _without_matrix(
    rule: Rule, parts: Components, sizes: SizeRing, setting: Setting
) -> Iterator[tuple[Components, Fraction]]:
    if (rule, parts) not in setting.memo:
        setting.memo[rule, parts] = rule.method.contract(side_by_side(parts), rule)
    size = rule.matrix.shape[0]
    weights: dict[Hashable, Fraction] = {}
    for (left, idle), counts in track(setting.memo[rule, parts].items(), "weights"):
        if (alike := (idle, frozen(counts))) not in weights:
            mean = rule.method.weigh(counts, sizes.point.number(size))
            weights[alike] = sizes.at(mean, size) * sizes.product(idle)
        yield left, weights[alike]


def constants_of(parts: Sequence[Network], is_open: bool) -> list[Contracted]:
    """Each closed component is a scalar, and those with free indices are one matrix together."""
    if not is_open:
        return [Contracted(part, False) for part in parts]
    free = [part for part in parts if any(isinstance(label.matrix, Free) for label, _ in part)]
    return [Contracted(side_by_side(free), True), *(Contracted(p, False) for p in parts if p not in free)]
