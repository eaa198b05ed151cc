"""A store, its snapshots and its transactions."""

import math
from typing import Any, Literal

from . import _belga
from ._belga import Error
from ._common import Path, Row, Size, keywords
from ._mappings import Reader, Table


class _HasTables(Reader):
    def tables(self) -> list[str]:
        """The names of the store's tables, in byte order."""
        return _belga.tables(self)


class _ChangesTables(_HasTables, Table):
    def table(
        self,
        name: str | bytes,
        *,
        create: bool = True,
        compress: bool = False,
        expiring: bool = False,
    ) -> Table:
        """A named table. A missing one is created, unless `create` is false or the store is
        read-only. Its values are then compressed if `compress`, and may have a ttl if `expiring`.
        """
        try:
            return _belga.find_table(Table, self, name)
        except Error as error:
            if error.code != "not_found" or not create or _belga.is_read_only(self):
                raise
        return _belga.create_table(Table, self, name, bool(compress), bool(expiring))

    def drop_table(self, name: str | bytes) -> None:
        """Erases a named table. Its handles then fail."""
        _belga.drop_table(self, name)


class Snapshot(_HasTables):
    """The store as it was at one moment, and its default table. Until it is closed, the pages
    that later writes replace are kept."""

    def table(self, name: str | bytes) -> Reader:
        """A named table, as it was."""
        return _belga.find_table(Reader, self, name)

    def close(self) -> None:
        """Ends it, with its tables and scans."""
        _belga.close(self)

    def __exit__(self, *failure: object) -> None:
        self.close()


class Transaction(_ChangesTables):
    """Reads and writes that see each other, and that nobody else sees until the commit. Other
    writers wait for it. A `with` block commits at its end, or aborts on an exception."""

    def commit(self) -> None:
        """Makes its writes visible. It has ended even if this fails."""
        _belga.commit(self)

    def abort(self) -> None:
        """Undoes its writes, unless it has ended. Dropping it does the same."""
        _belga.close(self)

    def __exit__(self, *failure: object) -> None:
        try:
            if failure[0] is None and not _belga.has_ended(self):
                self.commit()
        finally:
            self.abort()


class Db(_ChangesTables):
    """An open store, and its default table. Any number of threads may use it.

    memory: the budget for the page cache and all else that grows with the data, such as "16M".
    index, page_size, compress: these shape a new store. An existing one keeps its own.
    read_only: it may be open beside a writer, and sees later writes after refresh().
    create_if_missing: otherwise a missing store is an Error with the code "not_found".
    sync: each write survives a power cut once it returns. Without it, only a crash of the process.
    direct_io, io_uring: whether to bypass the kernel's page cache, and to call io_uring.
    lock_timeout: the seconds to wait for another writer to close.
    max_log_size: the log never grows past this.
    background: whether upkeep may use a thread. Without one, counts are the same in every run.
    shared_writers: any number of processes that say so may have it open, and write in turn.
    """

    def __init__(
        self,
        path: Path,
        *,
        memory: Size = "64M",
        index: Literal["adaptive", "btree", "belga"] = "adaptive",
        page_size: Size = 4096,
        compress: bool = False,
        read_only: bool = False,
        create_if_missing: bool = True,
        sync: bool = True,
        direct_io: bool = False,
        io_uring: bool = True,
        lock_timeout: float = 0,
        max_log_size: Size = "128M",
        background: bool = True,
        shared_writers: bool = False,
    ) -> None:
        _belga.open(self, keywords(locals()))

    def transaction(self, timeout: float | None = None) -> Transaction:
        """Begins a transaction, once the writes before it have ended. If that takes more than
        `timeout` seconds, it raises an Error with the code "locked"."""
        seconds = math.inf if timeout is None else timeout
        return _belga.transaction(Transaction, self, seconds)

    def snapshot(self) -> Snapshot:
        """The store as it is now. It costs nothing to take."""
        return _belga.snapshot(Snapshot, self)

    def refresh(self) -> None:
        """Brings a read-only store up to date."""
        _belga.refresh(self)

    def sync(self) -> None:
        """Makes every write so far survive a power cut. Closing has done that already."""
        if not self.closed:  # A Shelf syncs when it is dropped, which may be later.
            _belga.sync(self)

    def checkpoint(self) -> None:
        """Moves the log's writes into the file, so that a recovery has nothing to replay."""
        _belga.checkpoint(self)

    def compact(self, *, compress: bool | None = None, table: str | bytes | None = None) -> None:
        """Repacks the records and shrinks the file. `compress` also turns compression on or off,
        for all tables or for one, where "" is the default one."""
        _belga.compact(self, compress, table)

    def backup(self, path: Path) -> None:
        """Writes a compact copy of one state to a new file, while reads and writes go on."""
        _belga.backup(self, path)

    def record(self, path: Path, *, max_size: Size = "1G") -> None:
        """Writes a trace of the requests, without their values, to a new file for replay() and
        advise(). It ends at `max_size` or if it cannot be written, and no request fails for it."""
        _belga.record(self, path, max_size)

    def stop_recording(self) -> None:
        """Completes the trace. Closing does that too."""
        _belga.stop_recording(self)

    def check(self) -> list[str]:
        """Reads every page in use, and returns a line for each piece of damage."""
        return _belga.check(self)

    def stats(self, table: str | bytes = "") -> Row:
        """The fields of `belga stat --json`. It reads every page."""
        return _belga.stats(self, table)

    def io_stats(self) -> dict[str, int]:
        """The page_reads, page_writes, log_bytes and syncs since it was opened."""
        return _belga.io_stats(self)

    def metrics(self) -> dict[str, int | float]:
        """Those figures and many more, by name. It costs no transfer."""
        return _belga.metrics(self)

    def options(self) -> dict[str, Any]:
        """The keywords that it was opened with, but with the store's own index and page size."""
        return _belga.options(self)

    def close(self) -> None:
        """Waits for other threads' calls, aborts an open transaction, and leaves one file. Later
        calls fail, on its tables, snapshots and scans too. Closing again does nothing."""
        _belga.close(self)

    def __exit__(self, *failure: object) -> None:
        self.close()


open = Db
