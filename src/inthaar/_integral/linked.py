"""Means of the products in which random matrices are linked to constants, or to each other."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import MatrixExpr

from inthaar._algebra import polynomials
from inthaar._algebra.fractions import Fraction
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._combinatorics.partitions import Partition, partition
from inthaar._engines.networks import Contractions, Labels, Network, components, side_by_side
from inthaar._engines.sandwiches import sandwich_cost, sandwich_mean
from inthaar._integral.sizes import SizeRing
from inthaar._runtime import track
from inthaar._symbolic.atoms import Entry, Loop, Scalar, letters
from inthaar._symbolic.reader import Reader
from inthaar._symbolic.rendering import matrix_value, scalar_value
from inthaar._symbolic.wiring import Free, wired
from inthaar._symbolic.words import Letter, Matrix, Word, flipped, leaves

Row = tuple[Polynomial, MatrixExpr | None, Fraction]  # scalar atoms, a matrix if there is one, a coefficient
Parts = tuple[Network, ...]


class _Sandwich(NamedTuple):
    """The product of the traces of powers of g·inner·g†·outer."""

    matrix: Matrix
    inner: Word
    outer: Word
    powers: Partition


class Linked:
    """Integrates linked products. What does not depend on the sizes is kept from one point to the next."""

    def __init__(self, reader: Reader) -> None:
        self._atoms, self._alphabet, self._labels = reader.atoms, reader.alphabet, Labels()
        self._contractions: dict[tuple[Matrix, Parts], Contractions] = {}
        self._values: dict[Network, Polynomial] = {}
        self._matrices: dict[Parts, tuple[Polynomial, MatrixExpr]] = {}

    def steps(self, term: Term) -> Iterator[tuple[str, float]]:
        """The engine and the estimated cost for each random matrix."""
        if sandwich := self._sandwich(term):
            yield "Jack polynomials", sandwich_cost(sandwich.powers)
        elif matrices := self._random(term):
            network, _ = wired(self._atoms.of(term), self._alphabet, self._labels)
            yield from (
                ("contractions", matrix.measure.contraction_cost(network, matrix)) for matrix in matrices
            )

    def _random(self, term: Term) -> list[Matrix]:
        """The random matrices, those of low degree first."""
        degrees = Counter[Matrix]()
        for atom, power in self._atoms.of(term):
            for letter in letters(atom):
                degrees[letter.matrix] += power
        return sorted((matrix for matrix in degrees if matrix.is_random), key=degrees.__getitem__)

    def rows(self, term: Term, sizes: SizeRing) -> Iterator[Row]:
        """The mean of a product of atoms."""
        scalars = tuple(factor for factor in term if isinstance(self._atoms.listed[factor[0]], Scalar))
        if scalars == term:
            yield {term: fmpq(1)}, None, sizes.one
        elif sandwich := self._sandwich(term):
            yield from self._sandwich_rows(sandwich, sizes)
        else:
            others = tuple(factor for factor in term if factor not in scalars)
            for value, matrix, coefficient in self._network_rows(others, sizes):
                yield (
                    polynomials.product([(value, 1), ({scalars: fmpq(1)}, 1)]) if scalars else value,
                    matrix,
                    coefficient,
                )

    def _network_rows(self, term: Term, sizes: SizeRing) -> Iterator[Row]:
        atoms = self._atoms.of(term)
        network, idle = wired(atoms, self._alphabet, self._labels)
        states = {tuple(components(network)): sizes.product(idle)}
        for matrix in self._random(term):
            following: dict[Parts, list[Fraction]] = defaultdict(list)
            for parts, coefficient in states.items():
                holds = [any(label.matrix is matrix for label, _ in part) for part in parts]
                passive = [part for part, held in zip(parts, holds, strict=True) if not held]
                active = tuple(part for part, held in zip(parts, holds, strict=True) if held)
                for left, weight in self._integrated(matrix, active, sizes):
                    following[tuple(sorted([*passive, *left]))].append(coefficient * weight)
            states = {parts: total for parts, terms in following.items() if (total := sizes.total(terms))}

        is_matrix = any(isinstance(atom, Entry) and atom.row is None for atom, _ in atoms)
        for parts, coefficient in track(states.items(), "traces"):
            is_open = [
                is_matrix and any(isinstance(label.matrix, Free) for label, _ in part) for part in parts
            ]
            values = [self._value(part) for part, flag in zip(parts, is_open, strict=True) if not flag]
            if all(values):
                factor, matrix_part = (
                    self._matrix(tuple(p for p, flag in zip(parts, is_open, strict=True) if flag))
                    if is_matrix
                    else (polynomials.constant(1), None)
                )
                yield (
                    polynomials.product([(value, 1) for value in (factor, *values)]),
                    matrix_part,
                    coefficient,
                )

    def _integrated(self, matrix: Matrix, parts: Parts, sizes: SizeRing) -> Iterator[tuple[Parts, Fraction]]:
        measure, size = matrix.measure, matrix.expression.rows
        if (matrix, parts) not in self._contractions:
            self._contractions[matrix, parts] = measure.contract(side_by_side(parts), matrix)
        weights: dict[Hashable, Fraction] = {}
        for (left, idle), counts in self._contractions[matrix, parts].items():
            key = idle, frozenset(counts.items())
            if key not in weights:
                weights[key] = sizes.at(
                    measure.weigh(counts, sizes.point.number(size)), size
                ) * sizes.product(idle)
            yield left, weights[key]

    def _value(self, part: Network) -> Polynomial:
        if part not in self._values:
            self._values[part] = self._atoms.scalar(scalar_value(part, self._alphabet))
        return self._values[part]

    def _matrix(self, parts: Parts) -> tuple[Polynomial, MatrixExpr]:
        if parts not in self._matrices:
            factor, matrix = matrix_value(side_by_side(parts), self._alphabet)
            self._matrices[parts] = self._atoms.scalar(factor), matrix
        return self._matrices[parts]

    def _sandwich(self, term: Term) -> _Sandwich | None:
        matrices, forms, powers = self._random(term), set[tuple[Word, Word]](), list[int]()
        if (
            len(matrices) != 1
            or not matrices[0].measure.has_haar_columns
            or matrices[0].measure.is_symplectic
        ):
            return None
        [matrix] = matrices
        for atom, power in self._atoms.of(term):
            pairs = self._fillings(atom.word, matrix) if isinstance(atom, Loop) else []
            if not pairs:
                return None
            forms.update(pairs)
            powers += [len(pairs)] * power
        if len(forms) > 1:
            return None
        [(inner, outer)] = forms
        if matrix.measure.field.is_real and any(
            word != flipped(word, False, True) for word in (inner, outer)
        ):
            return None
        return _Sandwich(matrix, inner, outer, partition(powers))

    def _fillings(self, word: Word, matrix: Matrix) -> Sequence[tuple[Word, Word]]:
        """The constants after each g and each g† of a trace, if those two alternate."""
        plain, adjoint = Letter(matrix), Letter(matrix).flipped(True, True)
        word = word if plain in word else flipped(word, False, True)
        places = [k for k, letter in enumerate(word) if letter.matrix is matrix]
        if plain not in word or len(places) != sum(letter.matrix is matrix for letter in leaves(word)):
            return []
        word, start = word[word.index(plain) :] + word[: word.index(plain)], word.index(plain)
        places = sorted((k - start) % len(word) for k in places)
        if [word[k] for k in places] != [plain, adjoint] * (len(places) // 2):
            return []
        gaps = [
            word[k + 1 : stop] or self._alphabet.identity(word[k].shape[1])
            for k, stop in zip(places, [*places[1:], len(word)], strict=True)
        ]
        return list(zip(gaps[::2], gaps[1::2], strict=True))

    def _sandwich_rows(self, sandwich: _Sandwich, sizes: SizeRing) -> Iterator[Row]:
        size = sandwich.matrix.expression.rows
        means = sandwich_mean(
            sandwich.matrix.measure.field.weingarten.alpha, sandwich.powers, sizes.point.number(size)
        )
        traces = [
            [self._trace(word * k) for k in range(1, sum(sandwich.powers) + 1)]
            for word in (sandwich.inner, sandwich.outer)
        ]
        for classes, mean in track(means.items(), "traces"):
            powers = [
                (known[k - 1], 1) for known, cycles in zip(traces, classes, strict=True) for k in cycles
            ]
            if value := polynomials.product(powers):
                yield value, None, sizes.at(mean, size)

    def _trace(self, word: Word) -> Polynomial:
        network, idle = wired([(Loop(word), 1)], self._alphabet, self._labels)
        values = [*map(self._value, components(network)), self._atoms.scalar(sympy.Mul(*idle))]
        return polynomials.product([(value, 1) for value in values])
