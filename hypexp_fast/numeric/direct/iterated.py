"""An HPL whose argument depends on eps, by its definition: d H(a, w; z) = f_a(z) H(w; z) dz.

The constants of integration are the HPLs at eps = 0. They are the only numbers that the two routes share.
"""

from __future__ import annotations

from flint import acb

from hypexp_fast.base import tree
from hypexp_fast.base.errors import UndefinedError, UnsupportedError
from hypexp_fast.base.exact import exact, kernel, unsided
from hypexp_fast.base.tree import Node
from hypexp_fast.numeric.direct.laurent import Laurent
from hypexp_fast.numeric.direct.subtrees import Subtrees
from hypexp_fast.numeric.values import diverges, word_ball

_CORNERS = ((tree.ZERO, 0j), (tree.ONE, 1), (-tree.ONE, -1), (tree.IMAGINARY, 1j), (-tree.IMAGINARY, -1j))
_POLES = {"0": (), "1": (1,), "-1": (-1,), "i+": (1j, -1j), "i-": (1j, -1j)}  # the others have 1 and -1


def _corner(trees: Subtrees, z: Node) -> tuple[Node, complex] | None:
    """The point 0 or root of unity at which z starts, if it does."""
    near = trees.limit(z)
    return next(((v, at) for v, at in _CORNERS if near.contains(acb(at)) and trees.valuation(z - v) != 0), None)


def hpl_floor(trees: Subtrees, node: Node) -> int:
    word, z = node.data, unsided(node.args[0])[0]
    trees.require_finite(z, node)
    if "1/2" in word and trees.varies(z):
        raise UnsupportedError(f"the argument of {node} must be free of {trees.eps}; write it without the letter 1/2")
    if corner := _corner(trees, z):
        singular = [corner[1] in _POLES.get(letter, (1, -1)) for letter in word]
        if trees.varies(z) and (any(singular) if corner[1] else word[-1] == "0"):
            raise UndefinedError(
                f"the argument of {node} moves to the branch point {corner[0]} with {trees.eps}, so that it holds "
                f"log({trees.eps}) and has no Laurent series; take that term out"
            )
        if diverges(word, exact(corner[0])):
            raise UndefinedError(f"{node} diverges at {corner[0]}; move the point")
    return 0


def hpl_series(trees: Subtrees, node: Node, end: int) -> Laurent:
    word, (z, side) = node.data, unsided(node.args[0])
    corner = _corner(trees, z)
    start = acb(corner[1]) if corner else trees.on_axes(z)
    value = Laurent.of([word_ball(word, start, side)], end)
    if not trees.varies(z):
        return value.until(min(end, trees.series(z, end).end))
    rate = kernel(word[0], z) * (tree.hpl(word[1:], node.args[0]) if word[1:] else 1)
    low = min(trees.floor(rate), 0)
    slope = Laurent(trees.series(z, end - low).since(0).series.derivative())
    return value + Laurent((trees.series(rate, end - 1).since(low) * slope).since(0).series.integral())
