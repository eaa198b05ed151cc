import array
import copy
import ctypes
import itertools
import os
import pickle
import random
import shelve
from concurrent.futures import ThreadPoolExecutor

import belga
import numpy as np
import pytest


def numbered(count, value=b"v" * 100):
    return [(b"%06d" % number, value) for number in range(count)]


def test_keys_and_values_are_bytes_like_or_text(db):
    db["é"] = "ü"
    db[bytearray(b"a")] = memoryview(b"0x1x2x")[::2]
    db[array.array("B", b"b")] = np.arange(2, dtype="<u2")
    assert dict(db) == {b"a": b"012", b"b": b"\0\0\1\0", "é".encode(): "ü".encode()}
    assert db.get(key="none", default=7) == 7
    assert (db.value_size("a"), db.value_size("none")) == (3, None)
    for wrong in (1, None, 1.5, np.int64(1), [1], ("a",)):
        pytest.raises(TypeError, db.get, wrong)
        pytest.raises(TypeError, db.__setitem__, "a", wrong)
    pytest.raises(UnicodeEncodeError, db.get, "\ud800")


def test_buffers_of_addresses_are_refused(db):
    column = np.array(["first", "second"], dtype=object)
    pointers = (ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_wchar_p,
                ctypes.POINTER(ctypes.c_int), ctypes.CFUNCTYPE(None))
    for wrong in (column, memoryview(column), np.zeros(1, dtype=[("a", "i4"), ("b", "O")]),
                  *((kind * 2)() for kind in pointers)):
        pytest.raises(TypeError, db.__setitem__, "key", wrong).match("addresses")
        pytest.raises(TypeError, db.__setitem__, wrong, "value").match("addresses")
    assert len(db) == 0
    for plain in (np.ones(2, dtype=complex), np.ones(1, dtype=[("Oz", "i4"), ("P", "c8")]),
                  np.array(["text"])):
        db["key"] = plain
        assert db["key"] == plain.tobytes()


def test_failures_are_errors_with_codes(db, path, tmp_path, fails):
    with fails("locked"):
        belga.open(path, lock_timeout=0.05)
    with fails("limit_exceeded", "1024"):
        db[b"k" * 1025] = b""
    with fails("not_found", "\\xff"):
        belga.open(os.fsencode(tmp_path) + b"/\xff", create_if_missing=False)
    with fails("not_found"):
        db.table("none", create=False)
    (tmp_path / "text").write_text("no store")
    with fails("not_a_store"):
        belga.open(tmp_path / "text")
    with pytest.raises(belga.Error) as raised:
        belga.open(path)
    assert pickle.loads(pickle.dumps(raised.value)).code == "locked"


@pytest.mark.parametrize(
    "options",
    [{"memory": "lots"}, {"memory": -1}, {"memory": 100}, {"index": "hash"}, {"page_size": 1000}],
)
def test_a_bad_option_makes_no_file(path, options, fails):
    with fails("invalid_argument"):
        belga.open(path, **options)
    pytest.raises(TypeError, belga.open, path, sync="no")
    assert not path.exists()


def test_stats_are_the_commands(path, command):
    with belga.open(path, index="btree", page_size="8K", memory=2e6, compress=True) as db:
        db.bulk_load(numbered(2000))
    with belga.open(path, read_only=True) as db:
        assert db.compressed and db.approximate_bytes() > 0
        stats = db.stats()
    assert (stats["index"], stats["page_size"], stats["records"]) == ("btree", 8192, 2000)
    assert [stats] == [pytest.approx(row, rel=1e-4) for row in command("stat", path, "--json")]


def test_views_go_both_ways(db):
    records = dict(numbered(700))
    db.update(records)
    for view in (lambda m: m, lambda m: m.keys(), lambda m: m.values(), lambda m: m.items()):
        assert list(reversed(view(db))) == list(reversed(view(records)))
    with db.scan(b"000010") as scan:
        assert next(scan)[0] == b"000010"
    assert list(scan) == []


def test_tables(db, fails):
    db.table("prices")[b"apple"] = b"3"
    assert db.table(b"\xff", compress=True).compressed
    assert db.tables() == ["prices", "\udcff"] and db.table("\udcff").compressed and not db
    with db.table("prices") as prices:
        assert prices == {b"apple": b"3"}
    db.drop_table("prices")
    with fails("not_found"):
        prices.get(b"apple")


def test_a_transaction_commits_or_aborts_with_its_block(db, fails):
    with db.transaction() as tx:
        tx["a"] = tx.table("t")["b"] = "1"
        assert not db and db.tables() == []
        with fails("invalid_argument", "for ever"):
            db["a"] = "2"
    with pytest.raises(ZeroDivisionError), db.transaction() as tx:
        tx["a"] = "2"
        1 / 0
    with db.transaction() as tx:
        tx["a"] = "3"
        tx.abort()
    db.transaction()["a"] = "4"
    assert db["a"] == db.table("t")["b"] == b"1"
    with fails("invalid_argument", "closed"), db.transaction():
        db.close()


def test_a_transaction_waits_no_longer_than_its_timeout(db, fails):
    with db.transaction(timeout=0), ThreadPoolExecutor() as pool:
        with fails("locked"):
            db.transaction(timeout=0.01)
        with fails("locked"):
            pool.submit(db.transaction, timeout=0.01).result()
    for timeout in (-1, float("nan")):
        with fails("invalid_argument", "timeout"):
            db.transaction(timeout=timeout)
    db.transaction(timeout=float("inf")).abort()


