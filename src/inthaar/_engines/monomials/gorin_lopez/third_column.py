"""The removal of the third column from a polynomial in the Gram matrix S.

If that column is z + x₀ y₀ + x₁ y₁, then S[a,2] = Σ S[a,c] y_c and S[2,2] = 1 + Σ ȳ_c S[c,2]. The mean over
the y is taken by parts, which keeps the polynomials short; at a high degree, by putting these formulas in.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import product
from typing import NamedTuple

from flint import fmpz, fmpz_mpoly

from inthaar._algebra.fields import Field
from inthaar._engines.monomials.gorin_lopez.gram import Gram, Scalar
from inthaar._runtime import tick

_HIGH = 13  # a half-degree
_FEW = 100  # terms


class _Rule(NamedTuple):
    """The mean of variable · f is that of factor · f + Σ slope · ∂f/∂x, over the pairs (x, slope)."""

    variable: fmpz_mpoly
    factor: fmpz_mpoly
    slopes: list[tuple[int, fmpz_mpoly]]


def imaginary_moment(field: Field, powers: Iterable[int | fmpz]) -> int:
    integers = [*map(int, powers)]
    return (-1 if sum(integers) % 4 else 1) * field.gaussian_moment(integers)


def growth(half_degree: int) -> int:
    """A bound on the factor by which the removal raises the sum of the coefficients' moduli.

    A formula has at most 17 terms for each unit of half-degree, and a moment of y is at most (2h)^h.
    """
    return int((34 * half_degree) ** half_degree)


class ThirdColumn:
    def __init__(self, gram: Gram) -> None:
        self._gram, self._field = gram, gram.field
        self._start = gram.third
        self._entries = gram.above[0, 2], gram.above[1, 2]
        between = gram.above[0, 1]
        first, second = ({(s, t): x if s == t else gram.zero for s, t in between} for x in gram.diagonal[:2])
        self._columns = (
            (first, self._adjoint(between)),
            (between, second),
        )  # of S, without their third entries
        self._rules, self._values = self._by_parts(), self._formulas()

    def removed(self, polynomial: fmpz_mpoly, half_degree: int) -> fmpz_mpoly:
        """The mean over y of a polynomial, all of whose terms have this half-degree in the third column."""
        if half_degree >= _HIGH and not self._field.is_skew:
            return self._mean_over_y(self._in_y(polynomial, self._gram.ring.nvars() - 1))
        for _ in range(half_degree):
            lower = self._gram.zero
            for variable, factor, slopes in self._rules:
                tick()
                quotient, polynomial = divmod(polynomial, variable)
                if quotient:
                    lower += sum((slope * quotient.derivative(x) for x, slope in slopes), factor * quotient)
            polynomial = lower
        return polynomial

    def _by_parts(self) -> list[_Rule]:
        """From E y f = −E ∂f/∂ȳ, for each coordinate of each y."""
        field, zero, one = self._field, self._gram.zero, self._gram.one
        # By coordinate of y: its coefficients in the formulas for the variables, and their derivatives.
        coefficients, derivatives = {}, {}
        for c, place in product((0, 1), field.coordinates):
            unit = {other: one if other == place else zero for other in field.coordinates}
            linear = [x for entry in self._columns[c] for x in self._product(entry, unit).values()]
            half = self._inner(unit, self._entries[c])
            coefficients[c, place] = [*linear, half]
            derivatives[c, place] = [*linear, half + self._inner(self._entries[c], unit)]

        rules, variables = [], self._gram.ring.gens()[self._start :]
        for k, variable in enumerate(variables):
            factor, slopes = one if variable is variables[-1] else zero, [zero] * len(variables)
            for (c, place), of_y in coefficients.items():
                sign, conjugate = field.conjugate(*place)
                for x, derivative in enumerate(derivatives[c, conjugate] if of_y[k] else ()):
                    if derivative:
                        factor -= sign * derivative * of_y[k].derivative(self._start + x)
                        slopes[x] -= sign * derivative * of_y[k]
            rules.append(
                _Rule(variable, factor, [pair for pair in enumerate(slopes, self._start) if pair[1]])
            )
        return rules

    def _formulas(self) -> list[fmpz_mpoly]:
        """The formula for each variable, in which those of S[0,2] and S[1,2] stand for y₀ and y₁."""
        ys, entries = self._entries, []
        for row in zip(*self._columns, strict=True):
            first, second = map(self._product, row, ys)
            entries.append({place: first[place] + second[place] for place in first})
        length = sum(map(self._inner, ys, entries), self._gram.one)
        return [*self._gram.ring.gens()[: self._start], *entries[0].values(), *entries[1].values(), length]

    def _in_y(self, polynomial: fmpz_mpoly, variable: int) -> fmpz_mpoly:
        """Horner's rule in this variable and those before it, in steps that the meter sees."""
        if variable < self._start:
            return polynomial
        if len(polynomial) < _FEW:
            return polynomial.compose(*self._values)
        coefficients, generator = [], self._gram.ring.gen(variable)
        while polynomial:
            polynomial, remainder = divmod(polynomial, generator)
            coefficients.append(remainder)
        for coefficient in reversed(coefficients):
            tick()
            polynomial = polynomial * self._values[variable] + self._in_y(coefficient, variable - 1)
        return polynomial

    def _mean_over_y(self, polynomial: fmpz_mpoly) -> fmpz_mpoly:
        start, middle = self._start, self._start + len(self._field.coordinates)
        moment = cache(lambda powers: imaginary_moment(self._field, powers))
        means: dict[tuple[int, ...], fmpz] = defaultdict(fmpz)
        for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            if first := moment(exponents[start:middle]):
                tick()
                means[exponents[:start]] += coefficient * (first * moment(exponents[middle:-1]))
        padding = (0,) * (self._gram.ring.nvars() - start)
        return self._gram.ring.from_dict({(*exponents, *padding): mean for exponents, mean in means.items()})

    def _inner(self, left: Scalar, right: Scalar) -> fmpz_mpoly:
        return self._product(self._adjoint(left), right)[1, 1]

    def _adjoint(self, scalar: Scalar) -> Scalar:
        conjugates = {(s, t): self._field.conjugate(t, s) for s, t in scalar}
        return {
            place: scalar[other] if sign > 0 else -scalar[other]
            for place, (sign, other) in conjugates.items()
        }

    def _product(self, left: Scalar, right: Scalar) -> Scalar:
        if not self._field.is_skew:
            return {place: left[place] * right[place] for place in left}
        return {(s, t): left[s, 1] * right[1, t] + left[s, -1] * right[-1, t] for s, t in left}
