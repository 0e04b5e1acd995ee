"""Each method that uses the structure of a word, against the sum over contractions."""

import random
from contextlib import ExitStack
from itertools import permutations, product
from unittest.mock import patch

import pytest
import sympy
from differential.methods import preferring
from oracle import by_entries

from inthaar import explain, integrate
from inthaar._engines.networks.all_pairs import AllPairs
from inthaar._engines.networks.elimination import Contraction
from inthaar._engines.networks.one_column import OneColumn
from inthaar._engines.networks.permutations import PartitionContraction
from inthaar._engines.networks.two_sides import TwoSides
from inthaar._engines.networks.weingarten_sum import HaarContraction
from inthaar._engines.spectra import one_link, quadratic_forms
from inthaar._engines.spectra.circular_traces import CircularTraces
from inthaar._engines.spectra.commutators import Commutators, RealCommutators
from inthaar._engines.spectra.frames_times_spectrum import FramesTimesSpectrum
from inthaar._engines.spectra.ginibre_traces import GinibreTraces
from inthaar._engines.spectra.hermitian_link import HermitianLink
from inthaar._engines.spectra.jack_splitting import JackSplitting
from inthaar._engines.spectra.loop_equations import HermitianLoops, WishartLoops
from inthaar._engines.spectra.one_link import OneLink
from inthaar._engines.spectra.permutation_powers import PermutationPowers
from inthaar._engines.spectra.quadratic_forms import QuadraticForms
from inthaar._engines.spectra.real_link import RealLink
from inthaar._engines.spectra.schur_splitting import SchurSplitting
from inthaar._engines.spectra.sources import Sources

d = sympy.Symbol("d")


def assert_agrees(kind, text, over, **options):
    assert kind.name in preferring(kind, explain, text, over, **options).engines
    first = preferring(kind, integrate, text, over, **options)
    with ExitStack() as stack:
        for quicker in (TwoSides, AllPairs, OneColumn):
            stack.enter_context(patch.object(quicker, "rule", lambda *_: None))
        second = preferring(Contraction, integrate, text, over, **options)
    if first != second:
        difference = first - second
        assert (
            (difference.as_explicit() if difference.is_Matrix else sympy.Matrix([difference]))
            .expand()
            .is_zero_matrix
        )


def numbers(rng, size, names="AB"):
    def entry(*_):
        return rng.randint(-2, 2) + sympy.I * rng.randint(-1, 1)

    return {name: sympy.Matrix(size, size, entry) for name in names}


POWERS = [
    "tr(g^2 A g†^2 B)",
    "tr(g^3 A g^T B)",
    "tr(g^2 A) tr(conj(g)^2 B)",
    "(g^2 A g† B g†)[1,1]",
    "tr(g^2 A g B) conj(tr(g^2)) tr(g†)",
    "g^2 A g†^2 B",
    "tr((g^2 ⊗ g†^2) (A ⊗ B) SWAP)",
]
INVARIANT = ["U", "O", "Sp", "SU", "SO", "COE", "CSE", "GUE", "GOE", "GSE"]


@pytest.mark.parametrize("name", INVARIANT)
@pytest.mark.parametrize("text", POWERS)
def test_frames_times_spectrum(name, text):
    rng = random.Random(name + text)
    size = rng.choice([2, 4] if name in ("Sp", "CSE", "GSE") else [2, 3])
    assert_agrees(FramesTimesSpectrum, text, f"{name}({size})", constants=numbers(rng, size))


@pytest.mark.parametrize("over", ["U(d)", "O(d)", "COE(d)", "GUE(d)", "GSE(2d)"])
def test_frames_times_spectrum_at_a_symbolic_size(over):
    assert_agrees(FramesTimesSpectrum, "tr(g^3 A g†^3 B)", over, conds="none")


