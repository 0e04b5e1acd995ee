"""A SymPy scalar as a polynomial in atoms, and a whole integrand."""

from collections.abc import Mapping
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr, MatrixExpr
from sympy.matrices.expressions.matexpr import MatrixElement

from inthaar._algebra.polynomials import Polynomial, Term, constant, linear, product, scaled, total
from inthaar._errors import IntegrandError, quoted
from inthaar._integrand.atoms import Entry, Formula, Minor, Open, Raised, Scalar, letters_in
from inthaar._integrand.integrand import Integrand
from inthaar._integrand.matrices import Random
from inthaar._integrand.wholes import Whole
from inthaar._integrand.words import Letter
from inthaar._measures.designs import require_orders
from inthaar._runtime import require, tick, track
from inthaar._sympy.objects.arithmetic import FOREIGN
from inthaar._sympy.objects.bound_indices import substituted
from inthaar._sympy.objects.random_matrices import RandomMatrix
from inthaar._sympy.objects.sizes import shape_of
from inthaar._sympy.read.alphabet import Alphabet, Assumption
from inthaar._sympy.read.constant_formulas import ConstantFormulas
from inthaar._sympy.read.context import Context, NeedsEntries, no_method, written_out
from inthaar._sympy.read.determinants import read_determinant
from inthaar._sympy.read.functions import read_function
from inthaar._sympy.read.matrices import read_matrix
from inthaar._sympy.read.products import read_product
from inthaar._sympy.read.sums import read_sum
from inthaar._sympy.write.notation import Notation


def read_integrand(
    expression: Any,
    constants: Mapping[str, Any],
    assumptions: Mapping[str, Assumption],
    least_sizes: Mapping[Expr, int],
    is_for_planner: bool = False,
) -> tuple[Integrand, Notation]:
    """`constants` and `assumptions` are by name. Only the planner knows sums as letters."""
    notation = Notation(expression)
    alphabet = Alphabet(notation, constants, assumptions)
    reader = Reader(alphabet, ConstantFormulas(alphabet, notation))
    reader.whole = expression if is_for_planner else None
    reader.has_matrix(expression)  # which finds the means and covariances before they are read
    for size, least in least_sizes.items():
        alphabet.size(size, least)
    shape, is_written_out = alphabet.shape(expression) if isinstance(expression, MatrixExpr) else None, False
    try:
        polynomials = [reader.scalar(expression) if shape is None else reader.whole_matrix(expression)]
    except NeedsEntries:
        polynomials, is_written_out = [*map(reader.scalar, written_out(expression))], True
    for room, cases in reader.doubts:
        if not alphabet.domain.is_at_most(0, room):
            raise IntegrandError(
                f"the cases of {quoted(cases)} hold indices that not all sizes have; integrate each by itself"
            )
    for guard in reader.constants.guards:
        if not guard.free_symbols <= expression.atoms(sympy.Symbol) - _bound(expression):
            raise IntegrandError(f"a sum holds terms that are nan unless {guard}; write it out")
    if assumptions:
        alphabet.check_assumptions(
            *({each.name for each in expression.atoms(kind)} for kind in (sympy.MatrixSymbol, sympy.Symbol))
        )
    atoms, randoms = tuple(reader.atoms.listed), tuple(alphabet.randoms.values())
    known = alphabet.domain, reader.constants, frozenset(reader.conditions)
    integrand = Integrand(tuple(polynomials), atoms, shape, is_written_out, randoms, *known)
    require_orders(integrand)
    return integrand, notation


