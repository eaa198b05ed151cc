"""Times gets, puts and scans beside python3-lmdb, in alternating rounds, and prints a table."""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import belga
import lmdb

VALUE = b"v" * 100
BATCH = 1000
SHORT_SCAN = 100


@dataclass
class Work:
    """Both sides take the same keys, and do the same with them."""

    name: str
    keys: int  # For each round.
    belga: Callable[[belga.Db, list[bytes]], object]
    lmdb: Callable[[Any, list[bytes]], object]
    is_durable: bool = False
    records: int = 0  # That a round handles, if not one for each key.
    appends: bool = False  # Its keys are new and ascend, in place of being drawn.


def batches(keys: list[bytes]) -> Iterator[list[bytes]]:
    return (keys[at:at + BATCH] for at in range(0, len(keys), BATCH))


def drain(records: Any) -> None:
    for _key, _value in records:
        pass


def get_each(reader: Any, keys: list[bytes]) -> None:
    get = reader.get
    for key in keys:
        assert get(key) is not None


def lmdb_gets(env: Any, keys: list[bytes]) -> None:
    with env.begin() as txn:
        get_each(txn, keys)


def belga_puts(db: belga.Table, keys: list[bytes]) -> None:
    for key in keys:
        db[key] = VALUE


def lmdb_puts(env: Any, keys: list[bytes]) -> None:
    for key in keys:
        with env.begin(write=True) as txn:
            txn.put(key, VALUE)


def belga_transactions(db: belga.Db, keys: list[bytes]) -> None:
    for batch in batches(keys):
        with db.transaction() as tx:
            belga_puts(tx, batch)


def lmdb_transactions(env: Any, keys: list[bytes]) -> None:
    for batch in batches(keys):
        with env.begin(write=True) as txn:
            put = txn.put
            for key in batch:
                put(key, VALUE)


def belga_updates(db: belga.Db, keys: list[bytes]) -> None:
    for batch in batches(keys):
        db.update([(key, VALUE) for key in batch])


def lmdb_updates(env: Any, keys: list[bytes]) -> None:
    for batch in batches(keys):
        with env.begin(write=True) as txn:
            txn.cursor().putmulti([(key, VALUE) for key in batch])


def lmdb_scan(env: Any, _keys: list[bytes]) -> None:
    with env.begin() as txn:
        drain(txn.cursor())


def belga_short_scans(db: belga.Db, keys: list[bytes]) -> None:
    for key in keys:
        drain(islice(db.scan(key), SHORT_SCAN))


def lmdb_short_scans(env: Any, keys: list[bytes]) -> None:
    with env.begin() as txn:
        cursor = txn.cursor()
        for key in keys:
            cursor.set_range(key)
            drain(islice(cursor, SHORT_SCAN))


def all_work(records: int) -> list[Work]:
    many = min(records, 100_000)
    scans = max(many // 50, 1)
    return [
        Work("Gets", many, get_each, lmdb_gets),
        Work("Scan of all", 0, lambda db, _: drain(db.scan()), lmdb_scan, records=records),
        Work(f"Scans of {SHORT_SCAN}", scans, belga_short_scans, lmdb_short_scans,
             records=scans * SHORT_SCAN),
        Work("Puts, a commit each", many, belga_puts, lmdb_puts),
        Work(f"Puts, {BATCH:,} a transaction", many, belga_transactions, lmdb_transactions),
        Work("The same with new, ascending keys", max(many // 5, 1), belga_transactions,
             lmdb_transactions, appends=True),
        Work(f"`update` of {BATCH:,}, and `putmulti`", many, belga_updates, lmdb_updates),
        Work("Durable puts, a commit each", max(many // 500, 1), belga_puts, lmdb_puts, True),
    ]


def compare(work: Work, keys: list[bytes], rounds: int, directory: Path) -> str:
    """Runs one kind of work on new stores, and returns its line of the table."""
    room = (8 + rounds) * len(keys) * (len(keys[0]) + len(VALUE)) + (64 << 20)
    sync = work.is_durable
    # A durable put mostly waits, which CPU time would leave out.
    clock = time.perf_counter if sync else time.process_time
    db = belga.open(directory / "belga", memory=room, sync=sync)
    db.bulk_load((key, VALUE) for key in keys)
    envs = [
        lmdb.open(str(directory / f"lmdb-{writemap}"), map_size=room, sync=sync, writemap=writemap)
        for writemap in (False, True)
    ]
    for env in envs:
        with env.begin(write=True) as txn:
            txn.cursor().putmulti(((key, VALUE) for key in keys), append=True)
        env.sync(True)
        lmdb_scan(env, [])
    drain(db.scan())

    sides = [(work.belga, db)] + [(work.lmdb, env) for env in envs]
    seconds: list[list[float]] = [[] for _ in sides]
    draw = random.Random(1)
    for number in range(1 + rounds):
        # Copies lie side by side, so that fetching a key is not itself a cache miss.
        drawn = [bytes(bytearray(key)) for key in draw.choices(keys, k=work.keys)]
        if work.appends:
            drawn = [b"%016d" % (len(keys) + number * work.keys + at) for at in range(work.keys)]
        for turn in range(len(sides)):
            side = (number + turn) % len(sides)
            run, store = sides[side]
            start = clock()
            run(store, drawn)
            if number > 0:  # The first round warms up.
                seconds[side].append(clock() - start)
    for _, store in sides:
        store.close()

    ours, theirs = seconds[0], min(seconds[1:], key=statistics.fmean)
    ratios = [their / our for our, their in zip(ours, theirs)]
    each = [1e9 * statistics.fmean(side) / (work.records or work.keys) for side in (ours, theirs)]
    return (
        f"| {work.name} | {each[0]:,.0f} | {each[1]:,.0f} | {each[1] / each[0]:.2f} "
        f"| {min(ratios):.2f} to {max(ratios):.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--directory", help="where the stores go; default $TMPDIR")
    arguments = parser.parse_args()
    if arguments.records < 1 or arguments.rounds < 1:
        parser.error("--records and --rounds must be at least 1")
    keys = [b"%016d" % number for number in range(arguments.records)]
    print("| Work | Belga, ns a record | LMDB | Speed ratio | Over the rounds |")
    print("|---|--:|--:|--:|--:|")
    for work in all_work(len(keys)):
        with tempfile.TemporaryDirectory(dir=arguments.directory) as directory:
            print(compare(work, keys, arguments.rounds, Path(directory)), flush=True)


if __name__ == "__main__":
    main()
