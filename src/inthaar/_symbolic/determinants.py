"""Determinants as polynomials in atoms: those with closed forms stay whole, the rest become traces."""

from typing import TYPE_CHECKING

import sympy
from sympy import Expr, MatrixExpr

from inthaar._algebra.polynomials import Polynomial, constant, determinant, elementary, product
from inthaar._combinatorics.partitions import about_partitions
from inthaar._errors import IntegrandError, quoted
from inthaar._runtime import require
from inthaar._symbolic.atoms import Characteristic, Entry, Minor
from inthaar._symbolic.combinations import Combination, multiplied, read_matrix
from inthaar._symbolic.words import Word, leaves, shape

if TYPE_CHECKING:
    from inthaar._symbolic.reader import Reader


def read_determinant(reader: "Reader", matrix: MatrixExpr, conjugated: bool) -> Polynomial:
    if isinstance(matrix, sympy.MatrixBase):
        return determinant([[reader.scalar(entry, conjugated) for entry in row] for row in matrix.tolist()])
    words, order = read_matrix(reader, matrix, conjugated), sympy.S(matrix.rows)
    if len(words) == 1:
        [(word, coefficient)] = words.items()
        for parts in ([(letter,) for letter in word], [word]):
            factors = [(factor, 1) for part in parts if (factor := _kept_whole(reader, part)) is not None]
            if len(factors) == len(parts) and (order.is_Integer or coefficient == constant(1)):
                return product([(coefficient, int(order) if order.is_Integer else 1), *factors])
    if not order.is_Integer:
        raise IntegrandError(f"the determinant of {quoted(matrix)} needs a number for its size, {order}")
    return _characteristic(reader, words, order) or in_traces(reader, words, int(order))


def _characteristic(reader: "Reader", words: Combination, order: Expr) -> Polynomial | None:
    identity = reader.alphabet.identity(order)
    others = [word for word in words if word != identity]
    if len(words) != 2 or len(others) != 1 or others[0][1:]:
        return None
    [[letter]] = others
    scalars = [reader.atoms.expression(words[word]) for word in (identity, *others)]
    if not letter.matrix.is_random or not letter.matrix.measure.has_unit_determinant or None in scalars:
        return None
    return reader.atoms.variable(Characteristic(letter, *scalars))


def in_traces(reader: "Reader", words: Combination, order: int) -> Polynomial:
    """The determinant by Newton's identities."""
    kinds = sum("identity" not in word[0].matrix.properties for word in words)
    terms = about_partitions(min(order, 10**4) * len(words) ** 0.5) * float(max(kinds, 1)) ** min(order, 100)
    require("expanding the determinant", 1000 * terms * min(order, 10**4), "bytes of memory")
    power, traces = words, [reader.trace(words)]
    for _ in range(order - 1):
        power = multiplied(reader, power, words)
        traces.append(reader.trace(power))
    return elementary(traces)


def _kept_whole(reader: "Reader", word: Word) -> Polynomial | None:
    """The determinant of a square constant, of a group element, or of a proper block of a random matrix."""
    order, columns = shape(word)
    if order != columns:
        return None
    if not any(letter.matrix.is_random for letter in leaves(word)):
        return reader.atoms.scalar(reader.alphabet.determinant(word))
    corner = Entry.of(word, sympy.S.Zero, sympy.S.Zero)
    letter = corner.word[0]
    if corner.word[1:] or not letter.matrix.is_random:
        return None
    minor = Minor(letter, corner.row, corner.column, order)
    if minor.is_whole and not letter.matrix.measure.has_unit_determinant:
        return None
    return reader.atoms.variable(minor)
