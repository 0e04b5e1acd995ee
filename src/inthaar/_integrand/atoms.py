"""The variables in which an integrand, and then its mean, is a polynomial."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

from flint import fmpq

from inthaar._algebra import polynomials
from inthaar._algebra.polynomials import Polynomial, Term
from inthaar._integrand.functions import has_function
from inthaar._integrand.matrices import Window
from inthaar._integrand.networks import Network
from inthaar._integrand.wholes import Symbol, Whole, as_rational
from inthaar._integrand.words import Letter, Matrix, Word, leaves, text_of


@dataclass(frozen=True)
class Scalar:
    """A user's scalar that is not random."""

    handle: Hashable


@dataclass(frozen=True)
class Formula:
    """A scalar of our own, in sizes and exponents."""

    value: Whole


@dataclass(frozen=True)
class Entry:
    """An entry of a product, counted from 0."""

    word: Word
    row: Whole
    column: Whole

    @staticmethod
    def of(word: Word, row: Whole, column: Whole) -> "Entry":
        """The entry, with windows at the ends of its word, and a lone transpose, moved into the indices."""
        while len(word) > 1 and isinstance(first := word[0].matrix, Window) and word[0].transposed:
            word, row = word[1:], row + first.start
        while len(word) > 1 and isinstance(last := word[-1].matrix, Window) and not word[-1].transposed:
            word, column = word[:-1], column + last.start
        if len(word) == 1 and word[0].transposed:
            word, row, column = (word[0]._replace(transposed=False),), column, row
        return Entry(word, row, column)


@dataclass(frozen=True)
class Open:
    """A product as a whole. Each term of a matrix-valued integrand has one."""

    word: Word


@dataclass(frozen=True)
class Trace:
    word: Word


@dataclass(frozen=True)
class Determinant:
    """Of a square product."""

    word: Word


@dataclass(frozen=True)
class Schur:
    """A Schur function of the eigenvalues of a product of explicit constants, or over R the zonal P_λ."""

    word: Word
    shape: tuple[int, ...]
    alpha: int = 1


@dataclass(frozen=True)
class FormMoment:
    """The mean of Π (x† A x)^power for a standard Gaussian x, and products A of explicit constants."""

    forms: tuple[tuple[Word, int], ...]
    is_real: bool


@dataclass(frozen=True)
class Minor:
    """The determinant of the block of `order` rows and columns of a random matrix, from (row, column) on."""

    letter: Letter
    row: Whole
    column: Whole
    order: Whole

    @property
    def is_whole(self) -> bool:
        return self.letter.shape == (self.order, self.order)


@dataclass(frozen=True)
class Characteristic:
    """det(constant + slope·g) for a random g of a numerical size. The two are polynomials in scalar atoms."""

    letter: Letter
    constant: tuple[tuple[Term, fmpq], ...]
    slope: tuple[tuple[Term, fmpq], ...]


@dataclass(frozen=True)
class Raised:
    """An entry or a minor, or its modulus, to a symbolic power."""

    base: Entry | Minor
    exponent: Whole
    is_modulus: bool


@dataclass(frozen=True)
class Power:
    """b^exponent · log(b)^logs, in principal values, where b is a random polynomial or its modulus."""

    base: "Terms"
    exponent: Whole
    is_modulus: bool = False
    logs: int = 0


@dataclass(frozen=True)
class Exponential:
    """Of a random polynomial."""

    base: "Terms"


@dataclass(frozen=True)
class Chebyshev:
    """sin((degree + 1) θ)/sin θ, where cos θ is a random polynomial. The characters of SU(2) are such."""

    base: "Terms"
    degree: Whole


@dataclass(frozen=True)
class Summed:
    """The sum of a product of entries over `count` values of `index`, from `start` on."""

    factors: "Factors"
    index: Symbol
    start: Whole
    count: Whole


@dataclass(frozen=True)
class Multiplied:
    """The product of a random factor over `count` values of `index`, from `start` on."""

    factor: "Atom"
    index: Symbol
    start: Whole
    count: Whole


@dataclass(frozen=True)
class Contracted:
    """A network of constants, left when the random matrices have gone. An open one is a matrix."""

    network: Network
    is_open: bool


Atom = (
    Scalar
    | Formula
    | Entry
    | Open
    | Trace
    | Determinant
    | Schur
    | FormMoment
    | Minor
    | Characteristic
    | Raised
    | Power
    | Exponential
    | Chebyshev
    | Summed
    | Multiplied
    | Contracted
)
Factors = tuple[tuple[Atom, int], ...]  # a product of powers of atoms
Terms = tuple[tuple[Factors, fmpq], ...]  # a polynomial that stands inside an atom
Composed = Power | Exponential | Chebyshev


class Tabulated(Matrix):
    """The matrix whose entry in the place (row, column) is a product of entries, and of sums of such."""

    def __init__(self, factors: Factors, row: Symbol, column: Symbol, sides: tuple[Whole, Whole]) -> None:
        self.factors, self.indices, self.shape = factors, (row, column), sides
        self.words = tuple(word for atom, power in factors for word in [*words_in(atom)] * power)

    def sizes(self) -> Iterator[Whole]:
        yield from self.shape
        yield from (size for atom, _ in self.factors for size in sizes_in(atom))

    def __repr__(self) -> str:
        return f"[{text_of_factors(self.factors)}]"


def words_in(atom: Atom) -> Iterator[Word]:
    match atom:
        case Entry(word) | Open(word) | Trace(word) | Determinant(word) | Schur(word):
            yield word
        case Minor(letter) | Characteristic(letter):
            yield (letter,)
        case Raised(base) | Multiplied(base):
            yield from words_in(base)
        case Power(terms) | Exponential(terms) | Chebyshev(terms):
            yield from (word for factor in atoms_of(terms) for word in words_in(factor))
        case Summed(factors):
            yield from (word for factor, power in factors for word in [*words_in(factor)] * power)


