"""What the methods for monomials over U, O and Sp share: they see one monomial of each kind."""

from abc import abstractmethod
from collections.abc import Iterable

from inthaar._algebra.fields import Field, Monomial, degree
from inthaar._engines.groups import Group
from inthaar._engines.monomials.normal_form import compacted, normal_form
from inthaar._engines.monomials.symmetry import coordinates, vanishes
from inthaar._engines.parts import Entries, ExceptionalSizes, Part
from inthaar._engines.steps import ZERO, Method, Step
from inthaar._runtime import LIMITS, WORK, cached

_LIGHT = 5000  # steps


class MonomialMethod(Method):
    """Its formula holds at every size at which the entries exist, unless a power of det g counts."""

    takes_determinants = True

    def __init__(self, group: Group) -> None:
        self.group = group

    @abstractmethod
    def offer_normal(self, factors: Monomial) -> Step | None:
        """For a monomial in normal form, which does not vanish by symmetry."""

    def least_cost_at(self, degree: int) -> float:
        return 0

    def least_cost(self, part: Part) -> float:
        return self.least_cost_at(sum([power for _, power in part.entries]))

    def offer(self, part: Part) -> Step | None:
        if not part.entries:
            return None
        group = self.group
        exceptional: ExceptionalSizes = frozenset()
        if group.is_special or part.det_powers:
            powers = group.det_powers(*part.degrees(part.matrix), part.det_power, part.size)
            if any(powers):
                return None
            exceptional = _sizes_with_determinant(group, part)
            if not powers:
                return ZERO._replace(exceptional_sizes=exceptional)
        if "normal form" not in part.memo:
            sign, factors = coordinates(group.field, part.entries)
            turned, normal = signed_normal_form(group.field, compacted(factors))
            part.memo["normal form"] = sign * turned, normal
        sign, normal = part.memo["normal form"]
        step = offer_once(self, normal) if sign else ZERO
        if step and (sign < 0 or exceptional):
            return step._replace(weight=sign, exceptional_sizes=exceptional)
        return step


def light_step(field: Field, methods: Iterable[MonomialMethod], entries: Entries) -> Step | None:
    """The step for a monomial over U, O or Sp, if it is so light that its normal form would not pay."""
    sign, factors = coordinates(field, entries)
    if vanishes(field, factors):
        return ZERO
    factors, total, best = compacted(factors), degree(factors), None
    for method in methods:
        if best is None or method.least_cost_at(total) < best.cost:
            step = method.offer_normal(factors)
            best = step if step and (best is None or step.cost < best.cost) else best
    return best._replace(weight=sign) if best and best.cost < min(_LIGHT, LIMITS[WORK]) else None


def _sizes_with_determinant(group: Group, part: Part) -> ExceptionalSizes:
    """The determinant charges every row, so it can count only where the monomial uses them all."""
    rows, degrees = len({row for (row, _, _), _ in part.entries}), part.degrees(part.matrix)
    there, generic = (group.det_powers(*degrees, part.det_power, size) for size in (rows, None))
    return part.exceptional([] if there == generic else [rows])


@cached(1 << 14)
def signed_normal_form(field: Field, factors: Monomial) -> tuple[int, Monomial]:
    """The sign is 0 if the mean vanishes by symmetry."""
    return (0, ()) if vanishes(field, factors) else normal_form(field, factors)


@cached(1 << 14)
def offer_once(method: MonomialMethod, factors: Monomial) -> Step | None:
    return method.offer_normal(factors)