def over_all_permutations(text, centred, constants):
    size = constants["A"].rows
    matrices = [
        sympy.eye(size)[list(images), :] - sympy.ones(size) * int(centred) / size
        for images in permutations(range(size))
    ]
    values = [integrate(text, "U(1)", constants={**constants, "g": g}) for g in matrices]
    return sum(values[1:], values[0]) / len(values)


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 4])
@pytest.mark.parametrize(
    "text",
    [
        "g^6 A g†^4 B",
        "tr(g^12 A) tr(g^4) tr(g^3 B)",
        "tr(g^2 A g^3 B g† A)",
        "(g^3 A g^2)[1,1] tr(g^2 B)",
        "tr(g^6) tr(g^2) tr(A B)  g[1,1]",
    ],
)
def test_powers_of_a_permutation(text, size, centred):
    constants, over = numbers(random.Random(text), size), f"g={'Centered' * centred}Perm({size})"
    mean = preferring(PermutationPowers, integrate, text, over, constants=constants)
    assert (mean - over_all_permutations(text, centred, constants)).expand() == 0 * mean


@pytest.mark.parametrize("over", ["g=Perm(d)", "g=CenteredPerm(d)"])
@pytest.mark.parametrize("text", ["tr(g^2 A g†^2 B)", "g^3 A g", "tr(g^2 U A U†) tr(g^2)"])
def test_powers_of_a_permutation_at_a_symbolic_size(over, text):
    over = [over, "U=U(d)"] if "U" in text else over
    first, second = (
        preferring(kind, integrate, text, over) for kind in (PermutationPowers, PartitionContraction)
    )
    assert first == second


@pytest.mark.parametrize(
    "text", ["g^9 A g†^9 B", "tr(g^4 A g^2 B g†^3 A g†^3 B)", "tr(g^2 g†^2 A g B g†) tr(g^3) tr(g†^3 A)"]
)
def test_powers_of_phases(text):
    constants = numbers(random.Random(text), 2)
    # No phase has a power as high as 12, so its mean is that over the twelfth roots of unity.
    root = (sympy.sqrt(3) + sympy.I) / 2
    phases = [sympy.diag(1, (root**k).expand()) for k in range(12)]
    values = [integrate(text, "U(1)", constants={**constants, "g": g}) for g in phases]
    mean = integrate(text, "g=Torus(2)", constants=constants)
    assert (12 * mean - sum(values[1:], values[0])).expand() == 0 * mean


@pytest.mark.parametrize("k", [8, 30])
def test_a_high_power_depolarises(k):
    X = sympy.MatrixSymbol("X", d, d)
    mean = integrate(f"tr(U^{k} X U†^{k} X)", "U(d)")
    for size in (2, 5, k - 1, k, k + 3):
        kept = sympy.Rational(min(k, size) - 1, size**2 - 1)
        expected = kept * sympy.Trace(X**2) + (1 - kept) * sympy.Trace(X) ** 2 / size
        assert sympy.expand((mean - expected).subs(d, size)) == 0


@pytest.mark.parametrize("over", ["GUE(d)", "GOE(d)", "GSE(2d)", "GOE(1)"])
@pytest.mark.parametrize("powers", [(2,), (4,), (6,), (8,), (10,), (1, 1), (3, 1), (4, 2, 2), (3, 3, 1, 1)])
def test_loop_equations(over, powers):
    assert_agrees(HermitianLoops, " ".join(f"tr(H^{k})" for k in powers), over)


@pytest.mark.parametrize("over", ["GinUE(d)", "GinOE(d)", "GinSE(2d)", "GinUE(2)", "GinOE(2)", "GinSE(2)"])
@pytest.mark.parametrize(
    "text", ["|tr(G^4)|^2", "tr(G^3) tr(G^T) tr(G†^2)^2", "|tr(G^2) tr(G)|^2", "tr(G^3) tr(conj(G))^3"]
)
def test_traces_of_powers_of_a_ginibre_matrix(over, text):
    assert_agrees(GinibreTraces, text, over)


def test_a_high_power_of_a_ginibre_matrix():
    assert integrate("tr(G^100)", "GinOE(d)").subs(d, 1) == sympy.factorial2(99)
    assert integrate("|tr(G^20)|^4", "GinUE(d)").subs(d, 1) == sympy.factorial(40)