def with_word(atom: Trace | Entry | Open, word: Word) -> Atom:
    return Entry.of(word, atom.row, atom.column) if isinstance(atom, Entry) else type(atom)(word)


def atoms_of(terms: Terms) -> Iterator[Atom]:
    return iter({atom: None for factors, _ in terms for atom, _ in factors})


def innermost(atom: Atom) -> Iterator[Atom]:
    """The atoms under its powers and other functions; or the atom itself, if it is none of those."""
    if isinstance(atom, Composed):
        yield from (each for inner in atoms_of(atom.base) for each in innermost(inner))
    else:
        yield atom.base if isinstance(atom, Raised) else atom


def letters_in(atom: Atom) -> Iterator[Letter]:
    return (letter for word in words_in(atom) for letter in leaves(word))


def is_constant(atom: Atom) -> bool:
    return not any(letter.matrix.is_random for letter in letters_in(atom))


def is_polynomial(atom: Atom) -> bool:
    """Whether the methods for polynomials may be shown a random atom. They know some symbolic powers."""
    if isinstance(atom, Summed):
        return all(is_polynomial(factor) and not isinstance(factor, Raised) for factor, _ in atom.factors)
    return not isinstance(atom, Composed | Determinant | Multiplied) and not any(
        map(has_function, words_in(atom))
    )


def sizes_in(atom: Atom) -> Iterator[Whole]:
    if isinstance(atom, Composed):
        yield from (size for factor in atoms_of(atom.base) for size in sizes_in(factor))
        return
    if isinstance(atom, Summed):
        yield atom.count
        yield from (size for factor, _ in atom.factors for size in sizes_in(factor))
        return
    for matrix in dict.fromkeys(letter.matrix for word in words_in(atom) for letter in word):
        yield from matrix.sizes()


def text_of_factors(factors: Factors) -> str:
    """For plans and messages, with indices from 0."""
    return " ".join(_text(atom) if power == 1 else f"{_text(atom)}^{power}" for atom, power in factors)


def _text(atom: Atom) -> str:
    match atom:
        case Entry(word, row, column):
            return f"({text_of(word)})[{row}, {column}]" if word[1:] else f"{word[0]}[{row}, {column}]"
        case Open(word):
            return text_of(word)
        case Trace(word):
            return f"tr({text_of(word)})"
        case Minor(letter, row, column, order):
            block = "" if atom.is_whole else f"[{row}:{row + order}, {column}:{column + order}]"
            return f"det({letter}{block})"
        case Characteristic(letter):
            return f"det(a + b {letter})"
        case Raised(base, exponent, is_modulus):
            return f"|{_text(base)}|^({exponent})" if is_modulus else f"{_text(base)}^({exponent})"
        case Summed(factors, index):
            return f"sum({text_of_factors(factors)}, {index.name})"
        case Multiplied(factor, index, start, count):
            return f"prod({_text(factor)}, {index.name}, {start}, {start + count - 1})"
        case Determinant(word):
            return f"det({text_of(word)})"
        case Power(terms, exponent, is_modulus, logs):
            inside = _text_of_terms(terms).join("||" if is_modulus else "()")
            raised = [inside if exponent == 1 else f"{inside}^({exponent})"] * (exponent != 0)
            return " ".join(raised + [f"log{inside}" + f"^{logs}" * (logs > 1)] * (logs > 0))
        case Exponential(terms):
            return f"exp({_text_of_terms(terms)})"
        case Chebyshev(terms, degree):
            return f"chebyshevu({degree}, {_text_of_terms(terms)})"
        case Scalar(value) | Formula(value):
            return f"({value})" if " " in str(value) else str(value)
    return "constant"


def _text_of_terms(terms: Terms) -> str:
    texts = (f"{'' if c == 1 and factors else c} {text_of_factors(factors)}".strip() for factors, c in terms)
    return " + ".join(texts)


class Atoms:
    """Numbers the atoms, so that they can be the variables of polynomials."""

    def __init__(self, listed: Iterable[Atom] = ()) -> None:
        self.listed = list(listed)
        self._numbers = {atom: number for number, atom in enumerate(self.listed)}

    def number(self, atom: Atom) -> int:
        number = self._numbers.setdefault(atom, len(self.listed))
        if number == len(self.listed):
            self.listed.append(atom)
        return number

    def variable(self, atom: Atom) -> Polynomial:
        return polynomials.variable(self.number(atom))

    def whole(self, value: Whole) -> Polynomial:
        if isinstance(value, int):
            return polynomials.constant(value)
        if (number := as_rational(value)) is not None:
            return polynomials.constant(fmpq(number.numerator, number.denominator))
        return self.variable(Formula(value))

    def term(self, atoms: Iterable[Atom]) -> Term:
        """The product of the atoms."""
        powers: dict[int, int] = {}
        for number in map(self.number, atoms):
            powers[number] = powers.get(number, 0) + 1
        return tuple(sorted(powers.items()))

    def factors(self, term: Iterable[tuple[int, int]]) -> Factors:
        return tuple([(self.listed[number], power) for number, power in term])

    def product(self, factors: Iterable[tuple[Atom, int]]) -> Polynomial:
        return polynomials.product([(self.variable(atom), power) for atom, power in factors])

    def terms(self, polynomial: Polynomial) -> Terms:
        return tuple((self.factors(term), polynomial[term]) for term in sorted(polynomial))

    def polynomial(self, terms: Terms) -> Polynomial:
        return polynomials.total(polynomials.scaled(self.product(factors), c) for factors, c in terms)
