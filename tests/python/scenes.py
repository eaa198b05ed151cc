"""Programs that could crash or hang, so each runs in a process of its own: scenes.py NAME PATH.

A scene prints the keys whose writes were acknowledged, and they must then be in the store.
"""

import atexit
import gc
import itertools
import multiprocessing
import os
import shelve
import sys
import threading
import time

import belga
from scene_tools import (
    endless_records,
    every_kind_of_call,
    in_threads,
    interrupted,
    put,
    refused,
    repeat,
    start,
)

SCENES = {}
kept = []  # Until the interpreter exits.


def scene(function):
    SCENES[function.__name__] = function
    return function


@scene
def close_beside_other_threads(path):
    for _ in range(8):
        db = belga.open(path, memory="128K", sync=False)
        threads = [repeat(work) for work in every_kind_of_call(db)]
        time.sleep(0.02)
        in_threads(db.close, db.close)
        assert not os.path.exists(path + "-wal")
        for thread in threads:
            thread.join()


@scene
def close_ends_waits_and_loads(path):
    def load(db):
        return repeat(lambda n: db.bulk_load(endless_records()))

    for hold in (belga.Db.transaction, load):
        db = belga.open(path)
        kept.append(hold(db))
        time.sleep(0.02)
        waiters = [repeat(lambda n: db.clear()), repeat(lambda n: db.transaction())]
        db.close()
        for thread in waiters:
            thread.join()


@scene
def threads_share_everything(path):
    db = belga.open(path, sync=False)
    keys = [b"%05d" % n for n in range(2000)]
    with db.transaction() as tx:
        in_threads(*[lambda at=at: [tx.setdefault(key) for key in keys[at::4]] for at in range(4)])
    scan, scanned, popped = db.scan_keys(), [], []
    in_threads(*[lambda: scanned.extend(scan)] * 4)
    in_threads(*[lambda: popped.extend(key for key in keys if db.pop(key, 0) != 0)] * 4)
    assert sorted(scanned) == sorted(popped) == keys

    def add():
        for _ in range(200):
            with db.transaction() as tx:
                tx["sum"] = str(int(tx.get("sum", 0)) + 1)

    in_threads(add, add, add)
    assert db["sum"] == b"600"
    tree = belga.lab.Tree("belga", 1000, device="memory")
    in_threads(*[lambda: [tree.search(key) for key in range(500)]] * 3)
    tree.check()


@scene
def ends_come_from_other_threads(path):
    db = belga.open(path, sync=False)
    db.update((str(n), "") for n in range(1000))
    for _ in range(20):
        tx, snapshot = db.transaction(), db.snapshot()
        tx["kept"] = "value"
        users = [repeat(lambda n: tx.update(a="")), repeat(lambda n: list(snapshot.items()))]
        in_threads(tx.commit, snapshot.close, *[thread.join for thread in users])
    print("kept")
    holder = [db.transaction()]
    in_threads(lambda: put(db, "after"), holder.clear)


@scene
def buffers_change_during_calls(path):
    db = belga.open(path, sync=False)
    buffer, is_done = bytearray(b"a"), threading.Event()

    def change():
        for n in itertools.takewhile(lambda n: not is_done.is_set(), itertools.count()):
            buffer[:] = bytes([n % 256]) * (1 + n % 3 * 20_000)
            os.sched_yield()

    sys.setswitchinterval(1e-4)
    changer = start(change)
    for _ in range(200):
        db["key"] = buffer
        assert len(set(db["key"])) == 1
    is_done.set()
    changer.join()


@scene
def collection_in_any_order(path):
    for number, order in enumerate(itertools.permutations(range(4))):
        db = belga.open(path, sync=False)
        put(db, f"key{number}")
        parts = [db, db.snapshot(), db.transaction()]
        parts.append(parts[number % 3].scan())
        next(parts[3])
        del db
        for at in order:
            parts[at].cycle = parts[at] if number % 2 else None
            parts[at] = None
            gc.collect()


@scene
def exit_with_everything_open(path):
    db = belga.open(path, sync=False)
    put(db, "early")
    atexit.register(put, db, "at exit")
    other = belga.open(path + "2")
    kept.extend([db.snapshot(), db.scan(), other.transaction()])
    start(lambda db=db: time.sleep(99), daemon=True)  # So that it is never freed.


