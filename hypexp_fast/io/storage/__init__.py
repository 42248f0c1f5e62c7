"""The file format of expansions, which docs/files.md defines. Pickles and the results of workers use it too.

Every later release must read what this one writes. To change the format, raise `envelope.VERSION` and keep a reader
for each older version.
"""

from __future__ import annotations

from hypexp_fast.io.storage.envelope import seal, unseal
from hypexp_fast.io.storage.reader import read
from hypexp_fast.io.storage.record import Record
from hypexp_fast.io.storage.writer import write

__all__ = ["Record", "read", "seal", "unseal", "write"]
