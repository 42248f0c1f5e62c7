"""A closer look at whether a sum is zero.

At a number, a logarithm may be held as a constant or inside words, depending on the alphabet that it came in.
"""

from __future__ import annotations

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import Coefficient
from hypexp_fast.base.exact import exact
from hypexp_fast.base.limits import Limits
from hypexp_fast.base.tree import Node
from hypexp_fast.hpl.alphabets import INTEGER
from hypexp_fast.hpl.display import display
from hypexp_fast.hpl.terms import Terms, arguments_of
from hypexp_fast.hpl.words import add_to


def vanishes(terms: Terms, limits: Limits) -> bool:
    """Whether the sum cancels in Lyndon words, once all logarithms of numbers are constants."""
    if all(argument.x.symbols for argument in arguments_of(terms)):
        return not terms
    left: dict[tuple[Node, ...], Coefficient] = {}
    for c, functions in display(terms, "minimal", INTEGER.letters, limits):
        others = []
        for function in functions:
            base, exponent = function.args if function.head == "pow" else (function, tree.ONE)
            if not base.symbols and (logarithm := _logarithm(base)):
                c *= exact(logarithm**exponent, limits)
            else:
                others.append(function)
        add_to(left, tuple(others), c)
    return not left


def _logarithm(node: Node) -> Node | None:
    """A function of weight one, as a logarithm."""
    if node.head == "hpl" and len(node.data) == 1:
        sign = -int(node.data[0])
        return sign * tree.call("log", 1 + sign * node.args[0])
    if node.head == "G" and len(node.args) == 2:
        return tree.call("log", 1 - node.args[1] / node.args[0])
    return node if node.head == "log" else None
