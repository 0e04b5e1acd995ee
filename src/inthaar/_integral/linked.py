"""Means of the products in which random matrices are linked to constants, or to each other."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from math import inf

import sympy
from flint import fmpq
from sympy import Expr, MatrixExpr

from inthaar._algebra import polynomials
from inthaar._algebra.fractions import Fraction
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._engines.networks import Contractions, Labels, Network, components, side_by_side
from inthaar._integral.patterns import OneLink, Sandwich, pattern_of
from inthaar._integral.points import Point
from inthaar._integral.routes import Link
from inthaar._integral.sizes import SizeRing
from inthaar._runtime import track
from inthaar._symbolic.atoms import Entry, Loop, Scalar, letters
from inthaar._symbolic.reader import Reader
from inthaar._symbolic.rendering import matrix_value, scalar_value
from inthaar._symbolic.wiring import Free, wired
from inthaar._symbolic.words import Matrix, Word

Row = tuple[Polynomial, MatrixExpr | None, Fraction]  # scalar atoms, a matrix if there is one, a coefficient
Parts = tuple[Network, ...]
_LONGEST = 2000  # random factors; a longer network is past the limits without being built


class Linked:
    """Integrates links. What does not depend on the sizes is kept from one point to the next."""

    def __init__(self, reader: Reader) -> None:
        self._atoms, self._alphabet, self._labels = reader.atoms, reader.alphabet, Labels()
        self._contractions: dict[tuple[Matrix, Parts, int, int], Contractions] = {}
        self._values: dict[Network, Polynomial] = {}
        self._matrices: dict[Parts, tuple[Polynomial, MatrixExpr]] = {}

    def steps(self, link: Link, point: Point) -> Iterator[tuple[str, float]]:
        """The engine and the estimated cost for each random matrix."""
        degrees, twists = self._degrees(link.factors), dict(link.twists)
        if pattern := self._pattern(link):
            yield pattern.engine, pattern.cost()
        elif sum(degrees.values()) > _LONGEST:
            yield "contractions", inf
        elif degrees:
            network, _ = wired(self._atoms.of(link.factors), self._alphabet, self._labels)
            for matrix in degrees:
                if (twist := twists.get(matrix)) and (size := point.number(matrix.shape[0])):
                    yield "contractions", matrix.measure.twisted(network, matrix, twist, size).cost()
                else:
                    yield "contractions", matrix.measure.contraction_cost(network, matrix)

    def rows(self, link: Link, sizes: SizeRing) -> Iterator[Row]:
        """The mean."""
        scalars = tuple(
            factor for factor in link.factors if isinstance(self._atoms.listed[factor[0]], Scalar)
        )
        others = link._replace(factors=tuple(factor for factor in link.factors if factor not in scalars))
        if pattern := self._pattern(link):
            [matrix] = self._degrees(link.factors)
            yield from self._pattern_rows(pattern, matrix.shape[0], sizes)
        else:
            is_matrix = any(
                isinstance(atom, Entry) and atom.row is None for atom, _ in self._atoms.of(link.factors)
            )
            for parts, coefficient in track(self._contracted(others, sizes).items(), "traces"):
                opened = tuple(
                    p for p in parts if is_matrix and any(isinstance(x.matrix, Free) for x, _ in p)
                )
                values = [{scalars: fmpq(1)}, *(self._value(part) for part in parts if part not in opened)]
                if all(values):
                    factor, whole = self._matrix(opened) if is_matrix else (polynomials.constant(1), None)
                    yield (
                        polynomials.product([(value, 1) for value in (factor, *values)]),
                        whole,
                        coefficient,
                    )

    def _degrees(self, factors: Term) -> dict[Matrix, int]:
        """Of the random matrices, lowest first."""
        degrees = Counter[Matrix]()
        for atom, power in self._atoms.of(factors):
            for letter in letters(atom):
                degrees[letter.matrix] += power
        return {
            matrix: degrees[matrix] for matrix in sorted(degrees, key=degrees.__getitem__) if matrix.is_random
        }

    def _contracted(self, link: Link, sizes: SizeRing) -> dict[Parts, Fraction]:
        """The networks of constants that are left when the random matrices have gone, one after another."""
        network, idle = wired(self._atoms.of(link.factors), self._alphabet, self._labels)
        states = {tuple(components(network)): sizes.product(idle)}
        for matrix in self._degrees(link.factors):
            following: dict[Parts, list[Fraction]] = defaultdict(list)
            for parts, coefficient in states.items():
                active = tuple(part for part in parts if any(label.matrix is matrix for label, _ in part))
                passive = [part for part in parts if part not in active]
                for left, weight in self._integrated(matrix, active, dict(link.twists).get(matrix, 0), sizes):
                    following[tuple(sorted([*passive, *left]))].append(coefficient * weight)
            states = {parts: total for parts, terms in following.items() if (total := sizes.total(terms))}
        return states

    def _integrated(
        self, matrix: Matrix, parts: Parts, twist: int, sizes: SizeRing
    ) -> Iterator[tuple[Parts, Fraction]]:
        measure, size = matrix.measure, sizes.point.number(matrix.shape[0])
        key = matrix, parts, twist, size if twist and size else 0
        if key not in self._contractions:
            network = side_by_side(parts)
            self._contractions[key] = (
                measure.twisted(network, matrix, twist, key[3]).contractions()
                if twist
                else measure.contract(network, matrix)
            )
        weights: dict[Hashable, Fraction] = {}
        for (left, idle), counts in self._contractions[key].items():
            alike = idle, frozenset(counts.items())
            if alike not in weights:
                weights[alike] = sizes.at(measure.weigh(counts, size), matrix.shape[0]) * sizes.product(idle)
            yield left, weights[alike]

    def _value(self, part: Network) -> Polynomial:
        if part not in self._values:
            self._values[part] = self._atoms.scalar(scalar_value(part, self._alphabet))
        return self._values[part]

    def _matrix(self, parts: Parts) -> tuple[Polynomial, MatrixExpr]:
        if parts not in self._matrices:
            factor, matrix = matrix_value(side_by_side(parts), self._alphabet)
            self._matrices[parts] = self._atoms.scalar(factor), matrix
        return self._matrices[parts]

    def _pattern(self, link: Link) -> Sandwich | OneLink | None:
        matrices = list(self._degrees(link.factors))
        if len(matrices) != 1:
            return None
        twist = dict(link.twists).get(matrices[0], 0)
        return pattern_of(self._atoms.of(link.factors), matrices[0], twist, self._alphabet)

    def _pattern_rows(self, pattern: Sandwich | OneLink, size: Expr, sizes: SizeRing) -> Iterator[Row]:
        determinants = []
        if pattern.determinant:
            word, power = pattern.determinant
            determinants.append((self._atoms.scalar(self._alphabet.determinant(word)), power))
        trace = cache(self._trace)
        for words, mean in pattern.terms(sizes.point.number(size)):
            if value := polynomials.product(determinants + [(trace(word), 1) for word in words]):
                yield value, None, sizes.at(mean, size)

    def _trace(self, word: Word) -> Polynomial:
        network, idle = wired([(Loop(word), 1)], self._alphabet, self._labels)
        values = [*map(self._value, components(network)), self._atoms.scalar(sympy.Mul(*idle))]
        return polynomials.product([(value, 1) for value in values])
