"""A sum of words as one letter, so that its powers need not be multiplied out.

It is kept where the summands are independent, and conjugation leaves the law of each random one as it is.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from inthaar._algebra.fields import Field
from inthaar._algebra.polynomials import Polynomial, constant, linear
from inthaar._integrand.atoms import (
    Atom,
    Atoms,
    Entry,
    Open,
    Terms,
    Trace,
    atoms_of,
    is_constant,
    with_word,
    words_in,
)
from inthaar._integrand.combinations import Combination, collect_words, multiply, trace
from inthaar._integrand.domain import Domain
from inthaar._integrand.matrices import Random, identity
from inthaar._integrand.shortening import shortened
from inthaar._integrand.words import Letter, Matrix, Word, is_random, shape, text_of, transposed
from inthaar._runtime import MEMORY, require

Words = tuple[tuple[Word, Terms], ...]  # a combination that stands inside a letter
# A constant B; g B g† with Haar columns or with Gaussian entries in g; or a multiple of a Gaussian H = H†.
Kind = Literal["constant", "Haar", "Ginibre", "Hermitian"]


class Summand(NamedTuple):
    kind: Kind
    inner: Words  # B, or for a multiple of H that of the identity


class FreeSum(Matrix):
    """The `terms` are all the words in the sum. The constant summand comes first, even if it is 0."""

    def __init__(self, terms: Words, summands: tuple[Summand, ...], field: Field) -> None:
        self.terms, self.summands, self.field = terms, summands, field
        self.words = tuple(word for word, _ in terms)
        self.shape = shape(self.words[0])

    def __repr__(self) -> str:
        return f"({' + '.join(map(text_of, self.words))})"


def free_sum(words: Combination, atoms: Atoms, domain: Domain) -> FreeSum | None:
    """The sum as a letter, if it is of that kind. Over R all its constants must be symmetric."""
    terms = tuple((word, atoms.terms(coefficient)) for word, coefficient in words.items())
    groups: dict[tuple[Kind, Letter | None], Words] = defaultdict(tuple, {("constant", None): ()})
    for word, coefficient in terms:
        if (found := _as_summand(word)) is None or not all(map(is_constant, atoms_of(coefficient))):
            return None
        groups[found[:2]] += ((found[2], coefficient),)
    randoms = [letter.matrix for _, letter in groups if letter and isinstance(letter.matrix, Random)]
    fields = {matrix.measure.field for matrix in randoms}
    if len(fields) != 1 or len(set(randoms)) < len(randoms) or (field := fields.pop()).is_skew:
        return None
    inner = (word for group in groups.values() for word, _ in group)
    if field.is_real and any(shortened(transposed(word), domain) != (1, word) for word in inner):
        return None
    return FreeSum(terms, tuple(Summand(kind, group) for (kind, _), group in groups.items()), field)


def _as_summand(word: Word) -> tuple[Kind, Letter | None, Word] | None:
    """Its kind, its random letter and its B."""
    first, matrix = word[0], word[0].matrix
    if not is_random(word):
        return "constant", None, word
    if not isinstance(matrix, Random):
        return None
    if "hermitian" in matrix.properties:
        is_alone = matrix.measure.is_gaussian and not word[1:]
        return ("Hermitian", first, identity(first.shape[0])) if is_alone else None
    if not word[1:] or word[-1] != first.flipped(True, True) or is_random(word[1:-1]):
        return None
    inner = word[1:-1] or identity(first.shape[1])
    if matrix.measure.is_gaussian:
        return "Ginibre", first, inner
    is_tall = not first.transposed or matrix.has_unit_determinant
    return ("Haar", first, inner) if matrix.measure.has_haar_columns and is_tall else None


def has_free_sum(atom: Atom) -> bool:
    return any(isinstance(letter.matrix, FreeSum) for word in words_in(atom) for letter in set(word))


def as_combination(words: Words, atoms: Atoms) -> Combination:
    return {word: atoms.polynomial(coefficient) for word, coefficient in words}


def multiplied_out(atom: Atom, atoms: Atoms, domain: Domain) -> Polynomial:
    """An atom without its sums, which stand only in the words of traces, entries and whole matrices."""
    if not isinstance(atom, Trace | Entry | Open) or not has_free_sum(atom):
        return atoms.variable(atom)
    count = sum(isinstance(letter.matrix, FreeSum) for letter in atom.word)
    require("expanding the matrices", 3000 * 1.5 ** min(count, 900), MEMORY)
    factors = list(_combinations(atom.word, atoms))
    while len(factors) > 1:
        pairs = (factors[k : k + 2] for k in range(0, len(factors), 2))
        factors = [multiply(pair[0], pair[1], atoms, domain) if pair[1:] else pair[0] for pair in pairs]
    if isinstance(atom, Trace):
        return trace(factors[0], atoms, domain)
    return linear((c, atoms.variable(with_word(atom, word))) for word, c in factors[0].items())


def _combinations(word: Word, atoms: Atoms) -> Iterator[Combination]:
    for letter in word:
        if isinstance(letter.matrix, FreeSum):
            assert not letter.conjugated  # the reader conjugates the terms instead
            words = as_combination(letter.matrix.terms, atoms).items()
            yield collect_words((transposed(w) if letter.transposed else w, c) for w, c in words)
        else:
            yield {(letter,): constant(1)}
