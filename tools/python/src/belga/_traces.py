"""The calls that take or make a whole trace."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

from . import _belga
from ._common import Path, Row, Size, Trace, keywords, warn


def replay(
    trace: Trace,
    trees: Iterable[str] | None = None,
    *,
    indexes: Iterable[str] | None = None,
    B: int | Literal["max"] | None = None,
    page_size: Size | None = None,
    frames: int | None = None,
    memory: Size | None = None,
    keys: int | None = None,
    device: Literal["direct", "buffered", "memory"] = "direct",
    warmup: float = 0,
    policy: Literal["lru", "opt"] = "lru",
    seed: int = 1,
    static_levels: int | None = None,
    switch_probability: float | None = None,
    fanout: int | None = None,
    value_size: Size | None = None,
    sync: bool = False,
    db: Path | None = None,
    per_request: Callable[[Row], object] | None = None,
    from_: Path | None = None,
    seek_length: int | None = None,
    bounds: bool = False,
    **reading: Any,
) -> list[Row]:
    """Runs a trace through the paper's trees and the store's indexes, and counts the transfers.

    Returns a row for each, with the fields of `belga replay --json`. With neither `trees` nor
    `indexes`, it runs the trees "belga" and "classic".

    trace: a file's path, or any iterable of requests, such as a list or a NumPy array. A request
        is a key (an int, str or bytes), (op, key), (op, key, value size), ("put", key, value), or
        ("scan", key, length). The ops are "get", "put", "del", "scan" and, first of all, "load".
    keys: the keys are 1..keys. Without it they are the trace's own.
    from_: a store or a dump. Each index starts from a copy of it.
    frames, memory: the pool, in pages, or as a size or a share of the data: "16M", "10%".
    per_request: is called with a row for each counted request.
    reading: how to read the trace, such as limit=1000, format="csv" or key_column="lbn".

    The other options are those of `belga replay`. What may have been misread is a UserWarning.
    """
    return _belga.replay(warn, keywords(locals()))


def bounds(
    trace: Trace,
    *,
    keys: int | None = None,
    B: int = 32,
    funnel: bool = True,
    optimum: bool = False,
    **reading: Any,
) -> list[Row]:
    """The bounds on what any search tree pays for a trace, which is given as for replay().

    Returns one row, with the fields of `belga bounds --json`. The funnel bound is the slowest.
    The exact offline optimum is for tiny traces only.
    """
    return _belga.bounds(warn, keywords(locals()))


def advise(
    trace: Trace,
    *,
    keys: int | None = None,
    page_size: Size | None = None,
    value_size: Size | None = None,
    warmup: float = 0,
    jobs: int | None = None,
    from_: Path | None = None,
    seek_length: int | None = None,
    indexes: Iterable[str] | None = None,
    memory: Size | Iterable[Size] | None = None,
    target: float | None = None,
    **reading: Any,
) -> dict[str, Any]:
    """Which index suits a trace, given as for replay(), and how much memory it needs.

    Returns the object of `belga advise --json`: "trace", "points" (rows) and "advice". Under
    "html" is the web page with the curves. `jobs` replays run at a time; by default one a core.

    from_: a store or a dump. Without it, the advice knows only the keys that the trace names.
    memory: the sizes to try, such as ["64M", "10%"].
    target: advise the least memory that takes at most so many transfers per request.
    """
    return _belga.advise(warn, keywords(locals()))


def generate(
    kind: str,
    *,
    keys: int,
    requests: int,
    seed: int = 1,
    puts: float = 0,
    theta: float | None = None,
    hot_keys: int | None = None,
    hot_share: float | None = None,
    phases: int | None = None,
    repeats: int | None = None,
    step: int | None = None,
) -> list[Any]:
    """The trace that `belga gen` writes, of a kind such as "uniform", "zipf" or "hotset".

    Returns keys from 1 to `keys`, or pairs of "get" or "put" and a key if the share `puts` is not
    zero. Replay it with the same `keys`, or those that were never drawn are left out.
    """
    return _belga.generate(keywords(locals()))
