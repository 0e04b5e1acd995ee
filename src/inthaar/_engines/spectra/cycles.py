"""Products of traces of powers of a uniform permutation matrix P, or of the centred one P − 1/N.

With c_j the number of cycles of length j, tr P^k = Σ j·c_j over j | k, and centring takes 1 off. A product of
falling factorials (c_j)_m has the mean Π j^−m if those cycles fit in N, and else 0 (Tao, 2011).
"""

from collections import Counter
from math import prod

from flint import fmpq, fmpq_poly, fmpz, fmpz_mpoly_ctx

from inthaar._algebra.polynomials import multisets
from inthaar._algebra.rational import RationalFunction
from inthaar._combinatorics.partitions import Partition, about_partitions, partition
from inthaar._engines.parts import Part
from inthaar._engines.steps import Method, SizeFunction, Step
from inthaar._runtime import cached, track


class CycleCounts(Method):
    name = "cycles"
    bytes_per_step = 10

    def __init__(self, centred: bool) -> None:
        self.centred = centred

    def offer(self, part: Part) -> Step | None:
        if (traces := part.power_traces()) is None:
            return None
        powers = partition(traces.plain + traces.conjugated)
        work = SizeFunction(cycle_mean, (powers, self.centred, part.size))
        return self.step(work, cycle_cost(powers), part.exceptional(range(1, sum(powers))))


@cached(4096)
def cycle_mean(powers: Partition, centred: bool, size: int | None) -> RationalFunction:
    """The mean of Π tr P^k. That of (tr P)^n at a large size is a Bell number.

    >>> cycle_mean((1, 1, 1, 1), False, None)
    RationalFunction(15, [])
    """
    lengths = sorted({j for k in set(powers) for j in range(1, k + 1) if k % j == 0})
    ring = fmpz_mpoly_ctx.get(("c", len(lengths)), "lex")
    polynomial = ring.constant(1)
    for k, count in Counter(powers).items():
        trace = sum(
            (j * c for j, c in zip(lengths, ring.gens(), strict=True) if k % j == 0), ring.constant(-centred)
        )
        polynomial *= trace**count
    # By the exponent m of c_j: Σ Stirling(m, i) (x^j / j)^i, where x counts the points that the cycles use.
    touchard = [fmpq_poly([1])]
    for _ in powers:
        touchard.append((touchard[-1] + touchard[-1].derivative()).left_shift(1))
    mean = fmpq(0)
    for exponents, coefficient in track(list(polynomial.terms()), "cycles"):
        points = fmpq_poly([1])
        for j, exponent in zip(lengths, exponents, strict=True):
            points *= touchard[exponent](fmpq_poly([1], j).left_shift(j))
        mean += coefficient * sum(points.coeffs()[: None if size is None else size + 1])
    return RationalFunction(mean)


def cycle_cost(powers: Partition) -> float:
    """The terms of the product in the c_j, many of which fall together if there are several powers."""
    divisors = {k: int(fmpz(k).divisor_sigma(0)) for k in set(powers)}
    terms = prod(multisets(number, powers.count(k)) for k, number in divisors.items())
    terms = min(terms ** (0.8 if len(divisors) > 1 else 1), about_partitions(sum(powers)))
    return terms * sum(divisors.values()) * (10 + sum(powers) / 10) + len(powers) ** 3 / 1000
