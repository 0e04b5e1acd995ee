"""The kinds of matrices that words are made of."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Any, Protocol

from inthaar._algebra.fields import Field
from inthaar._integrand.wholes import Whole, power
from inthaar._integrand.words import Letter, Matrix, Word, shape, text_of, with_consequences

_WRITTEN_OUT = 200  # rows; larger windows and forms stay symbols unless they meet an explicit matrix
Pairs = tuple[tuple[int, int], ...]


class Law(Protocol):
    """What an integrand knows of a measure."""

    @property
    def field(self) -> Field: ...

    @property
    def properties(self) -> frozenset[str]: ...

    @property
    def has_haar_columns(self) -> bool: ...

    @property
    def is_gaussian(self) -> bool: ...


class Explicit(Protocol):
    """The entries that a user gave for a constant matrix."""

    @property
    def is_exact(self) -> bool: ...

    def polynomials(self, atoms: Any, conjugated: bool) -> list[list[Any]]:
        """The rows, with each entry as a polynomial in scalar atoms."""


class Random(Matrix):
    """`parameters` are the whole numbers that its measure takes, such as a Wishart's degrees of freedom."""

    is_random = is_named = True

    def __init__(
        self, name: str, rows: Whole, columns: Whole, measure: Law, parameters: tuple[Whole, ...] = ()
    ) -> None:
        self.name, self.shape, self.measure, self.parameters = name, (rows, columns), measure, parameters
        self.properties = with_consequences(measure.properties)

    def sizes(self) -> Iterator[Whole]:
        yield from (*self.shape, *self.parameters)

    def __repr__(self) -> str:
        return self.name


class Constant(Matrix):
    """A matrix that is not random. `handle` stands for it, and `inverts` is a matrix whose inverse it is."""

    def __init__(
        self,
        handle: Hashable,
        name: str,
        sides: tuple[Whole, Whole],
        properties: frozenset[str],
        rank: Whole | None,
        entries: Explicit | None,
        inverts: Matrix | None,
    ) -> None:
        self.handle, self.name, self.shape, self.rank = handle, name, sides, rank
        self.properties, self.entries, self.inverts = with_consequences(properties), entries, inverts
        self.is_named = name.isidentifier()

    def __repr__(self) -> str:
        return self.name


class Root(Matrix):
    """A positive constant matrix to the power halves/2, which is odd. A negative one knows the `inverse`."""

    def __init__(self, square: Matrix, halves: int, inverse: Matrix | None) -> None:
        self.square, self.halves, self.inverse, self.shape = square, halves, inverse, square.shape
        self.properties = square.properties & {"real", "symmetric"} | {"hermitian", "positive"}

    def __repr__(self) -> str:
        return f"{self.square}^({self.halves}/2)"


class Operator(Matrix):
    """A matrix whose entries, 0 and ±1, follow from its sizes."""

    properties = frozenset(["real"])

    @property
    def is_numerical(self) -> bool:
        return all(isinstance(size, int) for size in self.shape)

    def nonzero_entries(self) -> Iterator[tuple[int, int, int]]:
        """The rows, columns and values, for a numerical operator."""
        raise NotImplementedError


def _number(value: Whole) -> int:
    assert isinstance(value, int)
    return value


class Identity(Operator):
    properties = with_consequences(["real", "symmetric", "involution"])

    def __init__(self, size: Whole) -> None:
        self.shape = size, size

    def nonzero_entries(self) -> Iterator[tuple[int, int, int]]:
        return ((k, k, 1) for k in range(_number(self.shape[0])))

    def __repr__(self) -> str:
        return "I"


class Window(Operator):
    """The matrix W for which M·W is `length` columns of M, from `start` on."""

    properties = frozenset(["real", "isometry"])

    def __init__(self, size: Whole, start: Whole, length: Whole) -> None:
        self.shape, self.start = (size, length), start

    @property
    def is_numerical(self) -> bool:
        return super().is_numerical and isinstance(self.start, int)

    def nonzero_entries(self) -> Iterator[tuple[int, int, int]]:
        return ((_number(self.start) + k, k, 1) for k in range(_number(self.shape[1])))

    def __repr__(self) -> str:
        return f"I[:, {self.start or ''}:{self.start + self.shape[1]}]"


