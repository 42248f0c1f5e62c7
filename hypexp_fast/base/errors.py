"""The errors that users see. Each message names the value, the reason and the way out."""


class HypExpError(Exception):
    """The root of every error that bad input can cause."""


class ParseError(HypExpError):
    """The input cannot be read, or has two readings."""


class UndefinedError(HypExpError):
    """There is no such value: a pole for all eps, a divergent sum, an order that is not known."""


class UnsupportedError(HypExpError):
    """The value exists, but not here in this form."""


class LimitError(HypExpError):
    """The request is past one of the stated `Limits`."""
