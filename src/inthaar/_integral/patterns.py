"""Products of traces that repeat one short word, whose means are sums over characters.

A pattern's mean is a combination of products of traces of powers of constant words, and perhaps a power
of a determinant.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from inthaar._algebra.rational import RationalFunction
from inthaar._combinatorics.partitions import Partition, partition
from inthaar._engines.one_link import one_link_cost, one_link_mean
from inthaar._engines.sandwiches import sandwich_cost, sandwich_mean
from inthaar._symbolic.alphabet import Alphabet
from inthaar._symbolic.atoms import Atom, Loop
from inthaar._symbolic.words import Letter, Matrix, Word, flipped, leaves

Unit = tuple[tuple[Letter, Word], ...]  # random letters, each with the constant word after it
Terms = Iterator[
    tuple[list[Word], RationalFunction]
]  # the words whose traces are multiplied, and a coefficient


@dataclass(frozen=True)
class Sandwich:
    """The traces of powers of g·inner·g†·outer."""

    alpha: int
    inner: Word
    outer: Word
    powers: Partition

    engine = "Jack polynomials"
    determinant = None

    def cost(self) -> float:
        return sandwich_cost(self.powers)

    def terms(self, size: int | None) -> Terms:
        for (first, second), mean in sandwich_mean(self.alpha, self.powers, size).items():
            yield [self.inner * k for k in first] + [self.outer * k for k in second], mean


@dataclass(frozen=True)
class OneLink:
    """The traces of powers of g·A and of g†·B, the side of higher degree first; `product` is A·B."""

    longer: Partition
    shorter: Partition
    product: Word
    determinant: tuple[Word, int] | None

    engine = "characters"

    def cost(self) -> float:
        return one_link_cost(self.longer, self.shorter)

    def terms(self, size: int | None) -> Terms:
        for cycles, mean in one_link_mean(self.longer, self.shorter, size).items():
            yield [self.product * k for k in cycles], mean


def pattern_of(
    factors: Sequence[tuple[Atom, int]], matrix: Matrix, twist: int, alphabet: Alphabet
) -> Sandwich | OneLink | None:
    """For a product of atoms with one random matrix g, times det(g)^twist."""
    measure, plain, adjoint = matrix.measure, Letter(matrix), Letter(matrix).flipped(True, True)
    if not measure.has_haar_columns or measure.is_symplectic:
        return None
    powers: dict[Unit, list[int]] = {}
    for atom, count in factors:
        if not isinstance(atom, Loop) or not (found := _repeated(atom.word, plain, adjoint, alphabet)):
            return None
        powers.setdefault(found[0], []).extend([found[1]] * count)
    kinds = {tuple(letter for letter, _ in unit): unit for unit in powers}
    if len(kinds) < len(powers):
        return None

    if set(kinds) == {(plain, adjoint)} and not twist:
        [(_, inner), (_, outer)] = unit = kinds[plain, adjoint]
        is_symmetric = all(word == flipped(word, False, True) for word in (inner, outer))
        alpha = measure.field.weingarten.alpha
        return Sandwich(alpha, inner, outer, partition(powers[unit])) if is_symmetric or alpha == 1 else None
    if set(kinds) <= {(plain,), (adjoint,)} and measure.has_unit_determinant and not measure.field.is_real:
        units = sorted(powers, key=lambda unit: -sum(powers[unit]))
        longer, shorter, *_ = [*(partition(powers[unit]) for unit in units), ()]
        words = [word for [(_, word)] in units]
        return OneLink(longer, shorter, sum(words, ()), (words[0], abs(twist)) if twist else None)
    return None


def _repeated(word: Word, plain: Letter, adjoint: Letter, alphabet: Alphabet) -> tuple[Unit, int] | None:
    """The trace as that of a power of a unit with one or two random letters."""
    word = word if plain in word or adjoint in word else flipped(word, False, True)
    places = [k for k, letter in enumerate(word) if letter.matrix is plain.matrix]
    if len(places) != sum(letter.matrix is plain.matrix for letter in leaves(word)):
        return None
    twice, stops = word + word, [*places[1:], places[0] + len(word)]
    steps = [
        (word[k], twice[k + 1 : stop] or alphabet.identity(word[k].shape[1]))
        for k, stop in zip(places, stops, strict=True)
    ]
    steps = steps if steps[0][0] == plain else steps[1:] + steps[:1]
    unit = tuple(dict.fromkeys(steps))
    return (unit, len(steps) // len(unit)) if tuple(steps) == unit * (len(steps) // len(unit)) else None
