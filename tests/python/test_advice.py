"""Advice and replay, against the counts of a real store."""
import random
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import belga
import pytest

PAGE = Path(__file__).parents[2] / "docs/advice.md"


def transfers(db):
    db.checkpoint()
    return db.io_stats()["page_reads"] + db.io_stats()["page_writes"]


def work(db, dice, steps):
    orders = db.table("orders")
    for _ in range(steps):
        key = b"%06d" % dice.randrange(20_000 if dice.random() < 0.5 else 500)
        roll = dice.random()
        if roll < 0.5:
            db.get(key)
        elif roll < 0.6:
            orders.get(key)
        elif roll < 0.7:
            list(zip(range(dice.randrange(80)), db.scan(start=key)))
        elif roll < 0.9:
            db[key] = dice.randbytes(dice.choice([20, 200, 3000]))
        else:
            with db.transaction() as tx:
                tx.pop(key, None)
                for line in range(5):
                    tx.table("orders")[key + b"/%d" % line] = bytes(90)


def test_a_recorded_trace_replays_as_it_ran(tmp_path):
    dice = random.Random(1)
    options = {"memory": "512K", "sync": False, "background": False}
    with belga.open(tmp_path / "live", **options) as db:
        db.update((b"%06d" % n, bytes(150)) for n in dice.sample(range(20_000), 15_000))
        work(db, dice, 5000)
    shutil.copy(tmp_path / "live", tmp_path / "copy")
    with belga.open(tmp_path / "live", **options) as db:
        db.record(tmp_path / "trace")
        work(db, dice, 20_000)
        live = transfers(db)
    [row] = belga.replay(tmp_path / "trace", from_=tmp_path / "copy", memory="512K",
                         device="memory")
    assert row["reads"] + row["writes"] == pytest.approx(live, rel=0.1)


def test_the_page_leads_from_rocksdb_to_true_advice(tmp_path, command):
    common = "--db=rocks --num=30000 --compression_type=none --key_size=24 --value_size=200"
    mixgraph = ("--benchmarks=mixgraph --use_existing_db --reads=20000 --trace_file=queries.trace "
                "--mix_get_ratio=0.8 --mix_put_ratio=0.17 --mix_seek_ratio=0.03 --key_dist_a=0.002"
                " --key_dist_b=0.35 --value_k=0.26 --value_sigma=25 --iter_k=0.1 --iter_sigma=5")
    [export] = re.findall(r"^ldb .*", PAGE.read_text(), re.MULTILINE)
    for step in (f"db_bench {common} --benchmarks=fillrandom", export,
                 f"db_bench {common} {mixgraph}"):
        subprocess.run(step, shell=True, cwd=tmp_path, check=True, capture_output=True)
    trace, data = tmp_path / "queries.trace", tmp_path / "data.txt"
    advice = belga.advise(trace, from_=data, indexes="btree,adaptive")["advice"]

    def unescaped(text):
        return re.sub(rb"\\(x..|.)", lambda it: it[0].decode("unicode_escape").encode("latin1"),
                      text).removeprefix(b"[]")

    command("load", tmp_path / "real", data, "--index", advice["index"])
    lines = command("trace", "convert", trace)
    requests = [line.encode().split(b"\t") for line in lines if not line.startswith("#")]
    with belga.open(tmp_path / "real", memory=advice["memory_bytes"], sync=False) as db:
        for op, key, *rest in requests:
            if op == b"put":
                db[unescaped(key)] = unescaped(rest[0])
            elif op == b"get":
                db.get(unescaped(key))
            else:
                next(iter(db.scan(start=unescaped(key))), None)
        real = transfers(db) / len(requests)
    assert len(requests) >= 20_000
    assert advice["io_per_request"] == pytest.approx(real, rel=0.1)


def test_with_a_load_the_store_is_those_records():
    trace = [("load", 2), ("load", 4, 9000), ("get", 3), ("get", 5, 500)]
    with warnings.catch_warnings(record=True):
        [row] = belga.replay(trace, indexes=["btree"], device="memory")
    assert (row["keys"], row["found"]) == (2, 0)
