"""Random calls on a store and on dicts must agree. BELGA_SEED chooses other calls."""

import copy
import os
import tempfile

import belga
import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

TABLES = ["", "a", "b"]
tables = st.sampled_from(TABLES)
keys = st.lists(st.sampled_from(b"\x00a\xff"), max_size=3).map(bytes)
values = st.builds(bytes.__mul__, st.binary(max_size=3), st.sampled_from([1, 300, 3000]))
bounds = st.none() | keys
ranges = st.fixed_dictionaries({"start": bounds, "stop": bounds, "prefix": bounds})


def select(records, start=None, stop=None, prefix=None):
    return sorted(
        (key, value)
        for key, value in records.items()
        if key >= (start or b"") and (stop is None or key < stop) and key.startswith(prefix or b"")
    )


def table_of(root, name):
    return root.table(name) if name else root


def assert_same(root, model):
    for name, records in model.items():
        table = table_of(root, name)
        assert list(table.items()) == select(records)
        assert (len(table), bool(table)) == (len(records), bool(records))


@seed(int(os.environ.get("BELGA_SEED", 1)))
class StoreAgainstDicts(RuleBasedStateMachine):
    db = None

    @initialize(index=st.sampled_from(["btree", "belga", "adaptive"]), compress=st.booleans())
    def create(self, index, compress):
        self.directory = tempfile.TemporaryDirectory()
        self.options = {"index": index, "compress": compress, "memory": "128K", "sync": False}
        self.committed = {name: {} for name in TABLES}
        self.open()
        assert_same(self.db, self.committed)

    def open(self):
        self.db = belga.open(self.directory.name + "/db", **self.options)
        self.root, self.model = self.db, self.committed
        self.snapshot = self.scan = None

    def teardown(self):
        if self.db is not None:
            self.db.close()
            self.directory.cleanup()

    def both(self, name):
        return table_of(self.root, name), self.model[name]

    @rule(name=tables, key=keys, value=values)
    def put(self, name, key, value):
        for side in self.both(name):
            side[key] = value

    @rule(name=tables, key=keys)
    def delete(self, name, key):
        table, records = self.both(name)
        if records.pop(key, None) is None:
            pytest.raises(KeyError, table.__delitem__, key)
        else:
            del table[key]

    @rule(name=tables, key=keys, value=values, call=st.sampled_from(["get", "pop", "setdefault"]))
    def call_with_default(self, name, key, value, call):
        table, records = self.both(name)
        assert (key in table) == (key in records)
        assert getattr(table, call)(key, value) == getattr(records, call)(key, value)

    @rule(name=tables, more=st.dictionaries(keys, values, min_size=5), in_bulk=st.booleans())
    def update(self, name, more, in_bulk):
        table, records = self.both(name)
        table.bulk_load(select(more)) if in_bulk else table.update(more)
        records.update(more)

    @rule(name=tables, span=ranges.filter(lambda span: set(span.values()) != {None}))
    def erase_range(self, name, span):
        table, records = self.both(name)
        table.erase_range(**span)
        for key, _ in select(records, **span):
            del records[key]

    @rule(name=tables, span=ranges, sought=st.lists(keys))
    def read(self, name, span, sought):
        table, records = self.both(name)
        expected = select(records, **span)
        assert list(table.scan(**span)) == expected
        assert list(table.scan_keys(**span, reverse=True)) == [key for key, _ in expected[::-1]]
        assert table.count(**span) == len(expected)
        assert table.multi_get(sought) == [records.get(key) for key in sought]

    @rule(name=tables, reverse=st.booleans(), steps=st.integers(1, 5))
    def step_a_lasting_scan(self, name, reverse, steps):
        if self.scan is None:
            self.scan = table_of(self.db, name).scan(reverse=reverse), name, reverse, None
        scan, name, reverse, last = self.scan
        rest = sorted(self.committed[name].items(), reverse=reverse)
        rest = [r for r in rest if last is None or (r[0] < last if reverse else r[0] > last)]
        for expected in (rest + [None])[:steps]:
            assert next(scan, None) == expected
            self.scan = expected and (scan, name, reverse, expected[0])

    @rule(commits=st.booleans())
    def begin_or_end_a_transaction(self, commits):
        if self.root is self.db:
            self.root, self.model = self.db.transaction(), copy.deepcopy(self.committed)
            return
        if commits:
            self.root.commit()
            self.committed = self.model
        self.root.abort()
        self.root, self.model = self.db, self.committed

    @rule()
    def take_a_snapshot(self):
        self.snapshot = self.db.snapshot(), copy.deepcopy(self.committed)

    @rule()
    def reopen(self):
        self.db.close()
        self.open()

    @precondition(lambda self: self.root is self.db)
    @rule()
    def compact(self):
        self.db.compact()
        assert self.db.check() == []

    @invariant()
    def every_view_is_right(self):
        assert_same(self.root, self.model)
        assert_same(self.db, self.committed)
        if self.snapshot is not None:
            assert_same(*self.snapshot)


TestStoreAgainstDicts = StoreAgainstDicts.TestCase
TestStoreAgainstDicts.settings = settings(
    max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
