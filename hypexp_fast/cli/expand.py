"""hypexp-fast expand"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from itertools import chain

from hypexp_fast.api.expanding import expand
from hypexp_fast.cli import flags
from hypexp_fast.cli.progress import Progress
from hypexp_fast.hpl.display import FORMS
from hypexp_fast.io import export
from hypexp_fast.io.atomic import write_text


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=list(export.FORMATS), help="write the truncated sum for another program")
    parser.add_argument("--remainder", action="store_true", help="end such a sum with its O term")
    parser.add_argument("--rewrite", choices=FORMS, help="the form of the words")


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_expression(parser)
    add_output(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="stream the result to this file")


def run(arguments: Namespace) -> int:
    text = flags.expression(arguments)
    with Progress("expanding") as progress:
        result = expand(text, arguments.order, **flags.keywords(arguments))
        series, readable = result._series, arguments.format is None
        progress.begin("writing terms", sum(map(len, series.orders.values())))
        chunks = export.write(
            series,
            arguments.format or "text",
            regulator=result._context.regulator,
            form=arguments.rewrite or ("readable" if readable else None),
            remainder=arguments.remainder or readable,
            limits=result._context.limits,
            advance=progress.advance,
        )
        chunks = chain(chunks, ["\n"])
        if arguments.output not in (None, "-"):
            write_text(arguments.output, chunks)
            return 0
        if not sys.stdout.isatty():
            sys.stdout.writelines(chunks)
            return 0
    sys.stdout.writelines(chunks)  # on a terminal the text itself shows the progress
    return 0
