"""An integrand that has been read: its plan and its mean at each point."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, MatrixExpr

from inthaar._algebra import polynomials
from inthaar._algebra.fractions import Fraction
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._engines.tasks import perform_all
from inthaar._integral.linked import Linked
from inthaar._integral.mean import Key, Mean
from inthaar._integral.points import Point
from inthaar._integral.routes import Product, Router
from inthaar._integral.sizes import SizeRing
from inthaar._runtime import require, track
from inthaar._symbolic.atoms import Scalar
from inthaar._symbolic.reader import Reader
from inthaar._symbolic.scalars import Scalars
from inthaar._symbolic.sizes import with_real_sizes

GENERIC = Point()
# Bytes for each step of one task, from the peak memory of large cases.
_BYTES_PER_STEP = {"weingarten": 25, "contractions": 10, "Jack polynomials": 10}


class Step(NamedTuple):
    engine: str
    cost: float


class Integral:
    def __init__(
        self, reader: Reader, polynomial: Polynomial, shape: tuple[Expr, Expr] | None, method: str
    ) -> None:
        self._reader, self.polynomial, self._shape, self._method = reader, polynomial, shape, method
        self._linked = Linked(reader)
        router = Router(reader, GENERIC, method)
        self._generic = router.products(polynomial)
        self.special: Mapping[Expr, set[int]] = router.special

    @cached_property
    def sizes(self) -> set[Expr]:
        return self._reader.ranges | self._reader.alphabet.sizes()

    @property
    def random_sizes(self) -> set[Expr]:
        return {size for matrix in self._reader.alphabet.random.values() for size in matrix.expression.shape}

    def holds_from(self, size: Expr) -> int:
        """The least allowed value of a size that is above all its special values."""
        bounds = [
            -rest
            for need in self._reader.needs
            for k in (1, 2)
            if (rest := sympy.expand(k * need - size)).is_Integer
        ]
        least = max([1, *map(int, bounds), *(value + 1 for value in self.special.get(size, ()))])
        is_even = any(
            m.measure.is_symplectic and size in m.expression.shape
            for m in self._reader.alphabet.random.values()
        )
        return least + least % 2 if is_even else least

    def allows(self, point: Point) -> bool:
        """Whether the matrices exist at the point, and hold the integrand's indices."""
        needs = set(self._reader.needs)
        for matrix in self._reader.alphabet.random.values():
            (rows, columns), measure = matrix.expression.shape, matrix.measure
            needs |= {rows - 1, columns - 1, rows - columns if measure.layout == "frame" else rows}
            if any(
                n.is_number and not (n / (1 + measure.is_symplectic)).is_Integer
                for n in map(point, (rows, columns))
            ):
                return False
        return not any(need.is_number and need.is_negative for need in (point(need).doit() for need in needs))

    def steps(self, point: Point = GENERIC) -> list[Step]:
        return self._steps(self._products(point))

    def _products(self, point: Point) -> dict[Product, fmpq]:
        return (
            self._generic
            if point == GENERIC
            else Router(self._reader, point, self._method).products(self.polynomial)
        )

    def _steps(self, products: Mapping[Product, fmpq]) -> list[Step]:
        tasks = dict.fromkeys(task for product in products for _, task in product.tasks)
        linked = dict.fromkeys(product.linked for product in products if product.linked)
        return [Step(task.engine, task.cost) for task in tasks] + [
            Step(*step) for term in linked for step in self._linked.steps(term)
        ]

    def mean(self, point: Point = GENERIC) -> Mean:
        products = self._products(point)
        steps = self._steps(products)
        require("the integral", sum(step.cost for step in steps))
        require(
            "the integral",
            max((s.cost * _BYTES_PER_STEP.get(s.engine, 2) for s in steps), default=0),
            "bytes of memory",
        )

        values = perform_all(task for product in products for _, task in product.tasks)
        sizes = SizeRing(self.sizes, point)
        weights: dict[Term, dict[Term, list[Fraction]]] = defaultdict(lambda: defaultdict(list))
        for product, weight in products.items():
            factors = (sizes.at(values[task], size) for size, task in product.tasks)
            weights[product.linked][product.constants].append(prod(factors, start=sizes.one * weight))  # type: ignore[type-var]

        collected: dict[tuple[Term, MatrixExpr | None], list[Fraction]] = defaultdict(list)
        for linked, by_constants in track(weights.items(), "products"):
            rows = list(self._linked.rows(linked, sizes))
            for constants, terms in by_constants.items():
                total = sizes.total(terms)
                for outer, outer_matrix, outer_weight in self._linked.rows(constants, sizes) if total else ():
                    scale = total * outer_weight
                    for inner, matrix, coefficient in rows:
                        for term, number in polynomials.product([(outer, 1), (inner, 1)]).items():
                            collected[term, outer_matrix if matrix is None else matrix].append(
                                coefficient * scale * number
                            )
        return Mean(dict(self._coefficients(collected, sizes)), self._shape)

    def _coefficients(
        self, collected: Mapping[tuple[Term, MatrixExpr | None], list[Fraction]], sizes: SizeRing
    ) -> Iterator[tuple[Key, Expr]]:
        """Traces, entries and deltas go into the keys, and all other constants into the coefficients."""
        symbols = {symbol for size in self.sizes for symbol in size.free_symbols}
        values = {
            n: self._value(n, symbols, sizes.point) for n in {n for term, _ in collected for n, _ in term}
        }
        by_key: dict[Key, dict[Term, list[Fraction]]] = defaultdict(lambda: defaultdict(list))
        for (term, matrix), fractions in collected.items():
            powers = Counter[Expr]()
            for number, power in term:
                value, is_key = values[number]
                if is_key:
                    powers[value] = 1 if isinstance(value, sympy.KroneckerDelta) else powers[value] + power
            by_key[frozenset(powers.items()), matrix][tuple(f for f in term if not values[f[0]][1])] += (
                fractions
            )

        others = [value for value, is_key in values.values() if not is_key]
        scalars = Scalars([*others, *sizes.scalars.variables]) if others else sizes.scalars
        for key, by_term in track(by_key.items(), "coefficients"):
            terms = []
            for term, fractions in by_term.items():
                fraction = scalars.imported(sizes.total(fractions), sizes.scalars)
                terms.append(prod((scalars.power(values[n][0], power) for n, power in term), start=fraction))  # type: ignore[type-var]
            if total := scalars.total(terms):
                yield key, scalars.write(total)

    def _value(self, number: int, symbols: set[Any], point: Point) -> tuple[Expr, bool]:
        """A scalar atom at a point, and whether it belongs in a key."""
        atom = self._reader.atoms.listed[number]
        assert isinstance(atom, Scalar)
        value = with_real_sizes(atom.value, symbols)
        if value.has(MatrixExpr):
            return value, not (value.is_Add or value.is_Mul or value.is_Pow)
        if isinstance(value, sympy.KroneckerDelta) and value.free_symbols <= symbols:
            if (
                not any(map(self.allows, point.where(value.args[0] - value.args[1], 0)))
                and point(value).free_symbols
            ):
                return sympy.S.Zero, False
            return point(value), False
        return point(value), isinstance(point(value), sympy.KroneckerDelta)
