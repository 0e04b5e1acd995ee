"""Means of traces of powers of g A g† B, by Jack polynomials, over C and for symmetric A and B over R.

The mean of J_λ(g A g† B) is J_λ(A) J_λ(B) / J_λ(1). So we expand the traces in Jack polynomials, and the two
Jack polynomials in traces again. Both expansions have the spherical functions for coefficients.
"""

from collections import Counter
from math import prod

from flint import fmpq, fmpq_mat, fmpq_poly

from inthaar._algebra.rational import RationalFunction, linear_product
from inthaar._algebra.spherical import hook_products, spherical_functions
from inthaar._algebra.weingarten import contents
from inthaar._combinatorics.partitions import Partition, about_partitions, partitions, partitions_within, z
from inthaar._runtime import track


def sandwich_mean(
    alpha: int, powers: Partition, size: int | None
) -> dict[tuple[Partition, Partition], RationalFunction]:
    """For Π tr (g A g† B)^power, the coefficient of each p_μ(A) p_ν(B).

    >>> sandwich_mean(1, (1,), None)
    {((1,), (1,)): RationalFunction(1, [0])}
    """
    n = sum(powers)
    classes = partitions(n)
    spherical = spherical_functions(list(partitions_within(n, size or n, n)), alpha)
    common = Counter[int]()
    for shape in spherical:
        common |= Counter(contents(shape, alpha))

    weights = []
    for shape, values in spherical.items():
        at_one = Counter(contents(shape, alpha))
        lifted = (
            fmpq_poly(linear_product((common - at_one).elements()))
            if size is None
            else fmpq_poly([RationalFunction(1, at_one)(size)])
        )
        weights.append(lifted * fmpq(values[classes.index(powers)], prod(hook_products(shape, alpha))))
    length = max(map(len, weights))
    in_traces = fmpq_mat(
        [
            [fmpq(values[k], z(cycles) * alpha ** len(cycles)) for values in spherical.values()]
            for k, cycles in enumerate(classes)
        ]
    )

    means = {}
    for k, first in enumerate(track(classes, "Jack polynomials")):
        scaled = fmpq_mat(
            [[weight[e] * in_traces[k, s] for e in range(length)] for s, weight in enumerate(weights)]
        )
        for second, numerator in zip(classes[k:], (in_traces * scaled).tolist()[k:], strict=True):
            mean = RationalFunction(fmpq_poly(numerator), common if size is None else ()).reduced()
            means[first, second] = means[second, first] = mean
    return means


def sandwich_cost(powers: Partition) -> float:
    n = min(sum(powers), 10**4)
    return 100 + about_partitions(n) ** 2 * n * (100 + about_partitions(n) / 10)
