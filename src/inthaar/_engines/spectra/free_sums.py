"""Traces of powers of a sum such as A + U B U†, or one power of it: over C, and for symmetric terms over R.

The Harish-Chandra integral of a sum of independent invariant matrices is the product of theirs. With the maps
T and Δ of `convolution`, its expansion in Jack polynomials says that for a symmetric function f

    E f(A + U B U†) = ((T⁻¹ ⊗ T⁻¹) Δ T f)(A, B),

and likewise for more summands. If U is a Ginibre matrix, B needs no T⁻¹. Nor does a Gaussian H = H†, for
which p_2 stands for 1 and the other p_k for 0.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache, partial
from math import comb

from inthaar._algebra import polynomials
from inthaar._algebra.convolution import Convolution, has_only_hooks
from inthaar._algebra.fractions import Fraction
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._algebra.rational import RationalFunction
from inthaar._combinatorics.partitions import Partition, about_partitions
from inthaar._engines.parts import Part
from inthaar._engines.spectra.gradients import Opening, gradient, openings
from inthaar._engines.steps import Expansion, Method, Step, Value
from inthaar._integrand.atoms import Atoms, Schur, Trace
from inthaar._integrand.combinations import Combination, multiply, trace
from inthaar._integrand.domain import Domain
from inthaar._integrand.matrices import identity, is_explicit
from inthaar._integrand.size_ring import SizeRing
from inthaar._integrand.sums import FreeSum, Summand, as_combination
from inthaar._integrand.wholes import Whole
from inthaar._integrand.words import Letter, shape
from inthaar._runtime import require, track

_INVERTED = "constant", "Haar"


class FreeSums(Method):
    name = "free convolution"
    bytes_per_step = 25

    def offer(self, part: Part) -> Step | None:
        if part.det_powers or (found := _as_powers(part)) is None:
            return None
        total, powers, _ = found
        singular = _singular_sizes(total, powers) if part.point.number(total.shape[0]) is None else ()
        exceptional = frozenset((total.shape[0], n) for n in singular)
        return self.step(Expansion(_mean, (*found, part.setting.domain)), _cost(*found), exceptional)


def _as_powers(part: Part) -> tuple[FreeSum, Partition, Opening | None] | None:
    """The sum, and the powers in its traces. An open power is the gradient of the trace of the next."""
    traces = [(atom.word, count) for atom, count in part.factors if isinstance(atom, Trace)]
    match [*{letter.matrix for word, _ in traces for letter in word}]:
        case [FreeSum() as total] if len(traces) == len(part.factors) and all(
            len(set(w)) == 1 for w, _ in traces
        ):
            require("a power of a trace", sum(count for _, count in traces), "as an exponent")
            return (
                total,
                tuple(sorted((len(w) for w, count in traces for _ in range(count)), reverse=True)),
                None,
            )
    for word, opening in openings(part):
        if isinstance(inner := word[0].matrix, FreeSum) and set(word) == {Letter(inner)}:
            return inner, (len(word) + 1,), opening
    return None


def _singular_sizes(total: FreeSum, powers: Partition) -> Sequence[int]:
    """Neighbouring copies of U B U† join, so at most every second factor needs a U of its own."""
    has_haar = any(kind == "Haar" for kind, _ in total.summands)
    return total.field.weingarten.singular_sizes(sum(k // 2 for k in powers)) if has_haar else ()


def _have_numbers(total: FreeSum, powers: Partition, opening: Opening | None) -> list[bool]:
    """For each summand, whether it keeps Schur functions, since they are numbers."""
    return [
        has_only_hooks(powers, total.field.weingarten.alpha)
        and kind != "Hermitian"
        and not (opening and kind == "constant")
        and len(inner) == 1
        and is_explicit(inner[0][0])
        for kind, inner in total.summands
    ]


def _cost(total: FreeSum, powers: Partition, opening: Opening | None) -> float:
    n, count = min(sum(powers), 10**4), min(sum(bool(inner) for _, inner in total.summands), 20)
    flagged = zip(total.summands, _have_numbers(total, powers, opening), strict=True)
    in_traces = [len(inner) for (kind, inner), flag in flagged if inner and kind != "Hermitian" and not flag]
    terms = about_partitions(n * len(in_traces))
    if (words := max(in_traces, default=1)) > 1:  # then each trace is a long sum
        terms += float(min(words, 100)) ** min(n, 100) / n
    if has_only_hooks(powers, total.field.weingarten.alpha):
        hooks = comb(n + 2 * count - 2, 2 * count - 1)
        return 2000 + terms * (20 + n) * 3 + hooks * (100 + about_partitions(n * bool(in_traces)) / 10)
    return 2000 + terms * 30 * n + about_partitions(n * count) * (about_partitions(n) / 2 + 20)


def _mean(
    atoms: Atoms, sizes: SizeRing, total: FreeSum, powers: Partition, opening: Opening | None, domain: Domain
) -> Value:
    size, flags = total.shape[0], _have_numbers(total, powers, opening)
    # The general formula has the fewest traces, where it holds.
    number = sizes.point.number(size)
    is_explicit_sum = all(is_explicit(word) for _, inner in total.summands for word, _ in inner)
    is_special = any(flags) or is_explicit_sum or number in _singular_sizes(total, powers)
    convolution = Convolution(powers, total.field.weingarten.alpha, number if is_special else None)
    for _, inner in total.summands[:-1]:
        convolution.split(sum(powers) if inner else int(bool(opening)))
    for axis, (kind, _) in enumerate(total.summands):
        if kind == "Hermitian":
            convolution.keep_pairs(axis)
        elif kind in _INVERTED:
            convolution.invert(axis)
    for axis, (kind, _) in enumerate(total.summands):
        if kind != "Hermitian" and not flags[axis]:
            convolution.to_power_sums(axis, kind in _INVERTED)

    summands = [_Functions(*pair, size, atoms, domain) for pair in zip(total.summands, flags, strict=True)]
    values = [cache(partial(summands[0].opened, opening)) if opening else summands[0].value]
    values += [summand.value for summand in summands[1:]]
    terms: dict[Term, list[Fraction]] = defaultdict(list)
    for indices, numerator in track(convolution.tensor.items(), "traces"):
        below = Counter[int]()
        for (kind, _), index in zip(total.summands, indices, strict=True):
            if kind in _INVERTED:
                below.update(convolution.denominator(sum(index)))
        mean = RationalFunction(numerator / (powers[0] if opening else 1), below).reduced()
        weight = sizes.at(mean.at(number), size)
        factors = [(value(index), 1) for value, index in zip(values, indices, strict=True)]
        for term, coefficient in polynomials.product(factors).items():
            terms[term].append(weight * coefficient)
    return {term: sizes.ring.total(fractions) for term, fractions in track(terms.items(), "traces")}


class _Functions:
    """The symmetric functions of one summand's B, as polynomials in atoms."""

    def __init__(self, summand: Summand, in_schur: bool, size: Whole, atoms: Atoms, domain: Domain) -> None:
        self._kind, self._in_schur, self._atoms, self._domain = summand.kind, in_schur, atoms, domain
        self._words = as_combination(summand.inner, atoms)
        side = shape(summand.inner[0][0])[0] if summand.inner else size
        self._powers: list[Combination] = [{identity(side): polynomials.constant(1)}]
        self.value = cache(self._value)

    def _power(self, k: int) -> Combination:
        while len(self._powers) <= k:
            self._powers.append(multiply(self._powers[-1], self._words, self._atoms, self._domain))
        return self._powers[k]

    def _value(self, index: Partition) -> Polynomial:
        if not index:
            return polynomials.constant(1)
        if self._in_schur or self._kind == "Hermitian":
            [(word, scalar)] = self._words.items()
            schur = [(self._atoms.variable(Schur(word, index)), 1)] if self._in_schur else []
            return polynomials.product([(scalar, sum(index)), *schur])
        if index[1:]:
            return polynomials.product([(self.value(index[:1]), 1), (self.value(index[1:]), 1)])
        return trace(self._power(index[0]), self._atoms, self._domain)

    def opened(self, opening: Opening, index: Partition) -> Polynomial:
        """The gradient of a product of traces, in the gap of an atom."""
        return polynomials.total(
            polynomials.scaled(
                polynomials.product(
                    [(scalar, 1), (self._atoms.variable(opening.filled(word)), 1), (self.value(rest), 1)]
                ),
                factor,
            )
            for factor, k, rest in gradient(index)
            for word, scalar in self._power(k).items()
        )
