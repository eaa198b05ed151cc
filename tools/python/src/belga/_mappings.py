"""One table of a store, as a mapping."""

import math
from collections.abc import (
    Callable,
    ItemsView,
    Iterable,
    Iterator,
    KeysView,
    Mapping,
    MutableMapping,
    ValuesView,
)
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeVar, cast

from . import _belga
from ._batch import Batch
from ._common import Data, Resource, require_range
from ._cursor import Cursor

T = TypeVar("T")

_NO_DEFAULT: Any = object()


class Scan(_belga.Cursor, Resource, Iterator[T]):
    """An iterator over a range of keys. Each step sees the latest state, so you may write during
    a scan: a key that stays is never skipped or repeated."""

    if TYPE_CHECKING:

        def __next__(self) -> T:
            ...

    def close(self) -> None:
        """Ends the scan early. Dropping it does the same."""
        _belga.close_scan(self)

    def __exit__(self, *failure: object) -> None:
        self.close()


class _Keys(KeysView[bytes]):
    _mapping: "Reader"

    def __iter__(self) -> Iterator[bytes]:
        return self._mapping.scan_keys()

    def __reversed__(self) -> Iterator[bytes]:
        return self._mapping.scan_keys(reverse=True)


class _Items(ItemsView[bytes, bytes]):
    _mapping: "Reader"

    def __iter__(self) -> Iterator[tuple[bytes, bytes]]:
        return self._mapping.scan()

    def __reversed__(self) -> Iterator[tuple[bytes, bytes]]:
        return self._mapping.scan(reverse=True)


class _Values(ValuesView[bytes]):
    _mapping: "Reader"

    def __iter__(self) -> Iterator[bytes]:
        return (value for _, value in self._mapping.scan())

    def __reversed__(self) -> Iterator[bytes]:
        return (value for _, value in self._mapping.scan(reverse=True))

    def __contains__(self, value: object) -> bool:
        return any(stored == value for stored in self)


class Reader(_belga.Handle, Resource, Mapping[bytes, bytes]):
    """A table that can be read: a mapping from bytes to bytes, in the order of its keys.

    Keys may be given as anything bytes-like, or as str, which stands for its UTF-8. A range is the
    keys from `start` up to, but not including, `stop`, that begin with `prefix`.
    """

    def scan(
        self,
        start: Data | None = None,
        stop: Data | None = None,
        *,
        prefix: Data | None = None,
        reverse: bool = False,
    ) -> Scan[tuple[bytes, bytes]]:
        """Iterates over a range's keys and values, upwards or in reverse."""
        return _belga.scan(Scan, self, start, stop, prefix, bool(reverse), True)

    def scan_keys(
        self,
        start: Data | None = None,
        stop: Data | None = None,
        *,
        prefix: Data | None = None,
        reverse: bool = False,
    ) -> Scan[bytes]:
        """Iterates over a range's keys, and reads no long value."""
        return _belga.scan(Scan, self, start, stop, prefix, bool(reverse), False)

    def cursor(
        self, start: Data | None = None, stop: Data | None = None, *, prefix: Data | None = None
    ) -> Cursor:
        """A position in a range, which can seek, and step in both directions."""
        return _belga.cursor(Cursor, self, start, stop, prefix)

    def multi_get(self, keys: Iterable[Data]) -> list[bytes | None]:
        """Each key's value or None, in one state of the store, with the disk reads together."""
        if isinstance(keys, (str, bytes)):
            raise TypeError("multi_get takes several keys, not one")
        return _belga.multi_get(self, tuple(keys))

    def value_size(self, key: Data) -> int | None:
        """The length of the key's value, without reading a long one. None if it is absent."""
        return _belga.value_size(self, key)

    def ttl(self, key: Data) -> float | None:
        """The seconds until the key's record expires, which may be infinite. None if absent."""
        return _belga.time_to_live(self, key)

    def count(
        self, start: Data | None = None, stop: Data | None = None, *, prefix: Data | None = None
    ) -> int:
        """The exact number of keys in a range."""
        return _belga.count(self, start, stop, prefix)

    def approximate_bytes(
        self, start: Data | None = None, stop: Data | None = None, *, prefix: Data | None = None
    ) -> int:
        """A range's share of the file."""
        return _belga.approximate_bytes(self, start, stop, prefix)

    @property
    def compressed(self) -> bool:
        """Whether the table's values are stored compressed."""
        return _belga.is_compressed(self)

    @property
    def expiring(self) -> bool:
        """Whether the table's records may have a time to live."""
        return _belga.is_expiring(self)

    @property
    def closed(self) -> bool:
        """Whether its store, snapshot or transaction has ended, or is a parent process's."""
        return not _belga.is_usable(self)

    def keys(self) -> KeysView[bytes]:
        """A view of the keys."""
        return _Keys(self)

    def items(self) -> ItemsView[bytes, bytes]:
        """A view of the keys and values, which iterates by one scan."""
        return _Items(self)

    def values(self) -> ValuesView[bytes]:
        """A view of the values, which iterates by one scan."""
        return _Values(self)

    def __iter__(self) -> Iterator[bytes]:
        return self.scan_keys()

    def __reversed__(self) -> Iterator[bytes]:
        return self.scan_keys(reverse=True)

    def __len__(self) -> int:
        return self.count()

    def __bool__(self) -> bool:
        return next(iter(self), None) is not None

    def __exit__(self, *failure: object) -> None:
        """A table has nothing of its own to close."""


