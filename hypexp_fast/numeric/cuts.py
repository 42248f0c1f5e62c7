"""The functions with a cut in the caller's own expression, and how their arguments move through substitutions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from hypexp_fast.base import tree
from hypexp_fast.base.errors import UnsupportedError
from hypexp_fast.base.exact import derivative
from hypexp_fast.base.tree import Node

# Each kind of cut is the negative axis of offset + sign * z, for the function's argument z.
CUTS: Mapping[str, tuple[int, int]] = {"pfq": (1, -1), "hpl": (1, -1), "hpl-1": (1, 1), "hpl0": (0, 1), "log": (0, 1)}
UNSIDED = ""  # a name in `Source.drift` that no symbol has


class Source(NamedTuple):
    """The argument of a function with a cut, at regulator 0."""

    value: Node
    # a key of `CUTS`; a power is a "log", and an HPL is one source for each of its cuts
    kind: str
    # derivatives by the symbols that have been substituted since: they still move
    drift: tuple[tuple[str, Node], ...] = ()
    # (a, b) where the infinitesimal of a outranks that of b here, whatever their general order
    ahead: tuple[tuple[str, str], ...] = ()

    @property
    def quantity(self) -> Node:
        """What is negative on the cut."""
        offset, sign = CUTS[self.kind]
        return offset + sign * self.value

    @property
    def tie(self) -> int:
        """0 for a source of the caller's. For one of `Sides.ties`, the side of its quantity if no side is given."""
        return dict(self.drift).get(UNSIDED, tree.ZERO).integer or 0

    def with_quantity(self, v: Node) -> Source:
        offset, sign = CUTS[self.kind]
        return self._replace(value=sign * (v - offset))

    def substituted(self, values: Mapping[str, Node], former: Mapping[str, str] | None = None) -> Source:
        """`former` renames the symbols that the values use in a new meaning.

        A symbol outranks those in its value, or u = -s-t would lose its own i0 to those of s and t.
        """
        if not self.drift and self.value.symbols.isdisjoint(values):
            return self
        drift, former = dict(self.drift), former or {}
        ahead = {(former.get(a, a), former.get(b, b)) for a, b in self.ahead}
        for name in sorted(self.value.symbols.intersection(values)):
            drift[name] = drift.get(name, tree.ZERO) + slope_of(self.value, name)
            brought, name = values[name].symbols, former.get(name, name)
            ahead = {(a, b) for a, b in ahead if a not in brought} | {(name, b) for b in brought if b != name}
        moved = tuple(sorted((former.get(name, name), tree.substitute(d, values)) for name, d in drift.items()))
        return Source(tree.substitute(self.value, values), self.kind, moved, tuple(sorted(ahead)))

    def ranked(self, names: Iterable[str]) -> list[str]:
        """The names, and those that outrank them, with the largest infinitesimal first."""
        order, seen, ranking = list(names), set(), []

        def add(name: str) -> None:
            if name not in seen:
                seen.add(name)
                before = {a for a, b in self.ahead if b == name}
                for other in [*filter(before.__contains__, order), *sorted(before)]:
                    add(other)
                ranking.append(name)

        for name in order:
            add(name)
        return ranking


def slope_of(node: Node, name: str) -> Node:
    try:
        return derivative(node, name)
    except UnsupportedError:
        return tree.call("derivative", node)  # an error, but only if a side ever depends on it


def branches(node: Node) -> list[tuple[int, str]]:
    """(which argument, kind) for each cut of the node along the real axis."""
    if node.head == "log" or (node.head == "pow" and node.args[1].integer is None):
        return [(0, "log")]
    if node.head != "hpl":
        return [(len(node.args) - 1, "pfq")] if node.head == "pfq" else []
    both = not {"+", "-", "1/2"}.isdisjoint(node.data)
    has = {"hpl": both or "1" in node.data, "hpl-1": both or "-1" in node.data, "hpl0": node.data[-1:] == ("0",)}
    return [(0, kind) for kind in has if has[kind]]
