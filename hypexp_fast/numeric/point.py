"""Sides of cuts, decided in one place for both routes.

Every cut is asked about as the negative axis of some quantity v: the base of a power, the argument of a logarithm,
1-z for a pFq, and 1-z, 1+z or z for an HPL. The answer is the sign of v's infinitesimal imaginary part, or 0 for
the principal value. It comes from the arguments of the caller's own expression, its `sources`, so that it does not
depend on how a result happens to be written.
"""

from __future__ import annotations

from collections.abc import Mapping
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
# Each kind of cut is the negative axis of offset + sign * z, for the function's argument z.
_CUTS: Mapping[str, tuple[int, int]] = {"pfq": (1, -1), "hpl": (1, -1), "hpl-1": (1, 1), "hpl0": (0, 1), "log": (0, 1)}


class UnclearSide(UndefinedError):
    """A value exists on both sides of a cut, and the caller has not said which is meant."""


class Source(NamedTuple):
    """The argument of a function with a cut, at regulator 0."""

    value: Node
    # a key of `_CUTS`; a power is a "log", and an HPL is one source for each of its cuts
    kind: str
    # derivatives by the symbols that have been substituted since: they still move
    drift: tuple[tuple[str, Node], ...] = ()

    @property
    def quantity(self) -> Node:
        """What is negative on the cut."""
        offset, sign = _CUTS[self.kind]
        return offset + sign * self.value

    def with_quantity(self, v: Node) -> Source:
        offset, sign = _CUTS[self.kind]
        return self._replace(value=sign * (v - offset))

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


def _branches(node: Node) -> list[tuple[int, str]]:
    """(which argument, kind) for each cut of the node along the real axis."""
    if node.head == "log" or (node.head == "pow" and node.args[1].integer is None):
        return [(0, "log")]
    if node.head != "hpl":
        return [(len(node.args) - 1, "pfq")] if node.head == "pfq" else []
    both = not {"+", "-", "1/2"}.isdisjoint(node.data)
    has = {"hpl": both or "1" in node.data, "hpl-1": both or "-1" in node.data, "hpl0": node.data[-1:] == ("0",)}
    return [(0, kind) for kind in has if has[kind]]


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
            for place, kind in _branches(part):
                value = _at_zero(part.args[place], regulator)
                if kind != "log" or value.symbols:
                    found.add(Source(value, kind))
        return replace(self, sources=frozenset(found))

    def substituted(self, values: Values) -> Sides:
        return replace(self, sources=frozenset(s.substituted(values) for s in self.sources)) if values else self

    def _exact(self, node: Node) -> Coefficient:
        return exact(node, positive=self.positive)

    def _related(self, v: Node) -> list[tuple[Source, int]]:
        """(source, the sign of dv/dsource) for the sources that are most closely tied to v.

        Closest are those whose own cut is that of v, then of a positive multiple of v. Failing these, v may be any
        positive multiple of 1 - source, source or 1 + source, and last a negative one.
        """
        value = self._exact(v)
        ranks: dict[int, list[tuple[Source, int]]] = {}
        for source in sorted(self.sources):
            if not v.symbols <= source.value.symbols | self.positive:
                continue
            try:
                u = self._exact(source.value)
            except HypExpError:
                continue
            own = _CUTS[source.kind]
            for offset, sign in [own] if source.kind == "log" else [own, (1, -1), (0, 1), (1, 1)]:
                quantity = u * sign + offset
                if quantity and (scale := known_sign(value / quantity, self.positive)):
                    rank = 3 if scale < 0 else 2 if (offset, sign) != own else 0 if value == quantity else 1
                    # The words "above" and "below" move no logarithm, so one counts only if nothing else does.
                    rank = 4 if source.kind == "log" and not self.moving else rank
                    ranks.setdefault(rank, []).append((source, sign * scale))
                    break
        return ranks[min(ranks)] if ranks else []

    def _motion(self, source: Source, sign: int) -> Rule:
        drift = dict(source.drift)
        return tuple(sign * way * (_slope(source.value, name) + drift.get(name, 0)) for name, way in self.moving)

    def _check_reach(self, v: Node) -> None:
        """A mapping that moves nothing at all is a slip of the pen, and the principal value may be the wrong one."""
        moved = dict(self.moving)
        names = v.symbols.union(*[source.value.symbols.union(dict(source.drift)) for source in self.sources])
        if names.isdisjoint(moved) and (own := sorted(v.symbols - self.positive)):
            raise UnclearSide(
                f"{v} lies on its cut, and side= names only {', '.join(moved)}, on which no function with a cut "
                f"depends; give the sides of its own symbols, as in side={{{own[0]!r}: 'above'}}"
            )

    def rules(self, v: Node) -> list[Rule]:
        """What decides the side of v on its cut; all rules must give the same. Raises if nothing can."""
        if not self:
            return [()]
        related = self._related(v)
        if self.moving:
            self._check_reach(v)
            return [self._motion(source, sign) for source, sign in related or [(Source(v, "log"), 1)]]
        if related and related[0][0].kind == "log":
            raise UnclearSide(
                f"{v} lies on the cut of a power or logarithm, and a side for the argument of each pFq and HPL does "
                "not say on which side; give the sides of its symbols, as in side={'s': 'above'}"
            )
        return [(tree.number(sign * self.word),) for sign in {sign for _, sign in related}] or [()]

    def of(self, v: Node, at: Values) -> int:
        """The side of a quantity that is known to be negative at the point."""
        found = {self._follow(rule, at) for rule in self.rules(v)}
        if len(found) > 1:
            raise UnclearSide(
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
        for place, kind in _branches(node):
            z, (offset, sign) = _at_zero(node.args[place], regulator), _CUTS[kind]
            if (kind != "log" or z.symbols) and self.on_cut(offset + sign * _at_zero(args[place], regulator)):
                side = sign * self.of(offset + sign * z, at) if kind == "log" or self.moving else self.word
                if side:
                    args[place] = Node("side", (args[place],), side)
                break
        if node.head in _UNANALYSED and node.symbols - {regulator}:
            self._refuse_unanalysed(node, _at_zero(args[0], regulator))
        return tree.rebuild(node, args)

    def _refuse_unanalysed(self, node: Node, z: Node) -> None:
        quantity = {"loggamma": z, "acosh": z - 1, "atan": 1 + z**2, "asinh": 1 + z**2}.get(node.head, 1 - z**2)
        if self.on_cut(quantity):
            raise UnsupportedError(f"{node} lies on its cut, which side= does not reach; write it with logarithms")

    def check_fixed(self, made: Sides, at: Values) -> None:
        """Refuse if `made` has already put a number on another side of its cut than these sides would."""
        for source in sorted(made.sources):
            v = source.quantity
            if made.on_cut(v) and (made.of(v, at) or 1) != (self.of(v, at) or 1):
                raise UnclearSide(
                    f"a function at or near {source.value}, on its cut, was fixed on the other side earlier; "
                    "expand again with this side="
                )
