"""Exact means over random matrices.

>>> import inthaar
>>> inthaar.integrate("|U[1,1]|^4", over="U(d)")
2/(d*(d + 1))
"""

import lazy_loader

__version__ = "0.1.0"

# The public names are those of __init__.pyi. Each loads on first use, so that `--help` and worker
# processes do not wait for SymPy.
_listed, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    """A measure needs no line in the stub, which serves type checkers: its place in the table is enough."""
    if name not in __all__ and name[:1].isupper():
        from inthaar._sympy.objects.measures import CLASSES

        if name in CLASSES:
            return CLASSES[name]
    return globals().setdefault(name, _listed(name))
