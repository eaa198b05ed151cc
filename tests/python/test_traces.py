"""The laboratory's calls, against the command and against each other."""

import csv
import subprocess
import sys
from pathlib import Path

import belga
import numpy as np
import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[2] / "tools/python/examples"
KEYS = belga.generate("zipf", keys=120, requests=600, seed=3)


def timeless(rows):
    return [{name: value for name, value in row.items() if "seconds" not in name} for row in rows]


def assert_same(rows, expected):
    assert timeless(rows) == [pytest.approx(row, rel=1e-4) for row in timeless(expected)]


def replay(trace, **options):
    return timeless(belga.replay(trace, **{"device": "memory", **options}))


@pytest.fixture
def trace(tmp_path):
    file = tmp_path / "trace.txt"
    file.write_text("".join(f"{key}\n" for key in KEYS))
    return file


@pytest.mark.parametrize(
    "options, flags",
    [
        ({}, ""),
        ({"B": 4, "frames": 5, "policy": "opt"}, "-B 4 --frames 5 --policy opt"),
        (
            {"trees": "belga-wide,splay", "B": "max", "page_size": 512, "warmup": 0.5, "seed": 7},
            "--tree belga-wide,splay -B max --page-size 512 --warmup 0.5 --seed 7",
        ),
        (
            {"indexes": ["btree"], "memory": "1M", "value_size": "1K"},
            "--index btree --memory 1M --value-size 1K",
        ),
        ({"memory": "50%", "keys": 10_000}, "--memory 50% --keys 10000"),
    ],
)
def test_replay_is_the_commands(trace, command, options, flags):
    expected = command("replay", trace, "--device", "memory", "--json", *flags.split())
    assert_same(replay(trace, **options), expected)
    assert_same(replay(KEYS, **options), expected)


def test_rows_per_request_are_the_commands(trace, command, tmp_path):
    rows = []
    replay(trace, B=4, frames=3, per_request=rows.append)
    flags = "-B 4 --frames 3 --device memory --per-request".split()
    command("replay", trace, *flags, tmp_path / "costs.csv")
    with open(tmp_path / "costs.csv") as file:
        expected = list(csv.DictReader(file))
    assert [{name: str(value) for name, value in row.items()} for row in rows] == expected


def test_bounds_are_the_commands(trace, command):
    assert_same(belga.bounds(KEYS, B=8), command("bounds", trace, "-B", 8, "--json"))
    (tiny,) = belga.bounds([1, 3, 2], funnel=False, optimum=True)
    assert "funnel" not in tiny and tiny["optimum_bst"] >= 3


def test_advice_is_the_commands(trace, command):
    advice = belga.advise(trace, value_size="1K", jobs=2)
    (expected,) = command("advise", trace, "--value-size", "1K", "--json")
    assert_same(advice["points"], expected["points"])
    assert_same([advice["trace"], advice["advice"]], [expected["trace"], expected["advice"]])
    assert "trace.txt" in advice["html"]


def test_generate_is_the_commands(command):
    assert list(map(str, KEYS)) == command(*"gen zipf --keys 120 --requests 600 --seed 3".split())
    pairs = belga.generate("hotset", keys=99, requests=50, puts=0.5, hot_keys=3)
    lines = command(*"gen hotset --keys 99 --requests 50 --puts 0.5 --hot-keys 3".split())
    assert [f"put\t{key}" if op == "put" else str(key) for op, key in pairs] == lines


def test_any_array_of_integers_is_a_trace():
    expected = replay(KEYS, B=4, frames=3)
    arrays = [np.array(KEYS, dtype) for dtype in ("i1", "u2", ">i4", "u8", object, str)]
    strided = [np.repeat(KEYS, 3)[::3], np.array(KEYS[::-1])[::-1]]
    for given in [*arrays, *strided, pd.Series(KEYS), iter(KEYS), [("get", key) for key in KEYS]]:
        assert replay(given, B=np.int64(4), frames=3) == expected


