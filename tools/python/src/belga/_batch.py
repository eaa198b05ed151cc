"""Puts and erases that are written as one commit."""

from . import _belga
from ._common import Data, Resource, require_range


class Batch(_belga.Changes, Resource):
    """Changes that are applied in order, all or none. Unlike a transaction, it keeps no other
    writer waiting while it is filled. A `with` block writes it, unless the block raises.

    Each change is to the table that made the batch, or to `table`, which is of the same store.
    """

    def __init__(self, table: _belga.Handle) -> None:
        _belga.new_batch(self)
        self._table = table

    def put(
        self,
        key: Data,
        value: Data,
        *,
        ttl: float | None = None,
        table: _belga.Handle | None = None,
    ) -> None:
        """Adds a put. Its `ttl` is in seconds from this call."""
        _belga.batch_put(self, self._or_own(table), key, value, ttl)

    def erase(self, key: Data, *, table: _belga.Handle | None = None) -> None:
        """Adds an erase. The key need not be there."""
        _belga.batch_erase(self, self._or_own(table), key)

    def erase_range(
        self,
        start: Data | None = None,
        stop: Data | None = None,
        *,
        prefix: Data | None = None,
        table: _belga.Handle | None = None,
    ) -> None:
        """Adds the erasing of a range."""
        require_range(start, stop, prefix)
        _belga.batch_erase_range(self, self._or_own(table), start, stop, prefix)

    def write(self) -> None:
        """Applies the changes, and empties the batch."""
        _belga.batch_write(self, self._table)
        self.clear()

    def clear(self) -> None:
        """Forgets the changes."""
        _belga.batch_clear(self)

    def __setitem__(self, key: Data, value: Data) -> None:
        self.put(key, value)

    def __delitem__(self, key: Data) -> None:
        self.erase(key)

    def __exit__(self, *failure: object) -> None:
        if failure[0] is None:
            self.write()

    def _or_own(self, table: _belga.Handle | None) -> _belga.Handle:
        return self._table if table is None else table
