"""Sides of cuts, decided in one place for both routes.

Every cut is asked about as the negative axis of some quantity v: the base of a power, the argument of a logarithm,
1-z for a pFq, and 1-z, 1+z or z for an HPL. The answer is the sign of v's infinitesimal imaginary part, or 0 for
the principal value. It comes from the arguments of the caller's own expression, its `sources`, so that it does not
depend on how a result happens to be written.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import Coefficient
from hypexp_fast.base.errors import HypExpError, UndefinedError, UnsupportedError
from hypexp_fast.base.exact import derivative, exact
from hypexp_fast.base.powers import Names, known_sign
from hypexp_fast.base.tree import Node
from hypexp_fast.numeric.values import is_negative, real_sign

Values = Mapping[str, Node]
# Trees to try in turn: the first whose real part is not zero has the sign of the side. If there is none, principal.
Rule = tuple[Node, ...]
_UNANALYSED = ("asin", "acos", "atan", "asinh", "acosh", "atanh", "loggamma")


class Source(NamedTuple):
    """The argument of a function with a cut, at regulator 0."""

    value: Node
    # "pfq", "hpl" or "log"; a power is a "log"
    kind: str
    # derivatives by the symbols that have been substituted since: they still move
    drift: tuple[tuple[str, Node], ...] = ()

    def substituted(self, values: Values) -> Source:
        if self.value.symbols.isdisjoint(values) and all(d.symbols.isdisjoint(values) for _, d in self.drift):
            return self
        drift = dict(self.drift)
        for name in self.value.symbols.intersection(values):
            drift[name] = drift.get(name, tree.ZERO) + _slope(self.value, name)
        moved = tuple(sorted((name, tree.substitute(d, values)) for name, d in drift.items()))
        return Source(tree.substitute(self.value, values), self.kind, moved)


def _slope(node: Node, name: str) -> Node:
    try:
        return derivative(node, name)
    except UnsupportedError:
        return tree.call("derivative", node)  # an error, but only if a side ever depends on it


def _branch(node: Node) -> tuple[int, str] | None:
    """(which argument, kind) if the node has a cut."""
    if node.head == "log" or (node.head == "pow" and node.args[1].integer is None):
        return 0, "log"
    return (len(node.args) - 1, node.head) if node.head in ("pfq", "hpl") else None


def _at_zero(node: Node, regulator: str | None) -> Node:
    return node if regulator is None else tree.substitute(node, {regulator: tree.ZERO})


@dataclass(frozen=True)
class Sides:
    """`word` is +1 for "above" and -1 for "below". `moving` lists (symbol, sign), largest infinitesimal first."""

    word: int = 0
    moving: tuple[tuple[str, int], ...] = ()
    positive: Names = frozenset()
    sources: frozenset[Source] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.word or self.moving)

    def remembering(self, node: Node, regulator: str | None) -> Sides:
        """With the sources of a lowered tree added."""
        found = set(self.sources)
        for part in tree.walk(node):
            if part.args and (branch := _branch(part)):
                value = _at_zero(part.args[branch[0]], regulator)
                if branch[1] != "log" or value.symbols:
                    found.add(Source(value, branch[1]))
        return replace(self, sources=frozenset(found))

    def substituted(self, values: Values) -> Sides:
        return replace(self, sources=frozenset(s.substituted(values) for s in self.sources)) if values else self

    def _exact(self, node: Node) -> Coefficient:
        return exact(node, positive=self.positive)

    def _related(self, v: Node) -> Iterator[tuple[Source, int, bool]]:
        """(source, the sign of dv/dsource, whether v is exactly 1 - source) where v is a real multiple of a cut's."""
        value = self._exact(v)
        for source in sorted(self.sources):
            if not v.symbols <= source.value.symbols | self.positive:
                continue
            try:
                u = self._exact(source.value)
            except HypExpError:
                continue
            for quantity, sign in [(u, 1)] if source.kind == "log" else [(1 - u, -1), (u, 1), (1 + u, 1)]:
                if quantity and (scale := known_sign(value / quantity, self.positive)):
                    yield source, sign * scale, source.kind != "log" and value == 1 - u
                    break

    def _motion(self, source: Source, sign: int) -> Rule:
        drift = dict(source.drift)
        return tuple(sign * way * (_slope(source.value, name) + drift.get(name, 0)) for name, way in self.moving)

    def rules(self, v: Node) -> list[Rule]:
        """What decides the side of v on its cut; all rules must give the same. Raises if nothing can."""
        if not self:
            return [()]
        related = list(self._related(v))
        if self.moving:
            own = [self._motion(source, sign) for source, sign, _ in related if source.value.symbols or source.drift]
            return own or [self._motion(Source(v, "log"), 1)]
        if any(itself for _, _, itself in related):
            return [(tree.number(-self.word),)]
        signs = {sign for source, sign, _ in related if source.kind != "log"}
        if related and not signs:
            raise UndefinedError(
                f"{v} lies on the cut of a power or logarithm, and a side for the argument of each pFq and HPL does "
                "not say on which side; give the sides of its symbols, as in side={'s': 'above'}"
            )
        return [(tree.number(sign * self.word),) for sign in signs] or [()]

    def of(self, v: Node, at: Values) -> int:
        """The side of a quantity that is known to be negative at the point."""
        found = {self._follow(rule, at) for rule in self.rules(v)}
        if len(found) > 1:
            raise UndefinedError(
                f"{v} lies on its cut, and the parts of the expression need it on different sides; "
                "give side= as a mapping from symbols when expanding, and keep those symbols until evaluate"
            )
        return found.pop()

    def _follow(self, rule: Rule, at: Values) -> int:
        for step in rule:
            slope = self._exact(self.pin(step, at))
            sign = known_sign(slope, self.positive) if slope.symbols else real_sign(slope.tree)
            if sign is None:
                raise UnsupportedError(
                    f"the side of a cut depends on the sign of {slope}, which is not known; "
                    "give its symbols values, or leave out positive="
                )
            if sign:
                return sign
        return 0

    def on_cut(self, v: Node) -> bool:
        """Whether a pinned quantity is known to be negative."""
        value = self._exact(v)
        sign = known_sign(value, self.positive)
        return sign == -1 if sign is not None or value.symbols else is_negative(value.tree)

    def pin(self, node: Node, at: Values, regulator: str | None = None) -> Node:
        """Substitute `at` in a lowered tree, and mark each argument that is then on its cut with its side."""
        if not self or not node.args:
            return tree.substitute(node, at)
        args = [self.pin(arg, at, regulator) for arg in node.args]
        if branch := _branch(node):
            place, kind = branch
            z, pinned = _at_zero(node.args[place], regulator), _at_zero(args[place], regulator)
            if (kind != "log" or z.symbols) and (side := self._side_of_argument(node, z, pinned, at)):
                args[place] = Node("side", (args[place],), side)
        elif node.head in _UNANALYSED and node.symbols - {regulator}:
            self._refuse_unanalysed(node, _at_zero(args[0], regulator))
        return tree.rebuild(node, args)

    def _side_of_argument(self, node: Node, z: Node, pinned: Node, at: Values) -> int:
        if node.head == "pfq":
            cuts = [(1, -1)]
        elif node.head == "hpl":
            letters = set(node.data)
            cuts = [(1, -1)] * bool(letters & {"1", "+", "-", "1/2"}) + [(1, 1)] * bool(
                letters & {"-1", "+", "-", "1/2"}
            )
            cuts += [(0, 1)] * (node.data[-1] == "0")
        else:
            cuts = [(0, 1)]
        for offset, sign in cuts:
            if self.on_cut(offset + sign * pinned):
                if node.head in ("pfq", "hpl") and not self.moving:
                    return self.word
                return sign * self.of(offset + sign * z, at)
        return 0

    def _refuse_unanalysed(self, node: Node, z: Node) -> None:
        quantity = {"loggamma": z, "acosh": z - 1, "atan": 1 + z**2, "asinh": 1 + z**2}.get(node.head, 1 - z**2)
        if self.on_cut(quantity):
            raise UnsupportedError(f"{node} lies on its cut, which side= does not reach; write it with logarithms")

    def check_fixed(self, made: Sides, at: Values) -> None:
        """Refuse if `made` has already put a number on another side of its cut than these sides would."""
        for source in sorted(made.sources):
            cuts = {"log": [(0, 1)], "pfq": [(1, -1)], "hpl": [(1, -1), (0, 1)]}[source.kind]
            for v in (offset + sign * source.value for offset, sign in cuts):
                if made.on_cut(v) and (made.of(v, at) or 1) != (self.of(v, at) or 1):
                    raise UndefinedError(
                        f"{source.value} lies on a cut and was fixed on the other side when the expansion was made; "
                        "expand again with this side="
                    )
