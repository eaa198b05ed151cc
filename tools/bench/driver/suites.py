"""The named suites. A row that two suites share has one name, and runs once."""
import re
from dataclasses import replace
from pathlib import Path
from typing import Optional

from .packages import PACKAGE_INDEX
from .plan import (ADAPTIVE, BARE, BELGA, BLOBS, BTREE, COMPRESSED, INDEXES, KIB, LEVELDB,
                   LEVELDB_FILTERS, LMDB, LMDB_WRITE_MAP, MEMORY, MIB, ROCKSDB, ROCKSDB_DICTIONARY,
                   ROCKSDB_FILTERS, ROCKSDB_SMALL_BLOCKS, ROCKSDB_ZSTD, ROOT, ROW_CACHES, SQLITE,
                   STXXL, UNIVERSAL, UNIVERSAL_FILTERS, WIREDTIGER, Contender, Job, Method, Row,
                   Size, able, halves)

SMALL_RECORDS = 20_000
GENERATED = ["hotset", "zipf", "shifting", "uniform", "sequential", "zipf-dense"]
TRACES: dict[str, tuple[str, int, Job]] = {
    "OLTP": ("OLTP.lis", 776 * KIB, {"format": "arc"}),
    "orm-busy": ("orm-busy.trace", 316 * KIB, {"format": "u32be"}),
    "P3": ("P3.lis", 3176 * KIB, {"format": "arc"}),
    "cloudPhysics": ("cloudPhysicsIO.csv", 192 * KIB,
                     {"format": "csv", "key_column": "lbn", "writes": True})}
VALUE_SIZES = [100, 224, 500, 1000, 1400, 2000, 2400, 10_000]
# Key bytes, value bytes, the shares of sets and of deletes, and Zipf's exponent.
TWITTER = {12: (44, 1030, 0.8, 0.0, 0.3), 14: (96, 414, 0.13, 0.22, 1.3),
           29: (36, 799, 0.13, 0.0, 1.23), 40: (44, 155, 0.5, 0.0, 0.86)}
SMALL_POOLS = [64 * KIB, 128 * KIB, 1024 * KIB]
LOCAL_WORKLOADS = ["sequential", "finger", "repeat", "working-set", "zipf-dense", "uniform"]
YCSB = {
    "a": ("50% reads, 50% updates", {"read": 0.5, "update": 0.5}, "zipfian"),
    "b": ("95% reads, 5% updates", {"read": 0.95, "update": 0.05}, "zipfian"),
    "c": ("reads", {"read": 1.0}, "zipfian"),
    "d": ("95% reads of the latest, 5% inserts", {"read": 0.95, "insert": 0.05}, "latest"),
    "e": ("95% short scans, 5% inserts", {"scan": 0.95, "insert": 0.05}, "zipfian"),
    "f": ("50% reads, 50% read-modify-writes", {"read": 0.5, "readmodifywrite": 0.5}, "zipfian"),
}


def counted(name: str, title: str, job: Job, contenders: list[Contender]) -> Row:
    job = {"task": "transfers"} | job
    return Row(name, title, Method.COUNTED, job, able(contenders, job))


def generated(size: Size, workload: str, contenders: list[Contender]) -> Row:
    job = size.store() | halves(size.of(4_000_000)) | {"workload": workload}
    return counted(f"transfers/{workload}", workload, job, contenders)


def defaults(size: Size) -> list[Row]:
    # LMDB must be told the largest size of its file.
    contenders = [ADAPTIVE, ROCKSDB, LEVELDB, LMDB.given(memory_bytes=16384 * MIB)]
    return [Row(f"defaults/{value_bytes}", f"Values of {value_bytes:,} bytes", Method.PAIRED,
                {"task": "first-day", "keeps_defaults": True, "records": size.of(records),
                 "value_bytes": value_bytes}, contenders, 3)
            for records, value_bytes in ((3_000_000, 100), (300_000, 1000))]


