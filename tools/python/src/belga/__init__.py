"""A durable, ordered key-value store, and a laboratory of external-memory search trees.

    with belga.open("fruit.db") as db:
        db[b"apple"] = b"red"

    rows = belga.replay("trace.csv", trees=["belga", "classic"], frames=256)
"""

import logging as _logging

from . import _belga, lab
from ._batch import Batch
from ._belga import Error
from ._cursor import Cursor
from ._mappings import Reader, Scan, Table
from ._store import Db, Snapshot, Transaction, open
from ._traces import advise, bounds, generate, replay

__version__ = _belga.version
# A sentence for each optional library that was missing when the package was built.
left_out = _belga.left_out

_logging.getLogger(__name__).addHandler(_logging.NullHandler())
_belga.log_to(_logging.getLogger(__name__).log)

__all__ = [
    "Batch",
    "Cursor",
    "Db",
    "Error",
    "Reader",
    "Scan",
    "Snapshot",
    "Table",
    "Transaction",
    "advise",
    "bounds",
    "generate",
    "lab",
    "left_out",
    "open",
    "replay",
]
