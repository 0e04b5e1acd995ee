"""Exact integrals over compact matrix groups.

>>> integrate("|U[1,1]|^4", over="U(d)")
2/(d*(d + 1))
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inthaar._errors import ArgumentError, IntegrandError, InthaarError, LimitError, MeasureError, ParseError
from inthaar._runtime import clear_caches

__version__ = "0.1.0"

# The rest loads on first use, so that `--help` and worker processes do not wait for SymPy.
_HOMES = {
    "_front.integrate": "integrate explain asymptotic",
    "_front.plan": "Plan",
    "_front.twirl": "twirl",
    "_front.weingarten": "weingarten weingarten_table gram_matrix weingarten_matrix "
    "WeingartenTable LabelledMatrix",
    "_front.estimate": "estimate Estimate",
    "_front.hciz": "hciz",
    "_front.free": "free_moment",
    "_symbolic.operators": "ptrace PartialTrace BrauerOperator SymplecticForm",
    "_symbolic.matrices": "RandomMatrix Unitary Orthogonal Symplectic SU SO CUE COE CSE State Sphere Stiefel "
    "RealStiefel Perm CenteredPerm Torus GUE GOE GSE GinUE GinOE GinSE",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
_MODULES = ("lists", "maple", "plot", "symmetric")

__all__ = ["ArgumentError", "IntegrandError", "InthaarError", "LimitError", "MeasureError", "ParseError"]
__all__ += ["clear_caches", *_HOME_OF]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"inthaar.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'inthaar' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"inthaar.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, *_MODULES, "__version__"])
