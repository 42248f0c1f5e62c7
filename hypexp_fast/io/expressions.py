"""Trees and sums of words as SymEngine or SymPy expressions, in the spelling that foreign.py reads back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import Coefficient
from hypexp_fast.base.errors import HypExpError, UnsupportedError
from hypexp_fast.base.exact import exact
from hypexp_fast.base.lowering import lower
from hypexp_fast.base.tree import Node
from hypexp_fast.hpl.display import display
from hypexp_fast.hpl.terms import Terms
from hypexp_fast.io.conventions import guarded_power
from hypexp_fast.io.reading import library_of

LETTER_NAMES = {"+": "plus", "-": "minus", "i+": "iplus", "i-": "iminus"}
_CONSTANTS = {"I": "I", "pi": "pi", "euler_gamma": "EulerGamma", "catalan": "Catalan"}
_RENAMED = {"add": "Add", "mul": "Mul", "pow": "Pow", "abs": "Abs"}
_OURS = {"hpl": "HPL", "G": "G", "mzv": "MZV", "nielsen": "Nielsen", "delta": "DiracDelta", "plus": "PlusDistribution"}


class _Library(NamedTuple):
    name: str
    module: Any
    # the function with a name that the library does not know
    function: Callable[[str], Callable[..., Any]]
    heads: Mapping[str, Callable[..., Any]]
    letters: Mapping[str, Any]


@cache
def _symengine() -> _Library:
    import symengine

    def function(name: str) -> Callable[..., Any]:
        return partial(symengine.function_symbol, name)

    heads = {head: getattr(symengine, head) for head in tree.FUNCTIONS if hasattr(symengine, head)}
    heads |= {head: getattr(symengine, name) for head, name in _RENAMED.items()}
    heads |= {head: function(name) for head, name in _OURS.items()}
    # SymEngine's beta function evaluates through its gamma function, which is wrong at large half-integers.
    heads |= {head: function(head) for head in ("polylog", "beta", "incomplete_beta", "pochhammer", "binomial")}
    heads["factorial"] = function("factorial")
    letters = {a: symengine.Integer(int(a)) for a in ("0", "1", "-1")} | {"1/2": symengine.Rational(1, 2)}
    letters |= {a: symengine.Symbol(name) for a, name in LETTER_NAMES.items()}
    return _Library("symengine", symengine, function, heads, letters)


@cache
def _sympy() -> _Library:
    import sympy

    from hypexp_fast.io import sympy_functions

    heads = {head: getattr(sympy, head) for head in tree.FUNCTIONS if hasattr(sympy, head)}
    heads |= {head: getattr(sympy, name) for head, name in _RENAMED.items()}
    heads |= {head: getattr(sympy_functions, name) for head, name in _OURS.items()}
    heads |= {head: partial(heads[head], evaluate=False) for head in ("polylog", "zeta")}
    heads |= {"pochhammer": sympy.rf, "incomplete_beta": lambda z, a, b: sympy.betainc(a, b, 0, z)}
    heads |= {"hpl": sympy_functions.HPL.held, "pfq": sympy_functions.hyper}
    return _Library("sympy", sympy, sympy.Function, heads, sympy_functions.LETTERS)


class _Builder:
    def __init__(self, library: str, originals: Mapping[str, object]) -> None:
        self.library = _sympy() if library == "sympy" else _symengine()
        self.originals = originals
        self.done: dict[Node, Any] = {}

    def build(self, node: Node) -> Any:
        if node.head == "number":
            p, q = int(node.data.p), int(node.data.q)
            return self.library.module.Integer(p) if q == 1 else self.library.module.Rational(p, q)
        if node.head in ("add", "mul") and node.size > 12:  # seldom met twice, and dear to hash
            return self.convert(node)
        if (known := self.done.get(node)) is None:
            known = self.done[node] = self.convert(node)
        return known

    def convert(self, node: Node) -> Any:
        library, head = self.library, node.head
        if head == "symbol":
            return self.symbol(node.data)
        if head in _CONSTANTS:
            return getattr(library.module, _CONSTANTS[head])
        if library.name == "symengine":
            if head == "pow":
                node = guarded_power(node)
            elif head in ("gamma", "polygamma", "loggamma") and not node.symbols:
                return self.gamma_value(node)
        args = [self.build(arg) for arg in node.args]
        if head == "hpl":
            return library.heads[head](*[library.letters[a] for a in node.data], *args)
        if head == "mzv":
            return library.heads[head](*node.data)
        if head == "pfq":
            p, regularized = node.data
            if head in library.heads and not regularized:
                return library.heads[head](args[:p], args[p:-1], args[-1])
            return library.function(f"hyp{p}f{len(args) - p - 1}{'_regularized' * regularized}")(*args)
        if head == "order":
            return (library.module.Order if library.name == "sympy" else library.function("O"))(args[0] ** node.data)
        if head not in library.heads:
            raise UnsupportedError(f"{node} has no form in {library.name}; evaluate it, or export text")
        return library.heads[head](*args)

    def gamma_value(self, node: Node) -> Any:
        """SymEngine gets some of these wrong at rational numbers outside (0, 1], so they are shifted there first."""
        z, args = node.args[-1], [self.build(arg) for arg in node.args]
        if z.head != "number" or 0 < z.data <= 1:
            return self.library.heads[node.head](*args)
        try:
            shifted = exact(lower(node)).tree
        except HypExpError:
            shifted = node
        return self.library.function(node.head)(*args) if shifted == node else self.build(shifted)

    def symbol(self, name: str) -> Any:
        original: Any = self.originals.get(name)
        module = self.library.module
        if library_of(original) == self.library.name:
            return original
        if original is not None:
            try:
                return module.sympify(original)
            except module.SympifyError:
                pass
        return module.Symbol(name)

    def total(self, orders: Mapping[int, Terms], regulator: str, form: str | None) -> Any:
        eps = self.symbol(regulator)
        parts = [self.sum(terms, form) * eps**k if k else self.sum(terms, form) for k, terms in orders.items()]
        return parts[0] if len(parts) == 1 else self.library.module.Add(*parts)

    def sum(self, terms: Terms, form: str | None) -> Any:
        hpl, letter = self.library.heads["hpl"], self.library.letters.__getitem__
        values: dict[int, tuple[Any, Coefficient]] = {}  # holding a coefficient keeps its id its own
        last = argument = None
        parts = []
        for c, functions in display(terms, form):
            if (known := values.get(id(c))) is None:
                known = values[id(c)] = self.build(c.tree), c
            term = known[0]
            for node in functions:
                if node.head != "hpl":
                    term *= self.build(node)
                    continue
                if node.args[0] is not last:
                    last, argument = node.args[0], self.build(node.args[0])
                term *= hpl(*map(letter, node.data), argument)
            parts.append(term)
        return self.library.module.Add(*parts)


def tree_to(node: Node, library: str, originals: Mapping[str, object]) -> Any:
    """A tree as an expression of "sympy" or "symengine", in the caller's own symbols."""
    return _Builder(library, originals).build(node)


def to_symengine(
    orders: Mapping[int, Terms], regulator: str, originals: Mapping[str, object], form: str | None = None
) -> Any:
    """The sum of orders[k] * regulator^k."""
    return _Builder("symengine", originals).total(orders, regulator, form)


def to_sympy(
    orders: Mapping[int, Terms], regulator: str, originals: Mapping[str, object], form: str | None = None
) -> Any:
    """The sum of orders[k] * regulator^k."""
    return _Builder("sympy", originals).total(orders, regulator, form)