@pytest.mark.parametrize("over", ["GinUE(p,n)", "GinOE(p,n)", "GinSE(2p,2n)"])
@pytest.mark.parametrize("k", [1, 2, 3, 7, 12])
def test_one_wishart_trace_against_two(over, k):
    """tr G G† is independent of the direction of G, and has a gamma law."""
    squares = integrate("tr(G G†)", over)
    one, two = (integrate(f"tr((G G†)^{k}) {more}", over) for more in ("", "tr(G G†)"))
    assert sympy.expand(two - one * (squares + (k if "UE" in over else 2 * k))) == 0


@pytest.mark.parametrize(
    ("over", "text"),
    [
        *product(
            ["GinUE(p,n)", "GinOE(p,n)", "Stiefel(d,k)", "Stiefel(3,2)"], ["tr((g g† A)^4)", "(g g† A)^3"]
        ),
        *product(["GinUE(p,n)", "GinOE(p,n)"], ["tr((g† g A)^3) tr(g† g A)", "(g A g†)^3"]),
    ],
)
def test_jack_polynomials_with_one_constant(over, text):
    assert_agrees(JackSplitting, text, f"g={over}", assume={"A": "symmetric"}, conds="none")


def test_a_high_moment_of_one_gaussian():
    assert integrate("tr(H^100)", "GUE(d)").subs(d, 1) == sympy.factorial2(99)
    assert integrate("tr(H^60)", "GOE(d)").subs(d, 1) == 2**30 * sympy.factorial2(59)


@pytest.mark.parametrize("over", ["GinUE(p,n)", "GinOE(p,n)", "GinSE(2p,2n)", "GinOE(d)", "GinUE(2,3)"])
@pytest.mark.parametrize(
    "text", ["tr(G G†)", "tr((G† G)^4)", "tr((G G†)^2)^2 tr(G† G)", "tr((conj(G) G^T)^3)"]
)
def test_loop_equations_of_wishart_matrices(over, text):
    assert_agrees(WishartLoops, text, over)


@pytest.mark.parametrize("over", ["v=State(d)", "v=Sphere(d)", "v=GinUE(d,1)", "v=GinOE(d,1)"])
@pytest.mark.parametrize(
    "text",
    [
        "(v† A v)^4",
        "(v† A v) (v† A^2 v) (v† A^3 v)",
        "(v† A v)^2 (v† B v)^2",
        "|v† A v|^2 (v^T B conj(v))",
        "tr((A v v† B v v†)^2)",
        "(v† A B v) (v† A^T v) (v† A v)",
    ],
)
@pytest.mark.parametrize("assume", [None, {"A": "symmetric"}])
def test_quadratic_forms(over, text, assume):
    assert_agrees(QuadraticForms, text, over, assume=assume)


@pytest.mark.parametrize(
    "over", ["g=U(d)", "g=O(d)", "g=U(2)", "g=O(2)", "g=Stiefel(d,k)", "g=RealStiefel(d,k)"]
)
@pytest.mark.parametrize(
    "text",
    [
        "tr((g A g† B)^3)",
        "tr(g A g† B)^2 conj(tr(g A g† B))",
        "tr((g A g† B)^2) (g A^T g† C)[1,2]",
        "g A g† B g A g† B g A† g†",
        "tr(g A g^T B conj(g) A g† B) tr(g A g† B)",
    ],
)
def test_two_sides(over, text):
    assert_agrees(TwoSides, text, over, conds="none")


@pytest.mark.parametrize(
    "text",
    [
        "tr((g A g† B)^3)",
        "tr((g A g^T B)^2) conj(tr(g A g† B))",
        "(g A g† B g)[1,3] (g B)[1,2]^2 conj(g[4,1])",
        "tr((g A g† B)^2)^2",
    ],
)
def test_two_sides_with_signs(text):
    assert_agrees(TwoSides, text, "g=Sp(4)", constants=numbers(random.Random(text), 4))


def test_two_sides_of_tensor_factors_and_of_two_matrices():
    assert_agrees(TwoSides, "tr(ptrace(U A U†, (a, b), 2)^3)", "U(a*b)", conds="none")
    assert_agrees(TwoSides, "tr((U V A V† U† B)^3)", ["U=U(d)", "V=U(d)"], conds="none")


