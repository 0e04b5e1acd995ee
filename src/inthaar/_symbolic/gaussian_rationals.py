"""Exact complex entries, whose products need no expanding, as those of SymPy do."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy


@dataclass(frozen=True, slots=True)
class GaussianRational:
    real: int | Fraction
    imag: int | Fraction

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, int | Fraction | GaussianRational):
            return self._sympy_() + other
        return GaussianRational(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, int | Fraction | GaussianRational):
            return self._sympy_() * other
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return GaussianRational(a * c - b * d, a * d + b * c)

    __radd__, __rmul__ = __add__, __mul__

    def conjugate(self) -> "GaussianRational":
        return GaussianRational(self.real, -self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def _sympy_(self) -> Any:
        return sympy.Rational(self.real) + sympy.I * sympy.Rational(self.imag)
