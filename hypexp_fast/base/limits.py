"""The stated limits. They are checked before the work, because FLINT aborts the process when memory runs out."""

from __future__ import annotations

from dataclasses import dataclass, fields

from hypexp_fast.base.errors import HypExpError, LimitError


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on one request; pass a larger one as `limits=Limits(terms=10**8)`.

    order       the highest power of eps, the deepest pole, and the weight of a word
    shifts      the sum of the integer steps between a function's parameters and those of its basis
    parameters  the number of upper or of lower parameters of a pFq
    nesting     the depth of an expression
    digits      the decimal length of an exact number, and the digits of a numerical value
    terms       the predicted size of a result
    """

    order: int = 100
    shifts: int = 500
    parameters: int = 30
    nesting: int = 100
    digits: int = 10_000
    terms: int = 10**7

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            whole = value.is_integer() if isinstance(value, float) else hasattr(value, "__index__")
            if whole and not isinstance(value, bool):
                value = int(value)
                object.__setattr__(self, field.name, value)
            if not isinstance(value, int) or isinstance(value, bool) or value < 0:
                raise HypExpError(f"the limit {field.name}={value!r} is not a count; give a whole number, 0 or more")

    def check(self, name: str, value: float, what: str) -> None:
        """Refuse if `value`, described by `what`, is past the limit `name`."""
        limit = getattr(self, name)
        if value > limit:
            shown = "over 1e300" if value > 1e300 else f"{value:.3g}" if value >= 1e9 else f"{value:.0f}"
            raise LimitError(
                f"{what} is {shown}, past the limit {name}={limit}; "
                f"raise it with limits=Limits({name}=...) or --limit {name}=..."
            )


DEFAULT_LIMITS = Limits()