@pytest.mark.parametrize("over", [("U(d)", "U(d)"), ("U(2)", "SU(2)"), ("SU(3)", "U(3)"), ("U(1)", "U(1)")])
@pytest.mark.parametrize(
    "text",
    [
        "tr((U V U† V†)^2)",
        "|tr(U V U† V†)|^2",
        "tr(U V U† V†)^2 tr(U V† U† V)",
        "tr((U^T V conj(U) V†)^2) conj(tr(V conj(U) V† U^T))",
    ],
)
def test_commutators(over, text):
    assert_agrees(Commutators, text, [f"U={over[0]}", f"V={over[1]}"], conds="none")


@pytest.mark.parametrize(
    "over", ["O(d)", "O(1)", "O(2)", "O(3)", "SO(2)", "SO(3)", "SO(4)", "Sp(2)", "Sp(4)", "Sp(2d)"]
)
@pytest.mark.parametrize(
    "text",
    [
        "tr(U V U† V†)",
        "|tr(U V U† V†)|^2",
        "tr((U V U† V†)^2)",
        "tr((U† V U V†)^3)",
        "tr((U V U† V†)^2) tr(V U V† U†)",
    ],
)
def test_real_commutators(over, text):
    assert_agrees(RealCommutators, text, [f"U={over}", f"V={over}"], conds="none")


@pytest.mark.parametrize("text", ["tr(U V U† V†)^9", "tr((U V U† V†)^5)^2 tr((U V U† V†)^2)"])
def test_commutators_over_equal_groups(text):
    def mean(group):
        return integrate(text, [f"U={group}", f"V={group}"])

    assert mean("Sp(2)") == mean("SU(2)")
    assert mean("SO(2)") == 2 ** (9 if text.endswith("9") else 3)  # it is abelian


@pytest.mark.parametrize("groups", [("O(2)", "SO(2)"), ("Sp(2)", "O(2)"), ("U(2)", "O(2)")])
def test_a_commutator_of_two_groups(groups):
    over = [f"U={groups[0]}", f"V={groups[1]}"]
    assert Commutators.name not in preferring(RealCommutators, explain, "tr(U V U† V†)^2", over).engines


def test_a_commutator_with_another_measure_is_no_case_of_frobenius():
    assert explain("|tr(U V U† V†)|^2", ["U=U(d)", "V=COE(d)"]).engines == {"contractions": 2}


@pytest.mark.parametrize("over", ["g=U(2)", "g=SU(3)", "g=U(5)", "g=GinUE(3)"])
@pytest.mark.parametrize("text", ["tr((g A g† B)^3)", "tr(g A g† B)^4", "tr((g A g† A†)^2)^2"])
def test_schur_functions_of_explicit_matrices(over, text):
    constants = numbers(random.Random(text), int(over[-2]), "AB" if "B" in text else "A")
    constants["A"][0, 0] = sympy.sqrt(2)
    assert_agrees(SchurSplitting, text, over, constants=constants)


@pytest.mark.parametrize("over", ["O(2)", "O(5)", "SO(3)", "GinOE(3)"])
@pytest.mark.parametrize("text", ["tr((g A g^T B)^5)", "tr((g A g^T B)^2) tr(g A g^T B)^2"])
def test_zonal_polynomials_of_explicit_matrices(over, text):
    halves = numbers(random.Random(text), int(over[-2]))
    assert_agrees(SchurSplitting, text, f"g={over}", constants={k: m + m.T for k, m in halves.items()})


@pytest.mark.parametrize(
    "over", ["U(d)", "U(2)", "SU(d)", "Stiefel(d, k)", "GinUE(d, k)", "O(d)", "GinOE(d)"]
)
@pytest.mark.parametrize(
    "text",
    [
        "(g A g† B)^3",
        "((B g A g†)^2)[1,2]",
        "(g† B g A)^3",
        "tr((g A g† B)^2 g A g† C)",
        "tr((g A g† B)^2 g C g† B)",
    ],
)
def test_open_sandwiches(over, text):
    assume = {"A": "symmetric", "B": "symmetric"} if "O" in over else None
    assert_agrees(JackSplitting, text, f"g={over}", assume=assume)


