"""The column engine, after an idea of Gorin and López.

Given the other columns x_c, the last one is uniform on the unit sphere orthogonal to them. Its moments are
those of z + Σ x_c y_c, with z Gaussian and each y_c an imaginary Gaussian, divided by a moment of the length.
So a monomial in R columns becomes a combination of monomials in R − 1. We run this forward, on a dictionary
from matrices of cells to numerators in Z[N], and merge the matrices that differ by permutations.

Once the y are fixed the rows are independent. So the last few columns are removed at once: each row becomes
a polynomial in the y, FLINT multiplies the rows, and the mean over the y is taken at the very end.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import add

from flint import fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from inthaar._algebra.rational import RationalFunction
from inthaar._engines.cells import Cells, Row
from inthaar._engines.fields import Field, Monomial, degree, scalar_powers
from inthaar._runtime import has_workers, spread, track

State = tuple[Row, ...]
States = dict[State, fmpz_poly]
_BATCHES = 8  # jobs for each column, when there are workers


def last_columns(field: Field) -> int:
    """How many columns are removed at once."""
    return 2 if field.is_skew else 3


def column_mean(field: Field, factors: Monomial) -> RationalFunction:
    """The mean of a monomial.

    >>> from inthaar._engines.fields import REAL
    >>> column_mean(REAL, (((1, 1), 2), ((2, 2), 2)))
    RationalFunction(N + 1, [-1, 0, 2])
    """
    cells = Cells(field, degree(factors))
    scalars = {place: cells.pack(powers) for place, powers in scalar_powers(field, factors).items()}
    rows, columns = ({place[side] for place in scalars} for side in (0, 1))
    start = _tidied(cells, [tuple(scalars.get((i, j), 0) for j in columns) for i in rows])
    states, shifts = {start: fmpz_poly([1])}, Counter[int]()

    for width in range(_width(start), last_columns(field), -1):
        half_degrees = {state: _half_degree(cells, state, width - 1) for state in states}
        denominator = field.sphere_shifts(width - 1, max(half_degrees.values(), default=0))
        shifts.update(denominator)
        lifts = _final_products(denominator)
        lifted = [(state, numerator * lifts[half_degrees[state]]) for state, numerator in states.items()]
        batches = _BATCHES if has_workers() else 1
        jobs = [(cells, dict(lifted[k::batches]), width) for k in range(min(batches, len(lifted)))]
        merged: States = defaultdict(fmpz_poly)
        for part in spread(_without_last_column, jobs, f"column {width}"):
            for state, numerator in part.items():
                merged[state] += numerator
        states = {state: numerator for state, numerator in merged.items() if numerator}

    by_degrees: dict[tuple[int, ...], States] = defaultdict(dict)
    for state, numerator in states.items():
        by_degrees[tuple(_half_degree(cells, state, c) for c in range(_width(state)))][state] = numerator
    finisher = _Finisher(cells)
    means = spread(finisher.mean, list(by_degrees.items()), "last columns")
    return RationalFunction.total(mean * RationalFunction(1, shifts) for mean in means)


def _width(state: State) -> int:
    return len(state[0]) if state else 0


def _half_degree(cells: Cells, state: State, column: int) -> int:
    return cells.degree(sum([row[column] for row in state])) // 2 if column < _width(state) else 0


def _final_products(shifts: Sequence[int]) -> list[fmpz_poly]:
    """For each m, the product of N + shift over shifts[m:]: it lifts a denominator to the common one."""
    products = [fmpz_poly([1])]
    for shift in reversed(shifts):
        products.append(products[-1] * fmpz_poly([shift, 1]))
    return products[::-1]


def _tidied(cells: Cells, rows: Sequence[Row]) -> State:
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


def _without_last_column(cells: Cells, states: States, width: int) -> States:
    merged: States = defaultdict(fmpz_poly)
    tidy: dict[State, State] = {}
    for state, numerator in track(states.items(), f"column {width}"):
        if _width(state) < width:
            merged[state] += numerator
            continue
        weights: dict[State, int] = defaultdict(int)
        for rows, weight in _expansion(cells, state):
            if (tidied := tidy.get(rows)) is None:
                tidied = tidy[rows] = _tidied(cells, rows)
            weights[tidied] += weight
        for smaller, weight in weights.items():
            merged[smaller] += numerator * weight
    return merged


def _expansion(cells: Cells, state: State) -> Iterator[tuple[State, int]]:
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

    partial: dict[int, dict[int, int]] = {
        0: {0: 1}
    }  # from the monomial in y, and the rows so far, to a weight
    for terms in choices[:-1]:
        longer: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for ys, multisets in partial.items():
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


class _Finisher:
    """Removes all remaining columns at once. The variables are N, then the y of each pair of columns."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        width = last_columns(cells.field)
        self._targets = [c for source in range(width) for c in range(source)]
        self._size = len(cells.field.coordinates)
        self._ring = fmpz_mpoly_ctx.get(("y", 1 + self._size * len(self._targets)), "lex")
        self._rows: dict[Row, fmpz_mpoly] = {(): self._ring.constant(1)}

    def __reduce__(self) -> tuple[object, ...]:
        return _Finisher, (self._cells,)

    def mean(self, half_degrees: tuple[int, ...], states: States) -> RationalFunction:
        """The mean of a combination of matrices whose columns have the given half-degrees."""
        field, size = self._cells.field, self._size
        polynomial = self._horner(sorted(states.items()), 0)
        # Each y moves degree into an earlier column, and the final degrees fix the denominator.
        numerators: dict[tuple[int, ...], dict[int, int]] = defaultdict(lambda: defaultdict(int))
        moments: dict[tuple[int, ...], tuple[int, int]] = {}
        for exponents, coefficient in polynomial.terms():
            final = [*half_degrees, 0, 0]
            for pair, target in enumerate(self._targets):
                powers = exponents[1 + size * pair : 1 + size * (pair + 1)]
                if powers not in moments:
                    integers = list(map(int, powers))
                    moments[powers] = (
                        self._cells.imaginary_moment(self._cells.pack(integers)),
                        sum(integers) // 2,
                    )
                moment, half = moments[powers]
                if not moment:
                    break
                coefficient *= moment
                final[target] += half
            else:
                numerators[tuple(final[: len(half_degrees)])][int(exponents[0])] += coefficient

        sums = {
            key: fmpz_poly([terms[k] for k in range(max(terms) + 1)]) for key, terms in numerators.items()
        }
        shifts: list[int] = []
        for column in range(len(half_degrees)):
            denominator = field.sphere_shifts(column, max((key[0] for key in sums), default=0))
            shifts += denominator
            least = min((key[0] for key in sums), default=0)
            lifts = _final_products(denominator[least:])
            lifted: dict[tuple[int, ...], fmpz_poly] = defaultdict(fmpz_poly)
            for key, numerator in sums.items():
                lifted[key[1:]] += numerator * lifts[key[0] - least]
            sums = lifted
        return RationalFunction(sums.get((), 0), shifts)

    def _horner(self, states: list[tuple[State, fmpz_poly]], depth: int) -> fmpz_mpoly:
        """Σ numerator · Π rows, with the rows that states share multiplied once."""
        total = self._ring.constant(0)
        for rows, group in groupby(states, key=lambda item: item[0][depth : depth + 1]):
            if rows:
                total += self._row(rows[0]) * self._horner(list(group), depth + 1)
            else:
                padding = (0,) * (self._ring.nvars() - 1)
                coefficients = next(group)[1].coeffs()
                total += self._ring.from_dict({(k, *padding): c for k, c in enumerate(coefficients)})
        return total

    def _row(self, row: Row) -> fmpz_mpoly:
        if row not in self._rows:
            cells, columns = self._cells, len(row) - 1
            before = [0] * (1 + self._size * (columns * (columns - 1) // 2))
            by_rest: dict[Row, dict[tuple[int, ...], int]] = defaultdict(lambda: defaultdict(int))
            for moved, y, coefficient in cells.spread(row[-1], columns):
                exponents = before + [p for c in range(columns) for p in cells.powers(y >> c * cells.width)]
                exponents += [0] * (self._ring.nvars() - len(exponents))
                by_rest[tuple(map(add, row, moved))][tuple(exponents)] += coefficient
            total = self._ring.constant(0)
            for rest, terms in by_rest.items():
                total += self._ring.from_dict(terms) * self._row(rest)
            self._rows[row] = total
        return self._rows[row]
