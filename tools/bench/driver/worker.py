"""One benchmark process, and the stores that such processes work on."""
import json
import signal
import subprocess
import tempfile
import threading
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from .plan import MIB, Job

Figures = dict[str, float]
DESCRIBE_THE_DATA = ("variant", "records", "trace", "format", "compress", "block_bytes",
                     "dictionary_bytes", "value_bytes", "absent", "filters", "key_column",
                     "text_keys", "key_bytes")


class Failure(Exception):
    """A benchmark program ended early. It has said why on standard error."""


class Worker:
    def __init__(self, program: Path, job: Job) -> None:
        self.process = subprocess.Popen([program, json.dumps(job)], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.name = program.name
        self.is_set_up = False

    def _line(self) -> str:
        assert self.process.stdout
        line = self.process.stdout.readline()
        if not line:
            raise Failure(f"{self.name} ended with status {self.process.wait()}")
        return line

    def await_set_up(self) -> None:
        if not self.is_set_up:
            self._line()
            self.is_set_up = True

    def round(self) -> Figures:
        self.await_set_up()
        print(file=self.process.stdin, flush=True)
        figures: Figures = json.loads(self._line())
        return figures

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        # Its store is about to be deleted, so there is no point in waiting for a clean close.
        self.process.kill()
        self.process.communicate()


class Workshop:
    """Loads each set of records once for each peer, and gives every run a copy."""

    def __init__(self, programs: Path, scratch: Path) -> None:
        self.programs = programs
        self.scratch = scratch
        self.originals: dict[str, Path] = {}
        self.loading: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def program(self, name: str) -> Path:
        return self.programs / f"bench-{name}"

    def fastest_build(self, name: str) -> str:
        """For timed rows. Debian builds its RocksDB with assertions on."""
        return f"{name}-current" if self.program(f"{name}-current").exists() else name

    def _original(self, program: str, job: Job) -> Path:
        load = {name: job[name] for name in DESCRIBE_THE_DATA if name in job}
        load |= {"task": "load", "memory_bytes": 1024 * MIB if program == "lmdb" else 16 * MIB}
        key = json.dumps([program, load])
        with self.loading[key]:
            if key not in self.originals:
                directory = tempfile.mkdtemp(dir=self.scratch)
                with Worker(self.program(program), load | {"directory": directory}) as worker:
                    worker.round()
                self.originals[key] = Path(directory)
        return self.originals[key]

    def _crash(self, program: str, job: Job) -> None:
        crash = json.dumps(job | job["crash"] | {"task": "crash"})
        if subprocess.run([self.program(program), crash]).returncode != -signal.SIGKILL:
            raise Failure(f"bench-{program} failed before its kill")

    @contextmanager
    def start(self, program: str, job: Job) -> Iterator[Worker]:
        with tempfile.TemporaryDirectory(dir=self.scratch) as directory:
            starts_empty = job["task"] in ("load", "insert", "hard", "memory", "program",
                                           "history", "first-day")
            if not (starts_empty or job.get("load_first") or job.get("workload") == "fill"):
                # cp keeps holes, and shares blocks where the file system can.
                subprocess.run(["cp", "-rT", self._original(program, job), directory], check=True)
            job = job | {"directory": directory}
            if "crash" in job:
                self._crash(program, job)
            with Worker(self.program(program), job) as worker:
                yield worker
