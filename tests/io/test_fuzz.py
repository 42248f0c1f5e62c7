"""Any text gives a tree that can be printed, or a HypExpError."""

import json
import os
from pathlib import Path

from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from hypexp_fast.base import tree
from hypexp_fast.base.errors import HypExpError
from hypexp_fast.io import vocabulary
from hypexp_fast.io.parser import parse
from hypexp_fast.io.printing import text

# FUZZ_EXAMPLES=100000 makes a long, freshly seeded run.
LONG = os.environ.get("FUZZ_EXAMPLES")
fuzz = settings(
    max_examples=int(LONG or 150),
    derandomize=not LONG,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

CASES = Path(__file__).parents[1] / "cases" / "spellings.jsonl"
PASTED = [json.loads(line)["text"] for line in CASES.read_text("utf-8").splitlines()]
CALLED = sorted({*vocabulary.FUNCTIONS, *vocabulary.SERIES, "HPL", "H", "2F1", "1F0", "Li2", "f", "%f", "R"})
ATOMS = [
    *sorted(vocabulary.CONSTANTS),
    *r"x eps e j 0 1 2 -1 1/2 0.5 2e+1 1*^9 9^9 plus s[1] \[Epsilon] ½ {} []".split(),
]
MARKS = [*r"()[]{},;+-*/^!_=|#'√²₂ \.", "\n", "**", "/.", "//.", "//", "->", "(*", "*)", r"\frac", "⁻¹"]

pieces = st.sampled_from(ATOMS) | st.sampled_from(MARKS) | st.sampled_from(CALLED)


def compounds(parts):
    brackets, lists = st.sampled_from(["()", "[]"]), st.lists(parts, max_size=6)
    return (
        st.builds(lambda f, b, xs, c: f + b[0] + c.join(xs) + b[1], st.sampled_from(CALLED), brackets, lists, commas)
        | st.builds(lambda b, xs: b[0] + ",".join(xs) + b[1], brackets | st.just("{}"), lists)
        | st.builds(lambda a, op, b: a + op + b, parts, st.sampled_from([*"+-*/^ ", "/.x->", "//.x->"]), parts)
    )


commas = st.sampled_from(",,,;")
formulas = st.recursive(st.sampled_from(ATOMS), compounds, max_leaves=12)
damaged = st.builds(
    lambda s, at, n, piece: s[: at % (len(s) + 1)] + piece + s[at % (len(s) + 1) + n :],
    st.sampled_from(PASTED) | formulas,
    st.integers(0, 400),
    st.integers(0, 3),
    pieces | st.just(""),
)


def check(source):
    try:
        node = parse(source).tree
    except HypExpError as error:
        assert str(error)
        return
    assert all(part.head != vocabulary.LIST for part in tree.walk(node))
    assert text(node)


@fuzz
@given(st.text(max_size=30) | st.lists(pieces, max_size=12).map("".join))
@example("\ud800")
def test_any_text(source):
    check(source)


@fuzz
@given(formulas | damaged)
def test_formulas_and_damaged_ones(source):
    check(source)
