"""Products of traces of powers of g A g† B for explicit A and B, by Schur functions or zonal polynomials.

The formula is that of `jack_splitting`. With numbers for A and B the Jack polynomials are numbers, so only
the shapes in which the traces expand are ever listed. For one trace these are the hooks over C, and over R
the shapes whose third row has at most one box.
"""

from math import prod

from flint import fmpq

from inthaar._algebra.fields import Field
from inthaar._algebra.polynomials import multisets
from inthaar._algebra.spherical import hook_products, spherical_functions
from inthaar._algebra.weingarten import contents
from inthaar._combinatorics.characters import in_characters
from inthaar._combinatorics.partitions import (
    Partition,
    about_partitions,
    partition,
    partitions,
    partitions_within,
)
from inthaar._engines.parts import Part
from inthaar._engines.spectra.jack_splitting import as_sandwich
from inthaar._engines.steps import Expansion, Method, Step, Value
from inthaar._integrand.atoms import Atoms, Schur
from inthaar._integrand.matrices import is_explicit
from inthaar._integrand.size_ring import SizeRing
from inthaar._integrand.words import Word
from inthaar._runtime import track


class SchurSplitting(Method):
    name = "Schur functions"
    takes_monomials = False

    def __init__(self, field: Field, is_gaussian: bool = False) -> None:
        self.field, self.is_gaussian = field, is_gaussian

    def least_cost(self, part: Part) -> float:
        return 20_000  # below this degree, floats are better off in traces

    def offer(self, part: Part) -> Step | None:
        if (size := part.size) is None or (found := as_sandwich(part, self.field)) is None:
            return None
        powers, inner, outer = found
        if not is_explicit(inner) or not is_explicit(outer):
            return None
        n = min(sum(powers), 10**4)
        shapes = min(about_partitions(n), multisets(min(size, n), n))
        if not self.field.is_real:
            shapes = min(shapes, prod(min(n, size) for _ in powers[:60]))
            cost = shapes * (200 + 30 * min(len(powers), n**0.5) ** 3)
        elif powers[1:]:
            cost = shapes * n * (150 + about_partitions(n) / 3)
        else:
            cost = n * n * min(n, size) * (10 + n / 2)
        work = Expansion(self._mean, (powers, inner, outer, size))
        return self.step(work, 20_000 + cost + n * n * (20 + size**2 / 50))

    def _mean(
        self, atoms: Atoms, sizes: SizeRing, powers: Partition, inner: Word, outer: Word, size: int
    ) -> Value:
        value, alpha = Value(), self.field.weingarten.alpha
        expansion = (_in_zonal if self.field.is_real else _in_schur)(powers, min(size, sum(powers)))
        for shape, weight in track(expansion.items(), "Schur functions"):
            at_one = 1 if self.is_gaussian else prod(size + content for content in contents(shape, alpha))
            term = atoms.term([Schur(inner, shape, alpha), Schur(outer, shape, alpha)])
            value[term] = sizes.one * (weight * fmpq(hook_products(shape, alpha)[0], at_one))
        return value


def _in_schur(powers: Partition, rows: int) -> dict[Partition, fmpq]:
    counts = in_characters(powers, rows).items()
    return {partition(part for part in weight if part): fmpq(count) for weight, count in counts}


def _in_zonal(powers: Partition, rows: int) -> dict[Partition, fmpq]:
    """The coefficients of the P_λ. On one cycle, a spherical function is a product of contents."""
    n = sum(powers)
    if powers[1:]:
        place, table = partitions(n).index(powers), spherical_functions([*partitions_within(n, rows, n)], 2)
        values = {shape: each[place] for shape, each in table.items()}
    else:
        tops = (
            (top, leg) for leg in range(rows) for top in partitions_within(n - leg, min(rows - leg, 2), n)
        )
        shapes = {(*top, *(1,) * leg) for top, leg in tops}
        values = {shape: 2 * n * prod(contents(shape, 2)[1:]) for shape in sorted(shapes)}
    return {shape: fmpq(value, hook_products(shape, 2)[1]) for shape, value in values.items() if value}
