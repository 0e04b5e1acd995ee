"""Monomials over U, O and Sp, one column at a time (Gorin and López, 2008, for O).

Given the other columns x_c, the last one is uniform on the unit sphere orthogonal to them. Its moments are
those of z + Σ x_c y_c, with z Gaussian and each y_c an imaginary Gaussian, divided by a moment of the length.
So a monomial in R columns becomes a combination of monomials in R − 1. We run this forward, on a dictionary
from matrices of cells to numerators in Z[N], and merge the matrices that differ by permutations.

The last few columns go at once, in `last_columns`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import prod
from operator import add

from flint import fmpz_poly

from inthaar._algebra.fields import Field, Monomial, degree, scalar_powers
from inthaar._algebra.rational import RationalFunction
from inthaar._engines.monomials.gorin_lopez.cells import Cells, Row
from inthaar._engines.monomials.gorin_lopez.cost import LEAST_COST, column_cost
from inthaar._engines.monomials.gorin_lopez.last_columns import (
    LAST_COLUMNS,
    CellMatrix,
    Finisher,
    WeightedMatrices,
    final_products,
)
from inthaar._engines.monomials.method import MonomialMethod
from inthaar._engines.steps import SizeFunction, Step
from inthaar._runtime import cached, spread, tick, track, workers

_MOST_STORED = 500_000  # terms; a fuller workspace is dropped before the next job
# Arrays try every permutation of the columns, and pay only with so many products of terms.
_WIDEST_ON_ARRAYS, _PRODUCTS_FOR_ARRAYS, _PRODUCTS_A_MATRIX = 6, 50_000, 1000


class Columns(MonomialMethod):
    name = "columns"

    def least_cost_at(self, degree: int) -> float:
        return LEAST_COST

    def offer_normal(self, factors: Monomial) -> Step:
        field = self.group.field
        work = SizeFunction(column_mean, (field, factors))
        return Step(self.name, work, *column_cost(field, factors), is_unsure=True, is_divisible=True)


class _Workspace:
    """The memos of one process, which its jobs and monomials share."""

    def __init__(self, field: Field, bits: int) -> None:
        self.cells = Cells(field, bits)
        self.tidy: dict[CellMatrix, CellMatrix] = {}
        self._finishers: dict[int, Finisher] = {}

    def finisher(self, columns: int) -> Finisher:
        if columns not in self._finishers:
            self._finishers[columns] = Finisher(self.cells, columns)
        return self._finishers[columns]

    def stored(self) -> int:
        return len(self.tidy) + self.cells.stored + sum(f.moments.stored for f in [*self._finishers.values()])


@cached(2)
def _shared(field: Field, bits: int) -> list[_Workspace]:
    return []


def _workspace(field: Field, bits: int) -> _Workspace:
    held = _shared(field, bits)
    for workspace in held[:1]:
        if workspace.stored() < _MOST_STORED:
            return workspace
    held[:] = [workspace := _Workspace(field, bits)]
    return workspace


def column_mean(field: Field, factors: Monomial) -> RationalFunction:
    """The mean of a monomial that does not vanish by symmetry.

    >>> from inthaar._algebra.fields import REAL
    >>> column_mean(REAL, (((1, 1), 2), ((2, 2), 2)))
    RationalFunction(N + 1, [-1, 0, 2])
    """
    bits = degree(factors).bit_length() + 1
    cells = _workspace(field, bits).cells
    scalars = {place: cells.pack(powers) for place, powers in scalar_powers(field, factors).items()}
    rows, columns = ({place[side] for place in scalars} for side in (0, 1))
    start = _tidied(cells, [tuple(scalars.get((i, j), 0) for j in columns) for i in rows])
    states, shifts = {start: fmpz_poly([1])}, list[int]()
    if _width(start) <= LAST_COLUMNS:
        return RationalFunction(*_finished(field, bits, _half_degree(cells, start, 2), states)).reduced()

    for width in range(_width(start), LAST_COLUMNS, -1):
        half_degrees = {state: _half_degree(cells, state, width - 1) for state in states}
        denominator = field.sphere_shifts(width - 1, max(half_degrees.values(), default=0))
        shifts += denominator
        lifts = final_products(denominator)
        lifted = [(state, numerator * lifts[half_degrees[state]]) for state, numerator in states.items()]
        shares = min(max(workers(), 1), len(lifted))
        jobs = [(field, bits, dict(lifted[k::shares]), width) for k in range(shares)]
        states = defaultdict(fmpz_poly)
        for part in spread(_without_last_column, jobs, f"column {width}"):
            for state, numerator in part.items():
                states[state] += numerator

    # Matrices whose columns have the same degrees give the same terms, so one worker takes them all.
    groups: dict[tuple[int, ...], WeightedMatrices] = defaultdict(dict)
    for state, numerator in states.items():
        half = [cells.degree(sum(column)) // 2 for column in zip(*state, strict=True)]
        if numerator:
            groups[(*half, 0, 0, 0)[:LAST_COLUMNS]][state] = numerator
    batches: dict[tuple[int, int], WeightedMatrices] = defaultdict(dict)
    for k, (degrees, group) in enumerate(sorted(groups.items(), key=lambda group: -len(group[1]))):
        batches[degrees[2], k % max(workers(), 1)] |= group
    means = spread(
        _finished, [(field, bits, key[0], batch) for key, batch in batches.items()], "last columns"
    )
    return RationalFunction.total([RationalFunction(top, shifts + bottom) for top, bottom in means])


def _width(state: CellMatrix) -> int:
    return len(state[0]) if state else 0


def _half_degree(cells: Cells, state: CellMatrix, column: int) -> int:
    return cells.degree(sum([row[column] for row in state])) // 2 if column < _width(state) else 0


def _tidied(cells: Cells, rows: Sequence[Row]) -> CellMatrix:
    """A matrix with the same mean: no more columns than rows, the lightest column last, rows in order.

    Most equivalent matrices get the same form. A true canonical form would cost more than it merges.
    """
    rows = [row for row in rows if any(row)]
    if rows and len(rows) < len(rows[0]):
        rows = [tuple(map(cells.transposed, column)) for column in zip(*rows, strict=True)]
    marks = [hash(tuple(sorted(row))) for row in rows]
    keyed = sorted(
        ((cells.degree(sum(column)), sorted(zip(column, marks, strict=True))), column)
        for column in zip(*rows, strict=True)
    )
    keys = [key for key, _ in reversed(keyed)]
    rows = sorted(zip(*[column for _, column in reversed(keyed)], strict=True))
    if any(map(tuple.__eq__, keys, keys[1:])):
        for _ in range(2):
            keyed = sorted(zip(keys, zip(*reversed(rows), strict=True), strict=True), reverse=True)
            rows = sorted(zip(*[column for _, column in keyed], strict=True))
    return tuple(rows)


def _finished(field: Field, bits: int, third: int, states: WeightedMatrices) -> tuple[fmpz_poly, list[int]]:
    """For matrices whose third columns have this half-degree."""
    return _workspace(field, bits).finisher(3 if third else 2).mean(states, third)


def _without_last_column(field: Field, bits: int, states: WeightedMatrices, width: int) -> WeightedMatrices:
    workspace = _workspace(field, bits)
    cells, tidy = workspace.cells, workspace.tidy
    merged = defaultdict(fmpz_poly, {state: n for state, n in states.items() if _width(state) < width})
    wide = {state: numerator for state, numerator in states.items() if state not in merged}
    if _suits_arrays(cells, wide, width):
        from inthaar._engines.monomials.gorin_lopez.expansion_arrays import without_last_column

        for rows, numerator in without_last_column(cells, wide).items():
            merged[rows if any(rows[0]) else _without_zero_rows(cells, rows)] += numerator
        wide = {}
    for state, numerator in track(wide.items(), f"column {width}"):
        weights: dict[CellMatrix, int] = defaultdict(int)
        for rows, weight in _expansion(cells, state):
            if (tidied := tidy.get(rows)) is None:
                tidied = tidy[rows] = _tidied(cells, rows)
            weights[tidied] += weight
        for smaller, weight in weights.items():
            merged[smaller] += numerator * weight
    return {state: numerator for state, numerator in merged.items() if numerator}


def _suits_arrays(cells: Cells, states: WeightedMatrices, width: int) -> bool:
    if cells.field.is_skew or width > _WIDEST_ON_ARRAYS:
        return False
    products = sum(prod(len(cells.spread(row[-1], width - 1)) for row in state) for state in states)
    return products > _PRODUCTS_FOR_ARRAYS + _PRODUCTS_A_MATRIX * len(states)


def _without_zero_rows(cells: Cells, rows: CellMatrix) -> CellMatrix:
    kept = tuple(filter(any, rows))
    return kept if len(kept) >= _width(rows) else _tidied(cells, kept)


def _expansion(cells: Cells, state: CellMatrix) -> Iterator[tuple[CellMatrix, int]]:
    """The matrices, with weights, that replace `state` when its last column is integrated."""
    columns = _width(state) - 1
    # A multiset of rows is an integer with a counter for each distinct row, so products merge by themselves.
    bits = len(state).bit_length()
    place: dict[Row, int] = defaultdict(lambda: len(place))
    choices = [
        [
            (y, 1 << bits * place[tuple(map(add, row, moved))], coefficient)
            for moved, y, coefficient in cells.spread(row[-1], columns)
        ]
        for row in state
    ]
    choices.sort(key=len)

    # From the monomial in y, and the rows so far, to a weight.
    partial: dict[int, dict[int, int]] = {0: {0: 1}}
    for terms in choices[:-1]:
        longer: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for ys, multisets in partial.items():
            tick()
            for y, row, coefficient in terms:
                target = longer[ys + y]
                for multiset, weight in multisets.items():
                    target[multiset + row] += weight * coefficient
        partial = longer

    # The last row must cancel the charge of the y, or their mean is 0.
    mask = cells.charge_mask(columns)
    cancelling = defaultdict(list)
    for term in choices[-1]:
        cancelling[cells.field.dual(cells.charge(term[0], mask))].append(term)
    totals: dict[int, int] = defaultdict(int)
    for ys, multisets in partial.items():
        tick()
        for y, row, coefficient in cancelling.get(cells.charge(ys, mask), ()):
            coefficient *= cells.imaginary_moment(ys + y)
            for multiset, weight in multisets.items():
                totals[multiset + row] += weight * coefficient

    distinct = list(place)
    for multiset, weight in totals.items():
        rows = []
        while multiset:
            top = (multiset.bit_length() - 1) // bits
            rows.append(distinct[top])
            multiset -= 1 << bits * top
        rows.sort()
        yield tuple(rows), weight
