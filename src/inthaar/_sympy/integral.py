"""One way through: an expression is read, its steps are planned and run, and their result is written."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

import sympy
from sympy import Expr

from inthaar._engines.parts import Part
from inthaar._engines.steps import Rewriting, Step
from inthaar._errors import DivergenceError, IntegrandError, OutOfReachError, quoted
from inthaar._integrand.conditions import NEVER
from inthaar._integrand.points import GENERIC, Point
from inthaar._plan.planner import Planner, Preference
from inthaar._plan.run import run
from inthaar._plan.schedule import Schedule
from inthaar._sympy.read.alphabet import Assumption
from inthaar._sympy.read.constant_formulas import ConstantFormulas
from inthaar._sympy.read.reader import read_integrand
from inthaar._sympy.write.collecting import Writer
from inthaar._sympy.write.mean import Mean


class Integral:
    """The mean of an expression. A matrix that has to be written out has one for each of its `places`."""

    def __init__(
        self,
        expression: Any,
        constants: Mapping[str, Any],
        assumptions: Mapping[str, Assumption] | None = None,
        least_sizes: Mapping[Expr, int] | None = None,
        is_preferred: Preference | None = None,
    ) -> None:
        self.integrand, notation = read_integrand(
            expression, constants, assumptions or {}, least_sizes or {}, is_for_planner=True
        )
        self.wholes, self.places = notation.wholes, range(len(self.integrand.polynomials))
        self.writer = Writer(self.integrand, notation)
        self._planner = Planner(self.integrand, is_preferred)
        self._formulas = cast(ConstantFormulas, self.integrand.constants)
        self._schedules: dict[tuple[int, Point], Schedule] = {}

    def schedule(self, place: int, point: Point = GENERIC) -> Schedule:
        """At a small size with no mean, or none that we know, it has a condition that never holds."""
        if (place, point) not in self._schedules:
            try:
                schedule = self._planner.plan_whole(place, point)
            except OutOfReachError as error:
                if point == GENERIC:
                    raise refusal(error) from None
                schedule = Schedule(point, conditions={NEVER})
            self._schedules[place, point] = schedule
        return self._schedules[place, point]

    def steps(self, schedule: Schedule) -> Iterator[tuple[Step, Part]]:
        """The costliest first, and after a rewriting those of the integrand that it gives."""
        for step, part in sorted(schedule.steps.values(), key=lambda chosen: -chosen[0].cost):
            yield step, part
            if isinstance(step.work, Rewriting) and self._planner.rewritings:
                yield from self.steps(self._planner.rewritings.schedules[step.work])

    def mean(self, place: int, point: Point = GENERIC) -> Mean:
        if NEVER in self.schedule(place, point).conditions:
            return self.mean(place)  # which then needs no branch of its own
        try:
            return self.writer.mean(run(self._planner, self.schedule(place, point)))
        except OutOfReachError as error:
            raise refusal(error) from None

    def _finished(self, place: int, result: Any, has_conditions: bool) -> Any:
        """The result in its final form, with the conditions of all the points that have been looked at."""
        if self._planner.rewritings is None and not (self._formulas.precision or self._formulas.guards):
            return result
        from inthaar._sympy.special_results import tidied, under_conditions

        result = tidied(result, self._formulas.precision, self._formulas.roots)
        schedules = [schedule for (each, _), schedule in self._schedules.items() if each == place]
        return under_conditions(result, schedules, self.wholes, self._formulas) if has_conditions else result

    def assembled(self, results: list[Any], has_conditions: bool = True) -> Any:
        """The whole result, from one for each place."""
        return self.arranged([self._finished(k, result, has_conditions) for k, result in enumerate(results)])

    def existence(self, place: int) -> Expr:
        """1 where the general formula is a mean, and nan elsewhere."""
        if self._planner.rewritings is None and not self._formulas.guards:
            return sympy.S.One
        from inthaar._sympy.special_results import under_conditions

        return under_conditions(sympy.S.One, [self.schedule(place)], self.wholes, self._formulas)

    @property
    def precision(self) -> int:
        """Of the floats that were read as fractions, in bits."""
        return self._formulas.precision

    def arranged(self, results: list[Any]) -> Any:
        """The whole result, from one in its final form for each place."""
        shape = self.integrand.shape
        return (
            sympy.ImmutableMatrix(*shape, results) if shape and self.integrand.is_written_out else results[0]
        )


def refusal(error: OutOfReachError) -> IntegrandError:
    if isinstance(error, DivergenceError):
        return IntegrandError(f"the integral of {quoted(error, 200)} diverges, so that term has no mean here")
    return IntegrandError(
        f"no method is known for the mean of {quoted(error, 200)}; use inthaar.estimate for a numerical value"
    )
