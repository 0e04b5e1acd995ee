"""The paper's examples and tables, and its errata."""

import pytest
import sympy
from oracle import reference
from sympy.combinatorics import Permutation

from inthaar import lists, maple, symmetric, weingarten

d = sympy.Symbol("d")
PAIRED = (1, 1, 2, 2, 3, 3, 4, 4, 5, 5)

# A digit is an index. The paper prints 380 in the first row.
APPENDIX = {digits: tuple(row) for digits, row in reference("appendix").items()}


def indices(digits):
    return tuple(map(int, digits))


def row_of(I, J):
    counts = lists.class_counts(I, J, "O")
    return tuple(counts.get(cycles, 0) for cycles in symmetric.partitions(len(I) // 2))


def test_introduction():
    assert maple.IOL((1, 2, 2, 1), (1, 3, 1, 3)) == maple.IntO("g[1,1]*g[2,3]*g[2,1]*g[1,3]")
    assert maple.IOL((1, 2, 2, 1), (1, 3, 1, 3)) == -1 / (d * (d - 1) * (d + 2))
    assert maple.IUL((1, 2, 2, 4), (1, 3, 3, 5), (1, 2, 2, 5), (1, 3, 3, 4)) == 0


def test_preliminaries():
    assert symmetric.conjugate((4, 3, 1)) == (3, 2, 2, 1)
    assert symmetric.cycle_type(Permutation([[0, 1, 3], [2, 4], [5, 8]])) == (3, 2, 2, 1, 1)
    assert symmetric.coset_type(Permutation([[0, 2, 3], [1, 4]], size=6)) == (3,)
    assert symmetric.coset_type(Permutation([[0, 1, 3], [4, 5]])) == (2, 1)


@pytest.mark.parametrize("cycles", symmetric.partitions(3))
def test_the_three_formulas_of_section_3(cycles):
    def dimension(shape):
        return symmetric.character(shape, [1] * sum(shape))

    unitary = orthogonal = symplectic = 0
    for shape in symmetric.partitions(3):
        schur = symmetric.jack(shape, 1, "P").at_ones(7)
        zonal, twisted = (symmetric.jack(shape, a).at_ones(7) for a in (2, sympy.S.Half))
        unitary += dimension(shape) ** 2 * symmetric.character(shape, cycles) / schur
        orthogonal += dimension([2 * k for k in shape]) * symmetric.zonal_spherical(shape, cycles) / zonal
        symplectic += dimension(shape * 2) * symmetric.twisted_zonal_spherical(shape, cycles) / twisted
    assert unitary / 36 == weingarten(cycles, "U(7)")
    assert orthogonal * 48 / 720 == weingarten(cycles, "O(7)")
    assert symplectic * 48 / 720 == 2**3 * weingarten(cycles, "Sp(14)")  # the paper lacks the factor 2ⁿ


def test_equal_multiplicity_partitions_do_not_give_equal_unitary_integrals():
    assert maple.IUL((1, 2), (1, 2), (1, 2), (1, 2)) == 1 / ((d - 1) * (d + 1))
    assert maple.IUL((1, 2), (1, 2), (1, 2), (2, 1)) == -1 / (d * (d - 1) * (d + 1))


def test_lattice_of_section_5_2():
    nodes, edges = lists.young_lattice(4)
    shapes = [shape for n in range(1, 5) for shape in symmetric.partitions(n)]
    assert nodes == dict(zip(shapes, (1, 2, 1, 8, 6, 1, 48, 32, 12, 12, 1), strict=True))
    drawn = [
        (1, 2, 2), (1, 3, 1), (2, 4, 4), (2, 5, 1), (3, 5, 4), (3, 6, 1), (4, 7, 6),
        (4, 8, 1), (5, 8, 4), (5, 9, 2), (5, 10, 1), (6, 10, 6), (6, 11, 1),
    ]  # fmt: skip
    assert edges == {(shapes[a - 1], shapes[b - 1]): weight for a, b, weight in drawn}
    assert symmetric.jack((4,), 2).in_power_sums().items() <= nodes.items()


def test_first_example_of_section_5_4():
    I, J = indices("11111122"), indices("11111212")
    assert lists.reduce_lists(I, J, "O") == [(15, I, indices("11223434"))]
    assert lists.equivalent((I, indices("11223434")), (indices("11111212"), PAIRED[:8]), "O")
    assert sum(row_of(I, J)) == 225
    assert lists.integral(I, J, "O") == 15 * lists.integral(indices("11111212"), PAIRED[:8], "O")


def test_second_example_of_section_5_4():
    I, J = indices("1111222233"), indices("1122111212")
    columns = [
        (3, "1144223535", (0, 0, 12, 6, 6, 3, 0)),
        (12, "1145223435", (48, 48, 0, 12, 0, 0, 0)),
        (6, "1244123535", (24, 12, 12, 0, 6, 0, 0)),
        (12, "1245123435", (72, 0, 36, 0, 0, 0, 0)),
        (12, "1245133425", (48, 24, 24, 0, 12, 0, 0)),
    ]
    assert lists.reduce_lists(I, J, "O") == [(m, I, indices(digits)) for m, digits, _ in columns]
    for multiplicity, digits, column in columns:
        assert tuple(multiplicity * count for count in row_of(I, indices(digits))) == column
    assert row_of(I, J) == (192, 84, 84, 18, 24, 3, 0)


def test_appendix():
    printed = [(indices(digits), row) for digits, row in APPENDIX.items()]
    assert [(I, row_of(I, PAIRED)) for I, _ in printed] == printed
    assert [(I, tuple(row.values())) for I, row in lists.counts_table(10).items()][:18] == printed
