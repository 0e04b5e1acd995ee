"""Uniform permutation matrices P, and the centred ones P − 1/N."""

from functools import partial
from typing import TYPE_CHECKING, Any

from inthaar._algebra.fields import REAL
from inthaar._engines.monomials.permutations import Matchings
from inthaar._engines.networks.permutations import PartitionContraction
from inthaar._engines.spectra.cycles import CycleCounts
from inthaar._engines.spectra.permutation_powers import PermutationPowers
from inthaar._engines.steps import Method
from inthaar._invariants.set_partitions import SetPartitions
from inthaar._measures.measure import UNITARY_MATRICES, Measure, real_if

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray


def _sample(centred: bool, generator: "Generator", count: int, rows: int, columns: int) -> "NDArray[Any]":
    import numpy

    images = generator.permuted(numpy.tile(numpy.arange(rows), (count, 1)), axis=1)
    matrices: NDArray[Any] = numpy.eye(rows)[images] - centred / rows
    return matrices


def _methods(centred: bool) -> tuple[Method, ...]:
    return Matchings(centred), CycleCounts(centred), PermutationPowers(centred), PartitionContraction(centred)


def _commutant(k: int) -> SetPartitions:
    return SetPartitions(2 * k)


PERM = Measure(
    "Perm",
    "P",
    REAL,
    partial(_sample, False),
    _methods(False),
    UNITARY_MATRICES | {"real"},
    commutant=_commutant,
)
CENTERED_PERM = Measure("CenteredPerm", "P", REAL, partial(_sample, True), _methods(True), real_if(REAL))
