"""hypexp-fast eval"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

from flint import acb, arb

from hypexp_fast.api.expanding import expand, expand_numeric
from hypexp_fast.base.errors import LimitError, UnsupportedError
from hypexp_fast.cli import flags
from hypexp_fast.cli.progress import Progress


def add_numbers(parser: ArgumentParser) -> None:
    flags.add_expression(parser)
    flags.add_point(parser)
    parser.add_argument("--digits", type=int, default=30, help="the number of certain digits (default 30)")


def add_arguments(parser: ArgumentParser) -> None:
    add_numbers(parser)
    parser.add_argument("--json", action="store_true", help='print {"power": [real, imaginary]}, with numbers as text')
    parser.add_argument("--direct", action="store_true", help="build no words; this is also what happens if none exist")


def _decimal(part: arb, digits: int) -> str:
    return "0" if part.contains(0) else part.str(digits, radius=False)


def shown(value: acb, digits: int) -> str:
    """The certain digits. A part that is too small beside the other to have any is left out."""
    real, imaginary = _decimal(value.real, digits), _decimal(value.imag, digits)
    if imaginary == "0":
        return real
    return f"{imaginary}*I" if real == "0" else f"{real} + {imaginary}*I".replace("+ -", "- ")


def run(arguments: Namespace) -> int:
    text, at, digits = flags.expression(arguments), flags.assignments(arguments.at, "--at"), arguments.digits
    values = None
    with Progress("evaluating"):
        if not arguments.direct:
            try:
                values = expand(text, arguments.order, **flags.keywords(arguments)).evaluate(at, digits=digits)
            except (UnsupportedError, LimitError):
                if arguments.distributions:
                    raise
        if values is None:
            values = expand_numeric(text, arguments.order, at, digits=digits, **flags.keywords(arguments, exact=False))
    if arguments.json:
        print(json.dumps({k: [_decimal(v.real, digits), _decimal(v.imag, digits)] for k, v in values.items()}))
    else:
        for power, value in values.items():
            print(f"eps^{power:<3} {shown(value, digits)}")
    return 0