def transfers(size: Size, traces: Optional[Path]) -> list[Row]:
    everyone = [*INDEXES, ROCKSDB, *ROW_CACHES, SQLITE, LEVELDB, WIREDTIGER, STXXL]

    def hurrying(hurried: list[Contender], among: list[Contender]) -> list[Contender]:
        return [c.given(**halves(size.of(500_000))) if c in hurried else c for c in among]

    def variation(name: str, title: str, workload: str, job: Job, among: list[Contender]) -> Row:
        return counted(f"transfers/{name}", title, generated(size, workload, []).job | job, among)

    # A peer's cost per request no longer changes once its cache is full, unless it has hot
    # records to find or levels to compact. An eighth of the requests then gives the same figure.
    page_caches = [ROCKSDB, SQLITE, LEVELDB, WIREDTIGER, STXXL]
    rows = [generated(size, workload, hurrying(
        page_caches + ROW_CACHES if workload in ("uniform", "sequential") else page_caches,
        everyone)) for workload in GENERATED]
    filtered = [ROCKSDB_FILTERS, LEVELDB_FILTERS, SQLITE, WIREDTIGER, STXXL]
    b_trees = [BTREE, BELGA, SQLITE, WIREDTIGER, STXXL]
    log_structured = [ROCKSDB, UNIVERSAL, LEVELDB]
    writers = [*INDEXES, *log_structured, SQLITE, WIREDTIGER]
    puts = {"put_share": 1, "writes": True}
    half_puts = puts | {"put_share": 0.5}
    rows += [
        variation("hotset-read-only", "hotset, read-only", "hotset", {"read_only": True},
                  hurrying(page_caches + b_trees, [*INDEXES, *page_caches, ROW_CACHES[-1]])),
        variation("absent", "absent keys", "uniform", {"absent": True},
                  hurrying(filtered + b_trees, [*INDEXES, *filtered])),
        variation("zipf-puts", "zipf, 50% puts", "zipf", half_puts,
                  hurrying([WIREDTIGER, STXXL], [*everyone, UNIVERSAL, LEVELDB_FILTERS])),
        variation("uniform-half-puts", "uniform, 50% puts", "uniform", half_puts,
                  hurrying(b_trees, [*writers, STXXL, LEVELDB_FILTERS])),
        variation("uniform-puts", "uniform puts", "uniform", puts,
                  hurrying(b_trees, [*writers, STXXL])),
        variation("batches", "uniform puts, batches of 1,000", "uniform", puts | {"batch": 1000},
                  hurrying(b_trees, [*INDEXES, *log_structured])),
        variation("erases", "uniform puts and erases", "uniform", puts | {"erase_share": 0.5},
                  [*INDEXES, *log_structured]),
        variation("fill", "random fill", "fill", puts, [*INDEXES, *log_structured, SQLITE]),
    ]
    for name, (stem, memory_bytes, layout) in TRACES.items():
        files = sorted(traces.glob(stem + "*")) if traces else []
        job = layout | {"trace": str(files[0]) if files else None, "memory_bytes": memory_bytes}
        rows.append(counted(f"transfers/{name}", f"{name}, {memory_bytes // KIB:,} KiB", job,
                            everyone + ([UNIVERSAL, LEVELDB_FILTERS] if "writes" in job else [])))
    return rows


