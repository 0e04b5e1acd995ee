"""The choice of an engine for each monomial of U, O or Sp.

Costs are in steps of about a microsecond. Each is a product of powers of a few counts, and the exponents are
a least-squares fit to timings of random monomials and dense blocks; `benchmarks/planner.py` tests the choice.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import exp, lgamma, log, sqrt

from flint import fmpq

from inthaar._algebra.weingarten import table_cost
from inthaar._combinatorics.partitions import about_partitions
from inthaar._engines.closed_forms import is_one_line, one_line_mean, vanishes
from inthaar._engines.columns import column_mean
from inthaar._engines.fields import COMPLEX, QUATERNION, REAL, Field, Monomial, degree
from inthaar._engines.last_columns import last_columns
from inthaar._engines.normal_form import blocks, compacted, extent, normal_form, transposed
from inthaar._engines.tasks import UNIT, Task
from inthaar._engines.trails import weingarten_mean
from inthaar._runtime import cached

METHODS = ("auto", "columns", "weingarten")
Edges = Sequence[tuple[tuple[Hashable, Hashable], int]]

_COLUMN_EXPONENTS = {
    REAL: (2.22, 0.31, 0.13, 1.2, 0.95, -0.19),
    COMPLEX: (2.33, 0.26, 0.17, 1.6, 0.81, -0.08),
    QUATERNION: (3.62, 0.58, 0.07, 0.27, 0.97, -0.09),
}
# For two columns and for three: the degree outside the heaviest column that takes a second, and the growth.
_ONE_SECOND = {
    REAL: ((1024, 3.3), (107, 5.5)),
    COMPLEX: ((1024, 3.3), (73, 7)),
    QUATERNION: ((250, 3.5), (28, 7)),
}
_TRAIL_EXPONENTS = {
    REAL: (1.07, 1.02, -0.74, 0, 0.95),
    COMPLEX: (1.77, 1.13, -1.28, -0.5, 0.98),
    QUATERNION: (1.39, 0.95, -0.74, -0.04, 0.26),
}


def monomial_tasks(
    field: Field, terms: Mapping[Monomial, int] | Mapping[Monomial, fmpq], method: str
) -> list[tuple[int | fmpq, Task]]:
    """A combination of monomials as a combination of tasks, one for each normal form that does not vanish."""
    weights: dict[Task, int | fmpq] = defaultdict(int)
    for factors, weight in terms.items():
        sign, task = _signed_task(field, compacted(factors), method)
        weights[task] += sign * weight
    return [(weight, task) for task, weight in weights.items() if weight]


@cached(1 << 14)
def _signed_task(field: Field, factors: Monomial, method: str) -> tuple[int, Task]:
    if vanishes(field, factors):
        return 0, UNIT
    sign, normal = normal_form(field, factors)
    return sign, _choose(field, normal, method)


@cached(1 << 12)
def _choose(field: Field, factors: Monomial, method: str) -> Task:
    if not factors:
        return UNIT
    if method == "auto" and is_one_line(factors):
        return Task("closed form", one_line_mean, (field, factors), degree(factors) ** 2 / 100)
    graphs = [[((abs(i), -abs(j)), power) for (i, j), power in block] for block in blocks(factors)]
    tasks = [
        Task("columns", column_mean, (field, factors), column_cost(field, factors)),
        Task("weingarten", weingarten_mean, (field, factors), trail_cost(field, graphs)),
    ]
    return min((task for task in tasks if method in ("auto", task.engine)), key=lambda task: task.cost)


def column_cost(field: Field, factors: Monomial) -> float:
    height, width = extent(factors)
    rows, columns = defaultdict[int, Counter[int]](Counter), defaultdict[int, Counter[int]](Counter)
    for (i, j), power in transposed(factors) if height < width else factors:
        rows[abs(i)][abs(j)] += power
        columns[abs(j)][abs(i)] += power
    ordered = sorted(columns.values(), key=Counter.total)
    search = _power_law(_COLUMN_EXPONENTS[field], _column_counts(field, list(rows.values()), ordered))
    # High powers make the last two or three columns a product of large polynomials.
    second, third = (sum(column.total() for column in ordered[:-heavier]) for heavier in (1, 2))
    bulks = zip((second, sqrt(2 * second * third)), _ONE_SECOND[field], strict=True)
    return 300 + search + 1e6 * sum((bulk / scale) ** exponent for bulk, (scale, exponent) in bulks)


def trail_cost(field: Field, components: Sequence[Edges]) -> float:
    n = sum(power for edges in components for _, power in edges) // 2
    searches = (_power_law(_TRAIL_EXPONENTS[field], _trail_counts(edges)) for edges in components)
    return 150 + 1.5 * table_cost(n) + sum(searches)


def _power_law(exponents: Iterable[float], logarithms: Iterable[float]) -> float:
    return exp(min(sum(a * b for a, b in zip(exponents, logarithms, strict=True)), 700))


def _column_counts(field: Field, rows: list[Counter[int]], columns: list[Counter[int]]) -> tuple[float, ...]:
    """Logarithms of: the ways to spread the removed columns, early and last; the sizes; the symmetry."""
    moved, spreads = Counter[int](), [0.0]
    for removed, column in enumerate(columns[:-1], 1):
        moved += column
        left = len(columns) - removed
        spreads.append(sum(lgamma(x + left + 1) - lgamma(x + 1) - lgamma(left + 1) for x in moved.values()))
    early = max(spreads[: max(len(columns) - last_columns(field), 0) + 1])
    alike = Counter(frozenset(row.items()) for row in rows)
    symmetry = sum(lgamma(count + 1) for count in alike.values())
    return 1, early, spreads[-1], log(len(columns)), log(sum(map(Counter.total, columns))), symmetry


def _trail_counts(edges: Edges) -> tuple[float, ...]:
    """Logarithms of: the subgraphs; the chance that one is balanced at each vertex; the classes."""
    variances: dict[Hashable, float] = defaultdict(float)
    for ends, power in edges:
        for end in ends:
            variances[end] += power * (power + 2) / 12
    subgraphs = sum(log(power + 1) for _, power in edges)
    classes = log(about_partitions(sum(power for _, power in edges) / 2))
    return 1, subgraphs, len(variances), sum(map(log, variances.values())), classes
