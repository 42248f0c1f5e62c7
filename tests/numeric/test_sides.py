"""An i0 survives substitutions, in any order and on every route. The reference is a point that has really moved."""

import pickle

import mpmath as mp
import pytest

import hypexp_fast as hx
from hypexp_fast.cli.main import main

BOX = "((-s)^(-eps)*2F1(1, -eps; 1-eps; 1+s/t) + (-t)^(-eps)*2F1(1, -eps; 1-eps; 1+t/s))/eps^2"
FEYNMAN = dict.fromkeys("stu", "above")
REGIONS = [(-3, -2), (5, -2), (-2, 5), (3, 7), (1, 2), (2, 1)]


def box(s, t):
    return hx.expand_numeric(BOX, 1, {"s": f"{s}+I/10^40", "t": f"{t}+I/10^45"})


def both_ways(text, subs):
    return hx.expand(text, 1, side=FEYNMAN, subs=subs), hx.expand(text, 1, side=FEYNMAN).subs(subs)


@pytest.mark.parametrize(("s", "t"), REGIONS)
@pytest.mark.parametrize("first", "st")
def test_the_box_with_one_invariant_fixed_first(first, s, t, agree):
    at, want = {"s": s, "t": t}, box(s, t)
    subs = {first: at.pop(first)}
    agree(hx.expand_numeric(BOX, 1, at, subs=subs, side=FEYNMAN), want)
    for series in both_ways(BOX, subs):
        agree(series.evaluate(at), want)
        agree(series.subs(at).evaluate(), want)
        function = pickle.loads(pickle.dumps(series.lambdify(*at)))
        assert list(function(*at.values())) == pytest.approx([complex(z) for z in want.values()], rel=1e-12)


@pytest.mark.parametrize(("s", "t"), REGIONS[:4])
def test_a_symbol_keeps_its_own_i0_in_terms_of_others(s, t, agree):
    want = box(s, t)
    for subs, at in [
        ({"t": "-s-u"}, {"s": s, "u": -s - t}),
        ({"s": "-t-u"}, {"t": t, "u": -s - t}),
        ({"t": "-x*s"}, {"s": s, "x": f"-({t})/({s})"}),
        ({"s": "-s"}, {"s": -s, "t": t}),
        ({"s": "-2*t", "t": "-s"}, {"t": f"-({s})/2", "s": -t}),
    ]:
        agree(hx.expand_numeric(BOX, 1, at, subs=subs, side=FEYNMAN), want)
        for series in both_ways(BOX, subs):
            agree(series.evaluate(at), want)


def test_a_later_side_belongs_to_the_new_symbol(agree):
    series = hx.expand("2F1(1, eps; 1-eps; x)", 1).subs({"x": "-x"})
    agree(series.evaluate({"x": -3}, side={"x": "below"}), hx.expand_numeric("2F1(1, eps; 1-eps; 3+I/10^40)", 1))


@pytest.mark.parametrize("text", ["2F1(1, 1+eps; 3/2; s/4)", "(-s)^(-eps)", "Li2(s)", "2F1(1, eps; 1-eps; s*x)"])
def test_a_side_that_comes_after_the_value_is_not_ignored(text, agree):
    with pytest.raises(hx.UndefinedError, match="side"):
        hx.expand(text, 1, subs={"s": 7}).evaluate({"x": 2}, side={"s": "above"})
    series = hx.expand(text, 1, subs={"s": -7})
    agree(series.evaluate({"x": 2}, side={"s": "above"}), series.evaluate({"x": 2}))


@pytest.mark.parametrize(("text", "x"), [("H(0,1; x) + H(0,-1; -x)", 3), ("H(0; x) + H(1; 1-x)", -3)])
def test_words_on_opposite_sides_do_not_cancel(text, x):
    series = hx.expand(text, 0, side="above")
    assert series.evaluate({"x": "1/2"})[0] == 0 == series.lambdify("x")(0.5)[0]
    for route in series.evaluate, series.subs, lambda at: series.lambdify("x")(at["x"]):
        with pytest.raises(hx.UndefinedError, match="different sides"):
            route({"x": x})


