"""hypexp-fast eval"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from flint import acb, arb

from hypexp_fast.api.expanding import expand, expand_numeric
from hypexp_fast.base.errors import HypExpError, UndefinedError
from hypexp_fast.cli import flags
from hypexp_fast.cli.progress import Progress


def add_numbers(parser: ArgumentParser) -> None:
    flags.add_expression(parser)
    flags.add_point(parser)
    parser.add_argument("--digits", type=int, default=30, help="the number of certain digits (default 30)")


def add_arguments(parser: ArgumentParser) -> None:
    add_numbers(parser)
    parser.add_argument("--json", action="store_true", help='print {"power": [real, imaginary]}, with numbers as text')


def _decimal(part: arb, digits: int) -> str:
    return "0" if part.contains(0) else part.str(digits, radius=False)


def shown(value: acb, digits: int) -> str:
    """The certain digits. A part that is too small beside the other to have any is left out."""
    real, imaginary = _decimal(value.real, digits), _decimal(value.imag, digits)
    if imaginary == "0":
        return real
    return f"{imaginary}*I" if real == "0" else f"{real} + {imaginary}*I".replace("+ -", "- ")


def _values(arguments: Namespace) -> dict[int, acb]:
    """Without words if possible. That route puts values in first, so it sees the pole of gamma(n + eps) at n = 0."""
    text, at, digits = flags.expression(arguments), flags.assignments(arguments.at, "--at"), arguments.digits

    def by_words() -> dict[int, acb]:
        return expand(text, arguments.order, **flags.keywords(arguments)).evaluate(at, digits=digits)

    if arguments.alphabet or arguments.distributions:
        return by_words()
    try:
        return expand_numeric(text, arguments.order, at, digits=digits, **flags.keywords(arguments, exact=False))
    except UndefinedError:
        with suppress(HypExpError):  # the words can take the limit at a removable singularity
            return by_words()
        raise


def run(arguments: Namespace) -> int:
    digits = arguments.digits
    with Progress("evaluating"):
        values = _values(arguments)
    if arguments.json:
        print(json.dumps({k: [_decimal(v.real, digits), _decimal(v.imag, digits)] for k, v in values.items()}))
    else:
        for power, value in values.items():
            print(f"eps^{power:<3} {shown(value, digits)}")
    return 0
