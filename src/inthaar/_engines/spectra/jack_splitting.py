"""Products of traces of powers of g A g† B, by Jack polynomials: over C, and for symmetric A and B over R.

For the first columns g of a Haar matrix, and α = 1 over C or 2 over R (Macdonald, 1995, chapter VII),

    E J_λ(g A g† B) = J_λ(A) J_λ(B) / J_λ(1).

So we expand the traces in Jack polynomials, and the two Jack polynomials in traces again. Both expansions
have the spherical functions for coefficients. A reflection commutes with A, so SO gives the same as O.
For a Ginibre matrix g the formula has no denominator, and holds at every size. A power of g A g† B that is
no trace is the gradient of one.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache, reduce
from math import prod
from operator import or_

from flint import fmpq, fmpq_mat, fmpq_poly

from inthaar._algebra.fields import Field
from inthaar._algebra.polynomials import Term, times
from inthaar._algebra.rational import RationalFunction, linear_product
from inthaar._algebra.spherical import hook_products, spherical_functions
from inthaar._algebra.weingarten import contents
from inthaar._combinatorics.partitions import Partition, about_partitions, partitions, partitions_within, z
from inthaar._engines.networks.chains import has_power
from inthaar._engines.parts import Part
from inthaar._engines.spectra.gradients import Opening, gradient, openings
from inthaar._engines.spectra.repeated_words import PowerSums, repeated_units
from inthaar._engines.steps import Expansion, Method, Step, Value
from inthaar._integrand.atoms import Atoms
from inthaar._integrand.matrices import identity, is_identity
from inthaar._integrand.size_ring import SizeRing
from inthaar._integrand.wholes import Whole
from inthaar._integrand.words import Letter, Word, transposed
from inthaar._runtime import track


class JackSplitting(Method):
    name = "Jack polynomials"
    takes_monomials = False
    bytes_per_step = 35

    def __init__(self, field: Field, is_gaussian: bool = False) -> None:
        self.field, self.is_gaussian = field, is_gaussian

    def least_cost(self, part: Part) -> float:
        return _cost(1)

    def offer(self, part: Part) -> Step | None:
        opening = None
        if (found := as_sandwich(part, self.field)) is None:
            found, opening = next(_open_sandwiches(part, self.field), (None, None))
        if found is None:
            return None
        (powers, inner, outer), weingarten = found, self.field.weingarten
        if opening is None and is_identity(outer):  # the formula is symmetric, and quick for A = 1
            inner, outer = outer, inner
        size = None if self.is_gaussian else part.matrix.shape[0]
        singular = () if self.is_gaussian else weingarten.singular_sizes(sum(powers))
        work = Expansion(_in_traces, (weingarten.alpha, powers, inner, outer, size, opening))
        return self.step(work, _cost(sum(powers), is_identity(inner)), part.exceptional(singular))


def as_sandwich(part: Part, field: Field) -> tuple[Partition, Word, Word] | None:
    """The powers, A and B, if the part is a product of traces to which the formula applies."""
    if len(units := repeated_units(part)) != 1:
        return None
    [(unit, powers)], plain = units.items(), Letter(part.matrix)
    if [letter for letter, _ in unit] != [plain, plain.flipped(True, True)]:
        return None
    [inner, outer] = (word for _, word in unit)
    return (powers, inner, outer) if _suit(field, inner, outer) else None


def _suit(field: Field, *words: Word) -> bool:
    return not field.is_real or all(word == transposed(word) for word in words)


def _open_sandwiches(part: Part, field: Field) -> Iterator[tuple[tuple[Partition, Word, Word], Opening]]:
    """For a part that is g A g† B g A g† … B g A g† between constants, or that with g† for g."""
    if part.degree < 4 or part.degree % 2 or has_power(part, part.matrix):
        return
    for word, opening in openings(part):
        places = [k for k, letter in enumerate(word) if letter.matrix is part.matrix]
        if len(places) != part.degree or word[places[1]] != word[0].flipped(True, True):
            return
        period = word[: places[2]]
        if word + period[places[1] + 1 :] == period * (part.degree // 2):
            inner = period[1 : places[1]] or identity(word[0].shape[1])
            outer = period[places[1] + 1 :] or identity(word[0].shape[0])
            if _suit(field, inner, outer):
                yield ((part.degree // 2,), inner, outer), opening


def _cost(degree: int, has_identity: bool = False) -> float:
    n = min(degree, 10**4)
    if has_identity:
        return 100 + about_partitions(n) * n * (9 * min(n, about_partitions(n)) + about_partitions(n) / 3)
    return 100 + about_partitions(n) ** 2 * n * (9 + about_partitions(n) / 100)


def _in_traces(
    atoms: Atoms,
    sizes: SizeRing,
    alpha: int,
    powers: Partition,
    inner: Word,
    outer: Word,
    size: Whole | None,
    opening: Opening | None,
) -> Value:
    """With no size, the matrix is Gaussian."""
    of_inner, of_outer = (PowerSums(word, atoms, sum(powers)) for word in (inner, outer))
    value: Value = {}
    number = None if size is None else sizes.point.number(size)
    means = jack_mean(alpha, powers, number, size is None, is_identity(inner))

    @cache
    def in_outer(cycles: Partition) -> list[tuple[Term, fmpq | int]]:
        if opening is None:
            return [(of_outer[cycles], 1)]
        words = {k: outer * k or identity(outer[0].shape[0]) for _, k, _ in gradient(cycles)}
        return [
            (times(atoms.term([opening.filled(words[k])]), of_outer[rest]), fmpq(factor, powers[0]))
            for factor, k, rest in gradient(cycles)
        ]

    for (first, second), mean in track(means.items(), "traces"):
        for other, factor in in_outer(second):
            term, coefficient = times(of_inner[first], other), sizes.at(mean, size or 1) * factor
            value[term] = sizes.ring.total([value[term], coefficient]) if term in value else coefficient
    return value


def jack_mean(
    alpha: int, powers: Partition, size: int | None, is_gaussian: bool = False, has_identity: bool = False
) -> dict[tuple[Partition, Partition], RationalFunction]:
    """For Π tr (g A g† B)^power, the coefficient of each p_μ(A) p_ν(B).

    If A is the identity, one μ stands for all of its length.

    >>> jack_mean(1, (1,), None)
    {((1,), (1,)): RationalFunction(1, [0])}
    """
    n = sum(powers)
    classes = partitions(n)
    spherical = spherical_functions(list(partitions_within(n, size or n, n)), alpha)
    spherical = {shape: values for shape, values in spherical.items() if values[classes.index(powers)]}
    at_ones = {shape: Counter(() if is_gaussian else contents(shape, alpha)) for shape in spherical}
    common = reduce(or_, at_ones.values(), Counter[int]())

    weights = []
    for shape, values in spherical.items():
        at_one = at_ones[shape]
        lifted = (
            fmpq_poly(linear_product((common - at_one).elements()))
            if size is None
            else fmpq_poly([RationalFunction(1, at_one)(size)])
        )
        weights.append(lifted * fmpq(values[classes.index(powers)], prod(hook_products(shape, alpha))))
    if not weights:
        return {}
    length = max(map(len, weights))
    in_traces = fmpq_mat(
        [
            [fmpq(values[k], z(cycles) * alpha ** len(cycles)) for values in spherical.values()]
            for k, cycles in enumerate(classes)
        ]
    )

    rows = dict(zip(classes, in_traces.tolist(), strict=True))
    if has_identity:
        alike = [[cycles for cycles in classes if len(cycles) == k + 1] for k in range(n)]
        rows = {
            some[0]: [sum(column, fmpq(0)) for column in zip(*map(rows.__getitem__, some), strict=True)]
            for some in alike
        }

    means = {}
    for k, (first, row) in enumerate(track(rows.items(), "Jack polynomials")):
        scaled = fmpq_mat(
            [[weight[e] * x for e in range(length)] for x, weight in zip(row, weights, strict=True)]
        )
        known = 0 if has_identity else k  # by the symmetry in A and B
        for second, numerator in zip(classes[known:], (in_traces * scaled).tolist()[known:], strict=True):
            mean = RationalFunction(fmpq_poly(numerator), common if size is None else ()).reduced()
            means[first, second] = mean
            if not has_identity:
                means[second, first] = mean
    return means
