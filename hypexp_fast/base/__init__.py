"""Errors, limits, the expression tree, exact coefficients and FLINT's precision."""
