"""The estimated work and memory of the column recursion."""

from collections import Counter, defaultdict
from math import lgamma, log, sqrt
from typing import NamedTuple

from inthaar._algebra.fields import COMPLEX, QUATERNION, REAL, Field, Monomial, degree
from inthaar._engines.monomials.gorin_lopez.last_columns import LAST_COLUMNS
from inthaar._engines.monomials.normal_form import extent, transposed
from inthaar._engines.monomials.power_laws import power_law

Line = Counter[int]  # the powers in a row or column, by their places


class Features(NamedTuple):
    """The logarithms of some counts of a monomial, or their exponents in its cost."""

    constant: float
    early_spreads: float  # the ways to spread the columns that go one at a time over the others
    last_spreads: float  # and likewise all but the heaviest
    columns: float
    degree: float
    symmetry: float  # the permutations of equal rows
    depth: float  # how many columns go one at a time


class Growth(NamedTuple):
    one_second: float  # the degree outside the heaviest column that takes a second
    exponent: float


EXPONENTS = {
    REAL: Features(
        constant=2.28,
        early_spreads=0.28,
        last_spreads=0.12,
        columns=0.93,
        degree=1.06,
        symmetry=-0.17,
        depth=0.33,
    ),
    COMPLEX: Features(
        constant=2.59,
        early_spreads=0.29,
        last_spreads=0.16,
        columns=1.07,
        degree=0.92,
        symmetry=-0.11,
        depth=0.16,
    ),
    QUATERNION: Features(
        constant=3.65,
        early_spreads=0.56,
        last_spreads=0.02,
        columns=0,
        degree=1.11,
        symmetry=-0.12,
        depth=0.33,
    ),
}
# High powers make the last two or three columns a product of large polynomials.
_TWO_COLUMNS = {REAL: Growth(1024, 3.3), COMPLEX: Growth(1024, 3.3), QUATERNION: Growth(250, 3.5)}
_THREE_COLUMNS = {REAL: Growth(107, 5.5), COMPLEX: Growth(73, 7), QUATERNION: Growth(28, 7)}
LEAST_COST = 150
# By the number of columns, the degree up to which they take about as long as a closer estimate would.
_LOW_DEGREES = {1: 64, 2: 48, 3: 20, 4: 16}


def column_cost(field: Field, factors: Monomial) -> tuple[float, float]:
    """The steps, and the bytes."""
    total, width = degree(factors), min(extent(factors))
    if total <= _LOW_DEGREES.get(width, 0) // (1 + (field.is_skew and width == 2)):
        return LEAST_COST + (total**2 * width // 3 if width <= LAST_COLUMNS else 55 * total), 10**4
    rows, columns = lines(factors)
    second, third = (sum(column.total() for column in columns[:-heavier]) for heavier in (1, 2))
    bulks = ((second, _TWO_COLUMNS[field]), (sqrt(2 * second * third), _THREE_COLUMNS[field]))
    products = 1e6 * sum((bulk / growth.one_second) ** growth.exponent for bulk, growth in bulks)
    search = power_law(EXPONENTS[field], features(field, rows, columns))
    return LEAST_COST + total**2 / 100 + search + products, 10 * search + 25 * products


def lines(factors: Monomial) -> tuple[list[Line], list[Line]]:
    """The rows, and the columns from the lightest on, with no more columns than rows."""
    height, width = extent(factors)
    rows, columns = defaultdict[int, Line](Counter), defaultdict[int, Line](Counter)
    for (i, j), power in transposed(factors) if height < width else factors:
        rows[abs(i)][abs(j)] += power
        columns[abs(j)][abs(i)] += power
    return list(rows.values()), sorted(columns.values(), key=Counter.total)


def features(field: Field, rows: list[Line], columns: list[Line]) -> Features:
    moved, spreads = Counter[int](), [0.0]
    for removed, column in enumerate(columns[:-1], 1):
        moved += column
        left = len(columns) - removed
        spreads.append(sum(lgamma(x + left + 1) - lgamma(x + 1) - lgamma(left + 1) for x in moved.values()))
    alike = Counter(frozenset(row.items()) for row in rows)
    return Features(
        constant=1,
        early_spreads=max(spreads[: max(len(columns) - LAST_COLUMNS, 0) + 1]),
        last_spreads=spreads[-1],
        columns=log(len(columns)),
        degree=log(sum(map(Counter.total, columns))),
        symmetry=sum(lgamma(count + 1) for count in alike.values()),
        depth=max(len(columns) - LAST_COLUMNS - 1, 0),
    )