@pytest.mark.parametrize("text", ["2F1(1, 1+eps; 3/2; 3+I*eps)", "log(-2-I*eps)", "Li2(2+(1+I)*eps)"])
def test_the_regulator_is_no_i0(text):
    with pytest.raises(hx.UndefinedError, match="side="):
        hx.expand_numeric(text, 1)


@pytest.mark.parametrize("x", [1e13 + 1e-300j, 3 + 5e-324j, 3 - 5e-324j, 1e200 + 1j])
def test_an_imaginary_part_that_underflows(x):
    got = hx.expand("2F1(1, eps; 1-eps; x)", 1).lambdify("x")(x)[1]
    assert got == pytest.approx(complex(-mp.log(1 - mp.mpc(x))), rel=1e-13)


def test_check_takes_the_sides_of_eval(capsys):
    arguments = ["2F1(1,eps;1-eps;x)*(-s)^eps", "-n", "1", "--at", "x=1", "--at", "s=2", "--side", "above"]
    assert main(["check", *arguments]) == main(["eval", *arguments]) == 2
    assert capsys.readouterr().err.count("on which side") == 2


@pytest.mark.parametrize("side", [None, "above", "below", {"x": "above"}])
@pytest.mark.parametrize("z", ["1+x", "1+x^2/4", "1+1/x^2", "(1+x)^2"])
@pytest.mark.parametrize("parameters", ["1, 1+eps; 3/2", "1/2+eps, 1; 3/2-eps", "1/2, eps; 1-eps", "1, eps; 1-eps"])
def test_an_argument_that_positive_symbols_put_on_the_cut(parameters, z, side, agree):
    text = f"2F1({parameters}; {z})"
    series, want = hx.expand(text, 2, side=side, positive="x"), hx.expand_numeric(text, 2, {"x": 2}, side=side)
    agree(series.evaluate({"x": 2}), want)
    agree(hx.expand(series.export("text"), 2).evaluate({"x": 2}), want)


def test_too_high_an_order_on_the_cut_is_refused_before_the_lower_ones_are_made():
    with pytest.raises(hx.LimitError):
        hx.expand("2F1(1, 1+eps; 3/2; 4)", 30)


@pytest.mark.parametrize(("subs", "at"), [({"s": 3}, {"t": 7}), ({"s": "-s"}, {"s": -3, "t": 7})])
def test_the_same_side_may_be_given_again(subs, at, agree):
    agree(hx.expand(BOX, 1, subs=subs, side=FEYNMAN).evaluate(at, side=FEYNMAN), box(3, 7))


def test_a_symbol_outranks_those_in_its_value_after_any_later_step(agree, tmp_path):
    first = hx.expand("2F1(1, 1+eps; 3/2; u/4)", 1, side=FEYNMAN).subs({"u": "-s-t"})
    other = hx.expand("(-s)^(-eps)", 1, side=FEYNMAN)
    alone, product = (hx.expand_numeric(f"2F1(1, 1+eps; 3/2; 7/4+I/10^40){factor}", 1) for factor in ("", "/3^eps"))
    first.save(tmp_path / "first.hx")
    for series in first, hx.load(tmp_path / "first.hx"), pickle.loads(pickle.dumps(first)):
        agree((series * other).evaluate({"s": -3, "t": -4}), product)
        agree((other * series).evaluate({"s": -3, "t": -4}), product)
        agree(series.subs({"t": "x*s"}).evaluate({"s": -3, "x": "4/3"}), alone)


def test_a_symbol_may_get_a_new_meaning_twice(agree):
    series = hx.expand("log(s)", 0, side={"s": "above"}).subs({"s": "-s"}).subs({"s": "2*s"})
    agree(series.evaluate({"s": 1}), hx.expand_numeric("log(2) + I*pi", 0))


def test_a_sum_keeps_the_i0_of_a_symbol_that_is_gone(agree):
    series = hx.expand("log(-t)", 0, side={"t": "above"}).subs({"t": "-s"})
    series += hx.expand("log(2-s)", 0, side={"s": "above"})
    agree(series.evaluate({"s": -1}), hx.expand_numeric("log(3) - I*pi", 0))