class Ones(Operator):
    def __init__(self, rows: Whole, columns: Whole) -> None:
        self.shape = rows, columns

    def nonzero_entries(self) -> Iterator[tuple[int, int, int]]:
        return ((i, j, 1) for i, j in product(*(range(_number(size)) for size in self.shape)))

    def __repr__(self) -> str:
        return f"OneMatrix{self.shape}"


class Form(Operator):
    """The symplectic form J = [[0, I], [−I, 0]]."""

    properties = frozenset(["real", "isometry", "coisometry"])

    def __init__(self, size: Whole) -> None:
        self.shape = size, size

    def nonzero_entries(self) -> Iterator[tuple[int, int, int]]:
        half = _number(self.shape[0]) // 2
        return (entry for k in range(half) for entry in ((k, k + half, 1), (k + half, k, -1)))

    def __repr__(self) -> str:
        return "J"


class Brauer(Operator):
    """On k factors of one size, it joins in pairs the points: k row indices, and then k column indices."""

    def __init__(self, pairs: Pairs, size: Whole) -> None:
        self.pairs, self.size, self.shape = pairs, size, (power(size, len(pairs)),) * 2

    @staticmethod
    def of(pairs: Sequence[Sequence[int]], size: Whole) -> "Brauer":
        return Brauer(tuple(sorted((min(pair), max(pair)) for pair in pairs)), size)

    def transpose(self) -> "Brauer":
        k = len(self.pairs)
        return Brauer.of([[(point + k) % (2 * k) for point in pair] for pair in self.pairs], self.size)

    def sizes(self) -> Iterator[Whole]:
        yield from (*self.shape, self.size)

    def nonzero_entries(self) -> Iterator[tuple[int, int, int]]:
        k, size = len(self.pairs), _number(self.size)
        strides = [sum(size ** (2 * k - 1 - point) for point in pair) for pair in self.pairs]
        for indices in product(range(size), repeat=k):
            row, column = divmod(sum(map(int.__mul__, indices, strides)), size**k)
            yield row, column, 1

    def __repr__(self) -> str:
        return f"BrauerOperator({self.pairs}, {self.size})"


class Kronecker(Matrix):
    def __init__(self, words: tuple[Word, ...]) -> None:
        self.words = words
        self.shape = prod(shape(word)[0] for word in words), prod(shape(word)[1] for word in words)

    def __repr__(self) -> str:
        return f"KroneckerProduct({', '.join(map(text_of, self.words))})"


class PartialTrace(Matrix):
    """Of a word on a product of spaces of the sizes `factors`, over those numbered `out`."""

    def __init__(self, word: Word, factors: tuple[Whole, ...], out: tuple[int, ...]) -> None:
        self.words, self.factors, self.out = (word,), factors, out
        self.shape = (prod(size for k, size in enumerate(factors) if k not in out),) * 2

    def sizes(self) -> Iterator[Whole]:
        yield from (*super().sizes(), *self.factors)

    def __repr__(self) -> str:
        return f"ptrace({text_of(self.words[0])}, {self.factors}, {self.out})"


def word_of(matrix: Matrix) -> Word:
    return (Letter(matrix),)


def identity(size: Whole) -> Word:
    return word_of(Identity(size))


def is_identity(word: Word) -> bool:
    return len(word) == 1 and isinstance(word[0].matrix, Identity)


def window(size: Whole, start: Whole, length: Whole) -> Word:
    return identity(size) if start == 0 and length == size else word_of(Window(size, start, length))


def kronecker(words: Sequence[Word]) -> Word:
    """The Kronecker product, with neighbouring identities merged."""
    joined: list[Word] = []
    for word in words:
        if joined and is_identity(word) and is_identity(joined[-1]):
            word = identity(shape(joined.pop())[0] * shape(word)[0])
        joined.append(word)
    joined = [word for word in joined if word != identity(1)] or joined
    return joined[0] if len(joined) == 1 else word_of(Kronecker(tuple(joined)))


def is_explicit(word: Word) -> bool:
    """Whether the product should be worked out as an array."""
    kinds = {letter.matrix for letter in word}
    given = [matrix for matrix in kinds if isinstance(matrix, Constant) and matrix.entries is not None]
    operators = [matrix for matrix in kinds if isinstance(matrix, Operator) and matrix.is_numerical]
    if len(given) + len(operators) < len(kinds):
        return False
    sizes = (size for matrix in operators for size in matrix.shape)
    return bool(given) or all(isinstance(size, int) and size <= _WRITTEN_OUT for size in sizes)
