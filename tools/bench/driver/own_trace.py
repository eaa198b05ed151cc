"""A user's own trace and data, through Belga and its peers with equal memory."""
import argparse
import json
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .plan import (ADAPTIVE, BTREE, BUILD, KIB, LEVELDB_FILTERS, MIB, ROCKSDB_FILTERS, SQLITE,
                   UNIVERSAL_FILTERS, Contender, Job)
from .worker import Failure, Figures, Workshop

CONTENDERS = [ADAPTIVE, BTREE, ROCKSDB_FILTERS,
              ROCKSDB_FILTERS.named("rocksdb-row-75", row_cache_share=0.75), UNIVERSAL_FILTERS,
              LEVELDB_FILTERS, SQLITE.given(variant="bytes")]


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("with the name trace").add_argument
    add("--trace", type=Path, metavar="FILE", help="a trace that belga replay reads")
    add("--from", dest="origin", metavar="PATH", default="", help="its data, as a store or a dump")
    add("--memory", type=parse_size, metavar="SIZE",
        help="for each store (default: a sixteenth of the data)")
    add("--seek-length", type=int, default=1, metavar="N", help="as for belga replay")


def parse_size(text: str) -> int:
    size = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:([kmg])(?:i?b)?)?", text.strip().lower())
    if not size:
        raise argparse.ArgumentTypeError(f"{text} is not a size, such as 64M")
    return round(float(size[1]) * {None: 1, "k": KIB, "m": MIB, "g": 1024 * MIB}[size[2]])


def prepare(workshop: Workshop, options: argparse.Namespace) -> dict[str, Any]:
    job = {"directory": str(workshop.scratch), "trace": str(options.trace),
           "from": options.origin, "seek_length": options.seek_length}
    done = subprocess.run([workshop.program("prepare"), json.dumps(job)], stdout=subprocess.PIPE)
    if done.returncode != 0:
        raise ValueError("the trace or its data cannot be read; belga trace convert and belga load "
                         "have options for that")
    facts: dict[str, Any] = json.loads(done.stdout)
    if facts["requests"] == 0:
        raise ValueError("the trace has no requests")
    return facts


def print_table(results: dict[str, Figures], requests: int) -> None:
    print("| Store | Transfers | Reads | Writes | Log bytes | Files, MiB |")
    print("| --- | --: | --: | --: | --: | --: |")
    for name, figures in results.items():
        reads, writes = figures["reads"] / requests, figures["writes"] / requests
        print(f"| {name} | {reads + writes:.3f} | {reads:.3f} | {writes:.3f} "
              f"| {figures['log_bytes'] / requests:,.0f} | {figures['file_bytes'] / MIB:,.1f} |")


def run(contenders: list[Contender], options: argparse.Namespace) -> bool:
    with tempfile.TemporaryDirectory(prefix="belga-bench-", dir=options.scratch) as scratch:
        workshop = Workshop(BUILD / "tools/bench", Path(scratch))
        facts = prepare(workshop, options)
        memory = options.memory or max(facts["data_bytes"] // 16, 256 * KIB)
        job: Job = {"task": "own-trace", "trace": scratch, "memory_bytes": memory,
                    "writes": facts["writes"], "load_first": True}

        def count(contender: Contender) -> Figures:
            with workshop.start(contender.program, job | contender.job) as worker:
                return worker.round()

        try:
            with ThreadPoolExecutor(options.jobs) as pool:
                results = dict(zip((c.name for c in contenders), pool.map(count, contenders)))
        except Failure as failure:
            raise ValueError(failure) from None
    print(*facts["assumptions"], sep="\n")
    print(f"\nPages of 4 KiB per request, over {facts['requests']:,} requests, with "
          f"{memory / MIB:,.1f} MiB of memory for {facts['data_bytes'] / MIB:,.1f} MiB of data:\n")
    print_table(results, facts["requests"])
    if len({figures["answers"] for figures in results.values()}) > 1:
        raise ValueError("the stores gave different answers")
    return True
