"""Entries are expanded one by one, yet a name must mean one thing in all the input and output of a batch."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from hypexp_fast.base.errors import ParseError
from hypexp_fast.io.batch_files import Entry
from hypexp_fast.io.lexer import NAME, Tokens
from hypexp_fast.io.names import REGULATORS, SHORT_REGULATORS, opaque_end, opaque_name, symbol_name
from hypexp_fast.io.spelling import Names, Spelling
from hypexp_fast.io.vocabulary import find_function

_WORD = re.compile(r"[^\W\d]\w*")
_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_PATTERN = re.compile(r"[\[,]\w*_[_\]:,?]")  # as in f[x_], which defines every f[...]


def checked(entries: Sequence[Entry], eps: str | None, subs: Mapping[str, str]) -> list[Entry]:
    """The entries, with a problem for each that would on its own take a name otherwise than the file does."""
    values = {_tight(symbol_name(name)): value for name, value in subs.items()}
    checks = [_definitions(entries, values)] + ([_regulators(entries, values)] if eps is None else [])
    found = list(entries)
    for check in checks:
        found = [e._replace(problem=problem) if not e.problem and (problem := check(e)) else e for e in found]
    return found


def _tight(name: str) -> str:
    return name.replace(" ", "")


def _finder(names: Collection[str]) -> Callable[[str], Iterator[str]]:
    """A search for the symbols that have the stem of one of these names. Most texts are not even cut into tokens."""
    stems = {name.partition("[")[0] for name in names}
    plain = all(map(_PLAIN.fullmatch, stems))

    def find(text: str) -> Iterator[str]:
        if plain and stems.isdisjoint(_WORD.findall(text)) and "\\" not in text:
            return
        try:
            tokens = Tokens(text)
            for n, word in enumerate(tokens.texts):
                is_name = word in stems and tokens.kinds[n] == NAME
                if is_name and not (tokens.kinds[n + 1] == "(" and find_function(word)):
                    yield _tight(opaque_name(tokens, n, opaque_end(tokens, n)))
        except ParseError:  # its worker will report it
            return

    return find


def _definitions(entries: Sequence[Entry], values: Mapping[str, str]) -> Callable[[Entry], str | None]:
    """After `d = 4 - 2 eps;`, to take d for a symbol would give a wrong series."""
    defined = {e.name: e for e in entries if e.assigns and e.name not in values and e.name != _tight(e.text)}
    patterns = {name.partition("[")[0] + "[": e for name, e in defined.items() if _PATTERN.search(name)}
    find = _finder(defined)

    def problem(entry: Entry) -> str | None:
        for name in find(entry.text):
            other = defined.get(name) or patterns.get(name[: name.find("[") + 1])
            if other is not None and other.name != entry.name and name not in values:
                return (
                    f"it uses {name}, which line {other.line} defines, but entries do not see each other; write the "
                    f"value in or give it with --set, or rename that entry if {name} is meant as a symbol"
                )
        return None

    return problem


def _regulators(entries: Sequence[Entry], values: Mapping[str, str]) -> Callable[[Entry], str | None]:
    """Where other entries have eps, a lone e may well be a charge."""
    usual, short = _finder(REGULATORS), _finder(SHORT_REGULATORS)
    bringing = {name for name, value in values.items() if not REGULATORS.isdisjoint(usual(value))}
    marks = bringing | REGULATORS
    marked = _finder(marks)
    in_use = bool(bringing) or any(not marks.isdisjoint(marked(entry.text)) for entry in entries)

    def problem(entry: Entry) -> str | None:
        found = SHORT_REGULATORS.intersection(short(entry.text)).difference(values) if in_use else ()
        if found and marks.isdisjoint(marked(entry.text)):
            return (
                f"on its own it would be expanded in {min(found)}, but the rest of the batch has another regulator; "
                "name the regulator with --eps"
            )
        return None

    return problem


def memo(regulator: str, names: Mapping[str, str]) -> str:
    """One line on how a result writes its symbols."""
    return json.dumps([regulator, names], separators=(",", ":"))


def disagreeing(memos: Mapping[str, str], spelling: Spelling) -> dict[str, dict[str, str]]:
    """The results that must be written again for each symbol to have one name of its own, and their new names.

    >>> from hypexp_fast.io.dialects import FORM
    >>> disagreeing({"a": memo("eps", {"x_1": "x1"}), "b": memo("eps", {"x1": "x1"})}, FORM.spelling)
    {'a': {'x_1': 'x1sym'}}
    """
    symbols, regulators, changed = set[str](), set[str](), False
    for regulator, names in map(json.loads, memos.values()):
        regulators.add(regulator)
        symbols.update(names.keys() - {regulator})
        changed = changed or any(name != text for name, text in names.items())
    if not changed:
        return {}
    table = Names(spelling, symbols | set(filter(spelling, regulators)))
    for regulator in sorted(regulators - table.written.keys()):
        if "eps" in symbols:
            table.rename(regulator, "eps")
        else:
            table.written[regulator] = "eps"
    found = {}
    for result, (_, names) in zip(memos, map(json.loads, memos.values())):
        if (agreed := {name: table[name] for name in names}) != names:
            found[result] = agreed
    return found
