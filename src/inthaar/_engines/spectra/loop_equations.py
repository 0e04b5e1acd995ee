"""Products of traces of powers of a Gaussian H, or of G G†, by integrating by parts. They hold at every size.

Write p_k for the trace of the k-th power, and P for a product of other such traces p_m. For H,

    E p_k P = Σ_{a + b = k − 2} E p_a p_b P + s (k − 1) E p_(k−2) P + c Σ_m m E p_(k+m−2) P/p_m,

with (s, c) = (1, 2), (0, 1) and (−1, 2) over R, C and H. For G G† with n columns, every index drops by 1
and not by 2, and the last p_0 of the first sum is n. A single trace has a short recursion of its own: for H
those of Harer and Zagier (1986) and Ledoux (2009), for G G† those of Haagerup and Thorbjørnsen (2003) and of
Cunden, Mezzadri, Simm and Vivo (2016).
"""

from collections import Counter
from collections.abc import Iterator
from math import prod
from typing import Any

from flint import fmpz_mpoly_ctx, fmpz_poly

from inthaar._algebra.fields import COMPLEX, REAL, Field
from inthaar._algebra.rational import RationalFunction
from inthaar._combinatorics.partitions import Partition, about_partitions, partition
from inthaar._engines.parts import Part
from inthaar._engines.spectra.jack_splitting import as_sandwich
from inthaar._engines.steps import ZERO, Expansion, Method, SizeFunction, Step, Value
from inthaar._integrand.atoms import Atoms
from inthaar._integrand.matrices import is_identity
from inthaar._integrand.size_ring import SizeRing
from inthaar._integrand.wholes import Whole
from inthaar._runtime import tick, track


