"""Monomials as pairs of index lists, and the paper's ways to reduce them (its sections 4 and 5).

The lists I and J stand for the monomial Π g[I[k], J[k]], and indices count from 1 as in the paper.

- Over O, that is all.
- Over U, the lists are interleaved: every second factor, from the second on, is conjugated.
- Over Sp, indices carry a sign: −i is the row d + i of Sp(2d).

`over` is "U", "O" or "Sp", or a group with its size as `integrate` takes it. Only `integral` and
`single_coset` look at the size. Places within a list count from 0, as they do in Python.

>>> class_counts((1, 1, 1, 1), (1, 1, 2, 2), "O")
{(2,): 2, (1, 1): 1}
"""

from inthaar.lists._cosets import Coset, single_coset
from inthaar.lists._counts import class_counts, convolve, independent_blocks, integral
from inthaar.lists._graphs import (
    Graph,
    equivalent,
    graph_presentation,
    multiplicity_partition,
    normal_form,
    pair_graph,
)
from inthaar.lists._lattice import YoungLattice, one_row_counts, young_lattice
from inthaar.lists._reduction import Term, reduce_lists
from inthaar.lists._stabilisers import delta, stabiliser
from inthaar.lists._table import CountsTable, counts_table

__all__ = [
    "Coset",
    "CountsTable",
    "Graph",
    "Term",
    "YoungLattice",
    "class_counts",
    "convolve",
    "counts_table",
    "delta",
    "equivalent",
    "graph_presentation",
    "independent_blocks",
    "integral",
    "multiplicity_partition",
    "normal_form",
    "one_row_counts",
    "pair_graph",
    "reduce_lists",
    "single_coset",
    "stabiliser",
    "young_lattice",
]
