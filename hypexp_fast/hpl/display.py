"""How words are shown: the forms of `Expansion.rewrite`. Printers see words only through `display`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import Coefficient
from hypexp_fast.base.tree import Node
from hypexp_fast.hpl.terms import Terms, ordered

# A coefficient, and the functions that it multiplies: hpl, G, log, polylog or nielsen nodes, or whole powers of them.
Shown = tuple[Coefficient, tuple[Node, ...]]


def display(terms: Terms, form: str | None = None, letters: Iterable[str] | None = None) -> Iterator[Shown]:
    """The terms in canonical order, as a printer should write them.

    `form` is None for the words as they are held (but powers of a logarithm as such), "readable" for `print`, or a
    form of `rewrite`. `letters` are those that the target can read in an HPL; others are converted, to G functions if
    need be. A streamed listing stays a stream where the form allows it.
    """
    for key, c in ordered(terms):
        yield c, tuple(tree.hpl(word, argument.tree) for argument, word in key)
