"""CPython's own tests of the mapping protocol."""

import ast
import contextlib
import shelve
import tempfile
from collections.abc import MutableMapping

import belga
from test import mapping_tests


class OnStore:
    def setUp(self):
        self.cleanup = contextlib.ExitStack()
        self.addCleanup(self.cleanup.close)

    def new_db(self):
        directory = self.cleanup.enter_context(tempfile.TemporaryDirectory())
        return self.cleanup.enter_context(belga.open(directory + "/db", memory="1M", sync=False))


class TestDb(OnStore, mapping_tests.BasicTestMappingProtocol):
    def _reference(self):
        return {b"1": b"2", b"key1": b"value1", b"key2": b"\x00\xff"}

    def _empty_mapping(self):
        return self.new_db()


class TestTable(TestDb):
    def _empty_mapping(self):
        db = self.new_db()
        db[b"key1"] = db.table("other")[b"key2"] = b"of another table"
        return db.table("named")


class TestTransaction(TestDb):
    def _empty_mapping(self):
        return self.new_db().transaction()


class TestShelf(OnStore, mapping_tests.BasicTestMappingProtocol):
    def _empty_mapping(self):
        return shelve.Shelf(self.new_db())


def spell(value):
    return repr(value).encode()


def read(spelt):
    return ast.literal_eval(spelt.decode())


class Literals(MutableMapping):
    """Spells Python's literals as bytes, for the tests that store numbers."""

    def __init__(self, db):
        self.db = db

    def __getitem__(self, key):
        return read(self.db[spell(key)])

    def __setitem__(self, key, value):
        self.db[spell(key)] = spell(value)

    def __delitem__(self, key):
        del self.db[spell(key)]

    def __contains__(self, key):
        return spell(key) in self.db

    def __iter__(self):
        return map(read, self.db)

    def __len__(self):
        return len(self.db)

    def __bool__(self):
        return bool(self.db)

    def get(self, key, default=None):
        return read(self.db.get(spell(key), spell(default)))

    def pop(self, key, *default):
        return read(self.db.pop(spell(key), *map(spell, default)))

    def popitem(self):
        return tuple(map(read, self.db.popitem()))

    def clear(self):
        self.db.clear()

    def copy(self):
        copy = self.make_empty()
        copy.db.update(self.db)
        return copy


class TestWholeProtocol(OnStore, mapping_tests.TestMappingProtocol):
    def _empty_mapping(self):
        mapping = Literals(self.new_db())
        mapping.make_empty = self._empty_mapping
        return mapping

    # A store is made from a path, and its values cannot be changed in place.
    test_constructor = test_fromkeys = test_setdefault = None
    # It tests the copy, which a store lacks.
    test_copy = None
