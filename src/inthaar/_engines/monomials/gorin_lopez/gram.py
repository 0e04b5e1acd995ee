"""The Gram matrix S of two or three columns, with its entries as the variables of a polynomial ring.

An entry off the diagonal is a scalar of the field, and each of its coordinates is a variable.
"""

from math import comb, factorial, perm
from typing import NamedTuple

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from inthaar._algebra.fields import Field
from inthaar._runtime import tick

Scalar = dict[tuple[int, int], fmpz_mpoly]  # by coordinate


class _Edge(NamedTuple):
    """Two coordinates of a row that are correlated."""

    first: int
    second: int
    covariance: fmpz_mpoly
    ends_first: bool  # whether no later edge has that coordinate
    ends_second: bool


class Gram:
    """The variables are S[0,0], S[1,1] and S[0,1], and with three columns S[0,2], S[1,2] and S[2,2].

    No column has a charge, so in the end each coordinate of S[0,1] has the power of its conjugate. One of the
    two is therefore set to 1. That leaves eight variables over C, whose powers FLINT packs into one word.
    """

    def __init__(self, field: Field, columns: int) -> None:
        self.field, size = field, len(field.coordinates)
        self.third = 2 + len(field.coordinates[::2])  # the first variable of the third column
        self.ring = fmpz_mpoly_ctx.get(("s", self.third + (2 * size + 1) * (columns == 3)), "lex")
        self.zero, self.one, variables = self.ring.constant(0), self.ring.constant(1), self.ring.gens()
        self.diagonal = [variables[0], variables[1], variables[-1]][:columns]
        link = dict(zip(field.coordinates[::2], variables[2:], strict=False))
        self.above = {(0, 1): {place: link.get(place, self.one) for place in field.coordinates}}
        for a in (0, 1) if columns == 3 else ():
            self.above[a, 2] = dict(zip(field.coordinates, variables[self.third + a * size :], strict=False))
        self.edges = self._correlations()

    def _correlations(self) -> list[_Edge]:
        diagonal = self.diagonal
        field, pairs = self.field, []
        places = [(column, *place) for column in range(len(diagonal)) for place in field.coordinates]
        for first, (a, s, r) in enumerate(places):
            sign, (dual_s, dual_r) = field.conjugate(s, r)
            for second, (b, row, t) in reversed(list(enumerate(places))[first:]):
                if row == dual_s and a == b and t == dual_r:
                    pairs.append((first, second, sign * diagonal[a]))
                elif row == dual_s and a < b:
                    pairs.append((first, second, sign * self.above[a, b][dual_r, t]))
        last = {end: number for number, pair in enumerate(pairs) for end in pair[:2]}
        return [_Edge(a, b, value, last[a] == k, last[b] == k) for k, (a, b, value) in enumerate(pairs)]


class RowMoments:
    def __init__(self, gram: Gram) -> None:
        self._edges, self.zero, self.one = gram.edges, gram.zero, gram.one
        self._moments: dict[tuple[int, tuple[int, ...]], fmpz_mpoly] = {}
        self.stored = 0

    def moment(self, powers: tuple[int, ...], start: int = 0) -> fmpz_mpoly:
        """The mean of a monomial in the coordinates of a Gaussian row of covariance S, by Wick's rule.

        Only the pairs from the edge `start` on are used.
        """
        for first, second, _, ends_first, ends_second in self._edges[start:]:
            p, q = powers[first], powers[second]
            if p and q:
                break
            if (p and ends_first) or (q and ends_second):
                return self.zero
            start += 1
        else:
            return self.one
        if (total := self._moments.get(key := (start, powers))) is not None:
            return total
        tick()
        covariance, total, left = self._edges[start].covariance, self.zero, list(powers)
        most = p // 2 if first == second else min(p, q)
        for k in range(most if ends_first or ends_second else 0, most + 1):
            left[first] = p - k
            left[second] = q - 2 * k if first == second else q - k
            if (left[first] and ends_first) or (left[second] and ends_second):
                continue
            if rest := self.moment(tuple(left), start + 1):
                ways = perm(p, 2 * k) // (2**k * factorial(k)) if first == second else perm(p, k) * comb(q, k)
                total += covariance**k * rest * ways if k else rest
        self._moments[key] = total
        self.stored += 1 + len(total) // 8
        return total
