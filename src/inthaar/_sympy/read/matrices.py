"""A SymPy matrix expression as a combination of words."""

from collections.abc import Iterable
from itertools import pairwise
from itertools import product as cartesian
from math import prod
from typing import Any

import sympy
from sympy import MatrixExpr

from inthaar._algebra.polynomials import constant, product
from inthaar._errors import IntegrandError, quoted
from inthaar._integrand import einsum, matrices
from inthaar._integrand.combinations import Combination, collect_words
from inthaar._integrand.matrices import Constant, Kronecker, Root, identity, kronecker, window, word_of
from inthaar._integrand.sums import free_sum
from inthaar._integrand.words import Letter, Word, flipped, is_random, transposed
from inthaar._runtime import MEMORY, require
from inthaar._sympy.objects.einsum import Einsum
from inthaar._sympy.objects.functions import MatrixFunction, MatrixLog
from inthaar._sympy.objects.operators import PartialTrace
from inthaar._sympy.objects.random_matrices import RandomMatrix
from inthaar._sympy.objects.sizes import same_size, shape_of
from inthaar._sympy.read.alphabet import check_steps
from inthaar._sympy.read.context import Context, NeedsEntries, scale_and_matrix
from inthaar._sympy.read.matrix_functions import exponential, inverse, logarithm, real_power, resolvent
from inthaar._sympy.read.sums import read_function_matrix

_FEW_WORDS = 16
_LONGEST = 1000  # letters; a longer power of constants is one letter


def read_matrix(reader: Context, expression: MatrixExpr, conjugated: bool) -> Combination:
    if not isinstance(expression, MatrixExpr):
        raise IntegrandError(
            f"{quoted(expression)} is a scalar where a matrix is needed; multiply it by the identity"
        )
    if isinstance(expression, sympy.ZeroMatrix):
        return {}
    if isinstance(expression, sympy.MatAdd):
        terms = [item for arg in expression.args for item in read_matrix(reader, arg, conjugated).items()]
        for arg in expression.args:
            _check_fit(expression, arg, zip(arg.shape, expression.shape, strict=True))
        return collect_words(terms)
    if isinstance(expression, sympy.MatMul):
        return _product(reader, expression, conjugated)
    if isinstance(expression, sympy.Adjoint | sympy.Transpose):
        inside = read_matrix(reader, expression.arg, conjugated ^ isinstance(expression, sympy.Adjoint))
        return {transposed(word): coefficient for word, coefficient in inside.items()}
    if (words := _function_of_a_conjugate(reader, expression, conjugated)) is not None:
        return words
    if _is_function_of_a_scalar(reader, expression):
        base, *exponent = expression.args
        scalar = (
            sympy.Pow(sympy.Trace(base), *exponent) if exponent else expression.function(sympy.Trace(base))
        )
        return collect_words([(identity(1), reader.scalar(scalar, conjugated))])
    if isinstance(expression, sympy.MatPow) and (expression.exp.is_Integer or reader.is_random(expression)):
        return _power(reader, expression, conjugated)
    if isinstance(expression, sympy.MatPow) and _is_root_of_covariance(reader, expression):
        root = reader.alphabet.root(expression.base).flipped(conjugated, False)
        whole = _power(reader, sympy.MatPow(expression.base, expression.exp - sympy.S.Half), conjugated)
        return reader.multiply(whole, {(root,): constant(1)})
    if isinstance(expression, MatrixFunction) and reader.is_random(expression):
        take = logarithm if isinstance(expression, MatrixLog) else exponential
        return take(reader, read_matrix(reader, expression.arg, conjugated), expression)
    if isinstance(expression, RandomMatrix) and expression._measure.arguments and expression._location:
        return _located(reader, expression, conjugated)
    if isinstance(expression, sympy.KroneckerProduct):
        factors = [read_matrix(reader, arg, conjugated).items() for arg in expression.args]
        require("expanding the tensor product", 2000 * prod(map(len, factors)), MEMORY)
        reader.alphabet.shape(expression)  # for the way it is spelt
        return collect_words(
            (kronecker([word for word, _ in choice]), product([(c, 1) for _, c in choice]))
            for choice in cartesian(*factors)
        )
    if isinstance(expression, Einsum):
        return _network(reader, expression, conjugated)
    if isinstance(expression, PartialTrace):
        inside, sizes, out = expression.args
        cut = tuple(reader.alphabet.size(size, 1) for size in sizes), tuple(map(int, out))
        words = read_matrix(reader, inside, conjugated)
        return {word_of(matrices.PartialTrace(word, *cut)): c for word, c in words.items()}
    if isinstance(expression, sympy.MatrixSlice):
        if expression.rowslice[2] == expression.colslice[2] == 1:
            return _block(reader, expression, conjugated)
        check_steps(expression)
    if reader.is_random(expression) and not isinstance(expression, RandomMatrix):
        return _by_formula(reader, expression, conjugated)
    return {(reader.alphabet.letter(expression).flipped(conjugated, False),): constant(1)}


