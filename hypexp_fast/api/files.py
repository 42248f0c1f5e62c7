"""Expansions as files and as pickles. Pickles name `restore` and `restore_coefficient`, so these must stay here."""

from __future__ import annotations

import os
from collections.abc import Mapping
from io import BytesIO

from hypexp_fast.api import options
from hypexp_fast.api.context import Context
from hypexp_fast.api.expansion import Expansion
from hypexp_fast.api.views import Coefficient
from hypexp_fast.base import coefficient
from hypexp_fast.base.errors import HypExpError
from hypexp_fast.base.limits import DEFAULT_LIMITS, Limits
from hypexp_fast.core.series import constant
from hypexp_fast.io import storage
from hypexp_fast.io.atomic import write_bytes
from hypexp_fast.numeric.point import Sides

Originals = Mapping[str, object]


def _path(path: object) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise HypExpError(f"{str(path)[:60]!r} is not a path; give the name of a file")
    return os.fsdecode(path)


def save(expansion: Expansion, path: str | os.PathLike[str]) -> None:
    write_bytes(_path(path), storage.seal(storage.write(storage.Record(expansion._series, *expansion._context))))


def load(path: str | os.PathLike[str], *, limits: Limits | None = None) -> Expansion:
    """The Expansion that `Expansion.save` wrote, in this release or an earlier one. Nothing in the file is executed.

    `limits` bounds the work of loading; the result has the limits that it was saved with.
    """
    name, checked = _path(path), options.read_limits(limits)
    try:
        with open(name, "rb") as file:
            body = storage.unseal(file, name)
    except OSError as error:
        raise HypExpError(f"cannot read {name}: {error.strerror}; check the path") from error
    series, *context = storage.read(body, name, checked)
    return Expansion(series, Context(*context))  # type: ignore[arg-type]


def packed(expansion: Expansion) -> bytes:
    """A file's bytes, without the caller's symbols: their own libraries pickle them better."""
    record = storage.Record(expansion._series, *expansion._context)._replace(originals={})
    return b"".join(storage.seal(storage.write(record)))


def restore(data: bytes, originals: Originals) -> Expansion:
    series, *context = storage.read(storage.unseal(BytesIO(data), "the pickle"), "the pickle", None)
    return Expansion(series, Context(*context)._replace(originals=originals))  # type: ignore[arg-type]


def packed_coefficient(value: coefficient.Coefficient) -> bytes:
    return packed(Expansion(constant(value, 0), Context("", Sides(), DEFAULT_LIMITS, {})))


def restore_coefficient(data: bytes, originals: Originals) -> Coefficient:
    return Coefficient(restore(data, {})._series[0].get((), coefficient.ZERO), originals)
