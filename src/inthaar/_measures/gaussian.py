"""The Ginibre ensembles, and the Hermitian ensembles H = (G + G†)/√2."""

from functools import partial
from typing import TYPE_CHECKING, Any

from inthaar._algebra.fields import COMPLEX, QUATERNION, REAL, Field
from inthaar._engines.monomials.wick import GaussianMoments
from inthaar._engines.networks.all_pairs import AllPairs
from inthaar._engines.networks.trails import Symmetry, field_symmetries
from inthaar._engines.networks.wick import WickContraction
from inthaar._engines.spectra.frames_times_spectrum import FramesTimesSpectrum
from inthaar._engines.spectra.ginibre_traces import GinibreTraces
from inthaar._engines.spectra.hermitian_link import HermitianLink
from inthaar._engines.spectra.jack_splitting import JackSplitting
from inthaar._engines.spectra.loop_equations import HermitianLoops, WishartLoops
from inthaar._engines.spectra.quadratic_forms import QuadraticForms
from inthaar._engines.spectra.real_link import RealLink
from inthaar._engines.spectra.schur_splitting import SchurSplitting
from inthaar._engines.steps import Method
from inthaar._measures.measure import Measure, real_if
from inthaar._measures.samplers import adjoint, gaussian

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray


def _ginibre(name: str, field: Field) -> Measure:
    forms: list[Method] = []
    if not field.is_skew:
        forms.append(QuadraticForms(field, is_unit=False))
        forms += [JackSplitting(field, is_gaussian=True), SchurSplitting(field, is_gaussian=True)]
    if field != COMPLEX:
        forms.append(RealLink(field))
    methods = (
        GaussianMoments(field, is_hermitian=False),
        WishartLoops(field),
        GinibreTraces(field),
        *forms,
        WickContraction(field_symmetries(field)),
        AllPairs(WickContraction(field_symmetries(field))),
    )
    return Measure(
        name, "G", field, partial(gaussian, field), methods, real_if(field), "rectangular", is_gaussian=True
    )


def _sample_hermitian(
    field: Field, generator: "Generator", count: int, rows: int, columns: int
) -> "NDArray[Any]":
    matrices = gaussian(field, generator, count, rows, columns)
    hermitian: NDArray[Any] = (matrices + adjoint(matrices)) / 2**0.5
    return hermitian


def _hermitian(name: str, field: Field) -> Measure:
    plain = field_symmetries(field)
    adjoints = [Symmetry(not symmetry.conjugates, True, symmetry.with_form) for symmetry in plain]
    methods = (
        GaussianMoments(field, is_hermitian=True),
        HermitianLoops(field),
        *([HermitianLink()] if field == COMPLEX else []),
        FramesTimesSpectrum(field, None),
        WickContraction((*plain, *adjoints)),
        AllPairs(WickContraction((*plain, *adjoints))),
    )
    return Measure(
        name,
        "H",
        field,
        partial(_sample_hermitian, field),
        methods,
        real_if(field) | {"hermitian"},
        is_gaussian=True,
    )


GINUE = _ginibre("GinUE", COMPLEX)
GINOE = _ginibre("GinOE", REAL)
GINSE = _ginibre("GinSE", QUATERNION)
GUE = _hermitian("GUE", COMPLEX)
GOE = _hermitian("GOE", REAL)
GSE = _hermitian("GSE", QUATERNION)
