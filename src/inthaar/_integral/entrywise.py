"""Words written out in entries. At a tiny size and a high degree that beats the sum over contractions."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from math import inf, prod
from typing import Any

import sympy

from inthaar._algebra import polynomials
from inthaar._algebra.polynomials import Polynomial, multisets
from inthaar._integral.points import Point
from inthaar._symbolic.atoms import Atom, Atoms, Entry, Loop
from inthaar._symbolic.spelling import is_explicit, spelled
from inthaar._symbolic.words import Letter

_STEPS_PER_TERM = 200


def entrywise_cost(factors: Sequence[tuple[Atom, int]], point: Point) -> float:
    """Infinite unless all sizes and indices are numbers, and all constants are exact and explicit."""
    degrees, paths = Counter[Letter](), 1.0
    for atom, power in factors:
        if not isinstance(atom, Loop | Entry) or not all(_is_written(letter, point) for letter in atom.word):
            return inf
        if isinstance(atom, Entry) and not all(
            i is not None and point(i).is_Integer for i in (atom.row, atom.column)
        ):
            return inf
        random = [letter._replace(transposed=False) for letter in atom.word if letter.matrix.is_random]
        degrees.update({letter: count * power for letter, count in Counter(random).items()})
        walks = prod(float(min(point(letter.shape[0]), 10**9)) for letter in atom.word[:30])
        paths *= multisets(int(walks), power) if len(atom.word) <= 30 else inf
    monomials = prod(
        multisets(int(point(sympy.Mul(*letter.shape))), degree) for letter, degree in degrees.items()
    )
    return min(paths, monomials) * (_STEPS_PER_TERM + 10 * degrees.total())


def _is_written(letter: Letter, point: Point) -> bool:
    matrix = letter.matrix
    if matrix.is_random:
        return all(point(size).is_Integer for size in matrix.shape)
    return is_explicit((letter,)) and (matrix.array is None or matrix.array.dtype == object)


def in_entries(atom: Atom, atoms: Atoms, point: Point) -> Polynomial:
    """A trace or an entry, of finite `entrywise_cost`, as a polynomial in the entries of its letters."""
    assert isinstance(atom, Loop | Entry)
    tables = {letter: _table(letter, atoms, point) for letter in set(atom.word)}
    dense = polynomials.Dense(entry for table in tables.values() for row in table for entry in row)
    matrices = {letter: [[*map(dense.of, row)] for row in table] for letter, table in tables.items()}

    def times(row: list[Any], letter: Letter) -> list[Any]:
        return [
            sum(a * b for a, b in zip(row, column, strict=True))
            for column in zip(*matrices[letter], strict=True)
        ]

    first, *rest = atom.word
    places = (
        [(int(point(atom.row)), int(point(atom.column)))]
        if isinstance(atom, Entry)
        else [(k, k) for k in range(len(tables[first]))]
    )
    return dense.back(sum(reduce(times, rest, matrices[first][i])[j] for i, j in places))


def _table(letter: Letter, atoms: Atoms, point: Point) -> list[list[Polynomial]]:
    rows, columns = ([*map(sympy.Integer, range(point(size)))] for size in letter.shape)
    if letter.matrix.is_random:
        return [[atoms.variable(Entry.of((letter,), i, j)) for j in columns] for i in rows]
    entries = spelled((letter,)).as_explicit().doit().tolist()
    return [[polynomials.total(map(atoms.scalar, sympy.Add.make_args(x))) for x in row] for row in entries]
