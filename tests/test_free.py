"""Moments of the free orthogonal and free symmetric quantum groups."""

import random
from itertools import permutations, product
from math import comb, factorial

import haarpy
import pytest
import sympy

from inthaar import ArgumentError, LimitError, MeasureError, free_moment

d = sympy.Symbol("d")
PEERS = {"O+": haarpy.haar_integral_free_orthogonal, "S+": haarpy.haar_integral_free_symmetric}


def paired_word(rng, pairs, letters):
    """Indices that some non-crossing pairing joins, so that the moment is seldom zero."""
    word = []
    for _ in range(pairs):
        place = rng.randint(0, len(word))
        word[place:place] = [rng.randrange(letters)] * 2
    return tuple(word)


def restless_word(rng, length, letters):
    """Indices with no equal neighbours, so that projectors do not merge."""
    word = [rng.randrange(letters)]
    while len(word) < length:
        word.append(rng.choice([letter for letter in range(letters) if letter != word[-1]]))
    return tuple(word)


def random_words(group, seed, half, letters=3):
    rng, word = random.Random(seed), paired_word if group == "O+" else restless_word
    return word(rng, half, letters), word(rng, half, letters)


@pytest.mark.parametrize("group", PEERS)
@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_haarpy(group, seed):
    words, size = random_words(group, seed, 2 + seed % 4), 4 + seed % 3
    expected = PEERS[group](words, size)
    assert free_moment(*words, f"{group}({size})") == expected
    assert free_moment(*words, f"{group}(d)").subs(d, size) == expected


@pytest.mark.parametrize("group", PEERS)
def test_symbolic_size_agrees_with_haarpy(group):
    for seed in range(4):
        words = random_words(group, seed, 3)
        assert sympy.cancel(free_moment(*words, f"{group}(d)") - PEERS[group](words, d)) == 0


@pytest.mark.parametrize("size", [1, 2, 3])
def test_small_free_symmetric_groups_are_classical(size):
    rng = random.Random(size)
    for length in [*range(8)] * 6:
        word = restless_word if size > 1 and length and rng.random() < 0.7 else None
        rows, columns = (
            word(rng, length, size) if word else [rng.randrange(size) for _ in range(length)] for _ in "ij"
        )
        columns = rows if rng.random() < 0.5 else columns
        hits = sum(
            all(p[j] == i for i, j in zip(rows, columns, strict=True)) for p in permutations(range(size))
        )
        expected = sympy.Rational(hits, factorial(size))
        assert free_moment(rows, columns, f"S+({size})") == expected
        assert free_moment(rows, columns, "S+(d)").subs(d, size) == expected


def test_free_orthogonal_group_of_size_one_is_a_sign():
    for length in range(11):
        word = [0] * length
        assert (
            free_moment(word, word, "O+(1)") == free_moment(word, word, "O+(d)").subs(d, 1) == 1 - length % 2
        )


@pytest.mark.parametrize("size", [2, 3])
def test_rows_are_orthonormal(size):
    over = f"O+({size})"
    for seed, (i, k) in product(range(4), [(0, 0), (0, 1)]):
        rows, columns = random_words("O+", seed, 4, 2)
        longer = (([*rows[:3], i, k, *rows[3:]], [*columns[:3], j, j, *columns[3:]]) for j in range(size))
        assert sum(free_moment(*words, over) for words in longer) == int(i == k) * free_moment(
            rows, columns, over
        )


@pytest.mark.parametrize(("over", "size", "length", "n"), [("O+(2)", 2, 8, 4), ("S+(4)", 4, 4, 4)])
def test_the_character_has_catalan_moments(over, size, length, n):
    total = sum(free_moment(word, word, over) for word in product(range(size), repeat=length))
    assert total == comb(2 * n, n) // (n + 1)


def test_spellings_and_sizes():
    word = [0, 0, 0, 0]
    for over in ["O+(d)", "o^+(d)", "O⁺(d)", "O^{+}(d)", "FreeOrthogonal(d)", " free orthogonal (d) "]:
        assert free_moment(word, word, over) == 2 / (d * (d + 1))
    assert free_moment(word, word, "FreeSymmetric(2^n)") == 2 ** -sympy.Symbol("n")
    assert free_moment(word, word, "O+(1000000000)") == sympy.Rational(2, 10**9 * (10**9 + 1))
    assert free_moment([], [], "S+(d)") == 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([0], [0], "O(d)"), MeasureError, "free quantum group"),
        (([0], [0], "O+"), MeasureError, "with its size"),
        (([0], [0], "O+(0)"), MeasureError, "positive"),
        (([0, 1], [0], "O+(d)"), ArgumentError, "one of each"),
        (([0, 3], [0, 1], "S+(3)"), ArgumentError, "from 0 to 2"),
        (([-1], [0], "S+(d)"), ArgumentError, "whole number"),
        ((3, [0], "S+(d)"), ArgumentError, "list of indices"),
        (([0] * 100, [0] * 100, "O+(d)"), LimitError, "limits=False"),
        (([0, 1] * 5000, [0, 1] * 5000, "S+(9)"), LimitError, "limits=False"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        free_moment(*arguments)
