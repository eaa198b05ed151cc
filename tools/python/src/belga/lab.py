"""The trees of the paper's B-tree model, on real pages, with true counts of transfers."""

from typing import Any, Literal

from . import _belga
from ._common import Path, Resource, Row, Size, Trace, keywords, warn

__all__ = ["Tree", "trees"]


def trees() -> list[Row]:
    """A row for each kind of tree: name, summary, binary, switches_paths and offline."""
    return _belga.trees()


class Tree(_belga.Tree, Resource):
    """A tree of the keys 1..keys, which is built, written out, and starts with an empty pool.

    B: the most children of a node. The default is 32, or "max" with a `page_size`.
    frames: the pages in the LRU pool.
    device: the counts are the same on all three. The first two use a file in `scratch`.
    future: for an offline tree, every key that will be searched, given as for search_all().
    static_levels, switch_probability, fanout: the settings of "belga-wide".
    """

    def __init__(
        self,
        name: str,
        keys: int,
        *,
        B: int | Literal["max"] | None = None,
        page_size: Size | None = None,
        frames: int = 256,
        device: Literal["direct", "buffered", "memory"] = "direct",
        scratch: Path | None = None,
        seed: int = 1,
        future: Trace | None = None,
        static_levels: int | None = None,
        switch_probability: float | None = None,
        fanout: int | None = None,
    ) -> None:
        _belga.build_tree(self, warn, keywords(locals()))

    def search(self, key: int) -> bool:
        """Searches for one key, and returns whether the tree holds it."""
        return _belga.search(self, key)

    def search_all(self, trace: Trace, **reading: Any) -> int:
        """Searches for each key of a trace, given as for belga.replay(). Returns how many of the
        searches found their key."""
        return _belga.search_all(self, warn, trace, reading)

    def flush(self) -> None:
        """Writes back the dirty pages, which is counted."""
        _belga.flush(self)

    def counters(self) -> dict[str, int]:
        """The reads, writes, model_cost and path_switches since it was built."""
        return _belga.counters(self)

    def build_counters(self) -> dict[str, int]:
        """The same for building it."""
        return _belga.build_counters(self)

    def describe(self) -> Row:
        """Its options as really used, with its file_bytes and dirty_pages."""
        return _belga.describe_tree(self)

    def check(self) -> None:
        """Raises an Error that names the first broken invariant. Its transfers are counted."""
        _belga.check_tree(self)

    def close(self) -> None:
        """Frees its pages. Dropping it does the same."""
        _belga.close_tree(self)

    def __exit__(self, *failure: object) -> None:
        self.close()
