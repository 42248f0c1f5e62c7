"""Powers, and the functions of one argument, of a Laurent series.

Each rule is a pair: the first function gives a floor and refuses what has no Laurent series; the second expands.
"""

from __future__ import annotations

from math import factorial

from flint import acb, acb_series

from hypexp_fast.base.errors import UndefinedError, UnsupportedError
from hypexp_fast.base.exact import polygamma_order, unsided
from hypexp_fast.base.tree import Node, call
from hypexp_fast.numeric.direct.laurent import Laurent
from hypexp_fast.numeric.direct.subtrees import Subtrees


def _whole_exponent(trees: Subtrees, node: Node) -> int | None:
    base, exponent = node.args
    if exponent.head == "number":
        return exponent.integer
    if trees.valuation(base) == 0:
        return None
    found = trees.whole(exponent)
    return found.n if found and found.contact is None else None


def _inverts_gamma(node: Node) -> bool:
    return node.args[0].head == "gamma" and (node.args[1].integer or 0) < 0


def _as_exponential(trees: Subtrees, node: Node) -> Node | None:
    """The power as an exponential if its exponent may have a pole, which the logarithm can cancel."""
    base, exponent = node.args
    if trees.floor(exponent) < 0 and trees.valuation(base) == 0:
        return call("exp", exponent * call("log", base))
    return None


def power_floor(trees: Subtrees, node: Node) -> int:
    base, exponent = node.args
    if _inverts_gamma(node):
        trees.require_finite(base.args[0], base)
        return 0
    if exponential := _as_exponential(trees, node):
        return trees.floor(exponential)
    n = _whole_exponent(trees, node)
    if n is not None and n >= 0:
        return n * trees.floor(base)
    valuation = trees.valuation(base)
    if n is not None:
        if valuation is None:
            raise UndefinedError(f"the divisor {base} is zero here; move the point, or regulate the divisor")
        return n * valuation
    trees.require_finite(exponent, node)
    if valuation is None and not trees.limit(exponent).real > 0:
        raise UndefinedError(f"{node} has no value, since its base is zero; move the point, or regulate the base")
    if valuation:
        raise UndefinedError(
            f"{node} has a branch point at {trees.eps} = 0, so no Laurent series; take that power out as a factor"
        )
    return 0


def power_series(trees: Subtrees, node: Node, end: int) -> Laurent:
    base, exponent = node.args
    if exponential := _as_exponential(trees, node):
        return trees.series(exponential, end)
    n = _whole_exponent(trees, node)
    if n is None:
        if trees.valuation(base) is None:
            return Laurent.of([], end)
        return (trees.series(base, end).log(_log_side(trees, base)) * trees.series(exponent, end).since(0)).exp()
    if n == 0:
        return Laurent.of([1], end)
    if _inverts_gamma(node):
        return trees.sharpened(base.args[0], end).reciprocal_gamma() ** -n
    low = trees.floor(node) // n
    return trees.series(base, low + end - n * low).since(low) ** n


def _log_side(trees: Subtrees, z: Node) -> int:
    return 0 if trees.limit(z).real > 0 else trees.side(z, 1)


def function_floor(trees: Subtrees, node: Node) -> int:
    head, z = node.head, node.args[-1]
    if head not in ("exp", "sin", "cos", "log", "gamma", "loggamma", "polygamma", "zeta"):
        raise UnsupportedError(
            f"{node} cannot be expanded numerically: its argument must be free of {trees.eps} and of any pFq, "
            "and distributions have no values; write it with logarithms, or integrate it first"
        )
    if head == "log":
        if (valuation := trees.valuation(z)) is None:
            raise UndefinedError(f"{node} has no value, since its argument is zero; move the point")
        if valuation:
            raise UndefinedError(f"{node} holds log({trees.eps}), which has no Laurent series; take that term out")
        return 0
    trees.require_finite(z, node)
    multiplicity = 1
    if head == "polygamma":
        multiplicity += polygamma_order(node)
        trees.limits.check("shifts", multiplicity - 1, f"the order of {node}")
    found = None if head in ("exp", "sin", "cos") else trees.whole(z)
    if found is None or (found.n != 1 if head == "zeta" else found.n > 0):
        return 0
    if found.contact is None:
        raise UndefinedError(f"{node} is at a pole for all {trees.eps}; regulate it, as in {found.n} + {trees.eps}")
    if head == "loggamma":
        raise UndefinedError(f"{node} holds log({trees.eps}), which has no Laurent series; shift its argument")
    return -multiplicity * found.contact


def function_series(trees: Subtrees, node: Node, end: int) -> Laurent:
    head, argument, pole = node.head, unsided(node.args[-1])[0], -trees.floor(node)
    z = trees.sharpened(argument, end + 2 * pole) if pole else trees.series(argument, end).since(0)
    if z.end <= 0:
        return Laurent.of([], -pole, -pole)
    if head == "log":
        return z.log(_log_side(trees, node.args[0]))
    if head == "polygamma":
        return _polygamma(trees, polygamma_order(node), z)
    if head == "gamma" and pole:
        return z.reciprocal_gamma() ** -1
    if head == "zeta" and pole:
        return Laurent(z.series.zeta(deflate=True)) + (z - 1) ** -1
    return Laurent(getattr(z.series, "lgamma" if head == "loggamma" else head)())


def _polygamma(trees: Subtrees, order: int, z: Laurent) -> Laurent:
    """Taylor's series about the constant term, after the recurrence has moved it off a pole."""
    steps = 0 if z.whole is None else max(1 - z.whole, 0)
    trees.limits.check("shifts", steps, "the shift of a polygamma function from its pole")
    taylor = acb_series([z[0] + steps, 1], prec=z.end + order + 1).lgamma()
    for _ in range(order + 1):
        taylor = taylor.derivative()
    change = acb_series([0, *z.series.coeffs()[1:]], prec=z.end)
    total = Laurent(taylor(change)) if len(change) else Laurent.of([taylor[0]], z.end)  # FLINT composes with no zero
    for k in range(steps):
        total -= (z + k).stripped() ** -(order + 1) * acb((-1) ** order * factorial(order))
    return total
