import json
import os
import subprocess

import belga
import pytest


@pytest.fixture
def path(tmp_path):
    return tmp_path / "test.db"


@pytest.fixture
def db(path):
    with belga.open(path, sync=False) as store:
        yield store


@pytest.fixture
def fails():
    """`with fails(code, text):` expects that belga.Error."""

    class Failure:
        def __init__(self, code, text=""):
            self.code, self.text = code, text

        def __enter__(self):
            pass

        def __exit__(self, kind, error, traceback):
            assert kind is belga.Error
            assert error.code == self.code and self.text in str(error)
            return True

    return Failure


@pytest.fixture
def command():
    """Runs the belga command, and returns its lines, parsed if --json asks for that."""
    if "BELGA_COMMAND" not in os.environ:
        pytest.skip("the command was not built")

    def run(*arguments):
        words = [os.environ["BELGA_COMMAND"], *map(str, arguments)]
        lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout
        return [json.loads(line) if "--json" in words else line for line in lines.split("\n")[:-1]]

    return run
