"""Monomials over U, O and Sp. cases.json has their integrands, and values computed outside the project."""

import json
from functools import partial
from pathlib import Path

import sympy
from case import Case

import inthaar

d = sympy.Symbol("d")
REFERENCE = {case["name"]: case for case in json.loads(Path(__file__).with_name("cases.json").read_text())}
HEADLINE = ("U-2x2-8", "U-3x3-2", "O-3x3-2", "O-4x4-1", "Sp-2x2-2")
BUDGETS = {
    "U-2x2-50": 0.02,
    "U-3x3-6": 0.04,
    "U-4x4-2": 0.04,
    "O-4x4-2": 0.02,
    "O-3x3-10": 0.1,
    "O-6x6-1": 0.2,
    "O-5x5-2": 4,
    "O-ring10-2": 0.1,
    "Sp-2x2-6": 0.01,
    "Sp-3x3-2": 0.05,
}


def integrand(name):
    return inthaar.explain(REFERENCE[name]["integrand"], REFERENCE[name]["over"]).integrand


def is_right(name, value):
    return sympy.cancel(value - sympy.sympify(REFERENCE[name]["value"])) == 0


def prepare(name):
    expression = integrand(name)
    return lambda: inthaar.integrate(expression), partial(is_right, name)


def by_haarpy(name, algorithm):
    import haarpy

    plain, conjugated = [], []
    for factor, power in integrand(name).as_powers_dict().items():
        is_conjugate = isinstance(factor, sympy.conjugate)
        (conjugated if is_conjugate else plain).extend(
            [(factor.args[0] if is_conjugate else factor).indices] * power
        )

    def lists(entries):
        return tuple(
            tuple(int(i) if i.is_Integer else i for i in side) for side in zip(*entries, strict=True)
        )

    if name.startswith("U"):
        return partial(
            haarpy.haar_integral_unitary, lists(plain), lists(conjugated), d, algorithm, "sequences"
        )
    if name.startswith("O"):
        return partial(haarpy.haar_integral_orthogonal, lists(plain), d, algorithm, "sequences")
    return partial(haarpy.haar_integral_symplectic, lists(plain), d)


def against_haarpy(name):
    algorithms = ["collins"] if name.startswith("Sp") else ["gorin", "collins"]
    return Case(
        partial(prepare, name), peer=tuple(partial(by_haarpy, name, a) for a in algorithms), speedup=60
    )


def minor(written_out):
    block = inthaar.Unitary("U", d)[:3, :3]
    expression = abs(block.as_explicit().det() if written_out else sympy.Determinant(block)) ** 6
    beta_moments = sympy.prod(sympy.rf(3 - k, 3) / sympy.expand_func(sympy.rf(d - k, 3)) for k in range(3))
    return lambda: inthaar.integrate(expression), lambda value: sympy.cancel(value - beta_moments) == 0


CASES = {
    **{name: against_haarpy(name) for name in HEADLINE},
    **{name: Case(partial(prepare, name), budget) for name, budget in BUDGETS.items()},
    "abs(3x3 minor)^6, as six terms": Case(partial(minor, True), 0.1),
    "abs(3x3 minor)^6, as a Determinant": Case(partial(minor, False), 0.1),
}
