"""The matrices of one integrand, with what is known about them, and the arithmetic of their words."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import sympy
from sympy import Expr, MatrixExpr

from inthaar._errors import ArgumentError, IntegrandError, MeasureError
from inthaar._symbolic.assumptions import Assumption
from inthaar._symbolic.matrices import RandomMatrix
from inthaar._symbolic.operators import BrauerOperator, PartialTrace, SymplecticForm
from inthaar._symbolic.sizes import is_at_most, shape_of
from inthaar._symbolic.words import Letter, Matrix, Word, closed, flipped, shape, spelling_order

_UNITARY = {"isometry", "coisometry"}
_PROPERTIES: dict[type, set[str]] = {
    sympy.Identity: {"identity", "real", "symmetric"},
    sympy.OneMatrix: {"real", "ones"},
    SymplecticForm: {"real", "antisymmetric", *_UNITARY},
    BrauerOperator: {"real"},
}
_WRITTEN_OUT = 200  # rows; larger windows and forms stay symbols unless they meet an explicit matrix


class Alphabet:
    def __init__(self, constants: Mapping[str, Any], assumptions: Mapping[str, Assumption]) -> None:
        self._constants, self._assumptions = constants, assumptions
        self._matrices: dict[Any, Matrix] = {}
        self._spellings: dict[Word, MatrixExpr] = {}
        self.random: dict[str, Matrix] = {}
        self.has_explicit = False

    def letter(self, expression: MatrixExpr) -> Letter:
        if expression not in self._matrices:
            self._matrices[expression] = self._matrix(expression)
        return Letter(self._matrices[expression])

    def _matrix(self, expression: MatrixExpr) -> Matrix:
        if isinstance(expression, RandomMatrix):
            if expression.name in self.random:
                raise MeasureError(f"two different random matrices are called {expression}; rename one")
            self.random[expression.name] = Matrix(expression, closed(expression._measure.properties))
            return self.random[expression.name]
        if type(expression) in _PROPERTIES:
            return Matrix(expression, closed(_PROPERTIES[type(expression)]))
        name = expression.name if isinstance(expression, sympy.MatrixSymbol) else None
        value = self._constants[name] if name in self._constants else self.substituted(expression)
        if not isinstance(value, MatrixExpr) or isinstance(value, sympy.MatrixBase):
            return self._explicit(expression, value)
        properties, rank = self._assumptions.get(name or "", Assumption())
        if properties - {"real"} and expression.rows != expression.cols:
            raise IntegrandError(f"{name} is not square, so it can only be assumed real")
        if rank is not None and is_at_most(rank, expression.rows) is False:
            raise IntegrandError(f"the rank {rank} of {name} is more than its size {expression.rows}")
        return Matrix(value, closed(properties), rank)

    def _explicit(self, expression: MatrixExpr, value: Any) -> Matrix:
        from inthaar._symbolic.arrays import as_array

        self.has_explicit = True
        array = as_array(value)
        is_symmetric = array.shape == array.T.shape and (array == array.T).all()
        properties = ["symmetric"] * bool(is_symmetric) + ["real"] * bool((array == array.conj()).all())
        return Matrix(expression, closed(properties), array=array)

    def substituted(self, expression: Any) -> Any:
        """A constant expression, evaluated with the values of its named matrices."""
        named = [m for m in expression.atoms(sympy.MatrixSymbol) if m.name in self._constants]
        if not named and not expression.has(sympy.ImmutableMatrix):
            return expression
        try:
            return expression.xreplace({m: self.spelled((self.letter(m),)) for m in named}).doit()
        except sympy.matrices.exceptions.NonInvertibleMatrixError:
            raise IntegrandError(f"{expression} needs the inverse of a matrix that has none") from None

    def check_assumptions(self, present: set[str]) -> None:
        if stray := sorted(set(self._assumptions) - (present - set(self.random))):
            raise ArgumentError(f"{stray[0]} has an assumption, but is no constant matrix of the integrand")

    def sizes(self) -> set[Expr]:
        """The sizes of all matrices and tensor factors."""
        expressions = [matrix.expression for matrix in self._matrices.values()]
        factors = [size for e in expressions if isinstance(e, PartialTrace) for size in e.args[1]]
        factors += [e.args[1] for e in expressions if isinstance(e, BrauerOperator)]
        return {*factors, *(size for expression in expressions for size in shape_of(expression))}

    def identity(self, size: Expr) -> Word:
        return (self.letter(sympy.Identity(size)),)

    def window(self, size: Expr, start: Expr, length: Expr) -> Word:
        """The matrix W for which M·W is the columns of M from `start` on."""
        if start == 0 and length == size:
            return self.identity(size)
        expression = sympy.Basic.__new__(
            sympy.MatrixSlice,
            sympy.Identity(size),
            sympy.Tuple(0, size, 1),
            sympy.Tuple(start, start + length, 1),
        )
        return self._made(Matrix(expression, closed({"real", "isometry"}), start=start))

    def kronecker(self, words: Sequence[Word]) -> Word:
        joined: list[Word] = []
        for is_identity, run in groupby(
            words, lambda word: "identity" in word[0].matrix.properties and not word[1:]
        ):
            joined += [self.identity(sympy.Mul(*(shape(word)[0] for word in run)))] if is_identity else run
        joined = [word for word in joined if word != self.identity(sympy.S.One)] or joined
        if len(joined) == 1:
            return joined[0]
        expression = sympy.Basic.__new__(sympy.KroneckerProduct, *map(self.spelled, joined))
        return self._made(Matrix(expression, parts=tuple(joined)))

    def partial_trace(self, word: Word, sizes: Sequence[Expr], out: Sequence[int]) -> Word:
        return self._made(Matrix(PartialTrace(self.spelled(word), sizes, out), parts=(word,)))

    def _made(self, matrix: Matrix) -> Word:
        return (Letter(self._matrices.setdefault((matrix.expression, matrix.parts), matrix)),)

    def inverse(self, word: Word) -> Word | None:
        """The inverse of a product of unitary and square constant matrices."""
        inverses = [self._inverse_letter(letter) for letter in reversed(word)]
        return None if None in inverses else tuple(letter for part in inverses for letter in part or ())

    def _inverse_letter(self, letter: Letter) -> Word | None:
        matrix = letter.matrix
        if letter.shape[0] != letter.shape[1] or "idempotent" in matrix.properties:
            return None
        if matrix.properties & {"involution", "identity"}:
            return (letter,)
        if "isometry" in matrix.properties:
            return (letter.flipped(True, True),)
        if isinstance(matrix.expression, sympy.KroneckerProduct):
            parts = [inverse for part in matrix.parts if (inverse := self.inverse(part))]
            return flipped(self.kronecker(parts), *letter[1:]) if len(parts) == len(matrix.parts) else None
        if matrix.expression.has(RandomMatrix):
            return None
        return (self.letter(sympy.Inverse(matrix.expression)).flipped(*letter[1:]),)

    def shortened(self, word: Word, cyclic: bool = False) -> tuple[Expr, Word]:
        """A factor and a word with the same product, or with `cyclic` the same trace."""
        factor, kept, waiting = sympy.S.One, list[Letter](), list(reversed(word))
        size = shape(word)[0]
        while waiting:
            letter = waiting.pop()
            if letter.transposed and isinstance(letter.matrix.expression, BrauerOperator):
                letter = self.letter(letter.matrix.expression.T)
            if letter.transposed and "antisymmetric" in letter.matrix.properties:
                factor, letter = -factor, letter._replace(transposed=False)
            if isinstance(letter.matrix.expression, sympy.KroneckerProduct):
                parts = [self.shortened(flipped(part, *letter[1:])) for part in letter.matrix.parts]
                factor *= sympy.Mul(*(part_factor for part_factor, _ in parts))
                if (plain := self.kronecker([part for _, part in parts])) != (letter,):
                    waiting += reversed(plain)
                    continue
            if kept and (rule := self._product(kept[-1], letter)):
                factor *= rule[0]
                waiting += reversed(rule[1])
                kept.pop()
            elif "identity" not in letter.matrix.properties:
                kept.append(letter)
            if cyclic and not waiting and len(kept) > 1:
                rule = self._product(kept[-1], kept[0])
                if rule and len(rule[1]) < 2:
                    size = kept[-1].shape[0]
                    waiting.append(kept.pop(0))
        return factor, tuple(kept) or self.identity(size)

    def _product(self, left: Letter, right: Letter) -> tuple[Expr, Word] | None:
        """The product of two neighbours, if it has a simpler form."""
        one, properties = sympy.S.One, left.matrix.properties
        if all(isinstance(letter.matrix.expression, sympy.KroneckerProduct) for letter in (left, right)):
            these, those = left.matrix.parts, right.matrix.parts
            fits = [shape(part)[1] for part in these] == [shape(part)[0] for part in those]
            return (one, self.kronecker([a + b for a, b in zip(these, those, strict=True)])) if fits else None
        if left.matrix is not right.matrix:
            if left.matrix.start is not None and right.matrix.start is not None:
                return self._window_product(left, right)
            inverse = sympy.Inverse
            for a, b in ((left, right), (right, left)):
                is_inverse = (
                    isinstance(a.matrix.expression, inverse)
                    and a.matrix.expression.arg == b.matrix.expression
                )
                if is_inverse and a[1:] == b[1:]:
                    return one, ()
            return None
        if (
            right == left.flipped(True, True)
            and ("isometry" if left.transposed else "coisometry") in properties
        ):
            return one, ()
        if "ones" in properties and left.transposed and not right.transposed and right.shape[1] == 1:
            return right.shape[0], ()
        if left == right and properties & {"involution", "antisymmetric"}:
            return (one if "involution" in properties else -one), ()
        return (one, (left,)) if left == right and "idempotent" in properties else None

    def _window_product(self, left: Letter, right: Letter) -> tuple[Expr, Word] | None:
        first, second = left.matrix.start, right.matrix.start
        assert first is not None and second is not None
        if left.transposed == right.transposed:
            outer, inner = (right, left) if left.transposed else (left, right)
            size, length = outer.matrix.expression.rows, inner.matrix.expression.cols
            return sympy.S.One, flipped(self.window(size, first + second, length), False, left.transposed)
        if not left.transposed:
            return None
        height, width = left.shape[0], right.shape[1]
        low = _larger(first, second)
        length = _larger(-_larger(-first - height, -second - width) - low, sympy.S.Zero)
        if length == 0:
            return sympy.S.Zero, ()
        if length.has(sympy.Max) and first != second:
            return None
        halves = (
            self.window(height, low - first, length),
            flipped(self.window(width, low - second, length), False, True),
        )
        return sympy.S.One, tuple(letter for [letter] in halves if letter.matrix.start is not None)

    def traced(self, word: Word) -> tuple[Expr, Word]:
        """A factor and the one spelling that all words with this trace, by rotation and transposition, share."""
        factor, word = self.shortened(word, cyclic=True)
        if factor == 0:
            return factor, word
        sign, mirrored = self.shortened(flipped(word, False, True))
        if len(word) > 64 and len(set(word)) == 1:
            spellings = {word: 1, mirrored: sign}
        else:
            spellings = {w[k:] + w[:k]: s for w, s in ((word, 1), (mirrored, sign)) for k in range(len(w))}
        if spellings[word] == -1:
            return sympy.S.Zero, word
        best = min(spellings, key=spelling_order)
        return factor * spellings[best], best

    def spelled(self, word: Word) -> MatrixExpr:
        if word not in self._spellings:
            spelled: list[MatrixExpr] = []
            for before, letter in zip((None, *word), word, strict=False):
                is_outer_product = (
                    before
                    and all("ones" in x.matrix.properties for x in (before, letter))
                    and letter.shape[0] == 1
                )
                spelled.append(
                    sympy.OneMatrix(spelled.pop().rows, letter.shape[1])
                    if is_outer_product
                    else self._spelled_letter(letter)
                )
            powers = [(matrix, len(list(run))) for matrix, run in groupby(spelled)]
            factors = [base if count == 1 else sympy.MatPow(base, count) for base, count in powers]
            self._spellings[word] = (
                factors[0] if len(factors) == 1 else sympy.Basic.__new__(sympy.MatMul, *factors)
            )
        return self._spellings[word]

    def _spelled_letter(self, letter: Letter) -> MatrixExpr:
        if letter.matrix.array is not None:
            from inthaar._symbolic.arrays import as_sympy

            return as_sympy(self.array((letter,)))
        expression = letter.matrix.expression
        if letter.transposed and isinstance(expression, BrauerOperator | sympy.OneMatrix):
            return expression.T
        expression = sympy.Transpose(expression) if letter.conjugated != letter.transposed else expression
        return sympy.Adjoint(expression) if letter.conjugated else expression

    def is_explicit(self, word: Word) -> bool:
        """Whether the product should be worked out as an array."""
        return all(self._has_array(letter.matrix) for letter in word)

    def _has_array(self, matrix: Matrix) -> bool:
        if matrix.array is not None:
            return True
        sizes = matrix.shape
        is_known = (
            matrix.start.is_Integer if matrix.start is not None else type(matrix.expression) in _PROPERTIES
        )
        return is_known and all(n.is_Integer and (self.has_explicit or n <= _WRITTEN_OUT) for n in sizes)

    def array(self, word: Word) -> Any:
        """The product of an explicit word."""
        from inthaar._symbolic import arrays

        factors = []
        for matrix, conjugated, transposed in word:
            array = arrays.operator(matrix.expression, matrix.start) if matrix.array is None else matrix.array
            array = array.conj() if conjugated else array
            factors.append(array.T if transposed else array)
        return arrays.matrix_product(factors)


def _larger(first: Expr, second: Expr) -> Expr:
    if is_at_most(first, second):
        return second
    return first if is_at_most(second, first) else sympy.Max(first, second)
