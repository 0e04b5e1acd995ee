"""The powers of a matrix in a network, which are chains of its copies."""

from collections import Counter
from typing import NamedTuple

from inthaar._engines.parts import Part
from inthaar._integrand.atoms import words_in
from inthaar._integrand.matrices import Random
from inthaar._integrand.networks import Factor, Network, sides
from inthaar._integrand.words import Word


class Chain(NamedTuple):
    """Equal copies, of which each passes its columns to the next as rows, and to nothing else."""

    ends: Factor  # their label, with the rows of the first and the columns of the last
    length: int


class Chains(NamedTuple):
    others: list[Factor]
    powers: list[Chain]
    traces: list[Chain]  # those that close up


def has_power(part: Part, matrix: Random) -> bool:
    """Whether two copies of the matrix are neighbours somewhere. It takes no network to tell."""
    return any(_has_power(word, matrix) for atom, _ in part.factors for word in words_in(atom))


def _has_power(word: Word, matrix: Random) -> bool:
    inner = (each for letter in word for each in letter.matrix.words)
    neighbours = zip(word, word[1:] + word[:1], strict=True) if word[1:] else ()
    return any(a == b and a.matrix is matrix for a, b in neighbours) or any(
        _has_power(w, matrix) for w in inner
    )


def chains_of(matrix: Random, network: Network) -> Chains:
    holders = Counter(index for _, indices in network for index in indices)
    copies = {place: factor for place, factor in enumerate(network) if factor[0].matrix is matrix}
    by_rows = {(factor[0], sides(factor)[0]): place for place, factor in copies.items()}
    following = {
        place: by_rows[factor[0], columns]
        for place, factor in copies.items()
        if (factor[0], columns := sides(factor)[1]) in by_rows and {holders[i] for i in columns} == {2}
    }
    found = Chains([factor for place, factor in enumerate(network) if place not in copies], [], [])
    unseen = set(copies)
    # Chains begin where nothing leads in. What is left after them is rings.
    for first in [*sorted(unseen - set(following.values())), *copies]:
        if first not in unseen:
            continue
        places = [first]
        while following.get(places[-1], first) != first:
            places.append(following[places[-1]])
        unseen -= set(places)
        ends = copies[first][0], sides(copies[first])[0] + sides(copies[places[-1]])[1]
        (found.traces if places[-1] in following else found.powers).append(Chain(ends, len(places)))
    return found