class Reader(Context):
    def __init__(self, alphabet: Alphabet, constants: ConstantFormulas) -> None:
        super().__init__(alphabet, constants)
        self.doubts: list[tuple[Whole, Expr]] = []  # what only some cases of a Piecewise need to be ≥ 0

    def whole_matrix(self, expression: MatrixExpr) -> Polynomial:
        words = read_matrix(self, expression, False)
        return linear((c, self.atoms.variable(Open(word))) for word, c in words.items())

    def scalar(self, expression: Expr, conjugated: bool = False) -> Polynomial:
        if (polynomial := self._scalars.get((expression, conjugated))) is None:
            tick()
            try:
                polynomial = self._scalar(expression, conjugated)
            except NeedsEntries:
                polynomial = self._by_entries(expression, conjugated)
            self._scalars[expression, conjugated] = polynomial
        return polynomial

    def _by_entries(self, expression: Expr, conjugated: bool) -> Polynomial:
        """A trace, entry or determinant of a matrix that has to be written out."""
        if isinstance(expression, MatrixExpr):
            return self.scalar(written_out(expression)[0, 0], conjugated)
        if not isinstance(expression, sympy.Trace | sympy.Determinant | MatrixElement):
            raise IntegrandError(f"{quoted(expression)} is not a polynomial in the random entries")
        explicit, indices = written_out(expression.args[0]), expression.args[1:]
        is_trace = isinstance(expression, sympy.Trace)
        if not all(index.is_Integer for index in indices):
            raise IntegrandError(f"{quoted(expression)} can be integrated only with numbers for its indices")
        return self.scalar(explicit.trace() if is_trace else expression.func(explicit, *indices), conjugated)

    def _scalar(self, expression: Expr, conjugated: bool) -> Polynomial:
        if (
            isinstance(expression, sympy.Piecewise)
            and (defined := self._where_defined(expression)) is not None
        ):
            return self.scalar(defined, conjugated)
        if isinstance(expression, MatrixExpr):
            if expression.shape == (1, 1):
                return self.trace(read_matrix(self, expression, conjugated))
            raise IntegrandError(
                f"{quoted(expression)} is a matrix where a scalar is needed; take its trace or an entry"
            )
        if not self.has_matrix(expression) and not expression.has(sympy.nan):
            return self._constant(expression, conjugated)
        if expression.is_Add:
            return self._sum(expression, conjugated)
        if expression.is_Mul:
            return product([(self.scalar(arg, conjugated), 1) for arg in expression.args])
        if expression.is_Pow:
            return self._power(expression, conjugated)
        if expression is sympy.nan:
            return self._constant(expression, conjugated)
        argument = expression.args[0]
        if isinstance(expression, MatrixElement):
            return self._element(expression, conjugated)
        if isinstance(expression, sympy.conjugate | sympy.adjoint):
            return self.scalar(argument, not conjugated)
        if isinstance(expression, sympy.transpose | sympy.UnevaluatedExpr):
            return self.scalar(argument, conjugated)
        if isinstance(expression, sympy.re | sympy.im):
            sign, unit = (1, sympy.S.One) if isinstance(expression, sympy.re) else (-1, -sympy.I)
            parts = total([self.scalar(argument), scaled(self.scalar(argument, True), sign)])
            return product([(parts, 1), (self.term(unit / 2), 1)])
        if isinstance(expression, sympy.Trace):
            return self.trace(read_matrix(self, argument, conjugated))
        if isinstance(expression, sympy.Determinant):
            return read_determinant(self, argument, conjugated)
        if (
            isinstance(expression, sympy.Sum)
            and (value := read_sum(self, expression, conjugated)) is not None
        ):
            return value
        if isinstance(expression, sympy.Product) and self.is_random(expression):
            return read_product(self, expression, conjugated)
        if isinstance(expression, sympy.Piecewise) and self.is_random(expression):
            return self._cases(expression, conjugated)
        return self._constant(expression, conjugated)

    def _sum(self, expression: Expr, conjugated: bool) -> Polynomial:
        """A long sum has few distinct factors, and its terms are not worth remembering."""
        factors: dict[int, tuple[Polynomial, int]] = {}

        def factor(part: Expr) -> tuple[Polynomial, int]:
            return factors.setdefault(id(part), (self.scalar(part, conjugated), 1))

        return total(
            product([factors.get(id(part)) or factor(part) for part in term.args])
            if type(term) is sympy.Mul and self.has_matrix(term)
            else self.scalar(term, conjugated)
            for term in track(expression.args, "reading a sum")
        )

    def _where_defined(self, cases: Expr) -> Expr | None:
        """An earlier result without its last case, if that is nan. The whole mean then needs the others."""
        *others, (last, _) = cases.args
        if last is not sympy.nan or not others or any(self.has_matrix(condition) for _, condition in others):
            return None
        self.constants.guards.append(sympy.Or(*(condition for _, condition in others)))
        return sympy.Piecewise(*others[:-1], (others[-1][0], True))

    def _constant(self, expression: Expr, conjugated: bool) -> Polynomial:
        if expression.is_Rational:
            return constant(fmpq(expression.p, expression.q))
        if self.is_random(expression):
            if (polynomial := read_function(self, expression, conjugated)) is None:
                raise _unsupported(expression)
            return polynomial
        value = self.alphabet.substituted(expression) if self.has_matrix(expression) else expression
        if not isinstance(value, Expr) or value.has(sympy.nan, sympy.zoo) or value.is_infinite:
            raise IntegrandError(f"{quoted(expression)} is not a finite number; is there a division by 0?")
        return self.term(sympy.conjugate(value) if conjugated else value)

    def _cases(self, expression: Expr, conjugated: bool) -> Polynomial:
        """Each product of matrices gets the cases in its coefficient."""
        conditions = [condition for _, condition in expression.args]
        if any(map(self.has_matrix, conditions)) or conditions[-1] is not sympy.true:
            raise _unsupported(expression)
        coefficients: dict[Term, list[Polynomial]] = {}
        needs = []
        for case, (value, _) in enumerate(expression.args):
            with self.apart(), self.alphabet.noting() as noted:
                polynomial = self.scalar(value, conjugated)
            needs.append(noted)
            for term, number in polynomial.items():
                scalars = tuple(f for f in term if isinstance(self.atoms.listed[f[0]], Scalar | Formula))
                rest = tuple(factor for factor in term if factor not in scalars)
                coefficients.setdefault(rest, [{} for _ in conditions])[case][scalars] = number
        for room in set.intersection(*needs):
            self.alphabet.require_of_index(0, room)
        self.doubts += [(room, expression) for room in set.union(*needs) - set.intersection(*needs)]
        return linear(
            (
                {rest: fmpq(1)},
                self.term(sympy.Piecewise(*zip(map(self.expression, cases), conditions, strict=True))),
            )
            for rest, cases in coefficients.items()
        )

    def _power(self, expression: Expr, conjugated: bool) -> Polynomial:
        base, exponent = expression.args
        is_modulus = isinstance(base, sympy.Abs)
        if exponent.is_Float and sympy.Rational(exponent).is_Integer:
            exponent = sympy.Integer(exponent)
        if exponent.is_Integer and exponent.p >= 0 and not (is_modulus and exponent.p % 2):
            require("a power in the integrand", exponent.p, "as an exponent")
            if is_modulus:
                return product([(self.scalar(base.args[0], flag), exponent.p // 2) for flag in (False, True)])
            return product([(self.scalar(base, conjugated), exponent.p)])
        if exponent.is_Integer and isinstance(base, sympy.Determinant) and _is_unitary(base.arg):
            return product([(read_determinant(self, sympy.Inverse(base.arg), conjugated), -exponent.p)])
        is_signed = any(
            each.is_negative or self.alphabet.assumed(each.name) in ({"integer"}, {"real"})
            for each in exponent.atoms(sympy.Symbol)
        )
        if exponent.is_number or is_signed or self.has_matrix(exponent) or not self.is_random(base):
            return self._constant(expression, conjugated)
        return self._symbolic_power(expression, conjugated)

    def _symbolic_power(self, expression: Expr, conjugated: bool) -> Polynomial:
        base, exponent = expression.args
        is_modulus = isinstance(base, sympy.Abs)
        moduli = [f for f in sympy.Mul.make_args(base) if isinstance(f.as_base_exp()[0], sympy.Abs)]
        if moduli and not is_modulus and all(factor.as_base_exp()[1].is_positive for factor in moduli):
            # A modulus is not negative, so its powers split off whatever the exponent is.
            pairs = [*(factor.as_base_exp() for factor in moduli), (base / sympy.Mul(*moduli), 1)]
            return product([(self.scalar(sympy.Pow(b, e * exponent), conjugated), 1) for b, e in pairs])
        if conjugated:  # the symbols in an exponent stand for real numbers
            exponent = exponent.xreplace({sympy.I: -sympy.I})
        parts = sympy.Mul.make_args(base.args[0] if is_modulus else base)
        fixed = sympy.Mul(*(part for part in parts if not self.is_random(part)))
        inside = product([(self.scalar(part, conjugated), 1) for part in parts if self.is_random(part)])
        raised, scalars = [], []
        for number, power in next(iter(inside), ()):
            atom = self.atoms.listed[number]
            if isinstance(atom, Entry | Minor) and [*map(_has_haar_columns, letters_in(atom))] == [True]:
                is_even = "real" in next(letters_in(atom)).matrix.properties and (
                    power % 2 == 0 or exponent.is_even
                )
                raised.append(
                    Raised(atom, power * self.alphabet.wholes.read(exponent), is_modulus or bool(is_even))
                )
            else:
                scalars.append((number, power))
        factor = self.expression({tuple(scalars): sum(inside.values(), fmpq(0))})
        if len(inside) != 1 or factor is None:
            return self._constant(expression, conjugated)
        factor *= self.alphabet.substituted(sympy.conjugate(fixed) if conjugated else fixed)
        outside = self.term((abs(factor) if is_modulus else factor) ** exponent)
        return product([(outside, 1), ({self.atoms.term(raised): fmpq(1)}, 1)])

    def _element(self, element: Expr, conjugated: bool) -> Polynomial:
        parent, *indices = element.args
        if not isinstance(parent, MatrixExpr):
            raise IntegrandError(f"{element} has indices, but {parent} is not a matrix")
        row, column = (
            self.index(i, size, element) for i, size in zip(indices, shape_of(parent), strict=True)
        )
        if (
            isinstance(parent, RandomMatrix) and not parent._measure.arguments
        ):  # the common case, without the arithmetic of words
            return self.atoms.variable(
                Entry.of((self.alphabet.letter(parent).flipped(conjugated, False),), row, column)
            )
        is_known = isinstance(parent, sympy.MatrixBase) and isinstance(row, int) and isinstance(column, int)
        if is_known:
            return self.scalar(parent[row, column], conjugated)
        if isinstance(parent, sympy.FunctionMatrix):
            values = dict(zip(parent.lamda.variables, indices, strict=True))
            return self.scalar(substituted(parent.lamda.expr, values), conjugated)
        words = read_matrix(self, parent, conjugated)
        return linear((c, self.atoms.variable(Entry.of(word, row, column))) for word, c in words.items())


def _unsupported(expression: Expr) -> IntegrandError:
    if type(expression).__module__.startswith("sympy.physics"):
        return IntegrandError(f"{quoted(expression)} cannot be integrated: {FOREIGN}")
    return no_method(expression)


def _bound(expression: Any) -> set[Expr]:
    return {index for each in expression.atoms(sympy.Sum, sympy.Product) for index in each.variables}


def _has_haar_columns(letter: Letter) -> bool:
    return isinstance(letter.matrix, Random) and letter.matrix.measure.has_haar_columns


def _is_unitary(matrix: MatrixExpr) -> bool:
    """Whether it is a product of constants and random unitary matrices, of which there is at least one."""
    laws = [each._measure for each in matrix.atoms(RandomMatrix)]
    parts = matrix.atoms(sympy.MatAdd, sympy.MatrixSlice, sympy.ImmutableMatrix)
    is_product = not any(part.has(RandomMatrix) for part in parts)
    return bool(laws) and is_product and all("coisometry" in law.properties for law in laws)