class Table(Reader, MutableMapping[bytes, bytes]):
    """A table that can be written too. Each call is one atomic commit, unless the table comes from
    a transaction. Values may be given in the same ways as keys."""

    def put(self, key: Data, value: Data, ttl: float | None = None) -> None:
        """Sets the key's value. In an expiring table, the record may end after `ttl` seconds."""
        _belga.put(self, key, value, ttl)

    def batch(self) -> Batch:
        """An empty batch of puts and erases, for this table and the store's others."""
        return Batch(self)

    def update(  # type: ignore[override]
        self, records: Mapping[Any, Any] | Iterable[tuple[Data, Data]] = (), /, **named: Data
    ) -> None:
        """Puts a mapping's records, or pairs: all or none. They are gathered in memory first."""
        _belga.update(self, chain(_pairs(records), named.items()))

    def bulk_load(self, records: Mapping[Any, Any] | Iterable[tuple[Data, Data]]) -> None:
        """Puts records whose keys strictly ascend: all or none, and durably. They may exceed
        memory. Their source may read the store, but not write to it."""
        _belga.bulk_load(self, _pairs(records))

    def erase_range(
        self, start: Data | None = None, stop: Data | None = None, *, prefix: Data | None = None
    ) -> None:
        """Erases a range, reading few of its pages."""
        require_range(start, stop, prefix)
        _belga.erase_range(self, start, stop, prefix)

    def clear(self) -> None:
        """Erases all of this table's records."""
        _belga.erase_range(self, None, None, None)

    def pop(self, key: Data, default: T = _NO_DEFAULT) -> bytes | T:
        """Erases the key, and returns the value that it had, or else `default`."""

        def take(table: Table) -> bytes | None:
            value = table.get(key)
            if value is not None:
                del table[key]
            return value

        value = self._atomically(take)
        if value is None and default is _NO_DEFAULT:
            raise KeyError(key)
        return default if value is None else value

    def popitem(self) -> tuple[bytes, bytes]:
        """Erases the first key, and returns it with its value."""

        def take(table: Table) -> tuple[bytes, bytes]:
            for key, value in table.scan():
                del table[key]
                return key, value
            raise KeyError("the table is empty")

        return self._atomically(take)

    def setdefault(self, key: Data, default: Data = b"") -> bytes:
        """Puts `default` if the key is absent, and returns the key's value."""

        def fill(table: Table) -> bytes:
            if key not in table:
                table[key] = default
            return table[key]

        value = self.get(key)
        return self._atomically(fill) if value is None else value

    def _atomically(self, work: Callable[["Table"], T]) -> T:
        if not _belga.is_newest(self):
            return work(self)
        table = _belga.transaction(Table, self, math.inf)
        try:
            result = work(table)
            _belga.commit(table)
            return result
        finally:
            _belga.close(table)


def _pairs(records: Any) -> Iterable[tuple[Data, Data]]:
    if isinstance(records, Mapping):
        return records.items()
    if hasattr(records, "keys"):
        return ((key, records[key]) for key in records.keys())
    return cast(Iterable[tuple[Data, Data]], records)
