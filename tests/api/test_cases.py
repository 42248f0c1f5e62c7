"""The collected cases: functions from papers and forums with reference values, closed forms, and pasted spellings."""

import json
from pathlib import Path

import pytest
import sympy
from flint import acb, arb

import hypexp_fast as hx
from hypexp_fast.base.precision import precision

FILES = sorted((Path(__file__).parents[1] / "cases").glob("*.jsonl"))
CASES = [json.loads(line) for file in FILES for line in file.read_text("utf-8").splitlines()]


def having(key):
    cases = [case for case in CASES if key in case and case.get("needs") != "numbers"]
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.get("expr", case.get("text"))[:50])


@having("want")
def test_values(case):
    got = hx.expand(case["expr"], case["order"]).evaluate(case["at"], side=case.get("side"))
    with precision(200):
        for k in {*got, *map(int, case["want"])}:
            want = acb(*map(arb, case["want"].get(str(k), (0, 0))))
            assert abs(got.get(k, 0) - want) < 1e-24 * abs(want) + 1e-27, k


@having("exact")
def test_closed_forms(case):
    want = sum(sympy.sympify(value) * sympy.Symbol("eps") ** int(k) for k, value in case["exact"].items())
    assert sympy.expand(hx.expand(case["expr"], case["order"]).to_sympy() - want) == 0


@having("same_as")
def test_spellings(case):
    assert hx.expand(case["text"], 2) == hx.expand(case["same_as"], 2)


@having("raises")
def test_bad_input(case):
    with pytest.raises(getattr(hx, case["raises"])):
        hx.expand(case["text"], 2)
