"""Monomials whose mean is 0, since multiplying one row or column by a sign or a phase changes them."""

from inthaar._algebra.fields import Field, Monomial
from inthaar._engines.parts import Entries


def coordinates(field: Field, entries: Entries) -> tuple[int, Monomial]:
    """The sign and the monomial, in the coordinates of the field's scalars, that the entries stand for."""
    sign, powers, dual = 1, dict[tuple[int, int], int](), field.dual(1)
    for (row, column, conjugated), power in entries:
        entry = (dual * row, dual * column) if conjugated else (row, column)
        powers[entry] = powers.get(entry, 0) + power
        if conjugated and row * column < 0 and power % 2:
            sign = -sign
    return sign, tuple(sorted(powers.items()))


def charges(field: Field, factors: Monomial, side: int) -> dict[int, int]:
    """For each row (side 0) or column (side 1) that has one, the power of a phase that it picks up."""
    totals: dict[int, int] = {}
    for entry, power in factors:
        index = abs(entry[side])
        totals[index] = totals.get(index, 0) + (power if entry[side] > 0 else -power)
    if field.is_real:
        return {index: 1 for index, total in totals.items() if total % 2}
    return {index: total for index, total in totals.items() if total}


def vanishes(field: Field, factors: Monomial) -> bool:
    return bool(charges(field, factors, 0) or charges(field, factors, 1))