def test_requests_of_every_kind_are_as_in_a_file(tmp_path):
    requests = [("put", "b", "value"), "a", ("get", b"b"), ("scan", "a", 5), ("del", "a"), "a"]
    (tmp_path / "ops").write_text("put b value\na\nget b\nscan a 5\ndel a\na\n")
    options = {"indexes": ["btree"], "device": "buffered"}
    rows = replay(requests, db=tmp_path / "db", **options)
    assert rows == replay(tmp_path / "ops", db=tmp_path / "other", **options)
    assert belga.open(tmp_path / "db") == {b"b": b"value"}


def test_tables_are_read_as_asked(tmp_path):
    frame = pd.DataFrame({"kind": "get", "where": KEYS, "other": 1})
    frame.to_csv(tmp_path / "t.csv.gz", sep=";", index=False)
    options = {"delimiter": ";", "header": True, "key_column": 2, "op_column": "kind"}
    assert replay(tmp_path / "t.csv.gz", **options) == replay(KEYS)
    assert replay(frame[["kind", "where"]].itertuples(index=False)) == replay(KEYS)
    with pytest.raises(TypeError, match="column"):
        replay(frame)


def test_rows_suit_pandas():
    frame = pd.DataFrame(belga.replay(KEYS, ["belga"], indexes=["btree"], device="memory"))
    assert list(frame["kind"]) == ["tree", "index"] and frame["reads"].dtype == np.int64
    assert pd.DataFrame(belga.bounds(KEYS))["requests"][0] == len(KEYS)


def test_doubts_are_warnings_at_the_callers_line():
    with pytest.warns(UserWarning) as caught:
        belga.replay([100, 200], keys=7, device="memory")
    assert caught[0].filename == __file__


@pytest.mark.parametrize("given", [[1.5], np.ones(3), np.ones((2, 2), int), [None], [True], 7])
def test_a_wrong_type_of_request(given):
    pytest.raises(TypeError, replay, given)


def test_wrong_values(trace, fails):
    for given in ([-1], [2**64], [("fetch", 1)], [("scan", 1)], [("get", 1, b"value")]):
        with fails("invalid_argument"):
            replay(given)
    for options in ({"trees": ["oak"]}, {"frames": -1}, {"frames": 2.5}, {"device": "tape"}):
        with fails("invalid_argument"):
            replay(trace, **options)
    with fails("not_found"):
        replay(trace.with_name("none"))
    with pytest.raises(TypeError, match="frame"):
        replay(trace, frame=3)


@pytest.mark.parametrize("kind", belga.lab.trees(), ids=lambda kind: kind["name"])
def test_a_tree_counts_what_a_replay_does(kind, trace, fails):
    options = {"keys": 100, "B": 4, "frames": 4, "device": "memory"}
    (row,) = replay(KEYS, trees=[kind["name"]], **options)
    with belga.lab.Tree(kind["name"], future=trace, **options) as tree:
        found = tree.search_all(KEYS, limit=100) + sum(map(tree.search, KEYS[100:]))
        tree.flush()
        counted = {**tree.describe(), **tree.counters(), "found": found}
        counted["build_writes"] = tree.build_counters()["writes"]
        for name in ("found", "reads", "writes", "model_cost", "page_size", "build_writes"):
            assert counted[name] == row[name]
        tree.check()
    with fails("invalid_argument", "closed"):
        tree.search(1)


def test_the_examples_run(tmp_path):
    def run(name, *arguments):
        words = [sys.executable, EXAMPLES / name, *arguments]
        return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout

    run("plot.py", tmp_path / "plot.svg")
    assert "classic" in (tmp_path / "plot.svg").read_text()
    assert "| Gets |" in run("benchmark.py", "--records=500", "--rounds=1")


def test_a_file_can_be_mapped_limited_and_read_past_bad_lines(tmp_path):
    file = tmp_path / "trace.csv"
    file.write_text("key,op\na,store\nb,fetch\nbroken\na,fetch\nc,fetch\nd,fetch\n")
    options = {"op_map": {"fetch": "get", "store": "put"}, "limit": 4, "skip_bad_lines": True}
    expected = replay([("put", "a"), "b", "a", "c"], indexes=["btree"])
    assert replay(file, indexes=["btree"], **options) == expected