class HermitianLoops(Method):
    name = "loop equations"
    takes_monomials = False
    bytes_per_step = 5

    def __init__(self, field: Field) -> None:
        self.field = field

    def offer(self, part: Part) -> Step | None:
        if (traces := part.power_traces()) is None:
            return None
        powers = partition(traces.plain + traces.conjugated)
        if (degree := sum(powers)) % 2:
            return ZERO
        if len(powers) == 1:
            work = SizeFunction(single_trace_mean, (self.field, degree // 2))
            return self.step(work, 20 + 5 * degree + degree**3 / 2000)
        return self.step(SizeFunction(hermitian_mean, (self.field, powers)), _cost(powers, 2))


class WishartLoops(Method):
    name = "loop equations"
    takes_monomials = False
    bytes_per_step = 10

    def __init__(self, field: Field) -> None:
        self.field = field

    def offer(self, part: Part) -> Step | None:
        found = as_sandwich(part, COMPLEX)
        if found is None or not is_identity(found[1]) or not is_identity(found[2]):
            return None
        powers = found[0]
        work = Expansion(_wishart_value, (self.field, powers, part.matrix.shape))
        return self.step(work, _cost(powers, 1) if powers[1:] else 50 + powers[0] ** 3 + 10 * powers[0])


def _cost(powers: Partition, drop: int) -> float:
    """Each cut uses up degree, so the products that are reached are about as many as smaller partitions."""
    degree = min(sum(powers), 10**4)
    return 50 + 2.5 * degree * about_partitions(degree * (0.33 if drop == 2 else 0.55))


def single_trace_mean(field: Field, k: int) -> RationalFunction:
    """E tr H^(2k). That over H is the one over R at the size −N, up to sign.

    >>> single_trace_mean(COMPLEX, 2)
    RationalFunction(2*N^3 + N, [])
    """
    n, odd = fmpz_poly([0, 1]), fmpz_poly([-1, 2])
    if field == COMPLEX:
        means = [n, n * n]
        for p in track(range(2, k + 1), "moments"):
            total = (4 * p - 2) * n * means[-1] + (p - 1) * (2 * p - 1) * (2 * p - 3) * means[-2]
            means = [means[-1], total // (p + 1)]
        return RationalFunction(means[min(k, 1)])
    means = [0 * n, 0 * n, n, n * n + n]
    for p in track(range(2, k + 1), "moments"):
        total = (
            (4 * p - 1) * odd * means[-1]
            + (2 * p - 3) * (10 * p * p - 9 * p - 8 * n * (n - 1)) * means[-2]
            - 5 * prod(range(2 * p - 5, 2 * p - 2)) * odd * means[-3]
            - 2 * prod(range(2 * p - 7, 2 * p - 2)) * means[-4]
        )
        means = [*means[1:], total // (p + 1)]
    mean = RationalFunction(means[2 + min(k, 1)])
    return mean.composed(-1, 0) * (-1) ** (k + 1) if field.is_skew else mean


def hermitian_mean(field: Field, powers: Partition) -> RationalFunction:
    """
    >>> hermitian_mean(COMPLEX, (2, 2))
    RationalFunction(N^4 + 2*N^2, [])
    """
    size = fmpz_poly([0, 1])
    return RationalFunction(_solve(field, powers, 2, size, size))


def _wishart_value(
    _: Atoms, sizes: SizeRing, field: Field, powers: Partition, shape: tuple[Whole, Whole]
) -> Value:
    p, n = fmpz_mpoly_ctx.get(("x", 2), "lex").gens()
    mean = _solve(field, powers, 1, p, n) if powers[1:] else _wishart_moments(field, powers[0], p, n)[-1]
    rows, columns = map(sizes.of, shape)
    return {(): sizes.ring.total(rows ** int(a) * columns ** int(b) * c for (a, b), c in mean.terms())}


def _wishart_moments(field: Field, highest: int, p: Any, n: Any) -> list[Any]:
    """E tr (G G†)^k for k from 0 to `highest`, where G is p × n."""
    if field.is_skew:
        return [(-1) ** (k + 1) * mean for k, mean in enumerate(_wishart_moments(REAL, highest, -p, -n))]
    means = [p, p * n, p * n * (p + n + field.is_real)]
    over_c = _wishart_moments(COMPLEX, highest, p - 1, n - 1) if field.is_real else []
    for k in track(range(2, highest), "moments"):
        if over_c:
            source = 3 * ((p + n - k - 1) * over_c[k] - over_c[k + 1]) / (k - 1)
            means.append(
                2 * (p + n - 1) * means[k] + ((2 * k - 1) ** 2 - (p - n) ** 2) * means[k - 1] + source
            )
        else:
            total = (2 * k + 1) * (p + n) * means[k] + (k - 1) * (k * k - (p - n) ** 2) * means[k - 1]
            means.append(total / (k + 2))
    return means[: highest + 1]


def _solve(field: Field, powers: Partition, drop: int, rows: Any, columns: Any) -> Any:
    """Each use of the equation lowers the degree by `drop`, so the products go a degree at a time."""
    twist = 0 if field == COMPLEX else field.weingarten.sign
    level = {powers: rows**0}
    for _ in track(range(sum(powers) // drop), "loop equations"):
        following: dict[Partition, Any] = {}
        for (*others, k), weight in level.items():
            tick()
            for parts, factor in _terms(k, others, drop, twist, rows, columns):
                key = partition(part for part in parts if part)
                term = weight * (factor * rows ** parts.count(0) if 0 in parts else factor)
                following[key] = following[key] + term if key in following else term
        level = following
    return level.get((), 0 * rows)


def _terms(
    k: int, others: list[int], drop: int, twist: int, rows: Any, columns: Any
) -> Iterator[tuple[list[int], Any]]:
    left = k - drop
    if left >= 0:
        # The two ends of the sum, which are one term if nothing is left, with the term in s.
        yield [*others, left], (rows + columns if left else columns) + twist * (k - 1)
    for a in range(1, left // 2 + 1):
        yield [*others, a, left - a], 1 if 2 * a == left else 2
    for m, count in Counter(others).items():
        place = others.index(m)
        yield [*others[:place], *others[place + 1 :], left + m], (2 if twist else 1) * m * count
