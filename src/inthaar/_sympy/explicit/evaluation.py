"""The values of words in explicit matrices."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy
import sympy
from sympy import Expr

from inthaar._algebra.arrays import Array, ExactArray, contracted
from inthaar._algebra.doubles import Doubles, Rounded
from inthaar._algebra.fractions import Fraction
from inthaar._algebra.schur import SchurFunctions
from inthaar._integrand.matrices import Constant, Operator
from inthaar._integrand.words import Letter, Word
from inthaar._runtime import MEMORY, require, track
from inthaar._sympy.explicit.constants import ExplicitMatrix
from inthaar._sympy.scalars import Scalars, gaussian_rational

Piece = tuple[Word, Sequence[int], Sequence[int]]  # with its indices, and their sizes
_LARGE = 100  # rows
_MOST_KEPT = 2 * 10**7  # entries of products that are kept for other words
_MOST_EXACT = 50_000  # the exponent times the number of entries
_GUARD_BITS = 200  # for a high power of floats, which would be too long if it were exact


class Evaluation:
    """For words in these constants. With `uses_doubles`, a number made of floats is computed in floats.

    It then comes as a symbol, for which `rounded` has the value and the error.
    """

    def __init__(self, constants: Iterable[ExplicitMatrix], uses_doubles: bool = False) -> None:
        self._constants, self._uses_doubles = list(constants), uses_doubles
        self.rounded: dict[Expr, Rounded] = {}
        self.precision = 0  # of the floats that have been used
        self._products: dict[tuple[Word, bool], Any] = {}
        self._kept = 0
        self._schur: dict[tuple[Word, int], SchurFunctions] = {}

    @cached_property
    def scalars(self) -> Scalars:
        symbolic = [entries for entries in self._constants if entries.formulas is not None]
        values = (x for entries in symbolic for flag in (False, True) for x in entries.expressions(flag).flat)
        return Scalars([sympy.I, *values])

    @property
    def _has_symbols(self) -> bool:
        return not all(variable.is_number for variable in self.scalars.variables)

    @property
    def is_large(self) -> bool:
        """Whether exact arithmetic would be much slower than machine floats."""
        return any(max(entries.shape) > _LARGE for entries in self._constants)

    def trace(self, word: Word) -> Expr:
        size, middle = word[0].shape[0], len(word) // 2
        assert isinstance(size, int)
        if not middle:
            return self.number([(word, (0, 0), (size, size))])
        inner = word[middle].shape[0]
        assert isinstance(inner, int)
        return self.number([(word[:middle], (0, 1), (size, inner)), (word[middle:], (1, 0), (inner, size))])

    def entry(self, word: Word, row: int, column: int, is_exact: bool) -> Expr:
        """A row times one letter after another."""

        def compute(in_doubles: bool) -> Any:
            line = self.product(word[:1], in_doubles).mapped(lambda array: array[row : row + 1])
            for letter in word[1:]:
                line = line @ self.product((letter,), in_doubles)
            return line.mapped(lambda array: array[0, column])

        return self.write(compute(False)) if is_exact else self.computed(word, compute)

    def number(self, pieces: Sequence[Piece], values: dict[int, int] | None = None) -> Expr:
        """The sum over all indices that have no value."""
        letters = [letter for word, *_ in pieces for letter in word]
        return self.computed(letters, lambda in_doubles: self._network(pieces, values or {}, (), in_doubles))

    def matrix(self, pieces: Sequence[Piece], output: Sequence[int], shape: Sequence[int]) -> ExactArray:
        tensor: ExactArray = self._network(pieces, {}, output, False)
        return tensor.mapped(lambda array: array.reshape(shape))

    def schur(self, word: Word, shape: tuple[int, ...], alpha: int) -> Expr:
        if (word, n := sum(shape)) not in self._schur:
            base = self.product(word, False)
            powers = [base]
            for _ in track(range((n - 1) // 2), "powers of a constant"):
                powers.append(powers[-1] @ base)
            pairs = ([(powers[(k - 1) // 2], (0, 1)), (powers[k // 2 - 1], (1, 0))] for k in range(2, n + 1))
            traces = [contracted(tensors, ()) for tensors in [[(base, (0, 0))], *pairs]]
            self._schur[word, n] = SchurFunctions([*map(self._fraction, traces)], self.scalars.total)
        return self.scalars.write_expanded(self._schur[word, n].jack(shape, alpha))

    def determinant(self, word: Word) -> Expr:
        return self.write(self.product(word, False).determinant())

    def computed(self, letters: Sequence[Letter], compute: Callable[[bool], Any]) -> Expr:
        """The number that `compute` makes of these letters, in doubles if it is asked to, or exactly."""
        given = {entries for letter in set(letters) if (entries := _entries(letter))}
        if self._uses_doubles and any(e.precision for e in given) and all(e.doubles for e in given):  # noqa: SIM102
            if (rounded := compute(True).number()) is not None:
                symbol = sympy.Dummy()
                self.rounded[symbol] = rounded
                return symbol
        return self.write(compute(False))

    def _network(
        self, pieces: Sequence[Piece], values: dict[int, int], output: Sequence[int], in_doubles: bool
    ) -> Any:
        tensors = []
        for word, indices, sizes in pieces:
            key = tuple(values.get(index, slice(None)) for index in indices)
            tensor = self.product(word, in_doubles).mapped(lambda a, s=sizes, k=key: a.reshape(s)[k])
            tensors.append((tensor, [index for index in indices if index not in values]))
        return contracted(tensors or [(ExactArray(numpy.ones((), object)), [])], output)

    def product(self, word: Word, in_doubles: bool) -> Any:
        """By halves, so that the powers of a word share their work."""
        if (product := self._products.get((word, in_doubles))) is None:
            if middle := len(word) // 2:
                product = self.product(word[:middle], in_doubles) @ self.product(word[middle:], in_doubles)
            else:
                product = self._letter(word[0], in_doubles)
            if self._kept > _MOST_KEPT:
                self._products, self._kept = {}, 0
            self._products[word, in_doubles] = product
            self._kept += product.shape[0] * product.shape[1]
        return product

    def _letter(self, letter: Letter, in_doubles: bool) -> ExactArray | Doubles:
        array: ExactArray | Doubles
        if entries := _entries(letter):
            self.precision = max(self.precision, entries.precision)
        else:
            assert isinstance(letter.matrix, Operator)
            entries = ExplicitMatrix(_operator(letter.matrix))
        if in_doubles and entries.doubles:
            array = entries.doubles.conjugated() if letter.conjugated else entries.doubles
        else:
            array = entries.exact(self.scalars, letter.conjugated)
        return array.mapped(numpy.transpose) if letter.transposed else array

    def nonzero_entries(self, array: ExactArray) -> Iterator[tuple[tuple[int, ...], Fraction]]:
        """The places and values, in `scalars`."""
        ring, unit = self.scalars.ring, self.scalars.read(sympy.I).numerator
        imag = numpy.zeros(array.shape, object) if array.imag is None else array.imag
        for place in map(tuple, numpy.argwhere(array.real.astype(bool) | imag.astype(bool))):
            yield place, Fraction(ring, unit * imag[place] + array.real[place], {}) * (array.scale or 1)

    def _fraction(self, number: ExactArray) -> Fraction:
        return self.scalars.total(value for _, value in self.nonzero_entries(number))

    def write(self, number: ExactArray) -> Expr:
        """A tensor with one entry, as an exact SymPy scalar."""
        if number.scale is None:
            return gaussian_rational(number.real.item(), 0 if number.imag is None else number.imag.item())
        return self.scalars.write_expanded(self._fraction(number))

    def power(self, word: Word, exponent: int) -> ExplicitMatrix:
        """For an exponent that is positive or −1. A singular matrix raises `ZeroDivisionError`."""
        array: ExactArray = self.product(word, False)
        if exponent > 0:
            is_rounded = self.precision and exponent * array.real.size > _MOST_EXACT
            array = array.power(exponent, self.precision + _GUARD_BITS if is_rounded else 0)
        elif array.scale is None:
            array = array.rational_inverse()
        else:
            array, determinant = array.adjugate_and_determinant()
            divisor = self._fraction(determinant)
            # The field does not know all relations, such as those between nested roots.
            if not divisor or (not self._has_symbols and self.scalars.write_expanded(divisor).is_zero):
                raise ZeroDivisionError
            array.scale = divisor**-1 * (array.scale or 1)
        return self.as_entries(array, self.precision)

    def as_entries(self, array: ExactArray, precision: int) -> ExplicitMatrix:
        if array.scale is None:
            return ExplicitMatrix(array, precision)
        formulas = numpy.full(array.shape, sympy.S.Zero, object)
        for place, value in track(list(self.nonzero_entries(array)), "writing a constant"):
            formulas[place] = self.scalars.write_expanded(self.scalars.total([value]))
        return ExplicitMatrix(formulas, precision)


def word_for(entries: ExplicitMatrix) -> Word:
    return (
        Letter(Constant(None, "", (entries.shape[0], entries.shape[1]), frozenset(), None, entries, None)),
    )


def _entries(letter: Letter) -> ExplicitMatrix | None:
    entries = letter.matrix.entries if isinstance(letter.matrix, Constant) else None
    return entries if isinstance(entries, ExplicitMatrix) else None


def _operator(matrix: Operator) -> Array:
    rows, columns = matrix.shape
    assert isinstance(rows, int) and isinstance(columns, int)
    require(f"writing out {matrix}", 100 * rows * columns, MEMORY)
    array = numpy.zeros((rows, columns), int)
    for row, column, value in matrix.nonzero_entries():
        array[row, column] = value
    return array
