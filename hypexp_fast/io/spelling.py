"""How each target spells a symbol, and new names for the symbols that it cannot spell.

A `Spelling` returns a name as the target writes it, or None if the name is illegal or reserved there.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import count

from hypexp_fast.base.errors import HypExpError
from hypexp_fast.io import vocabulary
from hypexp_fast.io.lexer import NAMED_LETTERS, TEX_LETTERS
from hypexp_fast.io.parser import parse

Spelling = Callable[[str], str | None]

_TO_MATHEMATICA = {ord(letter): rf"\[{name}]" for name, letter in NAMED_LETTERS.items()}
_TO_TEX = {ord(letter): f"\\{name} " for name, letter in TEX_LETTERS.items()}
_TO_ASCII = {ord(letter): name for name, letter in (NAMED_LETTERS | TEX_LETTERS).items()}
# The built-in names that a physicist might take for a symbol, beside those in our vocabulary.
_MATHEMATICA = frozenset(
    "C D E I K N O Re Im Arg Do Dt If In On Or And Not Out Up Down Left Right Top Bottom All None Null True False Max "
    "Min Mod Sign Tr Det Dot Cross Norm Mean Total Length Area Volume Line Point Scale Range Root Residue Real Table "
    "List Set Part First Last Most Rest Head Level Depth Degree Derivative Erf Sinc Prime Minus Subtract Full "
    "Automatic Exponent Coefficient Factorial2 Glaisher Khinchin Precision Accuracy Variance Span Step "
    "Small Large Medium Red Green Blue Black White Axis Center Frame Graph Grid Mesh Method Text Series HypExp HPL "
    "plus minus".split()
)
_GINSH = frozenset(
    "FAIL Digits quit exit warranty print iprint print_latex print_csrc time xyzzy inventory look score "
    "complex_symbols real_symbols".split()
)
# A name that is TeX already, as SymPy's users write them: \hat{s}, p_{1,2}, m^2.
_TEX_LETTER = rf"(?:[^\W_]|\\(?:{'|'.join(TEX_LETTERS)})(?![a-zA-Z]))"
_TEX_SCRIPT = rf"(?:{_TEX_LETTER}|\{{(?:{_TEX_LETTER}|[-+,])+\}})"
_TYPESET = re.compile(
    rf"(?:(?!\d){_TEX_LETTER}|\\(?:hat|bar|tilde|vec|overline)\{{{_TEX_LETTER}\}})(?:_{_TEX_SCRIPT})?(?:\^{_TEX_SCRIPT})?"
)


def in_text(name: str) -> str | None:
    """Our own grammar: the name must read back as that symbol, also before a power."""
    try:
        node = parse(f"{name}^2", eps="regulator").tree
    except HypExpError:
        return None
    return name if node.head == "pow" and (node.args[0].head, node.args[0].data) == ("symbol", name) else None


def in_mathematica(name: str) -> str | None:
    text, stem = name.translate(_TO_MATHEMATICA), name.partition("[")[0]
    if not text.isascii() or "_" in text or "%" in text or not in_text(name):
        return None
    if stem != name and stem in ("C", "K"):
        return text
    return (
        None if stem in _MATHEMATICA or (name[0].isupper() and len(name) > 1 and name in vocabulary.FUNCTIONS) else text
    )


def in_ginac(name: str) -> str | None:
    return in_text(name) if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) and name not in _GINSH else None


def in_latex(name: str) -> str:
    r"""Any name can be typeset.

    >>> print(*map(in_latex, ["eps", "m1", "μ_R", "s[12]", "Subscript[m, t]", "mass"]))
    \epsilon m_{1} \mu_{R} s_{12} m_{t} \mathit{mass}
    """
    if found := (
        re.fullmatch(r"Subscript\[(\w+), ([\w, ]+)\]", name)
        or re.fullmatch(r"([^\W_]+)\[([\w, ]+)\]", name)
        or re.fullmatch(r"([^\W_]+)_\{?([^\W_]+)\}?", name)
        or re.fullmatch(r"([^\W\d_]+)(\d+)", name)
    ):
        stem = in_latex(found[1])
        return f"{{{stem}}}" * ("_" in stem) + stem * ("_" not in stem) + f"_{{{_escaped(found[2])}}}"
    if _TYPESET.fullmatch(name) and not name.isalpha():
        return f"{{{name.translate(_TO_TEX)}}}"
    name = TEX_LETTERS.get({"eps": "epsilon", "ep": "epsilon", "Epsilon": "epsilon"}.get(name, name), name)
    return _escaped(name) if len(name) == 1 else rf"\mathit{{{_escaped(name)}}}"


def _escaped(text: str) -> str:
    special = {"\\": r"\backslash ", "^": r"{\wedge}", "~": r"{\sim}"}
    return re.sub(r"[\\^~{}_#$%&]", lambda m: special.get(m[0], "\\" + m[0]), text).translate(_TO_TEX).strip()


class Names:
    """The names of one output. `renamed` maps what the target cannot spell to its new name.

    `agreed` holds the names that its symbols must have, if it is one of several outputs that are read together.
    """

    def __init__(
        self,
        spelling: Spelling,
        symbols: Iterable[str],
        regulator: str | None = None,
        agreed: Mapping[str, str] | None = None,
    ) -> None:
        self.spelling = spelling
        self.renamed = {
            name: text
            for name, text in (agreed or {}).items()
            if text != spelling(name) and (name, text) != (regulator, "eps")
        }
        self.written = {name: text for name in sorted(symbols) if (text := spelling(name))} | dict(agreed or {})
        if regulator is not None and regulator not in self.written:
            if (text := spelling(regulator)) or "eps" not in self.written:
                self.written[regulator] = text or "eps"
            else:
                self.rename(regulator, "eps")
        for name in sorted(symbols):
            self[name]

    def __getitem__(self, name: str) -> str:
        if name not in self.written:
            if text := self.spelling(name):
                self.written[name] = text
            else:
                self.rename(name, name.replace("Subscript[", ""))
        return self.written[name]

    def rename(self, name: str, hint: str) -> None:
        stem = re.sub(r"[^A-Za-z0-9]", "", hint.translate(_TO_ASCII).replace("-", "m"))[:40]
        stem = stem if stem[:1].isalpha() else f"x{stem}"
        # No new name may be mistaken for the regulator.
        taken = {*self.written.values(), "eps", "ep", "epsilon", "Epsilon", "e", "ee"}
        candidates = (stem + (f"sym{n}" if n > 1 else "sym" * n) for n in count())
        self.written[name] = self.renamed[name] = next(c for c in candidates if c not in taken and self.spelling(c))