class WritesLast:
    def __init__(self, db):
        self.db = db

    def __del__(self):
        self.db["last"] = "value"
        self.db.close()


def finalise_at_exit(writer):
    """Its finaliser writes the key "last". This module's own globals would be freed too late."""
    sys.modules["last"] = type(sys)("last")
    sys.modules["last"].writer = writer
    os.write(1, b"last\n")


@scene
def exit_with_a_shelf_in_a_cycle(path):
    shelf = shelve.Shelf(belga.open(path), writeback=True)
    shelf["last"] = []
    del shelf.dict["last"]  # Now only its finaliser can write the key.
    shelf.cycle = shelf
    finalise_at_exit(shelf)


@scene
def exit_beside_daemon_threads(path):
    db = belga.open(path, memory="128K", sync=False)
    tree = belga.lab.Tree("belga", 1000)
    for work in every_kind_of_call(db) + [
        lambda n: belga.replay(itertools.count()),
        lambda n: belga.replay(range(9999), device="memory", per_request=lambda row: time.sleep(0)),
        lambda n: tree.search(n),
    ]:
        repeat(work, daemon=True)


@scene
def exit_beside_a_daemons_transaction(path):
    db = belga.open(path)
    repeat(lambda n: put(db, f"put{n}"), daemon=True)
    has_begun = threading.Event()
    start(lambda: (db.transaction(), has_begun.set(), time.sleep(99)), daemon=True)
    has_begun.wait()
    finalise_at_exit(WritesLast(db))


def write_and_vanish(path, key):
    db = belga.open(path, sync=False, lock_timeout=60)
    put(db, key)
    os._exit(0)


@scene
def children_write_without_closing(path):
    contexts = map(multiprocessing.get_context, ["fork", "spawn", "forkserver"])
    children = [c.Process(target=write_and_vanish, args=(path, c._name)) for c in contexts]
    for child in children:
        child.start()
    for child in children:
        child.join()
        assert child.exitcode == 0


@scene
def fork_beside_other_threads(path):
    with belga.open(path, sync=False) as db:
        put(db, "first")
        scan, snapshot = db.scan(), db.snapshot()
        threads = [repeat(work) for work in every_kind_of_call(db)]
        for _ in range(5):
            with db.transaction() as tx:
                if (child := os.fork()) == 0:
                    calls = db.clear, db.transaction, scan.__next__, snapshot.count, tx.commit
                    assert all(refused(call, "fork") for call in calls)
                    assert belga.open(path, read_only=True)["first"]
                    sys.exit()
            assert os.waitpid(child, 0)[1] == 0
    for thread in threads:
        thread.join()


@scene
def ctrl_c_stops_waiting(path):
    db = belga.open(path)
    in_threads(lambda: kept.append(db.transaction()))
    for wait in (db.clear, db.transaction, lambda: belga.open(path, lock_timeout=float("inf"))):
        with interrupted():
            wait()
    kept.clear()
    with interrupted():
        db.bulk_load(endless_records())
    assert not db
    put(db, "after")


@scene
def ctrl_c_stops_long_calls(path):
    """Each call would outlast the test's patience, if the interrupt waited for its end."""
    workload = path + ".ycsb"
    with open(workload, "w") as file:
        file.write("recordcount=10\noperationcount=2000000000\nreadproportion=1\n")
    for call in (
        lambda: belga.replay(workload, format="ycsb"),
        lambda: belga.bounds(itertools.count()),
        lambda: belga.replay([1], keys=2_000_000_000),
        lambda: belga.replay([1], indexes=["btree"], keys=2_000_000_000),
        lambda: belga.advise([1], keys=2_000_000_000, jobs=2),
        lambda: belga.generate("uniform", keys=10, requests=10**12),
        lambda: belga.lab.Tree("belga", 2_000_000_000),
    ):
        with interrupted():
            call()


def fail(failure):
    sys.__excepthook__(failure.exc_type, failure.exc_value, failure.exc_traceback)
    os._exit(1)


if __name__ == "__main__":
    threading.excepthook = fail
    SCENES[sys.argv[1]](sys.argv[2])
