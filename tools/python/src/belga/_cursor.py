"""A position among a table's records."""

from . import _belga
from ._common import Data, Resource


class Cursor(_belga.Seeker, Resource):
    """A position in a range of keys, which starts before the first. Each move returns the key and
    value that it lands on, or None past either end, from where a step the other way comes back."""

    def seek(self, key: Data) -> tuple[bytes, bytes] | None:
        """Moves to the first record at or after `key`."""
        return _belga.seek(self, key)

    def first(self) -> tuple[bytes, bytes] | None:
        """Moves to the range's first record."""
        return _belga.seek_first(self)

    def last(self) -> tuple[bytes, bytes] | None:
        """Moves to the range's last record."""
        return _belga.seek_last(self)

    def next(self) -> tuple[bytes, bytes] | None:
        """Moves one record up."""
        return _belga.next(self)

    def previous(self) -> tuple[bytes, bytes] | None:
        """Moves one record down."""
        return _belga.previous(self)

    def __exit__(self, *failure: object) -> None:
        """It keeps no page, and so has nothing to close."""
