"""The planner: it cuts each term into independent parts, and takes for each the cheapest step on offer."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, cast

from inthaar._algebra import polynomials
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._combinatorics.graphs import connected_groups
from inthaar._engines.networks.elimination import Contraction, Rule, cost_of_rule, step_of_rules
from inthaar._engines.networks.entrywise import Entrywise
from inthaar._engines.parts import Part, Setting, View
from inthaar._engines.spectra.free_sums import FreeSums
from inthaar._engines.steps import ONE, Method, Step, choose
from inthaar._integrand.atoms import Atom, Atoms, is_polynomial
from inthaar._integrand.integrand import Integrand
from inthaar._integrand.matrices import Random
from inthaar._integrand.points import GENERIC, Point
from inthaar._integrand.sums import has_free_sum, multiplied_out
from inthaar._measures.measure import Measure
from inthaar._plan.determinants import expand_determinants
from inthaar._plan.schedule import Product, Schedule
from inthaar._runtime import track

if TYPE_CHECKING:
    from inthaar._plan.rewritings import Rewritings

Preference = Callable[[Method], bool]
_ENTRYWISE, _FREE_SUMS = Entrywise(), FreeSums()


class Planner:
    """Plans for one integrand. A step of a preferred method is taken whatever it costs."""

    def __init__(self, integrand: Integrand, is_preferred: Preference | None = None) -> None:
        self.integrand = integrand
        self.atoms = Atoms(integrand.atoms)  # steps add their own
        self._setting = Setting(integrand.domain, is_preferred)
        self._views: dict[Point, dict[int, View]] = defaultdict(dict)
        self._chosen: dict[tuple[Point, Term], tuple[Step | None, Part]] = {}
        self._by_pattern: dict[Hashable, tuple[Step | None, Part]] = {}
        self._sums: dict[Atom, Polynomial] = {}
        self.rewritings: Rewritings | None = None  # made for the first part that is no polynomial

    def plan_whole(self, place: int, point: Point) -> Schedule:
        """For one of the integrand's own polynomials."""
        conditions = self.integrand.conditions
        if conditions:
            conditions = self._rewritings().undecided(conditions, point, "the inverse of a singular matrix")
        schedule = self.plan(self.integrand.polynomials[place], point)
        schedule.conditions |= conditions
        return schedule

    def plan(self, polynomial: Polynomial, point: Point = GENERIC) -> Schedule:
        """Raises `OutOfReachError` if some part has no method, or no mean."""
        schedule = Schedule(point)
        self._add(polynomial, schedule)
        schedule.products = {product: weight for product, weight in schedule.products.items() if weight}
        needed = {work for product in schedule.products for work, _ in product.factors}
        schedule.steps = {work: chosen for work, chosen in schedule.steps.items() if work in needed}
        return schedule

    def _add(self, polynomial: Polynomial, schedule: Schedule) -> None:
        point = schedule.point
        for term, weight in track(polynomial.items(), "terms"):
            constants, groups = self._independent_groups(term, point)
            factors = []
            for group in groups:
                step, part = self._recall(group, point)
                if step is None:
                    rest = {tuple(factor for factor in term if factor not in group): weight}
                    expanded = self._expanded(part)
                    self._add(polynomials.product([(rest, 1), (expanded, 1)]), schedule)
                    break
                schedule.exceptional_sizes |= step.exceptional_sizes
                schedule.conditions |= step.conditions
                if part.entries and part.matrix.measure.field.is_skew:
                    schedule.exceptional_sizes |= part.collisions([position for position, _ in part.entries])
                weight *= step.weight
                if step.work is not None:
                    schedule.steps.setdefault(step.work, (step, part))
                    factors.append((step.work, part.matrix.shape[0]))
            else:
                if weight:
                    schedule.products[Product(constants, tuple(factors))] += weight

    def _expanded(self, part: Part) -> Polynomial:
        """A part that no method takes, with its sums multiplied out, or else its determinants."""
        if not self._has_sums(part):
            return expand_determinants(part, self.atoms)
        for atom, _ in part.factors:
            if atom not in self._sums:
                self._sums[atom] = multiplied_out(atom, self.atoms, self.integrand.domain)
        factors = [(self._sums[atom], power) for atom, power in part.factors]
        return polynomials.product([*factors, (self.atoms.product(part.determinants), 1)])

    def _has_sums(self, part: Part) -> bool:
        return not part.entries and any(has_free_sum(view.atom) for view, _ in part.views)

    def _independent_groups(self, term: Term, point: Point) -> tuple[Term, list[Term]]:
        """The constant factors, and the others in groups that have no random matrix in common."""
        views = self._views[point]
        constants, random, kinds = [], [], set()
        for factor in term:
            if (view := views.get(factor[0])) is None:
                view = views[factor[0]] = View.of(self.atoms.listed[factor[0]], point)
            if view.matrices:
                random.append(factor)
                kinds.add(view.matrices)
            else:
                constants.append(factor)
        if len(kinds) == 1:
            return tuple(constants), [tuple(random)]
        groups = connected_groups(random, lambda factor: views[factor[0]].matrices)
        return tuple(constants), [tuple(group) for group in groups]

    def _recall(self, group: Term, point: Point) -> tuple[Step | None, Part]:
        """Monomials that differ only in the names of their rows and columns share a choice."""
        if (pattern := _pattern(group, self._views[point])) is None:
            return self._chosen.get((point, group)) or self._choose(group, point)
        chosen = self._by_pattern.get((point, pattern))
        if chosen is None or chosen[0] is None:
            chosen = self._by_pattern[point, pattern] = self._choose(group, point)
        return chosen

    def _choose(self, group: Term, point: Point) -> tuple[Step | None, Part]:
        part = self._part([(self._views[point][number], power) for number, power in group], point)
        if self._has_sums(part):
            self._chosen[point, group] = _FREE_SUMS.offer(part), part
            return self._chosen[point, group]
        methods = (
            methods_of(part.matrix)
            if len(part.matrices) == 1
            else (*_shared_methods(part.matrices), _ONE_AFTER_ANOTHER)
        )
        if not part.views and not part.det_powers:
            step: Step | None = ONE
        elif not _is_for_polynomial_methods(part):
            step = None
        elif part.det_powers and not choose(methods, part):
            step = None  # in entries the determinants would only come back
        else:
            step = choose((*methods, _ENTRYWISE), part)
        if step is None:
            step = self._rewritings().step(part)
        elif step.conditions:
            step = self._rewritings().checked(step, part)
        self._chosen[point, group] = step, part
        return step, part

    def _rewritings(self) -> "Rewritings":
        if self.rewritings is None:
            from inthaar._plan.rewritings import Rewritings  # polynomials need none of its methods

            self.rewritings = Rewritings(self.integrand, self.atoms, self.plan)
        return self.rewritings

    def _part(self, views: Sequence[tuple[View, int]], point: Point) -> Part:
        matrices = tuple({matrix: None for view, _ in views for matrix in view.matrices})
        det_powers: dict[Random, int] = {}
        for view, power in views:
            if view.det_power:
                det_powers[view.matrices[0]] = det_powers.get(view.matrices[0], 0) + view.det_power * power
        if det_powers:
            views = [(view, power) for view, power in views if not view.det_power]
            det_powers = {matrix: power for matrix, power in det_powers.items() if power}
        return Part(views, matrices, det_powers, point, self._setting)


