import subprocess
import sys

import belga
import pytest
import scenes


def run_scene(name, path):
    """Requires a clean exit, and that no acknowledged write is lost."""
    options = ["-X", "dev", "-W", "ignore::DeprecationWarning"]
    words = [sys.executable, *options, scenes.__file__, name, path]
    result = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, "")
    is_closed = not path.with_name(path.name + "-wal").exists()
    with belga.open(path) as db:
        assert [key for key in result.stdout.splitlines() if key not in db] == []
        assert db.check() == []
    return is_closed


@pytest.mark.parametrize("name", scenes.SCENES)
def test_scene(name, path):
    is_closed = run_scene(name, path)
    # Those two leave the store as a kill would.
    assert is_closed or name in ("children_write_without_closing", "exit_beside_daemon_threads")
