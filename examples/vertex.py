"""The one-loop vertex with two lines of mass m, from Huber and Maitre, arXiv:0708.2443."""

import hypexp_fast as hx

VERTEX = "exp(eps*EulerGamma)/(2*eps) * gamma(1+eps) * (m^2)^(-1-eps) * 2F1(1, 1+eps; 3/2; s/(4*m^2))"


def vertex(order: int) -> hx.Expansion:
    """For m = 1, with Feynman's s + i0."""
    return hx.expand(VERTEX, order, subs={"m": 1}, side={"s": "above"})


if __name__ == "__main__":
    result = vertex(1)
    print(result)
    for s in 1, 7:  # below and above the threshold at s = 4
        for power, value in result.evaluate({"s": s}, digits=20).items():
            print(f"s = {s}, eps^{power}:", value.str(20, radius=False))
