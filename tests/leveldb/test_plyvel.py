import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

BUILD = Path(os.environ["BELGA_BUILD"])

PROGRAM = """
    db = plyvel.DB("db", create_if_missing=True, lru_cache_size=1 << 20, bloom_filter_bits=10)
    with db.write_batch(sync=True) as batch:
        for n in range(3000):
            batch.put(b"%05d" % n, b"v" * (n % 700))
    before = db.snapshot()
    old = db.iterator(start=b"00010", stop=b"00014", reverse=True)
    db.delete(b"00012")
    fruit = db.prefixed_db(b"fruit/")
    fruit.put(b"fig", b"")
    db.compact_range()
    raw = db.raw_iterator()
    raw.seek(b"00012")
    raw.prev()
    print(list(old), before.get(b"00012"), db.get(b"00012"), list(fruit), raw.item())
    print(db.approximate_size(b"0", b"1") > 0, db.get_property(b"no such"))
    try:
        plyvel.DB("db")
    except plyvel.IOError as error:
        print(error)
    db.close()
    plyvel.repair_db("db")
    print(sum(len(value) for _, value in plyvel.DB("db")))
"""


def run(directory, program, preload, **environment):
    directory.mkdir(exist_ok=True)
    if preload:
        environment["LD_PRELOAD"] = str(BUILD / "shared/libbelga-leveldb.so")
    done = subprocess.run([sys.executable, "-c", "import plyvel\n" + textwrap.dedent(program)],
                          cwd=directory, env=os.environ | environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def test_a_program_prints_the_same_on_both(tmp_path):
    assert run(tmp_path / "belga", PROGRAM, True) == run(tmp_path / "leveldb", PROGRAM, False)
    assert (tmp_path / "belga/db/belga.db").exists()
    run(tmp_path / "belga", "plyvel.destroy_db('db')", True)
    assert list((tmp_path / "belga").iterdir()) == []


def test_a_program_records_each_database_for_advice(tmp_path):
    program = """
        import ctypes
        first, second = (plyvel.DB(name, create_if_missing=True) for name in "ab")
        for n in range(50):
            first.put(b"%d" % n, b"secret")
        second.get(b"x")
        ctypes.CDLL(None).exit(0)  # Neither is closed.
    """
    for _ in range(2):
        run(tmp_path, program, True, BELGA_RECORD="trace")
    assert sorted(path.name for path in tmp_path.glob("trace.*")) == [
        "trace.1", "trace.2", "trace.3", "trace.4"]
    assert (tmp_path / "trace.2").read_text().endswith("get:miss\tx\n")
    assert "trace.3" in (tmp_path / "a/LOG").read_text()
    advice = json.loads(subprocess.check_output(
        [BUILD / "belga", "advise", "trace.3", "--from", "a", "--json"], cwd=tmp_path))
    assert (advice["trace"]["puts"], advice["points"][0]["keys"]) == (50, 50)
