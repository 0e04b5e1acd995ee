"""Weingarten functions, spherical functions and tables of counts: the cases, with budgets and checks."""

import json
from collections.abc import Callable
from functools import partial
from math import factorial, prod
from pathlib import Path
from typing import Any

import sympy
from case import Case

import inthaar
from inthaar import lists, symmetric

d = sympy.Symbol("d")
Prepared = tuple[Callable[[], Any], Callable[[Any], bool]]

# The appendix of the paper, with 384 for the misprinted 380. A digit is an index.
_ROWS = json.loads((Path(__file__).parents[1] / "tests/data/appendix.json").read_text())
APPENDIX = {digits: tuple(row) for digits, row in _ROWS.items()}


def one_value() -> Prepared:
    O = inthaar.Orthogonal("O", d)
    return (
        lambda: inthaar.weingarten((3, 2, 1), O),
        lambda value: sympy.cancel(value - symmetric.uniform_weingarten((3, 2, 1), 2, d)) == 0,
    )


def one_value_by_haarpy() -> Callable[[], Any]:
    import haarpy

    return lambda: haarpy.weingarten_orthogonal((3, 2, 1), d)


def whole_table(over: str, n: int) -> Prepared:
    """The value that is read is the one at (n), and the check goes through the whole table."""

    def run() -> Any:
        table = inthaar.weingarten_table(n, over)
        return table, table[(n,)]

    def check(result: Any) -> bool:
        table, value = result
        at_size = inthaar.weingarten_table(n, over.replace("2*d", "202").replace("d", "101"))
        is_whole = len(table) == {20: 627, 30: 5604}[n]
        return is_whole and value.subs(d, 101) == at_size[(n,)] and _gives_row_moment(at_size, over[0], 101)

    return run, check


def _gives_row_moment(table: Any, letter: str, size: int) -> bool:
    """Whether the table gives the mean of Π_j |g[1, j]|² over n columns, as the sphere has it."""
    n = table.n
    slope, first, step = {"U": (1, size, 1), "O": (2, size, 2), "S": (-1, 2 * size, 1)}[letter]
    total = sum(
        value * slope ** (n - len(mu)) * factorial(n) / symmetric.z(mu) for mu, value in table.items()
    )
    return bool(total * prod(range(first, first + step * n, step)) == 1)


def small_size() -> Prepared:
    def check(value: Any) -> bool:
        is_jack_sum = value == symmetric.uniform_weingarten((10, 6, 4), 2, 3)
        return is_jack_sum and _gives_row_moment(inthaar.weingarten_table(20, "O(3)"), "O", 3)

    return lambda: inthaar.weingarten((10, 6, 4), "O(3)"), check


def all_spherical(n: int) -> Prepared:
    def check(table: Any) -> bool:
        """Orthogonality, on a sample of the shapes."""
        sizes = {mu: sympy.Rational(1, 2 ** len(mu) * symmetric.z(mu)) for mu in table}
        rows = [table[shape] for shape in list(table)[:: len(table) // 6]]
        products = [sum(sizes[mu] * a[mu] * b[mu] for mu in table) for a in rows for b in rows]
        is_diagonal = [product != 0 for product in products] == [a is b for a in rows for b in rows]
        return (
            is_diagonal and len(table) == len(symmetric.partitions(n)) and all(a[(1,) * n] == 1 for a in rows)
        )

    return lambda: symmetric.zonal_spherical_table(n), check


def appendix() -> Prepared:
    rows, J = [tuple(map(int, digits)) for digits in APPENDIX], (1, 1, 2, 2, 3, 3, 4, 4, 5, 5)

    def check(counts: Any) -> bool:
        return [tuple(row.get(mu, 0) for mu in symmetric.partitions(5)) for row in counts] == [
            *APPENDIX.values()
        ]

    return lambda: [lists.class_counts(I, J, "O") for I in rows], check


def table_of_counts() -> Prepared:
    def check(table: Any) -> bool:
        """Each row adds up to the order of its stabiliser, and the first is the top of the lattice."""
        orders = (prod(sympy.factorial2(m - 1) for m in lists.multiplicity_partition(I)) for I in table)
        adds_up = [sum(row.values()) for row in table.values()] == list(orders)
        return (
            adds_up and len(table) == 572 and table[(1,) * 16].items() <= lists.young_lattice(8).nodes.items()
        )

    return lambda: lists.counts_table(16), check


CASES: dict[str, Case] = {
    "Wg-O-6": Case(one_value, peer=one_value_by_haarpy, speedup=500),
    **{
        f"Wg-table-{over.partition('(')[0]}-{n}": Case(partial(whole_table, over, n), budget=budget)
        for n, budget in ((20, 0.06), (30, 1))
        for over in ("U(d)", "O(d)", "Sp(2*d)")
    },
    "Wg-O(3)-20": Case(small_size, budget=0.3),
    "spherical-15": Case(partial(all_spherical, 15), budget=0.04),
    "spherical-20": Case(partial(all_spherical, 20), budget=1),
    "appendix": Case(appendix, budget=0.005),
    "counts-16": Case(table_of_counts, budget=1),
}