@pytest.mark.parametrize(
    ("text", "over"),
    [
        ("tr(U A)^2 tr(U B) tr(U† C)^2 tr(U† A)", "U(d)"),
        ("|tr(U A) tr(U B)|^2", "U(d)"),
        ("tr(U A) tr(U A^2) tr(U A^3) tr(U† A)^3", "U(d)"),
        ("tr(U A)^3 tr(U B)", "SU(2)"),
        ("tr(U A)^2 tr(U B)^2 tr(U† A)", "SU(3)"),
        ("tr(U† A)^2 tr(U† B) tr(U B) det(U)", "U(2)"),
        ("tr(U) tr(U A) tr(U A B)^2 tr(U B) tr(U† A)^2", "SU(3)"),
    ],
)
def test_sources(text, over):
    constants = None if "d" in over else numbers(random.Random(text), int(over[-2]))
    assert_agrees(Sources, text, over, constants=constants)


@pytest.mark.parametrize("over", ["COE(d)", "CSE(2d)", "COE(1)", "COE(2)", "COE(3)", "CSE(2)", "CSE(4)"])
@pytest.mark.parametrize(
    "text", ["|tr(S^4)|^2", "|tr(S)|^8", "tr(S^3) conj(tr(S) tr(S^2))", "tr(S^2)^2 conj(tr(S) tr(S^3))"]
)
def test_traces_of_circular_ensembles(over, text):
    assert_agrees(CircularTraces, text, over)


@pytest.mark.parametrize("size", [1, 7, 30, 45])
def test_the_form_factor_of_coe(size):
    """As Haake, Kuś, Sommers, Schomerus and Życzkowski (1996) give it."""
    k, half = 30, sympy.Rational(size + 1, 2)
    if k <= size:
        expected = 2 * k - k * sum(1 / (m + half - 1) for m in range(1, k + 1))
    else:
        expected = 2 * size - k * sum(1 / (m + k - half) for m in range(1, size + 1))
    assert integrate(f"|tr(S^{k})|^2", f"COE({size})") == expected
    assert integrate(f"|tr(S^{k})|^2", "COE(d)").subs(d, size) in (expected, sympy.zoo, sympy.nan)


@pytest.mark.parametrize("over", ["g=GinUE(p,n)", "g=GinOE(p,n)", "g=GinUE(2,3)"])
@pytest.mark.parametrize("text", ["tr((g A g† B)^4)", "tr(g A g† B)^2 tr((g A g† B)^2)", "tr((g g† B)^3)"])
def test_jack_polynomials_of_gaussian_matrices(over, text):
    assume = {name: "symmetric" for name in "AB" if name in text}
    assert_agrees(JackSplitting, text, over, assume=assume)


@pytest.mark.parametrize("over", ["U(d)", "O(d)", "SU(3)", "SO(2)", "Sp(4)", "Stiefel(d,3)", "GinUE(p,n)"])
@pytest.mark.parametrize(
    "text", ["(g† A g)[2,2]^3", "|(g† A g)[1,1]|^2 (g^T B conj(g))[1,1]", "(g[:,1]† A g[:,1])^2"]
)
def test_quadratic_forms_in_a_column(over, text):
    is_symbolic = "d" in over or "p" in over[2:]
    constants = (
        None if is_symbolic else numbers(random.Random(text), int(over[-2]), "AB" if "B" in text else "A")
    )
    assert_agrees(QuadraticForms, text, f"g={over}", constants=constants)


@pytest.mark.parametrize("over", ["U(d)", "O(d)", "SU(d)", "GinOE(d)"])
@pytest.mark.parametrize("text", ["(g A g†)[2,2]^2 (conj(g) B g^T)[2,2]", "tr(g[1,:] A g[1,:]†)^3"])
def test_quadratic_forms_in_a_row(over, text):
    assert_agrees(QuadraticForms, text, f"g={over}", conds="none")


