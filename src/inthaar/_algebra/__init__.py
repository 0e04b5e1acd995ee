"""Rational functions, Jack polynomials and Weingarten functions, on FLINT."""
