"""What the readers of scalars, matrices, sums and determinants share. They call each other through it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, MatrixExpr
from sympy.matrices.expressions.matexpr import MatrixElement

from inthaar._algebra.polynomials import Polynomial
from inthaar._errors import IntegrandError, quoted
from inthaar._integrand.atoms import Atoms
from inthaar._integrand.combinations import Combination, multiply, trace
from inthaar._integrand.conditions import Condition
from inthaar._integrand.scope import Scope
from inthaar._integrand.wholes import Whole
from inthaar._measures.measure import real_if
from inthaar._runtime import require
from inthaar._sympy.objects.functions import MatrixFunction
from inthaar._sympy.objects.random_matrices import RandomMatrix
from inthaar._sympy.objects.sizes import is_at_most, shape_of
from inthaar._sympy.parts import distinct_parts
from inthaar._sympy.polynomials import as_expression, as_term
from inthaar._sympy.read.alphabet import Alphabet
from inthaar._sympy.read.constant_formulas import ConstantFormulas

_PLAIN = (sympy.Add, sympy.Mul, sympy.Trace, MatrixElement, sympy.Adjoint, sympy.Transpose, sympy.conjugate)
_NO_MATRIX, _CONSTANT_MATRICES, _RANDOM_MATRICES = range(3)


class NeedsEntries(IntegrandError):
    """A matrix that can be read only entry by entry, which takes a numerical size."""


class Context(ABC):
    def __init__(self, alphabet: Alphabet, constants: ConstantFormulas) -> None:
        self.alphabet, self.atoms, self.constants = alphabet, Atoms(), constants
        self.whole: Any = None  # the expression, if the planner is to see it
        self.conditions: set[Condition] = set()  # under which the inverses exist
        self._contents: dict[int, tuple[int, Any]] = {}  # by id, since SymPy's hashes are slow
        self._scalars: dict[tuple[Expr, bool], Polynomial] = {}
        self._indices: dict[tuple[Expr, Expr], Whole] = {}
        self._largest: dict[Expr, int] = {}  # the number that each size is known to hold as an index

    @abstractmethod
    def scalar(self, expression: Expr, conjugated: bool = False) -> Polynomial: ...

    @cached_property
    def keeps_sums(self) -> bool:
        """Whether a sum may be one letter: nothing but ring operations, traces and entries then meets it."""
        return self.whole is not None and all(map(self._is_plain, distinct_parts(self.whole)))

    def _is_plain(self, part: Any) -> bool:
        if isinstance(part, RandomMatrix) or not self.is_random(part):
            return True
        if isinstance(part, sympy.Pow | sympy.MatPow):
            return bool(part.exp.is_Integer and part.exp > 0)
        return isinstance(part, _PLAIN)

    @property
    def scope(self) -> Scope:
        return Scope(self.atoms, self.alphabet.domain, self.constants)

    @contextmanager
    def apart(self) -> Iterator[None]:
        """For reading under other facts, such as those of a bound index: nothing is remembered across it."""
        outer = self._scalars, self._indices, self._largest
        self._scalars, self._indices, self._largest = {}, {}, {}
        try:
            yield
        finally:
            self._scalars, self._indices, self._largest = outer

    def _content(self, expression: Any) -> int:
        if (known := self._contents.get(id(expression))) is not None:
            return known[0]
        if expression.is_Atom:
            return _NO_MATRIX
        if type(expression) is sympy.Mul:  # they come by the thousand
            known = self._contents[id(expression)] = max(map(self._content, expression._args)), expression
        else:
            own = (
                _RANDOM_MATRICES
                if isinstance(expression, RandomMatrix)
                else int(isinstance(expression, MatrixExpr))
            )
            if own == _RANDOM_MATRICES and expression._measure.arguments:
                self._note_location(expression)
            if isinstance(expression, sympy.MatrixBase):
                inner: Any = set(expression.values())
            else:
                inner = () if isinstance(expression, sympy.MatrixSymbol) else expression.args
            known = self._contents[id(expression)] = max([own, *map(self._content, inner)]), expression
        return known[0]

    def _note_location(self, matrix: RandomMatrix) -> None:
        for kind, value in matrix._location.items():
            known = {"positive", "hermitian"} if kind == "covariance" else set()
            self.alphabet.imply(scale_and_matrix(value)[1], known | real_if(matrix._measure.field))

    def has_matrix(self, expression: Any) -> bool:
        return self._content(expression) != _NO_MATRIX

    def is_random(self, expression: Any) -> bool:
        return self._content(expression) == _RANDOM_MATRICES

    def index(self, index: Expr, size: Expr, place: Any) -> Whole:
        """An index that is sure to lie outside its matrix is refused. Any other is required not to."""
        if index.is_Integer and 0 <= index.p <= self._largest.get(size, -1):
            return int(index.p)
        if (value := self._indices.get((index, size))) is not None:
            return value
        is_malformed = (index.is_number and not index.is_Integer) or self.is_random(index)
        if (
            is_malformed
            or is_at_most(sympy.S.Zero, index) is False
            or is_at_most(size, index, size.free_symbols)
        ):
            raise IntegrandError(f"the index {index} in {quoted(place)} is not one of 0, …, {size - 1}")
        value = self._indices[index, size] = self.alphabet.whole(index)
        if isinstance(value, int):
            self._largest[size] = value
        self.alphabet.require_of_index(0, value)
        self.alphabet.require_of_index(value + 1, self.alphabet.whole(size))
        return value

    def term(self, value: Expr) -> Polynomial:
        return as_term(value, self.atoms)

    def expression(self, polynomial: Polynomial) -> Expr | None:
        return as_expression(polynomial, self.atoms, self.alphabet.wholes)

    def multiply(self, left: Combination, right: Combination) -> Combination:
        return multiply(left, right, self.atoms, self.alphabet.domain)

    def trace(self, words: Combination) -> Polynomial:
        return trace(words, self.atoms, self.alphabet.domain)


def scale_and_matrix(matrix: MatrixExpr) -> tuple[Expr, MatrixExpr]:
    """σ² and I for σ² I. Any other matrix is taken whole."""
    scale, rest = matrix.as_coeff_mmul() if isinstance(matrix, sympy.MatMul) else (sympy.S.One, matrix)
    return (scale, rest.doit()) if rest.doit().is_Identity else (sympy.S.One, matrix)


def written_out(matrix: MatrixExpr) -> Any:
    for power in matrix.atoms(sympy.MatPow, MatrixFunction):
        if power.has(RandomMatrix) and not (
            isinstance(power, sympy.MatPow) and power.exp.is_Integer and power.exp >= 0
        ):
            raise no_method(power)
    if not all(size.is_Integer for size in shape_of(matrix)):
        raise IntegrandError(
            f"{quoted(matrix)} can be integrated only entry by entry; give it a numerical size"
        )
    require(f"writing out {quoted(matrix)}", 1000 * min(int(matrix.rows * matrix.cols), 10**100) ** 1.5)
    return matrix.as_explicit()


def no_method(part: Expr) -> IntegrandError:
    return IntegrandError(
        f"no method is known for a mean that holds {quoted(part)}; use inthaar.estimate for a numerical value"
    )
