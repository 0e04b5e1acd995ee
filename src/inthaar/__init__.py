"""Exact integrals over compact matrix groups.

>>> import inthaar
>>> inthaar.integrate("|U[1,1]|^4", over="U(d)")
2/(d*(d + 1))
"""

import lazy_loader

__version__ = "0.1.0"

# The public names are those of __init__.pyi. Each loads on first use, so that `--help` and worker
# processes do not wait for SymPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