def test_without_background_no_thread_is_started(tmp_path):
    with belga.open(tmp_path / "inline", sync=False, io_uring=False, background=False) as db:
        before = set(os.listdir("/proc/self/task"))
        db["a"] = "1"
        assert set(os.listdir("/proc/self/task")) <= before


def test_a_refused_write_leaves_its_transaction_whole(db, fails):
    with db.transaction() as tx:
        tx["a"] = "1"
        with fails("limit_exceeded"):
            tx[b"k" * 2000] = ""
        tx["b"] = "2"
    assert list(db) == [b"a", b"b"]


@pytest.mark.parametrize("load", [belga.Table.update, belga.Table.bulk_load])
def test_loads_are_all_or_none(db, load):
    def failing():
        yield from numbered(3000)
        raise OSError

    pytest.raises(OSError, load, db, failing())
    pytest.raises(TypeError, load, db, [("a", "1"), ("b", 2)])
    assert not db
    reused = bytearray(1)
    load(db, ((reused, reused) for reused[0] in range(256)))
    assert list(db.items()) == [(bytes([n]),) * 2 for n in range(256)]


def test_a_bulk_source_may_read_but_not_write(db, fails):
    db.table("old").update(numbered(3000))
    db.bulk_load(db.table("old").scan())
    assert list(db.items()) == numbered(3000)
    for call in (db.close, db.clear, db.transaction):
        with fails("invalid_argument", "source"):
            db.bulk_load((call(), b"") for _ in range(1))
    with fails("invalid_argument", "ascending"):
        db.bulk_load([("b", ""), ("a", "")])


@pytest.mark.parametrize("begin", [lambda db: db, belga.Db.snapshot, belga.Db.transaction])
@pytest.mark.parametrize("closes_store", [False, True])
def test_nothing_is_usable_after_its_end(db, begin, closes_store, fails):
    db.table("t").update(numbered(100))
    root = begin(db)
    table = root.table("t")
    scan = table.scan()
    assert len(list(itertools.islice(scan, 10))) == 10
    (db if closes_store else root).__exit__(None, None, None)
    assert root.closed and table.closed
    for call in (scan.__next__, table.scan, table.__len__, root.tables, lambda: table["a"]):
        with fails("invalid_argument"):
            call()


def test_a_closed_snapshot_lets_its_pages_go(db, path, fails):
    db.table("t").update(numbered(10_000))
    with db.snapshot() as snapshot:
        table = snapshot.table("t")
        scan = table.scan()
        next(scan)
        with fails("read_only"):
            table["a"] = "1"
        db.drop_table("t")
        assert len(table) == 10_000
    db.compact()
    assert path.stat().st_size < 100_000


def test_a_table_keeps_its_store_open(path):
    table = belga.open(path).table("t")
    table["a"] = "1"
    del table
    assert os.listdir(path.parent) == [path.name]
    assert belga.open(path).table("t")["a"] == b"1"


def test_a_reader_refreshes(db, path, fails):
    with belga.open(path, read_only=True) as reader:
        db["a"] = "1"
        assert not reader
        reader.refresh()
        assert reader["a"] == b"1"
        with fails("read_only"):
            reader["b"] = "2"
        with fails("not_found"):
            reader.table("none")


def test_upkeep(db, tmp_path):
    db.update(numbered(1000))
    for call in (db.sync, db.checkpoint):
        db["a"] = call.__name__
        syncs = db.io_stats()["syncs"]
        call()
        assert db.io_stats()["syncs"] > syncs
    db.compact(compress=True, table="")
    db.backup(tmp_path / "copy")
    with belga.open(tmp_path / "copy") as copied:
        assert copied == db and copied.compressed


def test_a_scan_gives_every_record_before_damage(path, fails):
    records = [(key, key + b"v" * 100) for key, _ in numbered(3000)]
    with belga.open(path) as db:
        db.bulk_load(records)
    path.write_bytes(path.read_bytes().replace(b"002000vvv", b"002000xxx"))
    with belga.open(path) as db:
        seen = []
        with fails("corruption"):
            seen.extend(db.scan())
        assert seen == records[:len(seen)] and db.check()
        with fails("corruption"):
            db[records[len(seen)][0]]


def test_truth_and_iteration_do_not_count(path):
    with belga.open(path, sync=False, memory="256K") as db:
        db.bulk_load(numbered(30_000))
        for key, value in random.Random(1).sample(numbered(30_000), 2000):
            db[key + b"+"] = value

    def reads_of(use):
        with belga.open(path, read_only=True) as db:
            use(db)
            return db.io_stats()["page_reads"]

    def glance(db):
        assert db and all(next(iter(view)) for view in (db, db.keys(), db.values(), db.items()))

    assert reads_of(glance) < 30 < reads_of(len)


def test_a_shelf(path):
    with belga.open(path) as db:
        shelf = shelve.Shelf(db, writeback=True)
        shelf["list"] = []
        shelf["list"].append(1)
        shelf.sync()
    shelf.close()
    with shelve.Shelf(belga.open(path, read_only=True)) as shelf:
        assert dict(shelf) == {"list": [1]}


def test_handles_are_neither_pickled_nor_made_by_hand(db, path, fails):
    tree = belga.lab.Tree("classic", 9, device="memory")
    for handle in (db, db.table("t"), db.scan(), db.snapshot(), db.transaction(), tree):
        for duplicate in (pickle.dumps, copy.copy):
            with pytest.raises(TypeError, match="cannot be pickled"):
                duplicate(handle)
        blank = type(handle).__new__(type(handle))
        with fails("invalid_argument", "never opened"):
            blank.flush() if handle is tree else list(blank)
    with fails("invalid_argument", "opened before"):
        db.__init__(path, read_only=True)