def _function_of_a_conjugate(reader: Context, expression: MatrixExpr, conjugated: bool) -> Combination | None:
    """f(g A g†) = g f(A) g†, for a unitary g."""
    is_power = isinstance(expression, sympy.MatPow) and not expression.exp.is_Integer
    if not (is_power or isinstance(expression, MatrixFunction)) or not isinstance(
        expression.args[0], sympy.MatMul
    ):
        return None
    (first, *middle, last), rest = expression.args[0].args, expression.args[1:]
    if not isinstance(first, RandomMatrix) or "coisometry" not in first._measure.properties or not middle:
        return None
    left, right = (read_matrix(reader, each, conjugated) for each in (first, last))
    if right != {flipped(word, True, True): c for word, c in left.items()}:
        return None
    inside = read_matrix(
        reader, expression.func(sympy.MatMul(*middle) if middle[1:] else middle[0], *rest), conjugated
    )
    return reader.multiply(reader.multiply(left, inside), right)


def _is_function_of_a_scalar(reader: Context, expression: MatrixExpr) -> bool:
    """Of size 1 × 1. A whole power of a unitary matrix stays a word."""
    if not isinstance(expression, sympy.MatPow | MatrixFunction) or shape_of(expression) != (1, 1):
        return False
    is_unitary = all("coisometry" in each._measure.properties for each in expression.atoms(RandomMatrix))
    is_word = isinstance(expression, sympy.MatPow) and (
        is_unitary or (expression.exp.is_Integer and expression.exp >= 0)
    )
    return reader.is_random(expression) and not is_word


def _is_root_of_covariance(reader: Context, power: MatrixExpr) -> bool:
    return bool((2 * power.exp).is_Integer) and reader.alphabet.is_covariance(power.base)


def _located(reader: Context, matrix: RandomMatrix, conjugated: bool) -> Combination:
    """x = μ + Σ^(1/2) x₀ and W = Σ^(1/2) W₀ Σ^(1/2), where x₀ and W₀ are standard."""
    word: Word = (reader.alphabet.letter(matrix),)
    location, is_vector, scale = matrix._location, matrix._measure.layout == "vector", sympy.S.One
    if "covariance" in location:
        scale, covariance = scale_and_matrix(location["covariance"])
        root = () if covariance.is_Identity else (reader.alphabet.root(covariance),)
        word = root + word + (() if is_vector else root)
    scale = sympy.sqrt(scale) if is_vector else scale
    terms = [(flipped(word, conjugated, False), reader.scalar(scale))]
    if "mean" in location:
        terms += read_matrix(reader, location["mean"], conjugated).items()
    return collect_words(terms)


def _network(reader: Context, expression: Einsum, conjugated: bool) -> Combination:
    operands, _, sizes, output = expression.args
    factors = [read_matrix(reader, operand, conjugated).items() for operand in operands]
    require("expanding the network", 2000 * prod(map(len, factors)), MEMORY)
    layout = expression.legs, tuple(reader.alphabet.size(size, 1) for size in sizes), tuple(map(int, output))
    return collect_words(
        (
            word_of(einsum.Einsum(tuple(word for word, _ in choice), *layout)),
            product([(c, 1) for _, c in choice]),
        )
        for choice in cartesian(*factors)
    )


def _by_formula(reader: Context, expression: MatrixExpr, conjugated: bool) -> Combination:
    is_formula = isinstance(expression, sympy.FunctionMatrix)
    words = read_function_matrix(reader, expression, conjugated) if is_formula else None
    if words is None:
        raise NeedsEntries(f"{quoted(expression)} can be integrated only entry by entry, at a numerical size")
    return words


def _check_fit(whole: MatrixExpr, part: MatrixExpr, sizes: Iterable[tuple[Any, Any]]) -> None:
    for found, wanted in sizes:
        if not same_size(found, wanted):
            hint = f"; two symbols in {found} have one name but different assumptions"
            raise IntegrandError(
                f"{quoted(part)} is {part.rows} × {part.cols}, which does not fit in {quoted(whole)}"
                + (hint if str(found) == str(wanted) else "")
            )


def _block(reader: Context, block: MatrixExpr, conjugated: bool) -> Combination:
    windows = []
    for (start, stop, _), size in zip(block.args[1:], shape_of(block.parent), strict=True):
        first, _, last = (reader.index(index, size, block) for index in (start, stop - 1, stop - start - 1))
        reader.alphabet.whole(stop - start)  # for the way it is spelt
        windows.append(window(reader.alphabet.whole(size), first, last + 1))
    inside = reader.multiply(read_matrix(reader, block.parent, conjugated), {windows[1]: constant(1)})
    return reader.multiply({transposed(windows[0]): constant(1)}, inside)


def _product(reader: Context, expression: MatrixExpr, conjugated: bool) -> Combination:
    parts = [arg for arg in expression.args if isinstance(arg, MatrixExpr)]
    scalars = [
        (reader.scalar(arg, conjugated), 1) for arg in expression.args if not isinstance(arg, MatrixExpr)
    ]
    for left, right in pairwise(parts):
        _check_fit(expression, right, [(left.cols, right.rows)])
    factors = [collect_words([(identity(reader.alphabet.whole(parts[0].rows)), product(scalars))])]
    factors += [read_matrix(reader, part, conjugated) for part in parts]
    while len(factors) > 1:  # in pairs, so that a long word is not copied once for each letter
        factors = [
            reader.multiply(*factors[k : k + 2]) if factors[k + 1 :] else factors[k]
            for k in range(0, len(factors), 2)
        ]
    return factors[0]


