"""Powers of sums such as A + U B U†, against the same powers multiplied out."""

import random
from unittest.mock import patch

import pytest
import sympy
from oracle import evaluated

from inthaar import LimitError, explain, integrate

FEW_WORDS = "inthaar._sympy.read.matrices._FEW_WORDS"
SYMMETRIC = {"A": "symmetric", "B": "symmetric"}
FORMS = ["tr(S^4)", "tr(S^2) tr(S^3)", "tr(S^2)^2", "S^3", "tr(S^3 C)", "(C S^3)[1,2]", "conj(tr(S^3))"]


def both_ways(text, over, **options):
    """The engines where every such sum is kept, the mean then, and the mean where none is."""
    with patch(FEW_WORDS, 0):
        engines, kept = explain(text, over, **options).engines, integrate(text, over, **options)
    with patch(FEW_WORDS, 10**9):
        return engines, kept, integrate(text, over, **options)


def assert_same(first, second, is_symmetric=False):
    """At small sizes traces are not independent, so different formulas are compared at matrices."""
    rng, compared = random.Random(0), first == second
    for d, k in [] if compared else [(2, 1), (2, 2), (3, 2), (5, 3)]:
        sizes, constants = {sympy.Symbol("d"): d, sympy.Symbol("k"): k}, {}
        for each in first.atoms(sympy.MatrixSymbol) | second.atoms(sympy.MatrixSymbol):
            matrix = sympy.ImmutableMatrix(
                *(size.subs(sizes) for size in each.shape), lambda *_: rng.randint(-3, 3)
            )
            constants[each.name] = matrix + matrix.T if is_symmetric and each.name != "C" else matrix
        values = [evaluated(mean, sizes, constants) for mean in (first, second)]
        assert None in values or values[0] == values[1]
        compared |= None not in values
    assert compared


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("total", "over"),
    [
        ("A + U B U†", "U(d)"),
        ("A + U† B U", "SU(d)"),
        ("A - 2 U B U† + t Id", "U(3)"),
        ("A + U B U† + U A U†", "U(2)"),
        ("U A U† + V B V†", ["U=U(d)", "V=U(d)"]),
        ("A + V B V†", "Stiefel(d, k)"),
        ("A + psi psi†", "State(d)"),
        ("A + t H", "GUE(d)"),
        ("A + G B G†", "GinUE(d, k)"),
        ("A + G† G + H + U B U†", ["G=GinUE(k, d)", "H=GUE(d)", "U=U(d)"]),
    ],
)
def test_over_the_complex_numbers(form, total, over):
    engines, *means = both_ways(form.replace("S", f"({total})"), over)
    assert "free convolution" in engines
    assert_same(*means)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("total", "over"),
    [
        ("A + O B O^T", "O(d)"),
        ("A + O B O^T", "O(2)"),
        ("A + O B O^T", "SO(3)"),
        ("A + t H + B", "GOE(d)"),
        ("A + G B G^T", "GinOE(d, k)"),
        ("B + A + v v^T", "Sphere(d)"),
    ],
)
def test_over_the_reals(form, total, over):
    engines, *means = both_ways(form.replace("S", f"({total})"), over, assume=SYMMETRIC)
    assert "free convolution" in engines
    assert_same(*means, is_symmetric=True)


@pytest.mark.parametrize("form", ["tr(S^6)", "S^4", "tr(S^3)^2"])
@pytest.mark.parametrize(
    ("total", "over"),
    [("A + t U B U†", "U(3)"), ("2 A + G B G†", "GinUE(3)"), ("A + H + U B U†", ["H=GUE(3)", "U=U(3)"])],
)
def test_with_explicit_constants(form, total, over):
    rng = random.Random(total)
    constants = {name: sympy.Matrix(3, 3, lambda *_: rng.randint(-3, 3)) for name in "AB"}
    engines, *means = both_ways(form.replace("S", f"({total})"), over, constants=constants)
    assert "free convolution" in engines
    assert_same(*means)


@pytest.mark.parametrize(
    ("text", "over"),
    [
        ("tr((A + O B O^T)^3)", "O(d)"),
        ("tr((A + S B S†)^3)", "Sp(2d)"),
        ("tr((A + U B U† + U† B U)^2)", "U(d)"),
        ("tr((A + V† B V)^3)", "Stiefel(d, k)"),
        ("tr((A + U B U†)^3) |U[1,1]|^2", "U(d)"),
        ("tr((A + U B U†)^2 U C U†)", "U(d)"),
        ("tr((A + U B U†)^2 C (A + U B U†)^2 C)", "U(d)"),
        ("tr((A + U B U†)^2 ((A + U B U†)^2)^T)", "U(d)"),
        ("((A + U B U†)^2)^T", "U(d)"),
        ("tr((A + U B U†)^2) tr(U)^2 conj(det(U))", "U(2)"),
        ("tr((A + tr(U) U B U†)^2) conj(tr(U))", "U(d)"),
        ("tr((A + U B U†)^2 ⊗ A)", "U(d)"),
        ("|tr((A + U B U†)^2)|^2", "U(d)"),
    ],
)
def test_what_the_theorem_does_not_cover_is_multiplied_out(text, over):
    engines, *means = both_ways(text, over)
    assert "free convolution" not in engines
    assert_same(*means)


def test_a_high_power_with_a_summand_of_rank_one():
    """The eigenvalues of diag(1, 0) + ψψ† are 1 ± c, where c² is uniform."""
    corner = sympy.diag(1, 0)
    mean = integrate("tr((A + U B U†)^30)", "U(2)", constants={"A": corner, "B": corner})
    assert mean == sum(2 * sympy.binomial(30, 2 * k) / (k + 1) for k in range(16))


@pytest.mark.parametrize("text", ["tr((A + U B U†)^300)", "tr((A + U B U†)^60 U)", "(A + U B U†)^100000"])
def test_too_high_a_power_is_refused(text):
    with pytest.raises(LimitError):
        integrate(text, "U(d)")
