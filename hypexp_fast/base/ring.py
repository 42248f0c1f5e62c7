"""Polynomial rings over atoms.

An atom is a tree that stands as one generator: a symbol, a constant, a radical, or any expression that we do not look
into. All rings list their atoms in one order, radicals first, so a polynomial reads the same in each.
FLINT's generators are named by position, which keeps its cache of contexts small and users' names out of it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from hypexp_fast.base.polynomials import WIDE
from hypexp_fast.base.tree import Node

_GENERATOR = re.compile(r"g(\d+)")


class Radical(Node):
    """An atom whose power `index` is num/den, two polynomials of the ring `below`."""

    __slots__ = ("below", "den", "index", "num")

    def __init__(self, node: Node, index: int, below: Ring, num: fmpq_mpoly, den: fmpq_mpoly | None) -> None:
        super().__init__(node.head, node.args, node.data)
        self.index, self.below, self.num, self.den = index, below, num, den


class Ring:
    """Rational polynomials in `atoms`. Get one from `ring_of`."""

    def __init__(self, atoms: tuple[Node, ...]) -> None:
        self.atoms = atoms
        self.position = {atom: n for n, atom in enumerate(atoms)}
        self.symbols = frozenset[str]().union(*[atom.symbols for atom in atoms])
        self.context = fmpq_mpoly_ctx.get(("g", len(atoms)), "lex")
        self.one = self.context.constant(1)
        # (position, index, den * atom^index - num, den) of each radical, outer ones first
        self.relations: list[tuple[int, int, fmpq_mpoly, fmpq_mpoly | None]] = []
        for n, atom in enumerate(atoms):
            if isinstance(atom, Radical):
                den = None if atom.den is None else self.take(atom.den, atom.below)
                top = self.context.gen(n) ** atom.index
                relation = (top if den is None else top * den) - self.take(atom.num, atom.below)
                self.relations.append((n, atom.index, relation, den))

    def generator(self, atom: Node) -> fmpq_mpoly:
        return self.context.gen(self.position[atom])

    def take(self, poly: fmpq_mpoly, source: Ring) -> fmpq_mpoly:
        """A polynomial of another ring, all of whose atoms in use are also here."""
        if source is self:
            return poly
        if poly.is_constant():
            return self.context.constant(poly.leading_coefficient())
        places = _places(source, self)
        if len(source.atoms) > WIDE and self.atoms:  # FLINT's projection costs (source atoms) x (target atoms) a term
            return fmpq_mpoly(_GENERATOR.sub(lambda m: f"g{places[int(m[1])]}", str(poly)), self.context)
        return poly.project_to_context(self.context, places)  # type: ignore[arg-type]

    def reduce(self, num: fmpq_mpoly, den: fmpq_mpoly | None) -> tuple[fmpq_mpoly, fmpq_mpoly | None]:
        """The same fraction, with each radical of the numerator below its index."""
        for position, index, relation, divisor in self.relations:
            if divisor is not None:
                count = int(num.degrees()[position]) // index
                if count <= 0:
                    continue
                divisor = divisor**count
                num, den = num * divisor, divisor if den is None else den * divisor
            num %= relation
        return num, den


def ring_of(atoms: Iterable[Node]) -> Ring:
    """The smallest ring with these atoms and those under their radicals."""
    closed = set(atoms)
    if not closed:
        return RATIONALS
    for atom in list(closed):
        if isinstance(atom, Radical):
            closed.update(atom.below.atoms)
    return _ring(tuple(sorted(closed, key=lambda a: (-a.depth if isinstance(a, Radical) else 0, a.key))))


@lru_cache(maxsize=2048)
def _ring(atoms: tuple[Node, ...]) -> Ring:
    return Ring(atoms)


@lru_cache(maxsize=4096)
def _places(source: Ring, target: Ring) -> dict[int, int]:
    return {n: target.position[atom] for n, atom in enumerate(source.atoms) if atom in target.position}


@lru_cache(maxsize=4096)
def union(first: Ring, second: Ring) -> Ring:
    for large, small in (first, second), (second, first):
        if small.position.keys() <= large.position.keys():
            return large
    return ring_of(first.atoms + second.atoms)


RATIONALS = Ring(())
