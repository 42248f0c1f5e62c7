"""in_terms_of, series and limit as a user calls them: the sides of cuts carry through each step."""

import pytest
import sympy

import hypexp_fast as hx

FUNCTIONS = [
    "2F1(eps, 1-eps; 2+3*eps; x)",
    "2F1(1/2+eps, 2*eps; 3/2-eps; x)",
    "2F1(1, 1+eps; 3/2; x)",
    "2F1(1/2+eps, 1-eps; 1+3*eps; x)",
    "3F2(1/2+eps, eps, 1; 1/2-eps, 3/2+2*eps; x)",
]


def agree(a, b, at, tolerance=1e-12, **options):
    left, right = a.evaluate(at, **options), b.evaluate(at, **options)
    return all(abs(left.get(k, 0) - right[k]) < tolerance for k in right)


@pytest.mark.parametrize("text", [*FUNCTIONS, "(-x)^eps * polylog(3, 2*x)"])
def test_a_series_at_infinity_holds_in_every_direction(text):
    whole = hx.expand(text, 1)
    far = whole.series("x", sympy.oo, 3)
    for x in "10^5", "-10^5", "10^5*(1+I)", "-10^5*I":
        assert agree(far, whole, {"x": x})
    assert agree(far, whole, {"x": 10**5}, side="above" if text in FUNCTIONS else {"x": "above"})


@pytest.mark.parametrize("text", ["sqrt(x) * polylog(2, x)", "x^eps * polylog(2, x)", "HPL[{1,-1}, x]"])
def test_with_a_second_cut_the_side_is_fixed(text):
    for side in None, "above":
        whole = hx.expand(text, 1, side=side)
        assert agree(whole.series("x", "oo", 3), whole, {"x": 10**5})
    with pytest.raises(hx.UndefinedError, match="other side"):
        hx.expand(text, 1).series("x", "oo", 3).evaluate({"x": 10**5}, side="above")


@pytest.mark.parametrize("side", [None, "above", {"s": "above"}, {"x": "above"}])
def test_the_vertex_above_threshold(side):
    whole = hx.expand(FUNCTIONS[2], 3).subs({"x": "(1+s)^2/(4*s)"})
    got, wanted = whole.in_terms_of("s", side=side).evaluate({"s": "1/3"}), whole.evaluate({"s": "1/3"}, side=side)
    assert all(abs(got[k] - wanted[k]) < 1e-20 for k in wanted)
    assert (got[0].imag > 0) == (side in ("above", {"x": "above"}))


def test_a_side_that_a_map_has_fixed_cannot_be_changed():
    with pytest.raises(hx.UndefinedError, match="other side"):
        hx.expand("polylog(2, 1/s)", 0).in_terms_of("s").evaluate({"s": "1/3"}, side="above")


@pytest.mark.parametrize(("argument", "point"), [("a*x", 1), ("a + 1/x", "oo")])
def test_the_side_reaches_the_symbols_that_a_limit_leaves(argument, point):
    found = hx.expand(f"polylog(2, {argument})", 0, side="above").limit("x", point)
    assert agree(found, hx.expand("polylog(2, a)", 0, side="above"), {"a": 2})


@pytest.mark.parametrize("side", [None, "above", "below"])
def test_a_symbolic_scale_at_infinity(side):
    whole = hx.expand("polylog(3, a*x)", 0)
    for a in 2, -2:
        assert agree(whole.series("x", "oo", 3), whole, {"x": 10**5, "a": a}, side=side)


def test_series_print_and_inverse_functions_have_limits():
    assert hx.expand("asin(sqrt(x))/sqrt(x)", 0).series("x", 0, 2).export("text") == "1 + x/6 + 3*x^2/40"
    assert hx.expand("atan(x)", 0).limit("x", "oo") == hx.expand("pi/2", 0)


def test_a_deep_pole_with_two_arguments():
    whole = hx.expand("2F1(3+eps, 2-eps; -1+eps; (1+x)^2/(4*x)) * (-(1+x)^2/(4*x))^eps", 1)
    assert agree(whole.series("x", 1, 2), whole, {"x": "1 - 10^-6"}, digits=120)
    with pytest.raises(hx.LimitError):
        hx.expand("polylog(2, x/(1+x)) / x^400", 0).series("x", 0, 0)


def test_points_that_are_refused():
    with pytest.raises(hx.HypExpError, match="turn the direction"):
        hx.expand("polylog(2, x)", 0).series("x", -sympy.oo, 1)
    with pytest.raises(hx.HypExpError, match="declared positive"):
        hx.expand("polylog(2, x)", 0, positive=["x"]).limit("x", -1)


@pytest.mark.parametrize("text", FUNCTIONS)
@pytest.mark.parametrize("side", ["above", "below"])
def test_a_series_keeps_the_cut_of_the_symbol_that_is_left(text, side):
    at = {"x": "1/10^8", "y": 3}
    whole = hx.expand(text, 1, subs={"x": "x + y"})
    assert agree(whole.series("x", 0, 1), whole, at, side=side)
    whole = hx.expand(text, 1, subs={"x": "x + y"}, side={"y": side})
    assert agree(whole.series("x", 0, 1), whole, at)


@pytest.mark.parametrize("text", FUNCTIONS)
def test_a_limit_at_a_regular_point_has_the_form_of_the_value(text):
    whole = hx.expand(text, 1)
    assert whole.limit("x", -1) == whole.subs({"x": -1})


@pytest.mark.parametrize(("argument", "point", "x"), [("x + y", "oo", "10^8"), ("3 + x*y", 0, "1/10^8")])
def test_a_side_is_fixed_whatever_the_other_symbols_are(argument, point, x):
    whole = hx.expand(f"polylog(2, {argument})", 0)
    near, at = whole.series("x", point, 1), {"x": x, "y": 2}
    assert agree(near, whole, at, side="below") and agree(near, whole, at, side={"y": "below"})
    for side in "above", {"y": "above"}:
        with pytest.raises(hx.UndefinedError, match="other side"):
            near.evaluate(at, side=side)


@pytest.mark.parametrize("side", ["above", "below", {"x": "above"}, {"y": "above"}])
@pytest.mark.parametrize(
    ("argument", "point", "x"), [("3 + x*y", "oo", "10^14"), ("1 + x*y + x^2", 0, "1/10^14"), ("x + y/x", 0, "1/10^14")]
)
def test_a_later_side_reaches_the_first_term_of_an_argument(argument, point, x, side):
    whole = hx.expand(f"polylog(2, {argument}) * (1 + 1/(1 - ({argument})))", 0)
    assert agree(whole.series("x", point, 1), whole, {"x": x, "y": 3}, 1e-9, side=side)


def test_a_limit_still_watches_the_argument():
    with pytest.raises(hx.UnsupportedError, match="do not commute"):
        hx.expand("2F1(eps, 1; 1+3*eps; x*y)", 0).limit("x", 1).subs({"y": 1})


@pytest.mark.parametrize("side", [None, "above", {"m": "above"}])
def test_a_limit_that_a_positive_symbol_puts_on_the_cut(side):
    whole = hx.expand("2F1(1, 1+eps; 3/2; 1-m/x)", 1, positive=["m"], side=side)
    wanted = hx.expand_numeric("2F1(1, 1+eps; 3/2; 4)", 1, side=side and "above")
    found = whole.limit("x", -1).evaluate({"m": 3})
    assert all(abs(found[k] - wanted[k]) < 1e-12 for k in wanted)
