"""The end of the column recursion, where the last three columns go at once.

Once the y are fixed, the rows are independent Gaussians, whose covariance S is the Gram matrix of the
columns. So each row is a short polynomial in S, and FLINT multiplies the rows. Then the third column is
removed. For two columns of half-degrees m and n, Vandermonde's identity gives

    E S[0,1]^k = E y^k · D₁(m + n − |k|/2) / (D₁(m) D₁(n) D₀(m + n)),

where D_c(m) is the moment of order 2m of the length of a Gaussian that is orthogonal to c columns.
"""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from math import prod
from typing import Any

from flint import fmpz, fmpz_mpoly, fmpz_poly

from inthaar._algebra.fields import COMPLEX, QUATERNION, REAL, Field
from inthaar._engines.monomials.gorin_lopez.cells import Cells, Row
from inthaar._engines.monomials.gorin_lopez.gram import Gram, RowMoments
from inthaar._engines.monomials.gorin_lopez.third_column import ThirdColumn, growth, imaginary_moment
from inthaar._runtime import fits, tick, track

CellMatrix = tuple[Row, ...]
WeightedMatrices = dict[CellMatrix, fmpz_poly]
# By the half-degrees of two columns, the greater first, and then by that of S[0,1].
_TwoColumns = dict[tuple[int, int], dict[int, fmpz | fmpz_poly]]

LAST_COLUMNS = 3
_N = fmpz_poly([0, 1])
_AT_ONCE = 10**7  # pairs of terms
_DENSE = 128  # FLINT takes polynomials for dense from so many pairs a possible term
_GRAMS = {
    (field, columns): Gram(field, columns) for field in (REAL, COMPLEX, QUATERNION) for columns in (2, 3)
}
_THIRD_COLUMNS = {field: ThirdColumn(gram) for (field, columns), gram in _GRAMS.items() if columns == 3}


def final_products(shifts: Sequence[int]) -> list[fmpz_poly]:
    """For each m, the product of N + shift over shifts[m:]: it lifts a denominator to the common one."""
    products = [fmpz_poly([1])]
    for shift in reversed(shifts):
        products.append(products[-1] * (_N + shift))
    return products[::-1]


