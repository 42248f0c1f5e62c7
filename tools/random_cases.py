"""Seeded random requests: lone functions and whole expressions, each with a point and a side."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

# A case whose values are all doubles also goes through `lambdify`, so most denominators are powers of 2.
SPECIAL_POINTS = (
    *("0", "1", "-1", "1/2", "1/4", "2", "4", "I", "-I", "(3+4*I)/5", "(1-sqrt(3)*I)/2", "exp(2*I)"),
    *("10^(-30)", "-I*10^(-30)", "1-10^(-30)", "1+10^(-30)", "1+I*10^(-30)", "-10^30", "10^30"),
    *("2^(-100)", "-2^(-40)", "1-2^(-50)", "1+2^(-50)", "1-I*2^(-60)", "3+I*2^(-70)", "3-I*2^(-70)"),
    *("2^80", "-2^60", "I*2^70"),
)
NUMBERS = ("1", "1", "1", "-1", "-1", "1/2", "1/4", "2", "-1/3", "3/4", "4", "-3", "9/8", "1/2+I", "sqrt(2)")
COMPOSITES = (
    *("1-x", "-x", "1/x", "x^2", "x/(x-1)", "1/(1-x)", "(1-x)/(1+x)", "-(1-x)^2/(4*x)", "4*x/(1+x)^2", "4*x*(1-x)"),
    *("x/(4*y^2)", "1+x/y", "-x/y", "x*y", "sqrt(x)", "(1-sqrt(1-x))/2", "cos(x/4)^2"),
    *("1+x", "1+x^2/(4*y^2)", "(1+x)^2", "1+1/x"),
)


class Case(NamedTuple):
    """`early` names the symbols whose values go in before the expansion, and `side_early` says that the side does."""

    text: str
    order: int
    at: dict[str, str]
    side: str | dict[str, str] | None
    early: tuple[str, ...]
    side_early: bool
    digits: int
    alphabet: str | None = None
    positive: tuple[str, ...] = ()

    @property
    def subs(self) -> dict[str, str]:
        return {name: self.at[name] for name in self.early}

    @property
    def late(self) -> dict[str, str]:
        return {name: value for name, value in self.at.items() if name not in self.early}


class _Writer:
    """Random text. It notes the symbols that it has used."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.slopes: set[str] = set()
        self.variables: set[str] = set()

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def slope(self, *, zero: bool) -> str:
        if self.chance(0.08):
            self.slopes.add(name := self.rng.choice("ab"))
            return self.rng.choice([name, name, f"-{name}", f"1+{name}"])
        return "0" if zero and self.chance(0.2) else self.rng.choice(["1", "1", "-1", "2", "-2", "3", "1/2", "-5/3"])

    def parameter(self, *, half: bool, least: int = -2, pole: bool = True) -> str:
        """One that is exactly 0, -1, ... is rare, since it ends a series or makes a function undefined."""
        whole = self.rng.randint(-9, 12) if self.chance(0.04) else self.rng.randint(least, 3)
        whole = whole if half or pole else max(whole, 1 - whole)
        slope = self.slope(zero=half or whole > 0 or self.chance(0.2))
        return f"{2 * whole + 1}/2+({slope})*eps" if half else f"{whole}+({slope})*eps"

    def linear(self) -> str:
        return self.parameter(half=self.chance(0.3))

    def argument(self) -> str:
        text = self.rng.choice(self.rng.choices([["x"], COMPOSITES, NUMBERS], [5, 3, 2])[0])
        self.variables.update({"x", "y"}.intersection(text))
        return text

    def function(self, sizes: Sequence[int]) -> str:
        """A PF(P-1) of gap -1, 0 or +1, with at most two lower parameters near a pole."""
        size = self.rng.choice(sizes)
        above = self.rng.randint(0, size)
        below = self.rng.choice([s for s in (above - 1, above, above + 1) if 0 <= s < size])
        upper = [self.parameter(half=k < above) for k in range(size)]
        lower = [self.parameter(half=k < below, least=-1, pole=k < below + 2) for k in range(size - 1)]
        self.rng.shuffle(upper)
        name = "HypergeometricPFQRegularized" if self.chance(0.08) else "HypergeometricPFQ"
        return f"{name}[{{{', '.join(upper)}}}, {{{', '.join(lower)}}}, {self.argument()}]"

    def factor(self) -> str:
        choice, linear, argument = self.rng.choice, self.linear, self.argument
        kinds: list[tuple[int, Callable[[], str]]] = [
            (6, lambda: self.function([1, 2, 2, 2, 2, 3])),
            (4, lambda: f"Gamma[{linear()}]^({choice([1, 1, -1, -1, 2])})"),
            (3, lambda: f"({argument()})^({linear()})"),
            (1, lambda: f"PolyGamma[{choice('012')}, {linear()}]"),
            (1, lambda: f"{choice(['Beta', 'Pochhammer', 'Binomial'])}[{linear()}, {linear()}]"),
            (1, lambda: f"{choice(['Sin', 'Cos', 'Cot', 'Csc'])}[Pi*({linear()})]"),
            (1, lambda: f"Log[{argument()}{choice(['', '', '+eps'])}]"),
            (1, lambda: f"Exp[{choice(['EulerGamma', 'I*Pi', argument()])}*eps]"),
            (1, lambda: f"HPL[{{{choice(['-2', '-1', '0', '1', '2'])}, {choice(['-1', '0', '1'])}}}, {argument()}]"),
            (1, lambda: f"PolyLog[{choice('23')}, ({argument()}){choice(['', '', '*(1+eps)'])}]"),
            (1, lambda: f"Beta[{argument()}, {linear()}, {linear()}]"),
            (1, lambda: f"1/({linear()}+{argument()})"),
            (1, lambda: f"1/(Gamma[1+({self.slope(zero=False)})*eps]-{choice(['1', '2', 'Exp[-EulerGamma*eps]'])})"),
            (1, lambda: f"(1+eps)/Hypergeometric2F1[{self.slope(zero=False)}*eps, eps, 1-eps, {argument()}]"),
        ]
        return self.rng.choices([write for _, write in kinds], [weight for weight, _ in kinds])[0]()

    def point(self) -> str:
        real, imaginary = self.rng.randint(-48, 48), self.rng.randint(1, 40) * self.rng.choice([1, -1])
        inside, on_cut = f"{self.rng.randint(1, 63)}/64", f"{self.rng.randint(17, 150)}/16"
        kinds = [inside, on_cut, f"-{on_cut}", f"-{inside}", f"({real}+({imaginary})*I)/16"]
        return self.rng.choices([*kinds, self.rng.choice(SPECIAL_POINTS)], [2, 3, 1, 1, 3, 4])[0]

    def case(self, text: str, order: int) -> Case:
        rng, variables = self.rng, sorted(self.variables)
        at = {name: self.point() for name in variables}
        at |= {name: rng.choice(["2", "-3", "3/4", "-7/2", "1+I"]) for name in sorted(self.slopes)}
        mapping = {name: rng.choice(["above", "below"]) for name in variables}
        side = rng.choice([None, None, "above", "below", mapping or None, mapping or None])
        early = tuple(name for name in at if self.chance(0.2))
        side_early = bool(early) or not variables or self.chance(0.7)
        digits = rng.choice([15, 20, 30, 30, 50])
        positive = tuple(name for name in variables if at[name].replace("/", "").isdigit() and at[name] != "0")
        return Case(text, order, at, side, early, side_early, digits, positive=positive if self.chance(0.4) else ())


def random_function(seed: int) -> Case:
    """A lone function, 1F0 to 6F5."""
    writer = _Writer(seed)
    size = writer.rng.choice([1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6])
    case = writer.case(writer.function([size]), writer.rng.randint(0, 4 if size < 3 else 3 if size < 5 else 2))
    return case._replace(alphabet="tau") if size < 4 and case.order < 3 and writer.chance(0.1) else case


def random_expression(seed: int) -> Case:
    """A sum of products of functions, often in several arguments."""
    writer = _Writer(seed)
    lengths = writer.rng.choice([(2,), (3,), (1, 1), (2, 1), (2, 2), (3, 2)])
    text = " - ".join("*".join(writer.factor() for _ in range(length)) for length in lengths)
    return writer.case(text, writer.rng.choice([0, 0, 1, 1, 2]))


def random_case(seed: int) -> Case:
    """A function for an even seed, and an expression for an odd one."""
    return random_expression(seed) if seed % 2 else random_function(seed)
