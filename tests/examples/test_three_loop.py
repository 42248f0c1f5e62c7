"""The three-loop integral against its printed value. tools/check_three_loop.py checks the two orders beyond."""

import hypexp_fast as hx
from examples.three_loop import bracket

PRINTED = """-2*zeta(3) - eps*7*pi^4/180 + eps^2*(2*pi^2*zeta(3)/3 - 10*zeta(5))
    + eps^3*(163*pi^6/7560 + 76*zeta(3)^2) + eps^4*(55*pi^4*zeta(3)/18 + 445*zeta(7)/2)
    + eps^5*(-744*MZV[{5,3}]/5 + 1000*zeta(3)*zeta(5) - 22*pi^2*zeta(3)^2 + 802183*pi^8/4536000)"""


def test_the_printed_result():
    assert bracket(5) == hx.expand(PRINTED, 5)


def test_the_next_order_holds_only_multiple_zeta_values():
    found = bracket(6)
    assert found.order == 6 and not found.arguments
    assert "log" not in found.export("text") and "Li" not in found.export("text")