@pytest.mark.parametrize("over", ["U(3)", "O(3)", "SU(2)", "SO(3)", "Sp(4)"])
@pytest.mark.parametrize(
    "text",
    [
        "|(A g)[1,2]|^4 |g[2,2]|^2",
        "(g A g†)[2,2] |(g B)[2,1]|^2",
        "(A g)[1,1] g[2,1] (B g)[2,1]",
        "|g[:,2]^T A g[:,2]|^2",
    ],
)
def test_one_column_or_row(over, text):
    constants = numbers(random.Random(text), int(over[-2]), "AB" if "B" in text else "A")
    first = preferring(OneColumn, integrate, text, f"g={over}", constants=constants)
    assert (
        first
        == by_entries(
            explain(text, f"g={over}", constants=constants).integrand.xreplace(
                {sympy.MatrixSymbol(name, *m.shape): m.as_immutable() for name, m in constants.items()}
            )
        ).expand()
    )


@pytest.mark.parametrize(
    "text",
    [
        "(g† A g)[1,1] (g† A g)[2,2]",
        "(g† A g)[1,1] (g A g†)[1,1]",
        "(g† A g)[1,2] (g† A g)[2,1]",
        "(g† A g B g† g^T)[1,1] conj(g[1,1])",
        "(g† A g B g† A g)[1,1]",
    ],
)
def test_two_lines_are_no_one_vector(text):
    for kind in (OneColumn, QuadraticForms):
        assert preferring(kind, integrate, text, "g=U(d)") == preferring(
            HaarContraction, integrate, text, "g=U(d)"
        )


LINKS = ["tr(g A)^2", "tr((g A)^4)", "tr((g A)^3) tr(g A)", "tr((g A B)^2) tr(g A B)^2 tr((B^T A^T g^T)^2)"]


@pytest.mark.parametrize("over", ["O(d)", "O(2)", "SO(3)", "Sp(2d)", "Sp(2)", "GinOE(p,n)", "GinSE(2p,2n)"])
@pytest.mark.parametrize("text", LINKS)
def test_the_one_link_integral_over_o_and_sp(over, text):
    constants = (
        numbers(random.Random(text), int(over[-2]), "AB" if "B" in text else "A")
        if over[-2].isdigit()
        else None
    )
    assert_agrees(RealLink, text, f"g={over}", constants=constants, conds="none")


@pytest.mark.parametrize("text", [*LINKS[:3], "tr((g A B)^3)^2 tr((A B g)^2)"])
def test_the_one_link_integral_over_gue(text):
    assert_agrees(HermitianLink, text, "g=GUE(d)")


@pytest.mark.parametrize("entry", [1 + sympy.I, sympy.sqrt(2), 1 / sympy.Symbol("x")])
@pytest.mark.parametrize(
    ("text", "over"),
    [
        ("(g† A g)^3 (g† B A g)^2", "State(3)"),
        ("(g^T A g)^2 (g^T B g)^2", "Sphere(3)"),
        ("(g^T A B g)[2,2]^3", "GinOE(3)"),
        ("tr(g A)^3 tr((g† B)^2) tr(g† B)", "U(2)"),
        ("tr(g A)^5 tr(g† B)^2", "SU(3)"),
    ],
)
def test_explicit_constants_stay_numbers(text, over, entry):
    constants = numbers(random.Random(text), int(over[-2]))
    constants["A"][0, 1] = entry
    in_traces = integrate(text, f"g={over}", constants=constants)
    kind, module = (OneLink, one_link) if "U" in over else (QuadraticForms, quadratic_forms)
    with patch.object(module, "_cost_in_numbers", lambda *_: 0):
        in_numbers = preferring(kind, integrate, text, f"g={over}", constants=constants)
    assert sympy.expand(in_numbers - in_traces) == 0


def test_a_high_power_of_an_explicit_form():
    """The weight of a unit vector on k of n coordinates has a Beta law."""
    A = sympy.diag(1, 1, 1, 0, 0, 0, 0)
    assert integrate("(v† A v)^100", "v=State(7)", constants={"A": A}) == sympy.rf(3, 100) / sympy.rf(7, 100)
    expected = sympy.rf(sympy.Rational(3, 2), 100) / sympy.rf(sympy.Rational(7, 2), 100)
    assert integrate("(v^T A v)^100", "v=Sphere(7)", constants={"A": A}) == expected
