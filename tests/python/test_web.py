"""What a web application uses: shared writers, expiry, metrics, batches and cursors."""

import logging
import math
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import belga
import pytest

PAGE = Path(__file__).parents[2] / "docs/web.md"


@pytest.mark.parametrize("example", re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL),
                         ids=lambda example: str(len(example)))
def test_the_examples_of_the_manual_run(example, tmp_path):
    (tmp_path / "example.py").write_text(example)
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, timeout=120,
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for expected in re.findall(r"# Prints: (.*)", example):
        assert expected in done.stdout


def test_records_expire_even_under_a_scan(db, fails):
    table = db.table("cache", expiring=True)
    assert table.expiring and not db.expiring
    for key in "abc":
        table.put(key, "kept")
    table.put("e", "kept", ttl=3600)
    table.put("d", "brief", ttl=0.3)
    scan = table.scan_keys()
    assert [next(scan), next(scan)] == [b"a", b"b"]
    time.sleep(0.31)
    assert list(scan) == [b"c", b"e"]
    assert table.ttl("a") == math.inf and 3000 < table.ttl("e") < 3600 and table.ttl("d") is None
    for ttl in (-1, math.nan):
        with fails("invalid_argument", "ttl"):
            table.put("k", "v", ttl=ttl)
    with fails("invalid_argument", "expiring"):
        db.put("k", "v", ttl=1)


def test_a_batch_mixes_puts_and_erases_in_order(db):
    other = db.table("other", expiring=True)
    db.update(a="1", b="2", c="3")
    with db.batch() as batch:
        batch.erase_range("b")
        batch["d"] = "4"
        del batch["a"]
        batch.put("e", "5", ttl=60, table=other)
        assert len(db) == 3
    assert dict(db) == {b"d": b"4"} and other.ttl("e") <= 60
    with pytest.raises(ZeroDivisionError), db.batch() as batch:
        batch["lost"] = "6"
        batch["k"] = 1 / 0
    with db.transaction() as tx, tx.batch() as batch:
        batch.erase("d")
    assert not db


def test_a_cursor_seeks_and_turns(db, fails):
    db.update(a="1", c="3", e="5", g="7")
    cursor = db.cursor("b", "g")
    assert cursor.seek("d") == (b"e", b"5")
    assert cursor.next() is None
    assert cursor.previous() == cursor.last() == (b"e", b"5")
    assert cursor.first() == (b"c", b"3")
    db.close()
    with fails("invalid_argument", "closed"):
        cursor.next()


def test_options_open_the_same_again(path):
    with belga.open(path, memory="2M", index="btree", lock_timeout=1.5, shared_writers=True) as db:
        options = db.options()
        assert options["memory"] == 2 << 20 and options["lock_timeout"] == 1.5
        with belga.open(path, **options) as again:
            assert again.options() == options


def test_the_log_goes_to_logging(path, caplog):
    with caplog.at_level(logging.INFO, "belga"), belga.open(path) as db:
        db["k"] = "v"
        db.checkpoint()
        assert db.metrics()["checkpoints_for_request"] == 1
        assert db.io_stats().items() <= db.metrics().items()
    assert f"opened {path}" in caplog.text and "for request" in caplog.text


def test_a_signal_ends_the_wait_for_another_process(path, fails):
    def interrupt(*_):
        with fails("invalid_argument", "signal handler"):
            second.close()
        raise TimeoutError

    with belga.open(path, shared_writers=True) as first, \
            belga.open(path, shared_writers=True) as second:
        before = signal.signal(signal.SIGALRM, interrupt)
        with first.transaction():
            with fails("locked"):
                second.transaction(timeout=0.01)
            for wait in (lambda: second.put("k", "v"), lambda: second.transaction(timeout=60)):
                with pytest.raises(TimeoutError):
                    signal.setitimer(signal.ITIMER_REAL, 0.2)
                    wait()
        signal.signal(signal.SIGALRM, before)
        assert "k" not in second


def test_the_command_works_beside_shared_writers(path, tmp_path, command):
    (tmp_path / "data.tsv").write_text("b\t2\nc\t3\n")
    with belga.open(path, shared_writers=True) as db:
        db.table("cache", expiring=True).put("k", "v", ttl=60)
        command("put", path, "a", "1")
        command("load", path, tmp_path / "data.tsv")
        command("del", path, "b")
        command("compact", path)
        assert dict(db) == {b"a": b"1", b"c": b"3"}
        for flags in ([], ["--salvage"]):
            dump = subprocess.run([os.environ["BELGA_COMMAND"], "dump", path, "--table", "cache",
                                   *flags], capture_output=True, text=True, check=True)
            assert dump.stdout == "k\tv\n" and "no deadlines" in dump.stderr
