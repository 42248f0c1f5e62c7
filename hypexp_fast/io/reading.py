"""Any value that a caller may pass, as a tree. A library is only looked at if the value is its own."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

from flint import acb, arb, fmpq, fmpz

from hypexp_fast.base.errors import LimitError, ParseError, UndefinedError, UnsupportedError
from hypexp_fast.base.limits import DEFAULT_LIMITS, Limits
from hypexp_fast.base.tree import IMAGINARY, Node, number, symbol
from hypexp_fast.io.grammar import decimal
from hypexp_fast.io.names import symbol_name
from hypexp_fast.io.parser import Parsed, parse
from hypexp_fast.io.vocabulary import CONSTANTS

_MPMATH_CONSTANTS = {"pi": "pi", "e = exp(1)": "E", "Euler's constant": "Euler", "Catalan's constant": "Catalan"}


def library_of(value: object) -> str | None:
    """Whether a value is "sympy"'s or "symengine"'s, without importing either."""
    roots = {str(cls.__module__).partition(".")[0] for cls in type(value).__mro__}
    return "sympy" if "sympy" in roots else "symengine" if "symengine" in roots else None


def read(
    value: object,
    *,
    eps: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    originals: dict[str, object] | None = None,
) -> Parsed:
    """Read text, a number or an expression, and record the caller's symbols in `originals` by name.

    A float means its shortest decimal form.

    >>> read(0.1).tree, read(2 - 0.5j).tree
    (1/10, 2 - 1/2*I)
    """
    if isinstance(value, str):
        return parse(value, eps=eps, limits=limits)
    if isinstance(value, Node | Parsed):
        return value if isinstance(value, Parsed) else Parsed(value)
    if library_of(value) is None:
        return Parsed(read_number(value, limits))
    from hypexp_fast.io.foreign import read_expression

    try:
        return read_expression(value, eps, limits, {} if originals is None else originals)
    except RecursionError:
        raise LimitError("the expression is nested too deeply for Python's stack; split it up") from None


def read_number(value: Any, limits: Limits) -> Node:
    """The exact value of a Python, FLINT, NumPy or mpmath number."""
    kind = type(value).__name__
    if kind == "ndarray" and value.ndim == 0:
        return read_number(value[()], limits)
    if kind == "constant" and (name := _MPMATH_CONSTANTS.get(getattr(value, "name", ""))):
        return CONSTANTS[name]
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        value = fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, fmpz | fmpq):
        limits.check("digits", fmpq(value).height_bits() * 0.30103 - 1, "the number of digits of a number")
        return number(value)
    if isinstance(value, arb):
        if not (value.is_exact() and value.is_finite()):
            raise UnsupportedError(f"the ball {value} is not an exact number; pass its .mid(), a fraction or text")
        mantissa, exponent = value.man_exp()
        limits.check("digits", int(abs(exponent)) * 3 // 10, "the decimal exponent of a number")
        return read_number(mantissa * fmpq(2) ** int(exponent), limits)
    if kind == "mpf" and value == value and type(value)(str(value)) != value:  # it prints fewer digits than it has
        return read_number(arb(value), limits)
    if (isinstance(value, numbers.Real) and not isinstance(value, bool)) or kind == "Decimal":
        return read_decimal(str(value), limits)
    if isinstance(value, acb | numbers.Complex) and not isinstance(value, bool):
        real, imaginary = read_number(value.real, limits), read_number(value.imag, limits)
        return real + imaginary * IMAGINARY if imaginary.data else real
    raise ParseError(f"cannot read a value of type {kind}; give text, a number, or a SymPy or SymEngine expression")


def read_decimal(text: str, limits: Limits) -> Node:
    """The exact value of a floating-point number as its library prints it."""
    digits = text.lstrip("+-")
    if not digits[:1].isdigit() and not digits.startswith("."):
        raise UndefinedError(f"{text} is not a finite number; give a finite one")
    return -decimal(digits, limits) if text[0] == "-" else decimal(digits, limits)


def read_key(key: object, originals: dict[str, object] | None = None, heads: tuple[str, ...] = ()) -> Node:
    """A key of `subs` or `at`: a symbol, a constant such as EulerGamma or zeta(3), or a function in `heads`."""
    if isinstance(key, str) and originals and symbol_name(key) in originals:
        return symbol(symbol_name(key))
    if isinstance(key, str) and symbol_name(key).isidentifier() and symbol_name(key) not in CONSTANTS:
        return symbol(symbol_name(key))
    # A key only names a symbol, so its assumptions need not match those in the expression.
    own: dict[str, object] = {}
    node = read(key, originals=own).tree
    if node.head not in ("symbol", *heads) and (node.symbols or node.head in ("number", "add", "mul")):
        raise ParseError(f"the key {node!r} is neither a symbol nor a constant; solve for one symbol and use its name")
    for name, original in own.items():
        if originals is not None:
            originals.setdefault(name, original)
    return node


def positive_symbols(originals: Mapping[str, object]) -> frozenset[str]:
    """The names of the symbols that SymPy knows to be positive."""
    return frozenset(name for name, s in originals.items() if getattr(s, "is_positive", None) is True)


def is_readable(value: object) -> bool:
    """Whether `read` is meant for values of this type."""
    return isinstance(value, str | numbers.Number | fmpz | fmpq | arb | acb) or library_of(value) is not None
