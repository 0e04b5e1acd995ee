"""The sums and products that SymPy would make, made without its search for simplifications."""

from collections.abc import Callable, Iterable
from functools import cmp_to_key
from typing import Any

import sympy
from sympy import Expr

from inthaar._runtime import cached

_SYMPY_ORDER: Any = cmp_to_key(cached(1 << 14)(sympy.Basic.compare))


def product_of(factors: Iterable[Expr], order: Callable[[Expr], Any] = _SYMPY_ORDER) -> Expr:
    """The product of factors with distinct bases."""
    number, others = _separated(sympy.Mul, factors)
    return sympy.Mul._from_args([*number, *sorted(others, key=order)], True)


def sum_of(terms: Iterable[Expr]) -> Expr:
    """The sum of unlike terms."""
    number, others = _separated(sympy.Add, terms)
    products = [term for term in others if term.is_Mul]
    rank = ranks(factor for term in products for factor in term.args)
    products.sort(key=lambda term: (len(term.args), [rank[factor] for factor in term.args]))
    # SymPy orders by class first, so all products stand where any one of them would.
    ordered = sorted([term for term in others if not term.is_Mul] + products[:1], key=_SYMPY_ORDER)
    return sympy.Add._from_args(
        [*number, *(t for term in ordered for t in (products if term.is_Mul else [term]))], True
    )


def ranks(expressions: Iterable[Expr]) -> dict[Expr, int]:
    """Each expression's place in SymPy's order, which is slow to ask for pair by pair."""
    return {expression: k for k, expression in enumerate(sorted(set(expressions), key=_SYMPY_ORDER))}


def _separated(operation: Any, operands: Iterable[Expr]) -> tuple[list[Expr], list[Expr]]:
    flat = [arg for operand in operands for arg in operation.make_args(operand)]
    numbers = [arg for arg in flat if arg.is_Number]
    number = numbers[0] if len(numbers) == 1 else operation(*numbers)
    return [] if number is operation.identity else [number], [arg for arg in flat if not arg.is_Number]
