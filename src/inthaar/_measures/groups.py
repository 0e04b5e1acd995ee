"""The Haar measures of U(N), O(N), Sp(N), SU(N) and SO(N). CUE is another name for U."""

from dataclasses import replace
from functools import partial

from inthaar._algebra.fields import COMPLEX, QUATERNION, REAL, Field
from inthaar._engines.groups import Group
from inthaar._engines.monomials.determinant import LeibnizFormula
from inthaar._engines.monomials.gorin_lopez.columns import Columns
from inthaar._engines.monomials.method import MonomialMethod
from inthaar._engines.monomials.sphere import OneLine
from inthaar._engines.monomials.weingarten_sum import WeingartenSum
from inthaar._engines.networks.all_pairs import AllPairs
from inthaar._engines.networks.determinant import EpsilonSum, NewtonIdentities
from inthaar._engines.networks.one_column import OneColumn
from inthaar._engines.networks.two_sides import TwoSides
from inthaar._engines.networks.weingarten_sum import HaarContraction
from inthaar._engines.powers.minors import PowersOfAMinor
from inthaar._engines.powers.sphere import PowersInOneLine
from inthaar._engines.spectra.andreief import Andreief
from inthaar._engines.spectra.commutators import Commutators, RealCommutators
from inthaar._engines.spectra.frames_times_spectrum import FramesTimesSpectrum, Inverse
from inthaar._engines.spectra.jack_splitting import JackSplitting
from inthaar._engines.spectra.one_link import OneLink
from inthaar._engines.spectra.power_traces import Characters
from inthaar._engines.spectra.quadratic_forms import QuadraticForms
from inthaar._engines.spectra.real_link import RealLink
from inthaar._engines.spectra.schur_splitting import SchurSplitting
from inthaar._engines.spectra.sources import Sources
from inthaar._engines.steps import Method
from inthaar._invariants.pairings import Pairings
from inthaar._measures.measure import UNITARY_MATRICES, Measure, real_if
from inthaar._measures.samplers import haar, special_haar


def monomial_methods(group: Group) -> list[MonomialMethod]:
    return [OneLine(group), Columns(group), WeingartenSum(group)]


def column_methods(group: Group) -> list[Method]:
    """What holds for the first few columns of a matrix of the group, and so for all of it."""
    methods: list[Method] = [*monomial_methods(group), PowersInOneLine(group)]
    vectors = REAL if group.field.is_real else COMPLEX
    methods.append(QuadraticForms(vectors, is_unit=True, least_size=1 + group.is_special))
    if not group.field.is_skew:
        methods += [PowersOfAMinor(group), JackSplitting(group.field), SchurSplitting(group.field)]
    return [*methods, OneColumn(group)]


def _methods(group: Group) -> tuple[Method, ...]:
    methods = [*column_methods(group), Characters(group), Andreief(group)]
    if group.field == COMPLEX:
        methods += [OneLink(group), Sources(group), Commutators()]
    else:
        methods += [RealLink(group.field, group), RealCommutators(group)]
    inverse: Inverse = "conjugate" if group.field == COMPLEX else "transpose"
    methods += [FramesTimesSpectrum(group.field, inverse, group.sizes_up_to), HaarContraction(group)]
    methods += [TwoSides(group), AllPairs(HaarContraction(group))]
    if not group.field.is_skew:  # over H the determinant is 1
        methods += [
            LeibnizFormula(group, monomial_methods(group)),
            EpsilonSum(group),
            NewtonIdentities(group),
        ]
    return tuple(methods)


def _commutant(field: Field, k: int) -> Pairings:
    return Pairings(field, [False] * k + [True] * k)


def _haar_measure(name: str, letter: str, group: Group) -> Measure:
    field = group.field
    return Measure(
        name,
        letter,
        field,
        partial(special_haar if group.is_special else haar, field),
        _methods(group),
        UNITARY_MATRICES | real_if(field),
        group=group,
        has_haar_columns=True,
        commutant=None if group.is_special and field.is_real else partial(_commutant, field),
    )


UNITARY = _haar_measure("U", "U", Group(COMPLEX))
ORTHOGONAL = _haar_measure("O", "O", Group(REAL))
SYMPLECTIC = replace(_haar_measure("Sp", "S", Group(QUATERNION)), aliases=("USp",), other_letters=("Sp",))
SPECIAL_UNITARY = _haar_measure("SU", "U", Group(COMPLEX, is_special=True))
SPECIAL_ORTHOGONAL = _haar_measure("SO", "O", Group(REAL, is_special=True))
CUE = replace(UNITARY, name="CUE")
