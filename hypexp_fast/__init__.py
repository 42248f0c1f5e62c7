"""Exact expansion of hypergeometric functions in the dimensional regulator."""

__version__ = "1.0.0"
