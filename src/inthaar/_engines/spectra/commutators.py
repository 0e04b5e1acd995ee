"""Products of traces of powers of the commutator C = U V U† V† of two independent Haar matrices.

By Frobenius's formula (1896) an irreducible character has the mean

    E χ(C) = 1/χ(1).

So we expand the traces in characters, by moving beads, and take χ(1) from Weyl's dimension formula.
Over O(N) we take the characters that serve all N at once (Koike and Terada, 1987). At a small N each is 0, or
an irreducible one up to a sign, which its dimension formula shares. Sp(N) is O(−N), with a sign per trace.
"""

from collections import Counter
from itertools import combinations
from math import inf, prod

from flint import fmpq

from inthaar._algebra.polynomials import multisets
from inthaar._algebra.rational import RationalFunction, linear_product
from inthaar._algebra.spherical import hook_products
from inthaar._algebra.weingarten import contents
from inthaar._combinatorics.characters import about_characters, in_characters, in_orthogonal_characters
from inthaar._combinatorics.partitions import Partition, about_partitions, conjugate, partition
from inthaar._engines.groups import Group
from inthaar._engines.parts import Part
from inthaar._engines.steps import Method, SizeFunction, Step
from inthaar._integrand.atoms import Trace
from inthaar._integrand.words import flipped
from inthaar._runtime import cached, track


class Commutators(Method):
    name = "Frobenius's formula"
    takes_monomials = False
    takes_several_matrices = True

    def least_cost(self, part: Part) -> float:
        return 200 if part.matrices[1:] else inf

    def offer(self, part: Part) -> Step | None:
        if len(part.matrices) != 2 or (powers := _powers(part)) is None:
            return None
        sides = [min(sum(side * k for k in powers if side * k > 0), 10**4) for side in (1, -1)]
        weights = prod(about_partitions(n) + n for n in sides)
        if part.size is not None and part.size < 30:
            weights = min(weights, multisets(part.size, sum(sides)))
        cost = 200 + weights * 12 * len(powers)
        work = SizeFunction(commutator_mean, (powers, part.size))
        return self.step(work, cost, part.exceptional(range(1, sum(sides))))


class RealCommutators(Commutators):
    """Over O, SO and Sp, where the traces are real."""

    def __init__(self, group: Group) -> None:
        self.group = group

    def offer(self, part: Part) -> Step | None:
        if len(part.matrices) != 2 or part.matrices[0].measure != part.matrices[1].measure:
            return None
        if (signed := _powers(part)) is None:
            return None
        powers = partition(map(abs, signed))
        cost = 200 + 25 * about_characters(powers) * sum(powers)
        work = SizeFunction(real_commutator_mean, (self.group, powers, part.size))
        return self.step(work, cost, part.exceptional(range(1, 2 * sum(powers) + 1)))


def _powers(part: Part) -> tuple[int, ...] | None:
    """For each trace k, if it is tr C^k, and −k if it is the conjugate of that."""
    words = [(atom.word, count) for atom, count in part.factors if isinstance(atom, Trace)]
    if len(words) < len(part.factors) or len(commutator := words[0][0][:4]) < 4:
        return None
    first, second = commutator[:2]
    is_random = {first.matrix, second.matrix} == set(part.matrices)
    if not is_random or commutator[2:] != (first.flipped(True, True), second.flipped(True, True)):
        return None
    signs = {
        (word + word)[k : k + 4]: -1 if bar else 1
        for bar in (False, True)
        for word in (flipped(commutator, bar, False), flipped(commutator, bar, True))
        for k in range(4)
    }
    if not all(word[:4] in signs and word == word[:4] * (len(word) // 4) for word, _ in words):
        return None
    return tuple(sorted(signs[word[:4]] * len(word) // 4 for word, count in words for _ in range(count)))


def commutator_mean(powers: tuple[int, ...], size: int | None) -> RationalFunction:
    """The mean of Π tr C^k.

    >>> commutator_mean((-1, 1), None)
    RationalFunction(N^2, [-1, 1])
    """
    rows = sum(map(abs, powers))
    is_small = size is not None and size < rows
    characters = track(in_characters(powers, min(rows, size or rows)).items(), "characters")
    if is_small:
        return RationalFunction(sum((count / _dimension(weight) for weight, count in characters), fmpq(0)))
    return RationalFunction.total(_over_dimension(weight) * count for weight, count in characters).at(size)


def _dimension(weight: tuple[int, ...]) -> fmpq:
    pairs = combinations(enumerate(weight), 2)
    return prod((fmpq(a - b + j - i, j - i) for (i, a), (j, b) in pairs), start=fmpq(1))


def _over_dimension(weight: tuple[int, ...]) -> RationalFunction:
    """1/χ(1) for the highest weight (λ, 0, …, 0, −μ), as a function of the size."""
    upper, lower = partition(k for k in weight if k > 0), partition(-k for k in weight if k < 0)
    below = Counter(
        c - len(other) for own, other in ((upper, lower), (lower, upper)) for c in contents(own, 1)
    )
    pairs = [(a + b, -1 - i - j) for i, a in enumerate(upper) for j, b in enumerate(lower)]
    below.update(both + shift for both, shift in pairs)
    hooks = hook_products(upper, 1)[0] * hook_products(lower, 1)[0]
    return RationalFunction(linear_product(shift for _, shift in pairs) * hooks, below).reduced()


def real_commutator_mean(group: Group, powers: Partition, size: int | None) -> RationalFunction:
    """The mean of Π tr C^k.

    >>> from inthaar._algebra.fields import REAL
    >>> real_commutator_mean(Group(REAL), (1,), None)
    RationalFunction(1, [0])
    """
    sign = group.field.weingarten.sign
    terms = _orthogonal_terms(powers)
    if size is None:
        return RationalFunction.total(
            RationalFunction(weight * sign ** (len(powers) + len(shifts)), [sign * r for r in shifts])
            for weight, shifts, _ in track(terms, "characters")
        )
    mean = fmpq(0)
    for weight, shifts, splitting in track(terms, "characters"):
        if below := prod(sign * size + r for r in shifts):
            mean += fmpq(weight * (4 if group.is_special and size in splitting else 1), below)
    return RationalFunction(mean * sign ** len(powers))


@cached(4)
def _orthogonal_terms(powers: Partition) -> list[tuple[int, list[int], set[int]]]:
    """For each character its multiplicity times its hooks, its contents, and the sizes where it splits.

    Over SO(2n) a character with n rows is the sum of two of half its dimension.
    """
    return [
        (
            count * hook_products(shape, 1)[0],
            _orthogonal_contents(shape),
            {2 * (column - i) for i, column in enumerate(conjugate(shape))},
        )
        for shape, count in track(in_orthogonal_characters(powers).items(), "characters")
    ]


def _orthogonal_contents(shape: Partition) -> list[int]:
    """The r with χ(1) = Π (N + r) / Π hooks (El Samra and King, 1979).

    >>> _orthogonal_contents((2,)), _orthogonal_contents((1, 1))
    ([2, -1], [0, -1])
    """
    columns = conjugate(shape)
    return [
        row + shape[j] - i - j - 2 if i >= j else i + j - columns[i] - columns[j]
        for i, row in enumerate(shape)
        for j in range(row)
    ]
