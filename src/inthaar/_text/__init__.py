"""From text to SymPy. Nothing here calls `eval`, `sympify` or `parse_expr` on a string.

    text ─tokens─▶ ─grammar─▶ tree ─kinds─▶ ─shapes─▶ ─build─▶ SymPy

`kinds` decides which names are matrices, and `shapes` how large they are. Before all that `wrappers` takes
off a pasted integral, and `misreadings` refuses what parses but is most likely meant otherwise.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sympy import Expr


def read_scalar(text: str) -> "Expr":
    """A number or a formula without matrices.

    >>> read_scalar("2d + 1/2")
    2*d + 1/2
    """
    from inthaar._text.reading import read_formula  # Lark loads only when there is text to read

    return read_formula(text)
