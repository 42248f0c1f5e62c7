"""Expansions on NumPy arrays. Nothing else in the package imports this one, or NumPy, until it is asked for."""

from hypexp_fast.numeric.arrays.function import lambdify

__all__ = ["lambdify"]
