"""The constant atoms of an exact mean as SymPy: products of scalars, and perhaps a matrix."""

from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

import sympy
from sympy import Expr

from inthaar._algebra import polynomials
from inthaar._algebra.polynomials import Polynomial
from inthaar._engines.networks.elimination import constants_of
from inthaar._integrand.atoms import (
    Atom,
    Atoms,
    Contracted,
    Determinant,
    FormMoment,
    Formula,
    Open,
    Scalar,
    Schur,
    Trace,
)
from inthaar._integrand.elements import has_elements
from inthaar._integrand.matrices import Brauer
from inthaar._integrand.networks import Labels, Network, components
from inthaar._integrand.paulis import has_strings
from inthaar._integrand.points import Point
from inthaar._integrand.wiring import wire
from inthaar._integrand.words import Word
from inthaar._sympy.polynomials import as_term
from inthaar._sympy.write.words import WordWriter

if TYPE_CHECKING:
    from inthaar._sympy.write.diagrams import Diagram


class Written(NamedTuple):
    scalar: Polynomial  # one term or none, in `ConstantWriter.scalars`
    matrix: Any = None  # a SymPy matrix or an exact array


class ConstantWriter:
    """What it writes holds at all sizes, so it is kept from one point to the next."""

    def __init__(self, words: WordWriter) -> None:
        self.words = words
        self.scalars = Atoms()
        self._labels = Labels()
        self._written: dict[Atom, Written] = {}

    def write(self, atom: Atom, point: Point) -> Written:
        if isinstance(atom, Formula):
            return self._scalar(self.words.whole(point(atom.value)))
        if (written := self._written.get(atom)) is None:
            written = self._written[atom] = self._write(atom, point)
        return written

    def _scalar(self, value: Expr, matrix: Any = None) -> Written:
        return Written(as_term(value, self.scalars), matrix)

    def _write(self, atom: Atom, point: Point) -> Written:
        match atom:
            case Scalar():
                return Written(self.scalars.variable(atom))
            case Contracted(network, is_open) if has_strings(network):
                return self._with_pauli_sums(network, is_open, point)
            case Contracted(network, is_open) if has_elements(network):
                from inthaar._sympy.write.pauli_sums import write_mean_over_elements

                return self._scalar(*write_mean_over_elements(network, is_open, self.words))
            case Contracted(network, is_open=True):
                return self._scalar(*_diagram(network, self.words, is_matrix=True).matrix())
            case Contracted(network):
                return self._scalar(_diagram(network, self.words, is_matrix=False).scalar())
            case Trace(word) if _is_plain(word):
                return self._scalar(self.words.trace(word))
            case FormMoment():
                from inthaar._sympy.explicit.form_moments import form_moment

                return self._scalar(form_moment(atom, self.words.evaluation))
            case Schur(word, shape, alpha):
                return self._scalar(self.words.evaluation.schur(word, shape, alpha))
            case Determinant(word):
                is_square = all(letter.shape[0] == letter.shape[1] for letter in word)
                factors = [(letter,) for letter in word] if is_square else [word]
                return self._scalar(sympy.Mul(*map(self._determinant, factors)))
        parts, size = self._contracted(atom)
        return _product([self._scalar(size), *(self.write(part, point) for part in parts)])

    def _with_pauli_sums(self, network: Network, is_open: bool, point: Point) -> Written:
        """Other random matrices may have left since the sums came in, so more of them may be known by now."""
        from inthaar._engines.clifford.pauli_sums import simplified
        from inthaar._sympy.write.pauli_sums import write_pauli_sums

        if (plainer := simplified(network)) is None:
            return Written({})
        written = [self._scalar(self.words.whole(prod(plainer.sizes)))]
        for part in constants_of(plainer.parts, is_open):
            if has_strings(part.network):
                written.append(self._scalar(*write_pauli_sums(part.network, part.is_open, self.words)))
            else:
                written.append(self.write(part, point))
        return _product(written)

    def _contracted(self, atom: Atom) -> tuple[list[Contracted], Expr]:
        network, idle = wire(((atom, 1),), self._labels, self.words.domain)
        return constants_of(components(network), isinstance(atom, Open)), self.words.whole(prod(idle))

    def _determinant(self, word: Word) -> Expr:
        if not any(letter.matrix.words for letter in word):
            return self.words.determinant(word)
        [whole, *closed], size = self._contracted(Open(word))
        exact = WordWriter(self.words.notation, self.words.domain, uses_doubles=False)
        factor, matrix = _diagram(whole.network, exact, is_matrix=True).matrix()
        factor *= size * sympy.Mul(
            *(_diagram(part.network, exact, is_matrix=False).scalar() for part in closed)
        )
        if isinstance(matrix, sympy.MatrixExpr):
            value = sympy.Determinant(matrix)
        else:
            value = exact.evaluation.write(matrix.determinant())
            self.words.evaluation.precision = max(self.words.evaluation.precision, exact.evaluation.precision)
        return factor ** self.words.whole(word[0].shape[0]) * value


def _product(written: list[Written]) -> Written:
    matrix = next((each.matrix for each in written if each.matrix is not None), None)
    return Written(polynomials.product([(each.scalar, 1) for each in written]), matrix)


def _diagram(network: Network, words: WordWriter, is_matrix: bool) -> "Diagram":
    from inthaar._sympy.write.diagrams import Diagram  # monomials need none of it, and start sooner without

    return Diagram(network, words, is_matrix)


def _is_plain(word: Word) -> bool:
    """Whether its network would be just the word again."""
    matrices = {letter.matrix for letter in word}
    return not any(matrix.words or isinstance(matrix, Brauer) or 1 in matrix.shape for matrix in matrices)
