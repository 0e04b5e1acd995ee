"""Special values of the symbols in the sizes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import sympy
from sympy import Expr


@dataclass(frozen=True)
class Point:
    """Equations symbol = value, to be put in one after another. With none, the sizes are generic."""

    equations: tuple[tuple[Expr, Expr], ...] = ()

    def __call__(self, expression: Expr) -> Expr:
        for left, right in self.equations:
            expression = (
                expression.xreplace({left: right}) if left.is_Symbol else expression.subs(left, right)
            )
        return expression

    def number(self, size: Expr) -> int | None:
        value = self(size)
        return int(value) if value.is_Integer else None

    def lies_in(self, other: "Point") -> bool:
        return all(sympy.expand(self(left) - self(right)) == 0 for left, right in other.equations)

    def locus(self) -> frozenset[tuple[Expr, Expr]]:
        """The same for points whose equations differ only in their order."""
        return frozenset((left, self(right)) for left, right in self.equations)

    def orders(self) -> Iterator["Point"]:
        """The same point, with its values put in in every order."""
        return map(Point, permutations([(left, self(right)) for left, right in self.equations]))

    def condition(self) -> Any:
        return sympy.And(*(sympy.Eq(left, right) for left, right in self.equations))

    def where(self, size: Expr, value: int) -> Iterator["Point"]:
        """The points within this one at which the size has the value; symbols stand for whole numbers."""
        size = self(size)
        for more in _solutions(size, value) if size.free_symbols else ():
            yield Point(self.equations + more)


def _solutions(size: Expr, value: int) -> list[tuple[tuple[Expr, Expr], ...]]:
    symbols = sorted(size.free_symbols, key=str)
    first = symbols[0]
    if size.is_polynomial(*symbols) and len(symbols) == 1:
        roots = [root for root in sympy.Poly(size - value, first).ground_roots() if root.is_Integer]
        return [((first, root),) for root in roots if root >= 0 or sympy.degree(size, first) == 1]
    if size.is_polynomial(*symbols) and all(
        (factor.as_base_exp()[0].is_Atom) for factor in sympy.Mul.make_args(size)
    ):
        multiple = int(size.as_coeff_Mul()[0].q) * value
        return [
            ((first, sympy.Integer(divisor)), *rest)
            for divisor in sympy.divisors(multiple)
            for rest in _solutions(size.xreplace({first: sympy.Integer(divisor)}), value)
        ]
    for symbol in reversed(symbols):
        slope = size.diff(symbol)
        if slope.is_Rational and size.is_polynomial(symbol):
            return [((symbol, sympy.expand(symbol + (value - size) / slope)),)]
    coefficient, power = size.as_coeff_Mul()
    base, exponent = power.as_base_exp()
    if base.is_Integer and base > 1 and coefficient > 0:
        logarithm = sympy.multiplicity(base, value / coefficient)
        return (
            _solutions(exponent, logarithm)
            if logarithm >= 0 and base**logarithm * coefficient == value
            else []
        )
    return [((size, sympy.Integer(value)),)]
