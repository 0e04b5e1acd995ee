"""The choice of a route for each random matrix in each term of an integrand.

A matrix that occurs only in entries, or only in traces of its powers, becomes tasks that are functions of its
size. The others stay in a linked product, which is contracted as a tensor network.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import Expr

from inthaar._algebra import polynomials
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._combinatorics.partitions import partition
from inthaar._engines.tasks import UNIT, Task
from inthaar._errors import IntegrandError, quoted
from inthaar._integral.entrywise import entrywise_cost, in_entries
from inthaar._integral.points import Point
from inthaar._integral.powers import characteristic_power, line_power, minor_power
from inthaar._integral.roles import Position, role_of
from inthaar._measures.measure import Tasks
from inthaar._runtime import require, track
from inthaar._symbolic.atoms import Characteristic, Entry, Minor, Raised, letters
from inthaar._symbolic.determinants import in_traces
from inthaar._symbolic.reader import Reader
from inthaar._symbolic.words import Matrix

Factors = Sequence[tuple[int, int]]
# In steps. Writing out happens while planning, so it must end soon even if the rest is then refused.
_NEGLIGIBLE, _MOST_WRITTEN_OUT = 100_000, 50_000_000


class Link(NamedTuple):
    """A product of atoms, and of powers of the determinants of its random matrices."""

    factors: Term
    twists: tuple[tuple[Matrix, int], ...] = ()


class Product(NamedTuple):
    """A term that is ready to be computed."""

    constants: Term
    linked: Link
    tasks: tuple[tuple[Expr, Task], ...]  # each with its size


class Router:
    """Routes terms at one point. `special` collects the sizes at which a route would give something else."""

    def __init__(self, reader: Reader, point: Point, method: str, link_cost: Callable[[Link], float]) -> None:
        self._link_cost = link_cost
        self._reader, self._atoms, self._point, self._method = reader, reader.atoms, point, method
        self._role = cache(lambda number: role_of(reader.atoms.listed[number], point))
        self._size = cache(lambda matrix: point.number(matrix.shape[0]))
        self.special: dict[Expr, set[int]] = defaultdict(set)

    def products(self, polynomial: Polynomial) -> dict[Product, fmpq]:
        weights: dict[Product, fmpq] = defaultdict(fmpq)
        for term, coefficient in track(polynomial.items(), "terms"):
            for product, weight in self._routed(term):
                weights[product] += coefficient * weight
        return {product: weight for product, weight in weights.items() if weight}

    def _routed(self, term: Term) -> Iterator[tuple[Product, fmpq | int]]:
        own: dict[Matrix, list[tuple[int, int]]] = defaultdict(list)
        twists: dict[Matrix, int] = defaultdict(int)
        constants = []
        for factor in term:
            role = self._role(factor[0])
            for matrix in role.matrices:
                own[matrix] += [] if role.twist else [factor]
                twists[matrix] += role.twist * factor[1]
            if not role.matrices:
                constants.append(factor)

        choices: list[tuple[tuple[tuple[Expr, Task], ...], fmpq | int]] = [((), 1)]
        linked: set[tuple[int, int]] = set()
        twistings: list[tuple[tuple[Matrix, int], ...]] = [()]
        for matrix, factors in own.items():
            if (tasks := self._tasks(matrix, factors, twists[matrix])) is not None:
                sized = [
                    (() if task is UNIT else ((matrix.shape[0], task),), weight) for weight, task in tasks
                ]
                choices = [(done + more, a * b) for done, a in choices for more, b in sized]
            elif any(
                isinstance(atom, Minor | Characteristic | Raised) for atom, _ in self._atoms.of(factors)
            ):
                yield from self.products(self._rewritten(term, matrix, factors, twists[matrix])).items()
                return
            else:
                linked.update(factors)
                powers = self._twists(matrix, factors, twists[matrix])
                twistings = [
                    done + ((matrix, power),) * bool(power) for done in twistings for power in powers
                ]
        links = [Link(tuple(sorted(linked)), twisting) for twisting in twistings]
        if linked and choices and self._is_cheaper_in_entries(links):
            yield from self.products(self._in_entries(term, linked)).items()
            return
        for link in links:
            for chosen, weight in choices:
                yield Product(tuple(constants), link, chosen), weight

    def _is_cheaper_in_entries(self, links: list[Link]) -> bool:
        cost = entrywise_cost(self._atoms.of(links[0].factors), self._point) if links else inf
        return cost < _MOST_WRITTEN_OUT and sum(map(self._link_cost, links)) > max(cost, _NEGLIGIBLE)

    def _in_entries(self, term: Term, linked: set[tuple[int, int]]) -> Polynomial:
        powers = [
            (in_entries(atom, self._atoms, self._point), power) for atom, power in self._atoms.of(linked)
        ]
        return polynomials.product([({tuple(f for f in term if f not in linked): fmpq(1)}, 1), *powers])

    def _tasks(self, matrix: Matrix, factors: Factors, twist: int) -> Tasks | None:
        measure, size = matrix.measure, self._size(matrix)
        roles = [(self._role(number), power) for number, power in factors]
        entries = tuple([(role.position, power) for role, power in roles if role.position])
        if entries and len(entries) == len(roles):
            if size is None:
                self.special[matrix.shape[0]] |= measure.entry_sizes(entries, twist)
                self._note_collisions(matrix, (position for position, _ in entries))
            return measure.entry_tasks(entries, twist, size, self._method)
        if all(role.trace for role, _ in roles):
            require("a power of a trace", sum(power for _, power in roles), "as an exponent")
            signed = [role.trace for role, power in roles for _ in range(power)]
            plain, conjugated = (partition(side * k for k in signed if side * k > 0) for side in (1, -1))
            if task := measure.trace_task(plain, conjugated, twist, size):
                self._note_degrees(matrix, sum(plain), sum(conjugated), twist)
                return [(1, task)]
        return None

    def _note_degrees(self, matrix: Matrix, plain: int, conjugated: int, twist: int) -> None:
        if self._size(matrix) is None:
            self.special[matrix.shape[0]] |= matrix.measure.trace_sizes(plain, conjugated, twist)

    def _note_collisions(self, matrix: Matrix, positions: Iterable[Position]) -> None:
        """At a small size, a row that we took to be in the first half is the partner of another one."""
        if matrix.measure.is_symplectic:
            for size, indices in zip(matrix.shape, zip(*positions, strict=True), strict=False):
                least = max(max(indices) / 2, -min(indices))
                self.special[size] |= {
                    2 * (p - abs(q)) for p in {*indices} for q in {*indices} if p - abs(q) >= least
                }

    def _twists(self, matrix: Matrix, factors: Factors, twist: int) -> list[int]:
        flags = [
            (x.conjugated, n)
            for atom, n in self._atoms.of(factors)
            for x in letters(atom)
            if x.matrix is matrix
        ]
        plain, conjugated = (sum(n for flag, n in flags if flag == side) for side in (False, True))
        self._note_degrees(matrix, plain, conjugated, twist)
        return matrix.measure.twists(plain, conjugated, twist, self._size(matrix))

    def _rewritten(self, term: Term, matrix: Matrix, factors: Factors, twist: int) -> Polynomial:
        """The term with a closed form for the matrix's determinants and powers, or with those expanded."""
        if (value := self._closed_form(matrix, factors, twist)) is not None:
            rest = tuple(factor for factor in term if matrix not in self._role(factor[0]).matrices)
            return polynomials.product([({rest: fmpq(1)}, 1), (self._atoms.scalar(value), 1)])
        powers = []
        for factor, (atom, power) in zip(term, self._atoms.of(term), strict=True):
            if factor not in factors or not isinstance(atom, Minor | Characteristic | Raised):
                powers.append((self._atoms.variable(atom), power))
            elif isinstance(atom, Characteristic):
                size, scalar = matrix.shape[0], self._reader.scalar
                words = {
                    self._reader.alphabet.identity(size): scalar(atom.constant),
                    (atom.letter,): scalar(atom.slope),
                }
                powers.append((in_traces(self._reader, words, int(size)), power))
            elif isinstance(atom, Minor) and atom.order.is_Integer:
                require("expanding a minor", 2.0 ** min(int(atom.order), 900))
                word, places = (atom.letter,), range(atom.order)
                block = [[Entry.of(word, atom.row + i, atom.column + j) for j in places] for i in places]
                powers.append(
                    (polynomials.determinant([[*map(self._atoms.variable, row)] for row in block]), power)
                )
            else:
                raise IntegrandError(
                    f"{quoted(matrix.expression)} has a symbolic exponent, or a minor of symbolic order. "
                    "That works only over groups and frames, for entries within one row or column, or (not "
                    "over Sp) for the modulus of a minor alone; give the symbol a value"
                )
        return polynomials.product(powers)

    def _closed_form(self, matrix: Matrix, factors: Factors, twist: int) -> Expr | None:
        measure, size = matrix.measure, matrix.shape[0]
        linear = [(atom, n) for atom, n in self._atoms.of(factors) if isinstance(atom, Characteristic)]
        if len(linear) == len(factors):
            return characteristic_power(measure, linear, twist, int(size))
        powers = [
            Raised(atom.base, atom.exponent * n, atom.is_modulus)
            if isinstance(atom, Raised)
            else Raised(atom, sympy.Integer(n), False)
            for atom, n in self._atoms.of(factors)
            if isinstance(atom, Raised | Entry | Minor)
        ]
        if twist or not measure.has_haar_columns or len(powers) < len(factors):
            return None
        if any(isinstance(power.base, Minor) for power in powers):
            return minor_power(measure, powers, size)
        positions = [position for power in powers if (position := role_of(power.base, self._point).position)]
        if (
            len(positions) < len(powers)
            or (value := line_power(measure.field, positions, powers, size)) is None
        ):
            return None
        self._note_collisions(matrix, positions)
        self.special[size] |= {1} if measure.is_special else set()
        return sympy.S.One if measure.is_special and self._size(matrix) == 1 else value
