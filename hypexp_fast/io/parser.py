"""Text to a tree, in one grammar for Mathematica, SymPy, mpmath, Maple, Maxima, GiNaC and papers.

    full     = sum {"/." rules | "//" wrapper}
    sum      = product {("+" | "-") product}
    product  = factor {["*" | "/"] factor}
    factor   = {"+" | "-"} operand {"!" | superscript} ["^" factor]
    operand  = number | name | name "(" arguments ")" | name "[" arguments "]" | "(" full ")"

Nothing is executed, and what has two readings is refused.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpz

from hypexp_fast.base.errors import HypExpError, LimitError, ParseError, UndefinedError, UnsupportedError
from hypexp_fast.base.limits import DEFAULT_LIMITS, Limits
from hypexp_fast.base.tree import IMAGINARY, ONE, ZERO, Node, add, call, hpl, mul, number, power, sqrt, symbol
from hypexp_fast.io import vocabulary
from hypexp_fast.io.lexer import END, NAME, NUMBER, SUPERSCRIPT, Tokens
from hypexp_fast.io.names import REGULATORS, SHORT_REGULATORS, hidden_symbols, opaque_end, opaque_name, symbol_name
from hypexp_fast.io.rules import apply_rules
from hypexp_fast.io.vocabulary import ALSO_SYMBOLS, CONSTANTS, LIST, Call, checked_power

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_STARTS = frozenset((NUMBER, NAME, "(", "[", "{", "√"))
_ENDS_ARGUMENT = frozenset((",", ";", ")", "]", "}"))
_NUMBER = re.compile(r"([0-9]*)\.?([0-9]*)(?:`+[0-9.]*)?(?:(\*\^|[eE])\+?(-?[0-9]+))?")
_GLUED = re.compile(r"[^\W_]{1,3}[εɛ]|[εɛ][a-zπ]|[a-zI]?π[a-zI]?")
_MINUS_ONE = number(-1)
_NO_I0 = "an infinitesimal written as i0 would be lost; remove it, and choose the side of the cut with side= or --side"


class Parsed(NamedTuple):
    """A tree, with the regulator and the last order that a Series or HypExp around it, or an O term in it, named."""

    tree: Node
    regulator: str | None = None
    order: int | None = None


def parse(text: str, *, eps: str | None = None, limits: Limits = DEFAULT_LIMITS) -> Parsed:
    """Read an expression.

    >>> parse("Series[Hypergeometric2F1[1, 2 - d/2, 1.5, x] /. d -> 4 - 2 ep, {ep, 0, 3}]")[1:]
    ('ep', 3)
    """
    try:
        return _Parser(Tokens(text), None if eps is None else symbol_name(eps), limits).run()
    except RecursionError:
        raise LimitError("the expression is nested too deeply for Python's stack; split it up") from None


@lru_cache(maxsize=1024)
def _small_integer(text: str) -> Node:
    return number(int(text))


def decimal(text: str, limits: Limits) -> Node:
    """The exact value of an unsigned decimal number."""
    found = _NUMBER.fullmatch(text)
    assert found is not None
    whole, fraction, _, exponent = found.groups()
    limits.check("digits", len(whole) + len(fraction), "the number of digits of a number")
    shift = fmpz(exponent or 0)
    limits.check("digits", int(abs(shift)), "the decimal exponent of a number")
    return number(fmpz(whole + fraction) * fmpq(10) ** (int(shift) - len(fraction)))


class _Parser:
    def __init__(self, tokens: Tokens, eps: str | None, limits: Limits) -> None:
        self.tokens, self.kinds, self.texts = tokens, tokens.kinds, tokens.texts
        self.eps, self.limits = eps, limits
        self.i = self.depth = 0
        self.argument_start = -1
        self.symbols: dict[str, Node] = {}
        self.opaque: dict[str, int] = {}
        self.exponents: list[int] = []  # the places of numbers such as 2e+1
        self.named: str | None = None
        self.order: int | None = None
        self.series: tuple[Node, Node, int] | None = None  # the last Series: its node, its content and its order
        self._bare: set[str] | None = None
        self._mathematica: bool | None = None

    def error(self, message: str, index: int | None = None, kind: type[HypExpError] = ParseError) -> HypExpError:
        return kind(self.tokens.at(self.i if index is None else index, message))

    def unexpected(self, wanted: str) -> HypExpError:
        found = "the text ends" if self.kinds[self.i] == END else f"found {self.tokens.raw[self.i][:40]!r}"
        return self.error(f"expected {wanted}, but {found}")

    def expect(self, kind: str) -> None:
        if self.kinds[self.i] != kind:
            raise self.unexpected(repr(kind))
        self.i += 1

    @property
    def bare(self) -> set[str]:
        """The names that occur without a bracket after them."""
        if self._bare is None:
            places = zip(self.kinds, self.texts, self.kinds[1:])
            self._bare = {text for kind, text, after in places if kind == NAME and after not in ("(", "[")}
        return self._bare

    @property
    def mathematica(self) -> bool:
        """Whether the text calls functions with square brackets."""
        if self._mathematica is None:
            places = zip(self.kinds, self.texts, self.kinds[1:])
            self._mathematica = any(a == NAME and b == "[" and t not in ("li", "psi", "%f") for a, t, b in places)
        return self._mathematica

    def run(self) -> Parsed:
        if self.kinds[0] == END:
            raise ParseError("the expression is empty; give one such as 2F1(1, 1+eps; 2; x)")
        tree = self.full()
        while self.kinds[self.i] in (";", "$", ":"):
            self.i += 1
        if self.kinds[self.i] != END:
            raise self.unexpected("an operator or the end of the expression")
        self.limits.check("nesting", tree.depth, "the depth of the expression")
        if "ϵ" in self.tokens.source and "ε" in self.tokens.source:
            raise ParseError("ε and ϵ both occur, and could be one symbol or two; use one of them, or rename the other")
        if self.opaque or self.exponents:
            self.check_regulator()
        return Parsed(tree, self.named, self.order)

    def check_regulator(self) -> None:
        """Refuse what would hide the regulator: f[eps], and 2e+1."""
        chosen = self.eps or self.named
        possible = (
            {chosen} if chosen else REGULATORS | (SHORT_REGULATORS if REGULATORS.isdisjoint(self.bare) else set())
        )
        for name, index in self.opaque.items():
            if not possible.isdisjoint(hidden_symbols(name)):
                message = f"{self.texts[index]} is an unknown function of the regulator, so it cannot be expanded"
                raise self.error(f"{message}; write it in Gamma functions and pFq", index, UnsupportedError)
        for index in self.exponents:
            text = self.texts[index]
            front, letter, back = re.split("([eE])", text)
            if letter == "E":
                doubtful = self.mathematica
            elif all(t in CONSTANTS or t == "j" for k, t in zip(self.kinds, self.texts) if k == NAME):  # a plain value
                doubtful = front != "1" and "." not in front and (chosen == "e" or ("e" in possible and back[0] == "+"))
            else:
                doubtful = "e" in possible or "e" in self.bare
            if doubtful:
                raise self.error(f"{text} has two readings; write {front}*{letter}{back} or {front}*10^({back})", index)

    def full(self) -> Node:
        start = self.i
        node = self.sum()
        while True:
            if not start and self.series and node is self.series[0]:  # a Series around everything is only a request
                _, node, self.order = self.series
            kind, at = self.kinds[self.i], self.i
            if kind in ("/.", "//."):
                self.i += 1
                rules = self.rules()
                try:
                    node = apply_rules(node, rules, self.limits, repeat=kind == "//.")
                except HypExpError as error:
                    raise self.error(str(error), at, type(error)) from None
            elif kind == "//":
                self.i += 1
                if self.texts[self.i] not in vocabulary.WRAPPERS:
                    raise self.unexpected("a command that keeps the value, such as Simplify")
                self.i += 1
            else:
                return node

    def rules(self) -> list[tuple[Node, Node]]:
        closer = _CLOSERS.get(self.kinds[self.i])
        self.i += closer is not None
        rules = []
        while self.kinds[self.i] != closer:
            key = self.sum()
            self.expect("->")
            rules.append((key, self.sum()))
            if closer is None:
                return rules
            if self.kinds[self.i] != closer:
                self.expect(",")
        self.i += 1
        return rules

    def sum(self) -> Node:
        node = self.product()
        kinds = self.kinds
        if kinds[self.i] not in ("+", "-"):
            return node
        terms, constant = [node], ZERO.data
        while kinds[self.i] in ("+", "-"):
            if self.texts[self.i + 1] in ("i0", "I0") and kinds[self.i + 2] in (")", "]", ",", ";"):
                raise self.error(_NO_I0, self.i + 1)
            node = self.product()
            if node.head == "number":
                constant = self.bounded(constant + node.data)
            else:
                terms.append(node)
        return add(constant, *terms) if constant else add(*terms)

    def bounded(self, value: fmpq) -> fmpq:
        if value.height_bits() > 3 * self.limits.digits:
            self.limits.check("digits", value.height_bits() * 0.30103 - 1, "the number of digits of a number")
        return value

    def product(self) -> Node:
        start, kinds = self.i, self.kinds
        node = self.factor()
        kind = kinds[self.i]
        if kind != "*" and kind != "/" and kind not in _STARTS:
            return node
        factors: list[Node] = []
        constant = ONE.data
        while True:
            if node.head == "number":
                constant = self.bounded(constant * node.data)
            else:
                factors.append(node)
            kind, at = kinds[self.i], self.i
            if kind == "*":
                self.i += 1
                node = self.factor()
            elif kind == "/":
                self.i += 1
                node = power(self.factor(), _MINUS_ONE)
                if kinds[self.i] in _STARTS and not self.tokens.gaps[self.i]:
                    self.check_divisor(start, at)
            elif kind in _STARTS:
                if kind == NUMBER == kinds[at - 1] and kinds[at - 2] != "^" and not self.mathematica:
                    raise self.error("two numbers stand side by side; put an operator or a comma between them")
                node = self.factor()
            else:
                break
        if not constant and any(self.texts[i] in ("I", "%i", "i") for i in range(start, self.i)):
            units = (IMAGINARY, symbol("i"))
            if any(part in units for factor in factors for part in (factor, *factor.args[1:2])) and len(factors) == 1:
                raise self.error(_NO_I0, start)
        return mul(constant, *factors)

    def check_divisor(self, start: int, slash: int) -> None:
        """Refuse 1/2eps. After a closing bracket in Mathematica's text, its rule holds."""
        if self.kinds[self.i - 1] in (")", "]") and self.mathematica:
            return
        at, written = self.i, self.tokens.written
        self.factor()
        top, bottom, rest = written(start, slash), written(slash + 1, at), written(at, self.i)
        raise self.error(
            f"{top}/{bottom}{rest} has two readings; write {top}/({bottom}*{rest}) or {top}/{bottom}*{rest}", at
        )

    def factor(self) -> Node:
        kinds, negative = self.kinds, False
        while (kind := kinds[self.i]) == "-" or kind == "+":
            negative ^= kind == "-"
            self.i += 1
        self.depth += 1
        if self.depth > self.limits.nesting:
            self.limits.check("nesting", self.depth, "the depth of the expression")
        if kind == NUMBER:
            node = self.number()
        elif kind == NAME:
            node = self.name()
        elif kind in _CLOSERS:
            node = self.group()
        elif kind == "√":
            self.i += 1
            if kinds[self.i] == "[":
                raise self.error("write a higher root as a power, such as x^(1/3)")
            node = sqrt(self.group() if kinds[self.i] in _CLOSERS else self.factor())
        else:
            raise self.unexpected("a number, a name or '('")
        while (kind := kinds[self.i]) == "!" or kind == SUPERSCRIPT:
            self.i += 1
            if kind == SUPERSCRIPT:
                exponent = decimal(self.texts[self.i - 1].lstrip("+-"), self.limits)
                node = checked_power(node, -exponent if self.texts[self.i - 1][0] == "-" else exponent, self.limits)
            elif kinds[self.i] == "!":
                raise self.error("the double factorial is not known here; write it in Gamma functions")
            else:
                node = call("factorial", node)
        if kind == "^":
            self.i += 1
            node = checked_power(node, self.factor(), self.limits)
        if node.head == "order":
            self.order = node.data - 1 if kind == "^" or self.order is None else min(self.order, node.data - 1)
        self.depth -= 1
        return mul(_MINUS_ONE, node) if negative else node

    def number(self) -> Node:
        at, text = self.i, self.texts[self.i]
        self.i += 1
        if len(text) < 10 and text.isdigit():
            node = _small_integer(text)
        else:
            if re.search("[eE][-+][1-9]", text):
                self.exponents.append(at)
            node = decimal(text, self.limits)
        if self.texts[self.i] == "j" and not self.tokens.gaps[self.i] and not self.mathematica:  # Python's 2j
            places = list(zip(self.kinds, self.texts, ("", *self.kinds)))
            if any(t == "j" and before != NUMBER for _, t, before in places):
                return node
            if text.isdigit() and text != "1" and any(kind == NAME and t != "j" for kind, t, _ in places):
                raise self.error(f"{text}j has two readings; write {text}*I or {text}*j", at)
            if not node.data:
                raise self.error(_NO_I0, at)
            self.i += 1
            return node * IMAGINARY
        return node

    def group(self) -> Node:
        """An expression in brackets, or a list that is a whole argument."""
        start, opener = self.i, self.kinds[self.i]
        may_be_list = start == self.argument_start
        items, cuts = self.arguments()
        single = len(items) == 1 and not cuts and self.kinds[self.i - 2] != "," and items[0].head != LIST
        if may_be_list and self.kinds[self.i] in _ENDS_ARGUMENT and not cuts and not (single and opener == "("):
            return Node(LIST, tuple(items))
        if not single:
            raise self.error("expected one expression in these brackets; a list can only be an argument", start)
        if self.kinds[self.i] == "_":  # Pochhammer's (a)_n
            self.i += 1
            if self.kinds[self.i] not in (NUMBER, NAME, "(", "{"):
                raise self.unexpected("the index of a Pochhammer symbol")
            index = {NUMBER: self.number, NAME: self.symbol}.get(self.kinds[self.i], self.group)()
            return call("pochhammer", items[0], index)
        return items[0]

    def arguments(self, equation: bool = False) -> tuple[list[Node], list[int]]:
        """What stands in the brackets that open here, and how many items precede each semicolon."""
        kinds, start = self.kinds, self.i
        closer = _CLOSERS[kinds[start]]
        items: list[Node] = []
        cuts: list[int] = []
        self.i += 1
        while (kind := kinds[self.i]) != closer:
            if kind == ";" or (kind == "-" and kinds[self.i + 1] == ";"):  # no parameters: 1F0(a; -; x)
                self.i += kind == "-"
            else:
                self.argument_start = self.i
                items.append(self.full())
            kind = kinds[self.i]
            if kind == ";":
                cuts.append(len(items))
            elif kind == closer:
                break
            elif kind == END:
                raise self.error(f"this {kinds[start]!r} is never closed; add the missing {closer!r}", start)
            elif kind != "," and not (equation and kind == "="):
                raise self.unexpected(f"',' or {closer!r}")
            self.i += 1
        self.i += 1
        return items, cuts

    def name(self) -> Node:
        at, name, after = self.i, self.texts[self.i], self.kinds[self.i + 1]
        if after == "(" or after == "[":
            return self.call(name, after == "[")
        if after == "{" and name in ("frac", "tfrac", "dfrac"):
            self.i += 1
            top = self.group()
            if self.kinds[self.i] != "{":
                raise self.unexpected("'{'")
            return top / self.group()
        if name in self.symbols:
            self.i += 1
            return self.symbols[name]
        is_function = len(name) > 1 and name not in ALSO_SYMBOLS and vocabulary.find_function(name)
        if is_function and after in (NAME, NUMBER, "^", SUPERSCRIPT, "{"):
            raise self.error(f"{name} needs brackets straight after it; write {name}(x) or {name}(x)^2", at)
        return self.symbol()

    def symbol(self) -> Node:
        name, raw = self.texts[self.i], self.tokens.raw[self.i]
        if name in vocabulary.NOT_NUMBERS:
            raise self.error(f"{raw} is not a finite number; remove it, or rename the symbol", kind=UndefinedError)
        if not name.isascii() and len(name) > 1 and name != self.eps and _GLUED.fullmatch(name) and "\\[Pi" not in raw:
            raise self.error(f"{raw} could be one symbol or a product; write {name[:-1]}*{name[-1]}, or rename it")
        self.i += 1
        node = self.symbols[name] = CONSTANTS.get(name) or symbol(name)
        return node

    def call(self, name: str, square: bool) -> Node:
        at = self.i
        builder = vocabulary.find_function(name)
        if name in ("HPL", "H") and (word := self.hpl(name, square)):
            return word
        if square and name in ("li", "psi", "%f") and self.kinds[self.tokens.closing(at + 1)[0] + 1] == "(":  # Maxima
            self.i += 1
            indices = self.arguments()[0]
            args = self.arguments()[0] if name == "%f" else indices + self.arguments()[0]
            return self.build(Call("hyper" if name == "%f" else name, args, False, self.limits), at)
        if builder is None and name not in vocabulary.SERIES:
            return self.opaque_symbol() if square else self.symbol_before_parenthesis()
        if square and (name in ALSO_SYMBOLS or (name == "G" and "{" in self.kinds[at + 3 : at + 5])):
            return self.opaque_symbol()
        if not square and name in vocabulary.NEED_SEVERAL and not self.tokens.closing(at + 1)[1]:
            if name == "S" and self.kinds[at + 2 : at + 4] == (NUMBER, ")") and name not in self.bare:  # SymPy's S(3)
                self.i += 1
                return self.group()
            return self.symbol_before_parenthesis()
        if not square and name in ALSO_SYMBOLS and not self.tokens.closing(at + 1)[1]:
            spaced, is_symbol = self.tokens.gaps[at + 1], name in self.bare
            if self.mathematica and spaced:
                return self.symbol()
            if (is_symbol and (spaced or self.mathematica)) or (
                name in ("delta", "δ") and (is_symbol or self.mathematica)
            ):
                raise self.error(f"{name}(...) could be a function or a product; write {name}*(...), or rename {name}")
        self.i += 1
        args, cuts = self.arguments(equation=name in vocabulary.SERIES)
        return self.build(Call(name, args, square, self.limits, cuts), at)

    def build(self, written: Call, at: int) -> Node:
        try:
            self.limits.check("nesting", max([arg.depth for arg in written.args], default=0), "the depth of the text")
            if written.name in vocabulary.SERIES:
                return self.series_wrapper(written)
            builder = vocabulary.find_function(written.name)
            node = builder(written) if builder else None
            if node is not None and written.name in ("O", "Order", "SeriesData"):
                term = node if node.head == "order" else node.args[-1]
                self.name_regulator(term.args[0])
                self.order = self.order if node is term else term.data - 1
        except HypExpError as error:
            raise self.error(str(error), at, type(error)) from None
        if node is not None:
            return node
        if not written.square:
            raise self.error(f"{written.name} is not known with these arguments", at, UnsupportedError)
        self.i = at
        return self.opaque_symbol()

    def name_regulator(self, variable: Node) -> None:
        other = self.eps or self.named
        if other not in (None, variable.data):
            raise ParseError(f"this series is in {variable.data}, but the regulator is {other}; use one name for both")
        self.named = variable.data

    def series_wrapper(self, written: Call) -> Node:
        content, variable, order = vocabulary.series_request(written)
        self.name_regulator(variable)
        if self.series and content is self.series[0]:
            content = self.series[1]
        node = content if written.name == "HypExp" else content + Node("order", (variable,), order + 1)
        self.series = node, content, order
        return node

    def hpl(self, name: str, square: bool) -> Node | None:
        """HPL[{0, plus}, x], H(0, 1; x) or FORM's H(R(2), x). None if this H is not one."""
        at, kinds = self.i, self.kinds
        end, several = self.tokens.closing(at + 1)
        first = at + 2 + (self.texts[at + 2] == "R")
        if listed := kinds[first] in _CLOSERS:
            last = self.tokens.closing(first)[0] + 1
            letters: Sequence[str] = self.texts[first + 1 : last - 1]
        else:
            last = i = at + 2
            while i < end and kinds[i] not in _CLOSERS:
                last, i = i if kinds[i] in (",", ";") else last, i + 1
            letters = self.texts[at + 2 : last]
        if name == "H" and not (several and (listed or not square or kinds[last + 1 : end] != (NUMBER,))):
            return None
        try:
            if kinds[last] not in (",", ";"):
                raise ParseError(f"{name} takes a word and an argument, as in HPL({{0, 1}}, x)")
            word = vocabulary.read_word("".join(letters).rstrip(",").split(",") if letters else (), self.limits)
        except HypExpError as error:
            if name == "H" and square and isinstance(error, ParseError):
                return None
            raise self.error(str(error), at, type(error)) from None
        self.i = last + 1
        z = self.full()
        self.expect("]" if square else ")")
        return hpl(word, z) if word else ONE

    def opaque_symbol(self) -> Node:
        at, self.i = self.i, opaque_end(self.tokens, self.i)
        stack: list[str] = []
        for i in range(at + 1, self.i):
            kind = self.kinds[i]
            if kind in _CLOSERS:
                stack.append(_CLOSERS[kind])
                self.limits.check("nesting", self.depth + len(stack), "the depth of the expression")
            elif kind in (")", "]", "}") and kind != stack.pop():
                raise self.error("this bracket does not match the one that opened", i)
            elif kind not in (NAME, NUMBER, SUPERSCRIPT, *'+-*/^,)]}!"'):
                raise self.error(f"{self.tokens.raw[i]!r} cannot be part of an index; remove it", i)
        name = opaque_name(self.tokens, at, self.i)
        self.opaque.setdefault(name, at)
        return symbol(name)

    def symbol_before_parenthesis(self) -> Node:
        at, name, tokens = self.i, self.texts[self.i], self.tokens
        end, several = tokens.closing(at + 1)
        spaced_sum = tokens.gaps[at + 1] and not {"+", "-"}.isdisjoint(self.kinds[at + 3 : end])
        if not several and (spaced_sum or (name in CONSTANTS and name != "E") or name in self.bare or self.mathematica):
            return self.symbol()
        inside = tokens.written(at + 2, end)
        product = "" if several else f"{name}*({inside}) for a product, or "
        raise self.error(f"{name} is not a known function; write {product}{name}[{inside}] for a symbol of your own")