def methods_of(matrix: Random) -> tuple[Method, ...]:
    return cast(Measure, matrix.measure).methods


def _pattern(group: Term, views: dict[int, View]) -> Hashable:
    """A monomial with its lines numbered as they come, if permuting rows or columns keeps the measure."""
    rows: dict[int, int] = {}
    columns: dict[int, int] = {}
    pattern: list[int] = []
    for number, power in group:
        if (position := views[number].position) is None:
            return None
        row, column, conjugated = position
        pattern += (
            rows.setdefault(row, len(rows)),
            columns.setdefault(column, len(columns)),
            conjugated,
            power,
        )
    matrix = views[group[0][0]].matrices[0]
    measure = cast(Measure, matrix.measure)
    is_special = measure.group is not None and measure.group.is_special
    if is_special or measure.is_symplectic or not measure.has_haar_columns:
        return None
    return matrix, tuple(pattern)


def _is_for_polynomial_methods(part: Part) -> bool:
    is_plain = bool(part.entries) or all(is_polynomial(view.atom) for view, _ in part.views)
    return is_plain and all(map(methods_of, part.matrices))


def _shared_methods(matrices: Sequence[Random]) -> list[Method]:
    first, *others = ([method for method in methods_of(m) if method.takes_several_matrices] for m in matrices)
    return [method for method in first if all(type(method) in map(type, other) for other in others)]


class _OneAfterAnother(Method):
    """For several random matrices in one network: each leaves it by its cheapest contraction."""

    name = Contraction.name
    takes_determinants = True

    def offer(self, part: Part) -> Step | None:
        if not part.is_network:
            return None
        is_preferred, rules = part.setting.is_preferred or bool, []
        for matrix in part.matrices:
            offers = list(_rules(methods_of(matrix), part, matrix))
            if not offers:
                return None
            offers = [rule for rule in offers if is_preferred(rule.method)] or offers
            rules.append(min(offers, key=lambda rule: cost_of_rule(part, rule)) if offers[1:] else offers[0])
        return step_of_rules(part, rules)


_ONE_AFTER_ANOTHER = _OneAfterAnother()


def _rules(methods: Iterable[Method], part: Part, matrix: Random) -> Iterator[Rule]:
    for method in methods:
        is_shown = method.takes_determinants or matrix not in part.det_powers
        if isinstance(method, Contraction) and is_shown and (rule := method.rule(part, matrix)):
            yield rule
