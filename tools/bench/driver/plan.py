"""What there is to run: rows of a table, and the contenders in each."""
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
BUILD = ROOT / "build-bench"

KIB = 1 << 10
MIB = 1 << 20

# The fields of a worker's job; see worker/task.hpp.
Job = dict[str, Any]


class Method(Enum):
    COUNTED = auto()    # One round, whose counts do not depend on what else is running.
    PAIRED = auto()     # Timed. The contenders take turns, and nothing else runs.
    DEVICE = auto()     # Timed by Google Benchmark.


@dataclass(frozen=True)
class Contender:
    name: str
    program: str
    job: Job = field(default_factory=dict)

    def named(self, name: str, **job: Any) -> "Contender":
        return replace(self, name=name, job=self.job | job)

    def given(self, **job: Any) -> "Contender":
        return self.named(self.name, **job)


@dataclass(frozen=True)
class Row:
    """In a timed row, the first contender is compared with the best of the others."""
    name: str
    title: str
    method: Method
    job: Job
    contenders: list[Contender]
    rounds: int = 1

    def job_of(self, contender: Contender) -> Job:
        return {"rounds": self.rounds} | self.job | contender.job


@dataclass(frozen=True)
class Size:
    """The standard store has 4M records, and memory for a sixteenth of them."""
    scale: float

    def of(self, amount: int) -> int:
        return max(1, round(amount * self.scale))

    def store(self, times: int = 1) -> Job:
        return {"records": self.of(4_000_000) * times, "memory_bytes": self.of(16 * MIB) * times}


def halves(requests: int) -> Job:
    return {"warmup": requests // 2, "requests": requests // 2}


ADAPTIVE, BTREE, BELGA = INDEXES = [
    Contender(index, "belga", {"variant": index}) for index in ("adaptive", "btree", "belga")]
ROCKSDB = Contender("rocksdb", "rocksdb")
ROW_CACHES = [ROCKSDB.named(f"rocksdb-row-{percent}", row_cache_share=percent / 100)
              for percent in (50, 75, 94)]
UNIVERSAL = ROCKSDB.named("rocksdb-universal", variant="universal")
BLOBS = ROCKSDB.named("rocksdb-blobs", variant="blobs", count_whole_pages=True)
COMPRESSED = ADAPTIVE.named("adaptive-zstd", compress=True)
ROCKSDB_ZSTD = ROCKSDB.named("rocksdb-zstd", compress=True)
ROCKSDB_DICTIONARY = ROCKSDB_ZSTD.named("rocksdb-dictionary", dictionary_bytes=64 * KIB)
ROCKSDB_SMALL_BLOCKS = [
    ROCKSDB_DICTIONARY.named("rocksdb-small-row", block_bytes=512, row_cache_share=0.85),
    ROCKSDB_DICTIONARY.named("rocksdb-small-packed", block_bytes=512, compressed_cache_share=0.85)]
SQLITE = Contender("sqlite", "sqlite")
LEVELDB = Contender("leveldb", "leveldb")
ROCKSDB_FILTERS, UNIVERSAL_FILTERS, LEVELDB_FILTERS = (c.named(f"{c.name}-filters", filters=True)
                                                       for c in (ROCKSDB, UNIVERSAL, LEVELDB))
WIREDTIGER = Contender("wiredtiger", "wiredtiger")
STXXL = Contender("stxxl", "stxxl", {"load_first": True})
BARE = Contender("bare", "bare")
MEMORY = BARE.named("memory", task="memory")
LMDB = Contender("lmdb", "lmdb")
LMDB_WRITE_MAP = LMDB.named("lmdb-write-map", variant="write-map")


def able(contenders: list[Contender], job: Job) -> list[Contender]:
    """WiredTiger refuses a cache under 1 MiB."""
    return [c for c in contenders if c.program != "wiredtiger" or job["memory_bytes"] >= MIB]
