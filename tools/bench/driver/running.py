"""Runs rows: the counted ones side by side, then the timed ones on a machine left alone."""
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Callable

from .plan import Contender, Method, Row
from .worker import Failure, Figures, Workshop

Rounds = dict[str, list[Figures]]  # By contender.


def count(workshop: Workshop, row: Row, contender: Contender) -> Rounds:
    with workshop.start(contender.program, row.job_of(contender)) as worker:
        return {contender.name: [worker.round()]}


def take_turns(workshop: Workshop, row: Row) -> Rounds:
    with ExitStack() as stack:
        workers = [(c.name, stack.enter_context(
            workshop.start(workshop.fastest_build(c.program), row.job_of(c))))
                   for c in row.contenders]
        for _, worker in workers:
            worker.await_set_up()
        os.sync()
        rounds: Rounds = {name: [] for name, _ in workers}
        for _ in range(row.rounds):
            for name, worker in workers:
                rounds[name].append(worker.round())
            workers.reverse()
    return rounds


def time_device(workshop: Workshop, row: Row) -> Rounds:
    way = row.job["way"]
    os.sync()
    done = subprocess.run(
        [workshop.program("device"), f"--benchmark_filter=^{way}/", "--benchmark_format=json",
         f"--benchmark_repetitions={row.rounds}", "--benchmark_min_time=0.1",
         "--benchmark_enable_random_interleaving=true"],
        env=os.environ | {"TMPDIR": str(workshop.scratch)}, stdout=subprocess.PIPE)
    runs = json.loads(done.stdout)["benchmarks"] if done.returncode == 0 else []
    if not runs or any(run.get("error_occurred") for run in runs):
        raise Failure("bench-device failed; it needs a --scratch that allows direct I/O")
    return {c.name: [{"per_second": run["per_second"]} for run in runs
                     if run["run_type"] == "iteration" and f"/{c.name}/" in run["name"]]
            for c in row.contenders}


def run_rows(workshop: Workshop, rows: list[Row], processes: int,
             keep: Callable[[Row, Rounds], None]) -> bool:
    """Goes on after a failure, and returns whether there was none."""
    def attempt(row: Row, label: str, work: Callable[[], Rounds]) -> bool:
        start = time.monotonic()
        try:
            keep(row, work())
        except Failure as failure:
            print(f"{label} failed: {failure}", file=sys.stderr)
            return False
        print(f"{label}: {time.monotonic() - start:.1f} s", file=sys.stderr)
        return True

    def attempt_count(row: Row, contender: Contender) -> bool:
        return attempt(row, f"{row.name} {contender.name}", lambda: count(workshop, row, contender))

    def attempt_timed(row: Row) -> bool:
        method = take_turns if row.method is Method.PAIRED else time_device
        return attempt(row, row.name, lambda: method(workshop, row))

    pool = ThreadPoolExecutor(processes)
    try:
        counts = [pool.submit(attempt_count, row, contender)
                  for row in rows if row.method is Method.COUNTED for contender in row.contenders]
        succeeded = [future.result() for future in counts]
    finally:
        pool.shutdown(cancel_futures=True)
    succeeded += [attempt_timed(row) for row in rows if row.method is not Method.COUNTED]
    return all(succeeded)
