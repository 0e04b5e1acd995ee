"""The sums, products and powers that SymPy would make, made without its search for simplifications."""

from collections.abc import Iterable, Sequence
from functools import cmp_to_key
from itertools import groupby
from typing import Any

import sympy
import sympy.tensor.tensor  # SymPy loads this during its first sum, which would stall some integral instead
from sympy import Add, Expr, Mul, Pow
from sympy.core.basic import ordering_of_classes

from inthaar._runtime import cached, tick

_PLACES = {name: place for place, name in enumerate(ordering_of_classes)}
_COMPARED: Any = cmp_to_key(sympy.Basic.compare)
_SINGLETON_PLACES = {value: _PLACES[type(sympy.Integer(value)).__name__] for value in (0, 1, -1)}
_SMALL = {value: sympy.Integer(value) for value in range(-64, 65)}
_SHORT = 3  # arguments


def integer(value: int) -> Expr:
    """SymPy's own constructor spends its time on a cache."""
    if (number := _SMALL.get(value)) is not None:
        return number
    number = sympy.Basic.__new__(sympy.Integer)
    number.p = value
    return number


def in_order(operation: Any, *operands: Expr) -> Expr:
    """For two operands or more that stand as SymPy would leave them."""
    result = sympy.Basic.__new__(operation, *operands)
    result.is_commutative = True
    return result


def power_of(base: Expr, exponent: int) -> Expr:
    """For a base that is not a number, a product or a power."""
    return base if exponent == 1 else in_order(Pow, base, integer(exponent))


def product_of(factors: Iterable[Expr]) -> Expr:
    """For factors with distinct bases."""
    return _joined(Mul, factors)


def sum_of(terms: Iterable[Expr]) -> Expr:
    """For unlike terms."""
    return _joined(Add, terms)


def sum_of_products(terms: Sequence[Sequence[Expr]]) -> Expr:
    """For unlike terms, whose first factors alone may hold a number. A shared factor is ranked only once."""
    if len(terms) == 1 and len(terms[0]) == 1:
        return terms[0][0]
    flat = [[*Mul.make_args(first), *rest][first is sympy.S.One and bool(rest) :] for first, *rest in terms]
    if any(len(factors) == 1 and factors[0].is_Add for factors in flat):
        alone = [factors[0] for factors in flat if len(factors) == 1]
        flat = [factors for factors in flat if len(factors) > 1]
        flat += [Mul.make_args(term) for term in Add.make_args(sum_of(alone))]
    distinct = {id(factor): factor for factors in flat for factor in factors}
    keys = {name: _order(factor) for name, factor in distinct.items()}
    ranks, ranked = {}, list[Expr]()
    for _, names in groupby(sorted(keys, key=keys.__getitem__), keys.__getitem__):
        for name in names:
            ranks[name] = len(ranked)
        ranked.append(distinct[name])

    keyed = []
    for factors in flat:
        tick()
        order = sorted([ranks[id(factor)] for factor in factors])
        term = in_order(Mul, *[ranked[rank] for rank in order]) if order[1:] else ranked[order[0]]
        keyed.append(((*class_order(term), len(order), order), term))
    keyed.sort(key=lambda pair: pair[0])
    return Add._from_args([term for _, term in keyed], True)


def _joined(operation: Any, operands: Iterable[Expr]) -> Expr:
    numbers, others = list[Expr](), list[Expr]()
    for operand in operands:
        for arg in operand.args if type(operand) is operation else (operand,):
            (numbers if arg.is_Number else others).append(arg)
    number = numbers[0] if len(numbers) == 1 else operation(*numbers) if numbers else operation.identity
    if others[1:]:
        others.sort(key=_order)
    return operation._from_args(others if number is operation.identity else [number, *others], True)


def class_order(expression: Expr) -> tuple[int, str]:
    name = type(expression).__name__
    return _PLACES.get(name, len(_PLACES)), name


def integer_order(value: int) -> tuple[int, int]:
    """A key for SymPy's order of integers, in which 1 and −1 come first."""
    return _SINGLETON_PLACES.get(value, _PLACES["Integer"]), value


def _order(expression: Expr) -> tuple[Any, ...]:
    """A key for the order of `Basic.compare`, which is slow to ask pair by pair."""
    if expression.is_Rational:
        return *class_order(expression), expression.p, expression.q
    if type(expression) is Add and len(expression.args) > _SHORT:  # its first two terms mostly decide
        first, second, *_ = args = expression.args
        return *class_order(expression), len(args), _order(first), _order(second), _COMPARED(expression)
    if type(expression) in (Add, Mul, Pow):
        return *class_order(expression), len(expression.args), *map(_order, expression.args)
    return _order_by_content(expression)


@cached(1 << 16)
def _order_by_content(expression: Expr) -> tuple[Any, ...]:
    tick()
    content = expression._hashable_content()
    if all(isinstance(part, sympy.Basic) for part in content):
        return *class_order(expression), len(content), *map(_order, content)
    if expression.is_Symbol or isinstance(expression, sympy.core.symbol.Str):
        return *class_order(expression), len(content), content
    return *class_order(expression), len(content), (-1, _COMPARED(expression))
