"""Closed forms in Γ: symbolic powers within one row or column, and powers of the modulus of a minor."""

from collections import defaultdict
from collections.abc import Sequence

import sympy
from sympy import Expr, gamma

from inthaar._engines.fields import Field
from inthaar._symbolic.sizes import with_whole_symbols

HALF = sympy.S.Half


def line_power(field: Field, factors: Sequence[tuple[tuple[int, int, bool], Expr, bool]], size: Expr) -> Expr:
    """The mean of a product of ((row, column, conjugated), exponent, whether of the modulus) in one row or column.

    The line is a Gaussian vector over its length. Only the exponent of a modulus may be a fraction.
    """
    degrees, charges = (
        defaultdict[object, Expr](lambda: sympy.S.Zero),
        defaultdict[object, Expr](lambda: sympy.S.Zero),
    )
    mean = sympy.S.One
    for (row, column, conjugated), exponent, is_modulus in factors:
        sign, entry = field.conjugate(row, column) if column < 0 else (1, (row, column))
        degrees[entry] += exponent
        if not is_modulus:
            charges[entry] += exponent if (column < 0) == conjugated else -exponent
            mean *= _sign(exponent) if sign < 0 else 1
    for charge in charges.values():
        mean *= (1 + _sign(charge)) / 2 if field.is_real else sympy.KroneckerDelta(sympy.expand(charge), 0)
    unit = HALF if field.is_real else sympy.S.One
    for degree in degrees.values():
        mean *= gamma(unit + degree / 2) / gamma(unit)
    return mean * gamma(unit * size) / gamma(unit * size + sum(degrees.values()) / 2)


def _sign(exponent: Expr) -> Expr:
    parity = with_whole_symbols(exponent)
    return sympy.S.One if parity.is_even else -sympy.S.One if parity.is_odd else (-1) ** exponent


def minor_power(field: Field, order: Expr, half_power: Expr, size: Expr) -> Expr:
    """The mean of |det|^(2·half_power) of a square block over R or C: a product of beta variables."""
    step = 2 if field.is_real else 1
    if half_power.is_Integer:
        shifts = range(0, step * half_power, step)
        return sympy.Mul(
            *(
                sympy.binomial(order + s, order) / sympy.binomial(size + s, order)
                if s
                else 1 / sympy.binomial(size, order)
                for s in shifts
            )
        )

    def ratio(taken: Expr) -> Expr:
        small, large = (order - taken) / step, (size - taken) / step
        return gamma(small + half_power) * gamma(large) / (gamma(small) * gamma(large + half_power))

    if order.is_Integer:
        return sympy.Mul(*map(ratio, range(order)))
    taken = sympy.Dummy("j", integer=True)
    return sympy.Product(ratio(taken), (taken, 0, order - 1))
