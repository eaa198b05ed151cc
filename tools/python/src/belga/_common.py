"""What the package's modules share."""

import os
import warnings
from collections.abc import Iterable
from typing import Any, NoReturn, TypeVar

Data = bytes | bytearray | memoryview | str  # Anything else that is bytes-like works too.
Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Size = int | str  # Bytes, or text such as "16M".
Trace = Path | Iterable[Any]
Row = dict[str, Any]

Self = TypeVar("Self")


class Resource:
    """Something that belongs to one process, and can be used in a `with` statement."""

    def __enter__(self: Self) -> Self:
        return self

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        raise TypeError(
            f"a belga {type(self).__name__} cannot be pickled or copied; "
            "pass on its path or its options, and open it where it is needed"
        )


def keywords(arguments: dict[str, Any]) -> dict[str, Any]:
    """Flattens a function's locals(), in which `reading` holds further keywords."""
    named = {name: value for name, value in arguments.items() if name not in ("self", "reading")}
    return named | dict(arguments.get("reading", {}))


def require_range(start: Data | None, stop: Data | None, prefix: Data | None) -> None:
    """A range that was left out by mistake must not erase every key."""
    if start is None and stop is None and prefix is None:
        raise TypeError("erase_range needs a start, a stop or a prefix; clear() erases all")


def warn(message: str) -> None:
    """For the extension to call. The warning names the line that called the package."""
    warnings.warn(message, stacklevel=3)
