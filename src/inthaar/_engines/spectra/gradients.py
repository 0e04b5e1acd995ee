"""A word that repeats a pattern, but is not closed into a trace, is the gradient of one that is.

Since the gradient of tr (Y B)^k with respect to B is k Y (B Y)^(k−1), the mean of that word is the gradient
of a polynomial in the traces of powers of B. It may stand between constants, in an entry or a trace.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from inthaar._combinatorics.partitions import Partition, replaced
from inthaar._engines.parts import Part
from inthaar._integrand.atoms import Atom, Entry, Open, Trace, with_word
from inthaar._integrand.words import Word, is_random


class Opening(NamedTuple):
    """An atom with a gap in its word."""

    atom: Trace | Entry | Open
    left: Word
    right: Word

    def filled(self, word: Word) -> Atom:
        return with_word(self.atom, self.left + word + self.right)


def openings(part: Part) -> Iterator[tuple[Word, Opening]]:
    """If the part is one atom, its word from the first random letter to the last; in a trace, from each."""
    [(view, power), *others] = part.views
    if others or power > 1 or not isinstance(atom := view.atom, Trace | Entry | Open):
        return
    word = atom.word
    places = [k for k, letter in enumerate(word) if is_random((letter,))]
    if not isinstance(atom, Trace):
        yield word[places[0] : places[-1] + 1], Opening(atom, word[: places[0]], word[places[-1] + 1 :])
        return
    for last, first in zip(places[-1:] + places, places, strict=False):
        rotated, length = word[first:] + word[:first], (last - first) % len(word) + 1
        yield rotated[:length], Opening(atom, (), rotated[length:])


def gradient(powers: Partition) -> Iterator[tuple[int, int, Partition]]:
    """Of Π tr B^k: each term's factor, its power of B, and the traces that are left.

    >>> list(gradient((3, 1, 1)))
    [(3, 2, (1, 1)), (2, 0, (3, 1))]
    """
    return ((k * count, k - 1, replaced(powers, [k], [])) for k, count in Counter(powers).items())