def _power(reader: Context, expression: MatrixExpr, conjugated: bool) -> Combination:
    base, exponent = expression.base, expression.exp
    if not exponent.is_Integer:
        return real_power(reader, read_matrix(reader, base, conjugated), expression)
    count = abs(exponent.p)
    require("a power in the integrand", count, "as an exponent")
    factor = read_matrix(reader, base, conjugated) if exponent >= 0 else _inverse(reader, base, conjugated)
    result = {identity(reader.alphabet.whole(base.rows)): constant(1)}
    if (letter := _as_one_letter(reader, factor, count)) is not None:
        return {(letter,) * count: constant(1)}
    if len(factor) > 1 + any(word in result for word in factor) and any(map(is_random, factor)):
        require("expanding the matrices", 3000 * 1.5 ** min(count, 900), MEMORY)
    for bit in f"{count:b}":
        result = reader.multiply(result, result)
        result = reader.multiply(result, factor) if bit == "1" else result
        if len(factor) == 1 and max(map(len, result), default=0) > _LONGEST:
            [(word, coefficient)] = factor.items()
            if _is_made_of_constants(word):
                return {(reader.alphabet.power(word, count),): product([(coefficient, count)])}
    return result


def _as_one_letter(reader: Context, words: Combination, count: int) -> Letter | None:
    """A sum whose power has many words, if the mean may need none of them."""
    if len(words) ** min(count, 10) <= _FEW_WORDS or not any(map(is_random, words)) or not reader.keeps_sums:
        return None
    total = free_sum(words, reader.atoms, reader.alphabet.domain)
    return None if total is None or total.shape[0] == 1 else Letter(total)


def _is_made_of_constants(word: Word) -> bool:
    return all(isinstance(letter.matrix, Constant | Root | matrices.Operator) for letter in word)


def _inverse(reader: Context, expression: MatrixExpr, conjugated: bool) -> Combination:
    words = read_matrix(reader, expression, conjugated)
    if len(words) == 1:
        [(word, coefficient)] = words.items()
        divisor, inverted = reader.expression(coefficient), _inverse_word(reader, word)
        if divisor is not None and inverted:
            return {inverted: reader.scalar(1 / divisor)}
    if not words:
        raise IntegrandError(f"{quoted(expression)} is 0, and has no inverse")
    if reader.is_random(expression):
        return _random_inverse(reader, words, expression)
    inverse = reader.alphabet.power((reader.alphabet.letter(expression),), -1)
    return {(inverse.flipped(conjugated, False),): constant(1)}


def _random_inverse(reader: Context, words: Combination, expression: MatrixExpr) -> Combination:
    """Square constants and unitary matrices come off the two ends of a word."""
    if len(words) > 1:
        return resolvent(reader, words, expression)
    [(word, coefficient)] = words.items()
    left, right = list[Letter](), list[Letter]()
    while word and (inverted := _inverse_letter(reader, word[0])):
        word, left = word[1:], [*inverted, *left]
    while word and (inverted := _inverse_letter(reader, word[-1])):
        word, right = word[:-1], [*right, *inverted]
    whole = {(*right, *inverse(reader, word), *left): reader.scope.raised(coefficient, -1)}
    return reader.multiply(whole, {identity(reader.alphabet.whole(expression.rows)): constant(1)})


def _inverse_word(reader: Context, word: Word) -> Word | None:
    """The inverse of a product of unitary and square constant matrices."""
    inverses = [_inverse_letter(reader, letter) for letter in reversed(word)]
    return None if None in inverses else tuple(letter for part in inverses for letter in part or ())


def _inverse_letter(reader: Context, letter: Letter) -> Word | None:
    matrix, (_, conjugated, transposes) = letter.matrix, letter
    if letter.shape[0] != letter.shape[1] or "idempotent" in matrix.properties:
        return None
    if "involution" in matrix.properties:
        return (letter,)
    if "isometry" in matrix.properties:
        return (letter.flipped(True, True),)
    if isinstance(matrix, Kronecker):
        parts = [found for word in matrix.words if (found := _inverse_word(reader, word))]
        return flipped(kronecker(parts), conjugated, transposes) if len(parts) == len(matrix.words) else None
    if not _is_made_of_constants((letter,)):
        return None
    if isinstance(matrix, Root):
        inverse = None if matrix.inverse else reader.alphabet.power(word_of(matrix.square), -1).matrix
        return (Letter(Root(matrix.square, -matrix.halves, inverse), conjugated, transposes),)
    if isinstance(matrix, Constant) and matrix.inverts:
        return (Letter(matrix.inverts).flipped(conjugated, transposes),)
    return (reader.alphabet.power(word_of(matrix), -1).flipped(conjugated, transposes),)
