"""Products of traces of powers of a square Ginibre matrix G, by the means of Schur functions.

Over C they are orthogonal, and E |s_λ(G)|² = Π (N + j − i) over the boxes (i, j) of λ, counted from 0. Over R
only those with even rows have a mean, E s_2λ(G) = Π (N + 2j − i) (Sommers and Khoruzhenko, 2009). Over H the
factors are N − 2j + i, with a sign for each trace.
"""

from flint import fmpq_poly

from inthaar._algebra.fields import COMPLEX, Field
from inthaar._algebra.rational import RationalFunction, linear_product
from inthaar._algebra.weingarten import contents
from inthaar._combinatorics.characters import about_characters, in_characters
from inthaar._combinatorics.partitions import Partition, partition
from inthaar._engines.parts import Part
from inthaar._engines.steps import ZERO, Method, SizeFunction, Step
from inthaar._runtime import track


class GinibreTraces(Method):
    name = "characters"
    takes_monomials = False

    def __init__(self, field: Field) -> None:
        self.field = field

    def offer(self, part: Part) -> Step | None:
        if (traces := part.power_traces()) is None:
            return None
        if self.field == COMPLEX:
            if sum(traces.plain) != sum(traces.conjugated):
                return ZERO
            return self.step(SizeFunction(complex_mean, traces), sum(map(_cost, traces)))
        powers = partition(traces.plain + traces.conjugated)
        if sum(powers) % 2:
            return ZERO
        return self.step(SizeFunction(real_mean, (powers, self.field.weingarten.sign)), _cost(powers))


def complex_mean(plain: Partition, conjugated: Partition) -> RationalFunction:
    """The mean of Π tr G^k over `plain`, times the conjugate of that over `conjugated`.

    >>> complex_mean((2,), (2,))
    RationalFunction(2*N^2, [])
    """
    first, second = (in_characters(powers, sum(plain)) for powers in (plain, conjugated))
    mean = fmpq_poly()
    for weight in track(first.keys() & second.keys(), "characters"):
        mean += linear_product(contents(partition(filter(None, weight)), 1)) * first[weight] * second[weight]
    return RationalFunction(mean)


def real_mean(powers: Partition, sign: int) -> RationalFunction:
    """The mean of Π tr G^k. The sign is −1 over H.

    >>> real_mean((4,), 1)
    RationalFunction(N^2 + 2*N, [])
    """
    mean = fmpq_poly()
    for weight, count in track(in_characters(powers, sum(powers)).items(), "characters"):
        if not any(row % 2 for row in weight):
            shape = partition(row // 2 for row in weight if row)
            mean += linear_product(sign * content for content in contents(shape, 2)) * count
    return RationalFunction(mean * sign ** len(powers))


def _cost(powers: Partition) -> float:
    degree = sum(powers)
    return 50 + about_characters(powers) * degree * (0.4 + degree / 1000)
