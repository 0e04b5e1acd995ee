"""The choice of a route for each random matrix in each term of an integrand.

A matrix that occurs only in entries, or only in traces of its powers, becomes tasks that are functions of its
size. The others stay in a linked product, which is contracted as a tensor network.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import Expr

from inthaar._algebra import polynomials
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._combinatorics.partitions import partition
from inthaar._engines.closed_forms import is_one_line, minor_mean
from inthaar._engines.tasks import UNIT, Task
from inthaar._errors import IntegrandError, quoted
from inthaar._integral.points import Point
from inthaar._integral.powers import line_power, minor_power
from inthaar._measures.measure import Entries, Tasks
from inthaar._runtime import require, track
from inthaar._symbolic.atoms import Entry, Loop, Minor, Raised, letters
from inthaar._symbolic.determinants import in_traces
from inthaar._symbolic.reader import Reader
from inthaar._symbolic.scalars import in_size
from inthaar._symbolic.sizes import with_whole_symbols
from inthaar._symbolic.words import Letter, Matrix

Position = tuple[int, int, bool]


class Product(NamedTuple):
    """A term that is ready to be computed."""

    constants: Term
    linked: Term
    tasks: tuple[tuple[Expr, Task], ...]  # each with its size


class _Role(NamedTuple):
    """What an atom is to the random matrices."""

    matrices: tuple[Matrix, ...]
    degrees: Counter[tuple[Matrix, bool]]
    position: Position | None  # of an entry of one random matrix, with numerical indices
    trace: int  # k for tr g^k, −k for its conjugate
    twist: int  # 1 for det g, −1 for its conjugate


class Router:
    """Routes terms at one point. `special` collects the sizes at which a route would give something else."""

    def __init__(self, reader: Reader, point: Point, method: str) -> None:
        self._reader, self._atoms, self._point, self._method = reader, reader.atoms, point, method
        self._roles: dict[int, _Role] = {}
        self._entry_tasks: dict[tuple[Matrix, Term, int], Tasks] = {}
        self.special: dict[Expr, set[int]] = defaultdict(set)

    def products(self, polynomial: Polynomial) -> dict[Product, fmpq]:
        weights: dict[Product, fmpq] = defaultdict(fmpq)
        for term, coefficient in track(polynomial.items(), "terms"):
            for product, weight in self._routed(term):
                weights[product] += coefficient * weight
        return {product: weight for product, weight in weights.items() if weight}

    def role(self, number: int) -> _Role:
        if number not in self._roles:
            atom = self._atoms.listed[number]
            random = [letter for letter in letters(atom) if letter.matrix.is_random]
            position, trace, twist = None, 0, 0
            if isinstance(atom, Entry) and atom.word == tuple(random[:1]):
                position = self._position(atom)
            elif isinstance(atom, Loop) and atom.word == tuple(random[:1]) * len(atom.word):
                trace = -len(random) if random[0].conjugated else len(random)
            elif (
                isinstance(atom, Minor) and atom.is_whole and atom.letter.matrix.measure.has_unit_determinant
            ):
                twist, random = -1 if atom.letter.conjugated else 1, []
            matrices = (
                (atom.letter.matrix,)
                if isinstance(atom, Minor)
                else tuple(dict.fromkeys(letter.matrix for letter in random))
            )
            self._roles[number] = _Role(
                matrices, Counter(letter[:2] for letter in random), position, trace, twist
            )
        return self._roles[number]

    def _position(self, entry: Entry) -> Position | None:
        letter, found = entry.word[0], []
        for index, size in zip((entry.row, entry.column), letter.shape, strict=True):
            if index is None:
                return None
            index, half = self._point(index), self._point(size) / 2
            below = sympy.expand(index - half) if letter.matrix.measure.is_symplectic else None
            if below is not None and below.is_Integer and below >= 0:
                found.append(-int(below) - 1)
            elif index.is_Integer:
                found.append(int(index) + 1)
            else:
                return None
        return (
            (found[1], found[0], letter.conjugated)
            if letter.transposed
            else (found[0], found[1], letter.conjugated)
        )

    def _routed(self, term: Term) -> Iterator[tuple[Product, fmpq | int]]:
        own: dict[Matrix, list[tuple[int, int]]] = defaultdict(list)
        twists, constants = Counter[Matrix](), []
        for factor in term:
            role = self.role(factor[0])
            if role.twist:
                twists[role.matrices[0]] += role.twist * factor[1]
                own[role.matrices[0]] += []
            elif not role.matrices:
                constants.append(factor)
            else:
                for matrix in role.matrices:
                    own[matrix].append(factor)

        choices: list[tuple[tuple[tuple[Expr, Task], ...], fmpq | int]] = [((), 1)]
        linked: set[tuple[int, int]] = set()
        multiplier = polynomials.constant(1)
        for matrix, factors in own.items():
            size = matrix.expression.rows
            tasks = self._tasks(matrix, tuple(factors), twists[matrix])
            if tasks is not None:
                choices = [
                    (done + ((size, task),) * (task is not UNIT), a * b)
                    for done, a in choices
                    for b, task in tasks
                ]
            elif (rewritten := self._rewritten(matrix, factors, twists[matrix], term)) is not None:
                yield from self.products(rewritten).items()
                return
            else:
                linked.update(factors)
                multiplier = polynomials.product(
                    [(multiplier, 1), (self._twisting(matrix, factors, twists[matrix]), 1)]
                )
        whole = (
            polynomials.product([({tuple(sorted(linked)): fmpq(1)}, 1), (multiplier, 1)])
            if linked
            else multiplier
        )
        for network, coefficient in whole.items():
            for chosen, weight in choices:
                yield Product(tuple(constants), network, chosen), weight * coefficient

    def _tasks(self, matrix: Matrix, factors: Term, twist: int) -> Tasks | None:
        measure, size = matrix.measure, matrix.expression.rows
        roles = [(self.role(number), power) for number, power in factors]
        if factors and all(role.position for role, _ in roles):
            if (matrix, factors, twist) not in self._entry_tasks:
                powers = Counter[Position]()
                for role, power in roles:
                    powers[role.position] += power  # type: ignore[index]
                entries: Entries = tuple(sorted(powers.items()))
                if not size.is_Integer:
                    self.special[size] |= measure.entry_sizes(entries, twist)
                    self._note_collisions(matrix, list(powers))
                self._entry_tasks[matrix, factors, twist] = measure.entry_tasks(
                    entries, twist, self._point.number(size), self._method
                )
            return self._entry_tasks[matrix, factors, twist]
        if all(role.trace for role, _ in roles):
            require("a power of a trace", sum(power for _, power in roles), "as an exponent")
            plain, conjugated = (
                partition(k for role, power in roles for k in [side * role.trace] * power if k > 0)
                for side in (1, -1)
            )
            if task := measure.trace_task(plain, conjugated, twist, self._point.number(size)):
                self._note_degrees(matrix, sum(plain), sum(conjugated), twist)
                return [(1, task)]
        return None

    def _note_degrees(self, matrix: Matrix, plain: int, conjugated: int, twist: int) -> None:
        if not (size := matrix.expression.rows).is_Integer:
            self.special[size] |= matrix.measure.trace_sizes(plain, conjugated, twist)

    def _note_collisions(self, matrix: Matrix, positions: Sequence[Position]) -> None:
        """At a small size a row of the first half of a symplectic matrix is one of the second half."""
        if matrix.measure.is_symplectic:
            both = {index for position in positions for index in position[:2]}
            for size in matrix.expression.shape:
                self.special[size] |= {
                    2 * (p - abs(q)) for p in both for q in both if p > abs(q) and 2 * abs(q) <= p
                }

    def _twisting(self, matrix: Matrix, factors: Sequence[tuple[int, int]], twist: int) -> Polynomial:
        """What the matrix's network is to be multiplied by: 1, 0, or powers of det g written in traces."""
        plain, conjugated = (
            sum(self.role(n).degrees[matrix, flag] * power for n, power in factors) for flag in (False, True)
        )
        self._note_degrees(matrix, plain, conjugated, twist)
        size, parts = self._point.number(matrix.expression.rows), []
        for power in matrix.measure.twists(plain, conjugated, twist, size):
            word = (Letter(matrix).flipped(power < 0, False),)
            determinant = (
                in_traces(self._reader, {word: polynomials.constant(1)}, size) if power and size else {}
            )
            parts.append(polynomials.product([(determinant, abs(power))]))
        return polynomials.total(parts)

    def _rewritten(
        self, matrix: Matrix, factors: Sequence[tuple[int, int]], twist: int, term: Term
    ) -> Polynomial | None:
        """The term with the matrix's minors and symbolic powers replaced, if it has any."""
        atoms = self._atoms.of(tuple(factors))
        if not any(isinstance(atom, Minor | Raised) for atom, _ in atoms):
            return None
        value = None if twist else self._closed_form(matrix, factors)
        if value is not None:
            rest = tuple(factor for factor in term if matrix not in self.role(factor[0]).matrices)
            return polynomials.product([({rest: fmpq(1)}, 1), (self._atoms.scalar(value), 1)])
        powers = []
        for (number, power), (atom, _) in zip(term, self._atoms.of(term), strict=True):
            if (number, power) not in factors or not isinstance(atom, Minor | Raised):
                powers.append((polynomials.variable(number), power))
            elif isinstance(atom, Minor) and atom.order.is_Integer:
                require("expanding a minor", 2.0 ** min(int(atom.order), 900))
                word, places = (atom.letter,), range(atom.order)
                block = [
                    [self._atoms.variable(Entry.of(word, atom.row + i, atom.column + j)) for j in places]
                    for i in places
                ]
                powers.append((polynomials.determinant(block), power))
            else:
                raise IntegrandError(
                    f"{quoted(matrix.expression)} has a symbolic exponent or a minor of symbolic order, and no closed form "
                    "is known here: over U, O and their frames there is one for the modulus of a minor alone, and over "
                    "Sp too for entries within one row or column. Give the symbol a value."
                )
        return polynomials.product(powers)

    def _closed_form(self, matrix: Matrix, factors: Sequence[tuple[int, int]]) -> Expr | None:
        measure, size = matrix.measure, matrix.expression.rows
        raised = [
            (atom.base, atom.exponent * power, atom.is_modulus)
            if isinstance(atom, Raised)
            else (atom, sympy.Integer(power), False)
            for atom, power in self._atoms.of(tuple(factors))
        ]
        if not measure.has_haar_columns:
            return None
        blocks = {
            (base.row, base.column, base.order) if isinstance(base, Minor) else None for base, _, _ in raised
        }
        if len(blocks) == 1 and (block := blocks.pop()) and not measure.is_symplectic:
            charge = sum(
                -e if base.letter.conjugated else e
                for base, e, is_modulus in raised
                if not is_modulus and isinstance(base, Minor)
            )
            half_power = sum(exponent for _, exponent, _ in raised) / 2
            is_modulus = (
                with_whole_symbols(sympy.S(charge)).is_even
                if measure.field.is_real
                else sympy.expand(charge) == 0
            )
            if not is_modulus:
                return sympy.S.Zero if sympy.S(charge).is_Integer and not measure.is_special else None
            if block[2].is_Integer and half_power.is_Integer:
                require("the power of a minor", int(block[2] * half_power) ** 2)
                return in_size(minor_mean(measure.field, int(block[2]), int(half_power)), size)
            return minor_power(measure.field, block[2], half_power, size)

        positions, line = [], []
        for base, exponent, is_modulus in raised:
            position = (
                self._position(base)
                if isinstance(base, Entry) and base.word == (base.word[0],) and base.word[0].matrix is matrix
                else None
            )
            if position is None:
                return None
            positions.append(position)
            line.append((position, exponent, is_modulus))
        if not is_one_line(tuple((position[:2], 1) for position in positions)):
            return None
        self._note_collisions(matrix, positions)
        if measure.is_special:
            self.special[size].add(1)
            if self._point.number(size) == 1:
                return sympy.S.One
        return line_power(measure.field, line, size)