def record_sizes(size: Size, traces: Optional[Path]) -> list[Row]:
    def row(name: str, title: str, key_bytes: int, value_bytes: int, job: Job) -> Row:
        records = size.of(64_000_000 // (key_bytes + value_bytes))
        job |= {"records": records, "key_bytes": key_bytes, "value_bytes": value_bytes,
                "memory_bytes": size.of(4_000_000), "writes": True} | halves(4 * records)
        readers = [ROW_CACHES[1], ROCKSDB_FILTERS] if job["put_share"] < 1 else []
        return counted(f"sizes/{name}", title, job,
                       [*stores, *readers, *([BLOBS] if value_bytes >= 512 else [])])

    stores = [ADAPTIVE, BTREE, ROCKSDB, UNIVERSAL]
    files = sorted(traces.glob("tldr-history.csv*")) if traces else []
    history = {"task": "history", "trace": str(files[0]) if files else None, "writes": True,
               "memory_bytes": 1200 * KIB}
    return [*(row(str(value_bytes), f"{value_bytes:,} bytes", 8, value_bytes,
                  {"workload": "uniform", "put_share": 1}) for value_bytes in VALUE_SIZES),
            *(row(f"twitter-{cluster}", f"Twitter's cluster {cluster}", key_bytes, value_bytes,
                  {"workload": "zipf", "zipf_exponent": exponent, "put_share": sets + deletes,
                   "erase_share": deletes / (sets + deletes)})
              for cluster, (key_bytes, value_bytes, sets, deletes, exponent) in TWITTER.items()),
            counted("sizes/tldr", "tldr's history", history, [*stores, BLOBS])]


def programs(size: Size) -> list[Row]:
    job = {"task": "program", "scale": size.scale, "writes": True,
           "memory_bytes": max(size.of(4 * MIB), 256 * KIB)}
    contenders = [ADAPTIVE, BTREE, ROCKSDB, UNIVERSAL]
    filtered = [ROCKSDB_FILTERS, UNIVERSAL_FILTERS]  # Only one program looks for absent keys.
    return [counted(f"programs/{name}", name, job | {"workload": name},
                    contenders + (filtered if name == "windows" else []))
            for name in ("coins", "metrics", "postings", "windows")]


def hard_cases(size: Size) -> list[Row]:
    def row(name: str, title: str, job: Job) -> Row:
        return Row(f"hard/{name}", title, Method.COUNTED, {"task": "hard", "case": name} | job,
                   [replace(ADAPTIVE, program="hard")])

    source = (ROOT / "tools/bench/worker/hard_cases.hpp").read_text()
    seeds = size.of(200)
    return [*(row(name, name.replace("_", " "),
                  {"records": size.of(1_000_000), "requests": size.of(600_000),
                   "memory_bytes": max(size.of(MIB if "reader" in name else 4 * MIB), 128 * KIB)})
              for name in re.findall(r'^    {"(\w+)",', source, re.MULTILINE)),
            row("mixed_phases", f"mixed phases, the worst of {seeds}",
                {"records": 60_000, "requests": 30_000, "memory_bytes": 400 * KIB, "seeds": seeds})]


def calls(size: Size) -> list[Row]:
    """The same single calls on three stores, one after the other."""
    stores: dict[str, Job] = {
        "standard": size.store(),
        "small": {"records": SMALL_RECORDS, "memory_bytes": 80 * KIB},
        "text": {"records": size.of(4_000_000), "memory_bytes": size.of(24 * MIB),
                 "text_keys": True}}
    rows = []
    for store, shape in stores.items():
        def add(name: str, title: str, job: Job, others: list[Contender], rounds: int = 5,
                ours: Contender = ADAPTIVE) -> None:
            job = shape | {"workload": "uniform", "direct": True} | job
            rows.append(Row(f"calls/{store}/{name}", title, Method.PAIRED, job, [ours, *others],
                            rounds))

        is_small = store == "small"
        roomy = {"memory_bytes": max(size.of(1024 * MIB), 16 * MIB)}
        resident = roomy | {"resident": True, "requests": size.of(1_000_000)}
        puts = {"task": "overwrite", "latencies": True}
        on_disk = size.of(40_000 if is_small else 600_000)
        durable = roomy | {"task": "insert", "records": size.of(3_000), "sync": True,
                           "writes": True}
        if is_small:
            durable |= {"task": "overwrite", "records": SMALL_RECORDS, "requests": size.of(3_000)}
        add("gets", "Uniform gets in memory", resident | {"task": "gets"}, [LMDB], 7)
        add("multi-get", "`multi_get` of 32 in memory, against single gets",
            resident | {"task": "gets"}, [LMDB], 7, ADAPTIVE.given(batch=32))
        add("scan", "Full scan in memory",
            resident | {"task": "scan", "requests": size.of(16_000_000)}, [LMDB], 7)
        add("puts", "Puts in memory, no sync",
            resident | puts | {"requests": size.of(1_500_000)}, [LMDB_WRITE_MAP], 3)
        add("puts-on-disk", "Puts with 16 times the memory, no sync",
            puts | {"writes": True, "warmup": 2 * on_disk, "requests": on_disk}, [ROCKSDB], 3)
        add("durable", "Durable puts", durable, [ROCKSDB])
        add("durable-threads", "Durable puts on 8 threads", durable | {
            "threads": 8, "requests" if is_small else "records": size.of(12_000)}, [ROCKSDB])
        add("durable-bare", "Durable puts, against a bare write and sync", durable,
            [BARE.given(task="insert", records=size.of(3_000))])
    return rows


def speed(size: Size) -> list[Row]:
    def row(name: str, title: str, job: Job, contenders: list[Contender], rounds: int = 5) -> Row:
        job = size.store() | {"workload": "uniform", "direct": True} | job
        return Row(f"speed/{name}", title, Method.PAIRED, job, able(contenders, job), rounds)

    roomy = {"memory_bytes": size.of(1024 * MIB)}
    resident = roomy | {"resident": True, "requests": size.of(1_000_000)}
    on_disk = {"task": "gets", "warmup": size.of(5_000), "requests": size.of(16_000)}
    single = ADAPTIVE.named("single gets")
    # A page cache is warm once it is full. A record cache must first meet the hot keys.
    patient = [c.given(warmup=size.of(1_500_000), requests=size.of(50_000))
               for c in (ADAPTIVE, ROW_CACHES[-1])]
    return [
        row("latency", "Uniform gets in memory", resident | {"task": "gets"}, [ADAPTIVE, MEMORY]),
        row("load", "Sorted bulk load", roomy | {"task": "load"}, [ADAPTIVE, LMDB, LMDB_WRITE_MAP]),
        row("inserts", "Random puts of new keys, batches of 1,000, no sync",
            roomy | {"task": "insert", "batch": 1000}, [ADAPTIVE, LMDB_WRITE_MAP], 3),
        row("overwrites", "Random puts of present keys, batches of 1,000, no sync",
            resident | {"task": "overwrite", "batch": 1000, "requests": size.of(2_000_000)},
            [ADAPTIVE, LMDB_WRITE_MAP], 3),
        row("transactions", "Transactions that read and write two keys",
            resident | {"task": "transactions", "sync": True, "requests": size.of(1_500)},
            [ADAPTIVE, LMDB, LMDB_WRITE_MAP]),
        row("transactions-no-sync", "The same, no sync",
            resident | {"task": "transactions", "requests": size.of(100_000)},
            [ADAPTIVE, LMDB, LMDB_WRITE_MAP]),
        row("table", "Uniform gets in memory, in a named table",
            resident | {"task": "gets", "load_first": True},
            [ADAPTIVE.given(table="records"), single], 7),
        row("two-threads", "Gets in memory on 2 threads", resident | {"task": "gets"},
            [ADAPTIVE.given(threads=2, requests=size.of(2_000_000)), single], 7),
        row("multi-get", "Uniform gets from disk, `multi_get` of 32", on_disk,
            [ADAPTIVE.given(batch=32), single]),
        row("eight-threads", "Uniform gets from disk on 8 threads", on_disk,
            [ADAPTIVE.given(threads=8), single]),
        row("hotset", "Hotset gets from disk",
            on_disk | {"workload": "hotset", "warmup": size.of(10_000), "requests": size.of(5_000)},
            [*patient, ROCKSDB, SQLITE, LEVELDB, WIREDTIGER, STXXL]),
    ]


def processes(size: Size) -> list[Row]:
    job = {"task": "processes", "is_shared": True, "records": size.of(100_000), "put_share": 0.1,
           "memory_bytes": 64 * MIB, "seconds": 2 * min(size.scale, 1)}
    return [Row(f"processes/{count}{'-durable' if sync else ''}",
                f"{count}, {'durable' if sync else 'no sync'}", Method.PAIRED,
                job | {"threads": count, "sync": sync},
                [ADAPTIVE, SQLITE, LMDB.given(memory_bytes=1024 * MIB)], 3)
            for sync in (False, True) for count in (1, 4, 16)]


def ycsb(size: Size) -> list[Row]:
    rows = []
    for store, records in (("standard", size.of(256_000)), ("small", SMALL_RECORDS)):
        for letter, (title, shares, distribution) in YCSB.items():
            requests = size.of((5_000 if "scan" in shares else 50_000)
                               // (2 if store == "small" else 1))
            properties = {"readproportion": 0, "updateproportion": 0, "maxscanlength": 100,
                          "requestdistribution": distribution}
            properties |= {f"{operation}proportion": share for operation, share in shares.items()}
            job = {"task": "ycsb", "records": records,
                   "memory_bytes": records * 16 * MIB // 256_000,
                   "format": "ycsb", "direct": True, "writes": letter != "c",
                   "warmup": requests, "requests": requests,
                   "ycsb": {name: str(value) for name, value in properties.items()}}
            rows.append(Row(f"ycsb/{store}/{letter}", f"{letter.upper()}: {title}", Method.PAIRED,
                            job, [ADAPTIVE, ROCKSDB, ROW_CACHES[1]], 3))
    return rows


def scale(size: Size) -> list[Row]:
    def both(requests: int = 0) -> list[Contender]:
        return [ADAPTIVE.named(name, **size.store(times), **halves(requests * times))
                for name, times in (("large", 10), ("standard", 1))]

    def row(name: str, title: str, job: Job, contenders: list[Contender]) -> Row:
        return Row(f"scale/{name}", title, Method.COUNTED, job, contenders)

    crash = {"workload": "uniform", "put_share": 1, "requests": size.of(200_000)}
    lookups = {"uniform": 400_000, "zipf": 2_000_000, "hotset": 2_000_000}
    return [
        *(row(workload, f"Transfers per lookup, {workload}",
              {"task": "transfers", "workload": workload}, both(size.of(requests)))
          for workload, requests in lookups.items()),
        row("puts", "Transfers per put, uniform",
            {"task": "transfers", "workload": "uniform", "put_share": 1}, both(size.of(3_000_000))),
        row("open", "Pages read to open after a clean close", {"task": "open"}, both()),
        row("recover", f"Pages read to open after {crash['requests']:,} puts and a kill",
            {"task": "open", "crash": crash}, both()),
        Row("scale/load", "Bulk load, ns per record", Method.PAIRED,
            {"task": "load", "direct": True}, both(), 3),
    ]


def overwrites(size: Size) -> list[Row]:
    job = {"task": "space", "records": size.of(1_000_000), "memory_bytes": size.of(4 * MIB),
           "requests": size.of(3_000_000), "writes": True}
    return [Row(f"space/{workload}", workload, Method.COUNTED, job | {"workload": workload},
                [ADAPTIVE, BTREE, ROCKSDB]) for workload in ("uniform", "zipf")]


def real_records(size: Size, records: Optional[Path]) -> list[Row]:
    """A user's records have rows of their own, so that their results never reach the docs."""
    name = "space/records" if records else "space/packages"
    job = {"trace": str(records or PACKAGE_INDEX), "format": "stanzas", "workload": "zipf",
           "memory_share": 1 / 16}
    contenders = [COMPRESSED, ADAPTIVE, ROCKSDB_ZSTD, ROCKSDB_DICTIONARY, *ROCKSDB_SMALL_BLOCKS]
    transfers = {"task": "stanza-transfers", "count_whole_pages": True} | halves(size.of(400_000))
    gets = {"task": "stanza-gets", "direct": True, "warmup": size.of(100_000),
            "requests": size.of(20_000)}
    return [Row(f"{name}-transfers", "Transfers", Method.COUNTED, job | transfers, contenders),
            Row(f"{name}-gets", "Gets", Method.PAIRED, job | gets, contenders, 7)]


def device() -> list[Row]:
    contenders = [Contender(name, "device") for name in ("belga", "bare")]
    return [Row(f"device/{way}", f"Random {way} of 4 KiB", Method.DEVICE, {"way": way},
                contenders, 15) for way in ("read", "write")]


def belga_index(size: Size) -> list[Row]:
    pair = [BELGA, BTREE]
    rows = [generated(size, workload, pair)
            for workload in ("uniform", "zipf", "hotset", "sequential")]
    for workload in LOCAL_WORKLOADS:
        for memory_bytes in SMALL_POOLS:
            job = size.store() | halves(size.of(400_000))
            job |= {"workload": workload, "memory_bytes": memory_bytes}
            rows.append(counted(f"belga-index/{workload}-{memory_bytes // KIB}K", workload, job,
                                pair))
    ascending = size.store() | {"task": "insert", "workload": "sequential", "direct": True}
    return [*rows, Row("belga-index/ascending", "Ascending puts", Method.PAIRED, ascending, pair)]


def all_suites(size: Size, traces: Optional[Path], records: Optional[Path]) -> dict[str, list[Row]]:
    return {"defaults": defaults(size), "transfers": transfers(size, traces),
            "sizes": record_sizes(size, traces), "programs": programs(size),
            "hard": hard_cases(size), "calls": calls(size),
            "speed": speed(size), "processes": processes(size), "ycsb": ycsb(size),
            "space": overwrites(size) + real_records(size, records),
            "scale": scale(size), "device": device(), "belga-index": belga_index(size)}


def distinct(rows: list[Row]) -> list[Row]:
    """Joins rows of the same name."""
    by_name: dict[str, Row] = {}
    for row in rows:
        earlier = by_name.get(row.name, row).contenders
        later = [c for c in row.contenders if c not in earlier]
        by_name[row.name] = replace(row, contenders=earlier + later)
    return list(by_name.values())