def _product(first: fmpz_mpoly, second: fmpz_mpoly) -> fmpz_mpoly:
    """A large product goes in pieces that the meter sees, unless FLINT's dense method applies and fits."""
    pairs = len(first) * len(second)
    if pairs < _AT_ONCE:
        return first * second
    box = prod(int(a + b) + 1 for a, b in zip(first.degrees(), second.degrees(), strict=True))
    bits = sum(max(c.bit_length() for c in factor.coeffs()) for factor in (first, second))
    if box < pairs / _DENSE and fits(box * bits):  # it takes about a byte for each bit of the result
        return first * second
    terms, step = list(second.terms()), max(_AT_ONCE // len(first), 1)
    total = first.context().constant(0)
    for start in track(range(0, len(terms), step), "last columns"):
        total += first * first.context().from_dict(dict(terms[start : start + step]))
    return total


class Finisher:
    """For matrices of two columns or fewer, or for those of three."""

    def __init__(self, cells: Cells, columns: int) -> None:
        self._cells, self._columns, self._gram = cells, columns, _GRAMS[cells.field, columns]
        self.moments = RowMoments(self._gram)
        self._rows: dict[Row, tuple[fmpz, fmpz_mpoly]] = {}

    def mean(self, states: WeightedMatrices, third: int) -> tuple[fmpz_poly, list[int]]:
        """The numerator and the shifts below it, for matrices whose third columns have this half-degree."""
        field = self._cells.field
        scale, bits, polynomial = self._in_gram_matrix(states, third)
        if third:
            polynomial = _THIRD_COLUMNS[field].removed(polynomial, third)
        sums: _TwoColumns = {}
        for (m, n, *link), coefficient in polynomial.terms():
            powers = link[:1] if field.is_real else [p for p in link[: self._gram.third - 2] for _ in (0, 1)]
            linked = int(sum(powers)) // 2
            terms = sums.setdefault((int(max(m, n)) + linked, int(min(m, n)) + linked), {})
            term = (_digits(coefficient, bits) if bits else coefficient) * imaginary_moment(field, powers)
            terms[linked] = terms.get(linked, 0) + term
        numerator, shifts = _two_columns(field, sums)
        return numerator * scale, [*shifts, *field.sphere_shifts(2, third)]

    def _in_gram_matrix(self, states: WeightedMatrices, third: int) -> tuple[fmpz_poly, int, fmpz_mpoly]:
        """Σ numerator · Π rows, as a common factor and a polynomial in S, which has 2^bits in the place of N.

        Without that factor the coefficients often fit in a word, and FLINT is then twice as fast.
        """
        known = {row: self._row(row) for rows in states for row in rows}
        weights = [numerator * prod([known[row][0] for row in rows]) for rows, numerator in states.items()]
        if len(weights) == 1:
            return (
                weights[0],
                0,
                reduce(_product, [known[row][1] for row in next(iter(states))], self._gram.one),
            )
        common, bits = reduce(fmpz.gcd, [weight.content() for weight in weights]) or fmpz(1), 0
        weights = [weight // common for weight in weights]
        if max(map(len, weights)) > 1:
            norms = {row: sum(map(abs, polynomial.coeffs())) for row, (_, polynomial) in known.items()}
            norm = max(prod([norms[row] for row in rows]) for rows in states) * sum(map(len, weights))
            bits = (norm * growth(third)).bit_length() + max(w.height_bits() for w in weights) + 1

        # Horner's rule is cheapest if the rows that are short and common come first.
        counts = Counter(row for rows in states for row in set(rows))
        order = sorted(known, key=lambda row: len(known[row][1]) / counts[row])
        place, size = {row: k for k, row in enumerate(order)}, fmpz(1) << bits
        terms = [
            (sorted(map(place.__getitem__, rows)), w(size)) for rows, w in zip(states, weights, strict=True)
        ]
        return fmpz_poly([common]), bits, _horner(sorted(terms), [known[row][1] for row in order], 0)

    def _row(self, row: Row) -> tuple[fmpz, fmpz_mpoly]:
        """Its mean, as a content and the rest."""
        if row not in self._rows:
            powers = [p for cell in (*row, 0, 0)[: self._columns] for p in self._cells.powers(cell)]
            moment: Any = self.moments.moment(tuple(powers))
            self._rows[row] = (content := moment.content()), moment / content if content > 1 else moment
        return self._rows[row]


def _horner(terms: list[tuple[list[int], fmpz]], factors: list[fmpz_mpoly], depth: int) -> fmpz_mpoly:
    """Σ weight · Π factors, for sorted lists of the factors' places, from this depth on."""
    parts = []
    for places, group in groupby(terms, key=lambda term: term[0][depth : depth + 1]):
        alike = list(group)
        if not places:
            parts.append(factors[0].context().constant(alike[0][1]))
        elif len(alike) == 1 and len(alike[0][0]) == depth + 1:
            parts.append(factors[places[0]] * alike[0][1])
        else:
            tick()
            parts.append(_product(factors[places[0]], _horner(alike, factors, depth + 1)))
    return sum(parts[1:], parts[0])


def _digits(number: fmpz, bits: int) -> fmpz_poly:
    """The polynomial that has this value at 2^bits, and coefficients of less than half of that."""
    coefficients, rest, half = [], int(number), 1 << bits - 1
    while rest:
        rest, digit = divmod(rest + half, 2 * half)
        coefficients.append(digit - half)
    return fmpz_poly(coefficients)


def _two_columns(field: Field, sums: _TwoColumns) -> tuple[fmpz_poly, list[int]]:
    """Vandermonde's formula for each term, over a common denominator."""
    lights = [n for _, n in sums] or [0]
    least, most, both = min(lights), max(lights), max(map(sum, sums), default=0)
    ones, zeros = field.sphere_shifts(1, both), field.sphere_shifts(0, both)
    lifts = final_products(ones[least:most])
    by_degree: dict[int, fmpz_poly] = {}
    for (m, n), terms in sums.items():
        tick()
        numerator = fmpz_poly([])  # of Σ term · D₁(m + n − linked) / D₁(m), by Horner's rule
        for linked in range(n + 1):
            if numerator:
                numerator *= _N + ones[m + n - linked]
            numerator += terms.get(linked, 0)
        by_degree[m + n] = numerator * lifts[n - least] + by_degree.get(m + n, 0)
    total = fmpz_poly([])
    for degree in range(min(by_degree, default=0), both + 1):
        total = (total * (_N + zeros[degree - 1]) if total else total) + by_degree.get(degree, 0)
    return total, [*ones[:most], *zeros]
