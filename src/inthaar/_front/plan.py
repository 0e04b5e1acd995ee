"""The plan that `explain` returns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, latex

from inthaar._errors import quoted
from inthaar._front.problem import Problem
from inthaar._integral.integral import Integral
from inthaar._runtime import LIMITS, roughly
from inthaar._symbolic.matrices import RandomMatrix


@dataclass(frozen=True, repr=False)
class Plan:
    """What `integrate` would do. It prints as text, and in a notebook as mathematics.

    Attributes:
        integrand: The integrand as it was read, with indices from 0.
        matrices: The random matrices.
        terms: The number of terms after expanding.
        engines: For each engine, how many distinct tasks it gets once equivalent terms are merged.
        cost: The estimated steps of work; a step is about a microsecond.
        holds_from: For each symbolic size, a value from which the general formula is sure to be right.
    """

    integrand: Any
    matrices: tuple[RandomMatrix, ...]
    terms: int
    engines: dict[str, int]
    cost: float
    holds_from: dict[Expr, int]

    def _lines(self) -> dict[str, str]:
        work = ", ".join(f"{engine} × {count}" for engine, count in self.engines.items())
        return {
            "terms": str(self.terms),
            "engines": work or "none needed",
            "work": f"about {roughly(self.cost)} steps"
            + ", past the limit" * (self.cost > LIMITS["steps of work"]),
        }

    def __repr__(self) -> str:
        sizes = " and ".join(f"{size} ≥ {least}" for size, least in self.holds_from.items())
        lines = {
            "integrand": f"{quoted(self.integrand, 2000)}   (indices from 0)"
            if self.integrand.has(sympy.matrices.expressions.matexpr.MatrixElement)
            else quoted(self.integrand, 2000),
            "random": ", ".join(
                f"{m} in {m._measure.name}({', '.join(map(str, _sizes(m)))})" for m in self.matrices
            )
            or "nothing",
            "constant": ", ".join(f"{m} ({m.rows} × {m.cols})" for m in self._constants()),
            **self._lines(),
            "holds for": sizes,
        }
        return "\n".join(f"{name + ':':11}{text}" for name, text in lines.items() if text)

    def _constants(self) -> list[Any]:
        return sorted(
            (m for m in self.integrand.atoms(sympy.MatrixSymbol) if not isinstance(m, RandomMatrix)), key=str
        )

    def _repr_latex_(self) -> str:
        measures = (
            rf"{latex(m)} \sim \mathrm{{{m._measure.name}}}({', '.join(map(latex, _sizes(m)))})"
            for m in self.matrices
        )
        rows = {
            "integrand": rf"\mathbb{{E}}\left[{latex(self.integrand)}\right]",
            "random": r",\ ".join(measures),
            **{name: rf"\text{{{text}}}" for name, text in self._lines().items()},
            "holds for": r",\ ".join(
                rf"{latex(size)} \ge {least}" for size, least in self.holds_from.items()
            ),
        }
        body = r" \\ ".join(rf"\text{{{name}}} & {text}" for name, text in rows.items() if text)
        return rf"$\begin{{array}}{{ll}} {body} \end{{array}}$"


def _sizes(matrix: RandomMatrix) -> Sequence[Expr]:
    layout = matrix._measure.layout
    return (
        matrix.shape
        if layout == "frame" or (layout == "rectangular" and matrix.rows != matrix.cols)
        else [matrix.rows]
    )


def plan_of(problem: Problem, integrals: Sequence[Integral]) -> Plan:
    steps = [step for integral in integrals for step in integral.steps()]
    sizes = sorted(
        {size for integral in integrals for size in integral.random_sizes if size.free_symbols}, key=str
    )
    return Plan(
        problem.expression,
        tuple(sorted(problem.expression.atoms(RandomMatrix), key=str)),
        sum(len(integral.polynomial) for integral in integrals),
        dict(sorted(Counter(step.engine for step in steps).items())),
        sum(step.cost for step in steps),
        {size: max(integral.holds_from(size) for integral in integrals) for size in sizes},
    )
