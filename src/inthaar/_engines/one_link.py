"""Means of traces of powers of g·A and of g†·B over U(N), times a power of det g: the one-link integrals.

By Schur's orthogonality, s_{λ + (t,…,t)}(g A) · s_λ(g† B) · det(g)^−t has the mean det(A)^t s_λ(AB)/s_λ(1),
and all other pairs of Schur functions have the mean 0.
"""

from flint import fmpq

from inthaar._algebra.rational import RationalFunction
from inthaar._algebra.spherical import hook_products
from inthaar._algebra.weingarten import contents
from inthaar._combinatorics.characters import character
from inthaar._combinatorics.partitions import Partition, about_partitions, partitions, partitions_within, z
from inthaar._runtime import track


def one_link_mean(
    longer: Partition, shorter: Partition, size: int | None
) -> dict[Partition, RationalFunction]:
    """The coefficient of each det(A)^t p_ρ(A B), for powers of g·A and g†·B whose weights differ by t·size.

    >>> one_link_mean((1, 1), (), 2)
    {(): RationalFunction(1, [])}
    """
    n = sum(shorter)
    twist = (sum(longer) - n) // size if size else 0
    weights = {}
    for shape in partitions_within(n, size or n, n):
        widened = (
            tuple(part + twist for part in (*shape, *[0] * (size - len(shape)))) if twist and size else shape
        )
        if count := character(widened, longer) * character(shape, shorter):
            weights[shape] = RationalFunction(count * hook_products(shape, 1)[0], contents(shape, 1)).at(size)
    return {
        cycles: RationalFunction.total(
            weight * fmpq(character(shape, cycles), z(cycles)) for shape, weight in weights.items()
        )
        for cycles in track(partitions(n), "characters")
    }


def one_link_cost(longer: Partition, shorter: Partition) -> float:
    n = min(sum(shorter), 10**4)
    return 100 + about_partitions(n) * (
        about_partitions(n) * 10 * n + min(about_partitions(sum(longer)), 10**6)
    )
