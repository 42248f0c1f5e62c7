"""Numbers for the tests of rewritings, from the numerical route alone."""

import itertools
import operator
from functools import reduce

from flint import acb, fmpq

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import rational
from hypexp_fast.base.exact import exact, unsided
from hypexp_fast.base.lowering import lower
from hypexp_fast.base.precision import precision
from hypexp_fast.numeric.values import ball
from hypexp_fast.numeric.words import word_values


def number(z):
    """The tree of a Python number, rounded to a fraction."""
    real, imaginary = (fmpq(round(part * 1000), 1000) for part in (complex(z).real, complex(z).imag))
    return tree.add(real, imaginary * tree.IMAGINARY) if imaginary else tree.number(real)


def value(node, **at) -> acb:
    """The value of a tree at a point. The words at one argument are evaluated together."""
    node = lower(tree.substitute(node, at))
    wanted, found = {}, {}
    for part in tree.walk(node):
        if part.head == "hpl" and "1/2" not in part.data:
            wanted.setdefault(part.args[0], set()).add(part.data)

    def evaluate(part):
        if part.head in ("add", "mul"):
            return reduce(getattr(operator, part.head), map(evaluate, part.args))
        if part.head == "pow" and part.args[1].integer is not None:
            return evaluate(part.args[0]) ** part.args[1].integer
        return found[part.args[0]][part.data] if part.head == "hpl" and "1/2" not in part.data else ball(part)

    with precision(120):
        for argument, words in wanted.items():
            z, side = unsided(argument)
            found[argument] = word_values(words, ball(exact(z).tree), side)
        return evaluate(node)


def close(a, b, tolerance=1e-20):
    with precision(120):
        return abs(a - b) < tolerance  # false for nan and for wide balls


def all_words(letters, weight):
    """The words of one weight that do not end in 0 or 1/2."""
    return [word for word in itertools.product(letters, repeat=weight) if word[-1] not in ("0", "1/2")]


def random_words(rng, letters, weight, count=2):
    """A few words of each weight, with random coefficients."""
    words = [rng.choice(all_words(letters, n)) for n in range(1, weight + 1) for _ in range(count)]
    return {word: rational(fmpq(rng.randint(1, 30), rng.choice((-7, 3, 5)))) for word in words}
