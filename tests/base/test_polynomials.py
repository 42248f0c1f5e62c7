"""Our text and keys agree with FLINT's own text."""

import random

from flint import fmpq, fmpq_mpoly_ctx

from hypexp_fast.base.polynomials import Keyed, text_of


def test_text_and_keys():
    rng = random.Random(1)
    numbers = [1, -1, 11, -21, fmpq(1, 11), fmpq(-11, 21), 10**30]
    for count in 0, 1, 2, 12:
        context = fmpq_mpoly_ctx.get(("g", count), "lex")
        polys = [
            context.from_dict(
                {tuple(rng.choices([0, 0, 1, 11], k=count)): rng.choice(numbers) for _ in range(rng.randrange(4))}
            )
            for _ in range(300)
        ]
        assert list(map(text_of, polys)) == list(map(str, polys))
        assert len(set(map(Keyed, polys))) == len(set(map(str, polys)))
