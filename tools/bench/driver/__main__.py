"""Measures Belga beside its peers. docs/benchmarks.md has the method."""
import argparse
import os
import signal
import sys
import tempfile
from dataclasses import replace
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Optional

from . import own_trace, report
from .packages import PACKAGE_INDEX, dump_package_index
from .plan import BUILD, ROOT, Contender, Method, Row, Size
from .results import Results, describe_machine
from .running import run_rows
from .suites import all_suites, distinct
from .tables import all_tables
from .worker import Workshop


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tools/bench/run", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME",
        help="suites or rows, such as speed, transfers/zipf or 'ycsb/[ab]' (default: all); "
        "or trace alone, for your own")
    add("--only", metavar="LIST", default="*", help="only these contenders: adaptive,'rocksdb*'")
    add("--except", dest="excluded", metavar="LIST", default="", help="all but these contenders")
    add("--scale", type=float, default=1.0,
        help="multiplies records, requests and memory, for a quick trial (0.01 to 10)")
    add("--rounds", type=int, help="rounds of each timed row (default: the row's own)")
    add("--jobs", type=int, default=os.cpu_count(), help="counted runs at a time (default: cores)")
    add("--traces", type=Path, metavar="DIR", help="holds the real traces, else they are skipped")
    add("--records", type=Path, metavar="FILE",
        help="real records, as stanzas between blank lines (default: Debian's package index)")
    add("--results", type=Path, metavar="DIR", default=BUILD / "results",
        help="gathers the results of all runs (default: build-bench/results)")
    add("--scratch", type=Path, metavar="DIR", default=BUILD,
        help="a directory on the disk to measure (default: build-bench)")
    add("--list", action="store_true", help="name the rows and their contenders, and stop")
    add("--no-run", action="store_true", help="only report the results gathered so far")
    add("--docs", action="store_true", help="refresh the tables and charts of docs/benchmarks.md")
    own_trace.add_options(parser)
    return parser


def check(options: argparse.Namespace) -> None:
    if not 0.01 <= options.scale <= 10:
        raise ValueError("--scale must be from 0.01 to 10")
    if options.docs and options.scale != 1:
        raise ValueError("the docs show the full scale, so --docs cannot go with --scale")
    if options.docs and options.records:
        raise ValueError("the docs show the package index, so --docs cannot go with --records")
    if options.records and not options.records.is_file():
        raise ValueError(f"--records needs a file, and {options.records} is not one")
    if (options.names == ["trace"]) != bool(options.trace):
        raise ValueError("the name trace stands alone, and goes with --trace FILE")
    if options.jobs < 1 or (options.rounds is not None and options.rounds < 1):
        raise ValueError("--jobs and --rounds must be at least 1")


def chosen(contenders: list[Contender], options: argparse.Namespace) -> list[Contender]:
    def listed(name: str, patterns: str) -> bool:
        return any(fnmatch(name, pattern) for pattern in patterns.split(","))

    return [c for c in contenders
            if listed(c.name, options.only) and not listed(c.name, options.excluded)]


def chosen_rows(suites: dict[str, list[Row]], options: argparse.Namespace) -> list[Row]:
    rows: list[Row] = []
    for name in options.names or suites:
        found = suites.get(name) or [row for suite in suites.values() for row in suite
                                     if fnmatch(row.name, name)]
        if not found:
            raise ValueError(f"no suite or row is called {name}; --list names them")
        rows += found
    rows = [replace(row, rounds=options.rounds or row.rounds,
                    contenders=chosen(row.contenders, options)) for row in distinct(rows)]
    if not any(row.contenders for row in rows):
        raise ValueError("no contender is left in these rows; --list names them")
    return [row for row in rows if row.contenders]


def rows_with_data(rows: list[Row], records: Optional[Path]) -> list[Row]:
    lacks: dict[Optional[str], str] = {None: "its trace is not in --traces"}
    if any(row.job.get("trace") == str(PACKAGE_INDEX) for row in rows) and not dump_package_index():
        lacks[str(PACKAGE_INDEX)] = "apt-cache lists no package; try --records"
    if records and not has_text(records):
        lacks[str(records)] = f"{records} has no stanza"
    kept = []
    for row in rows:
        if reason := lacks.get(row.job.get("trace", "")):
            print(f"{row.name} is skipped: {reason}", file=sys.stderr)
        else:
            kept.append(row)
    return kept


def has_text(path: Path) -> bool:
    with path.open("rb") as file:
        return any(line.strip() for line in file)


def run(rows: list[Row], results: Results, options: argparse.Namespace) -> bool:
    rows = rows_with_data(rows, options.records)
    with tempfile.TemporaryDirectory(prefix="belga-bench-", dir=options.scratch) as scratch:
        return run_rows(Workshop(BUILD / "tools/bench", Path(scratch)), rows, options.jobs,
                        partial(results.add, describe_machine(Path(scratch))))


def main(options: argparse.Namespace) -> bool:
    check(options)
    if options.trace:
        return own_trace.run(chosen(own_trace.CONTENDERS, options), options)
    suites = all_suites(Size(options.scale), options.traces, options.records)
    rows = chosen_rows(suites, options)
    if options.list:
        for row in rows:
            kind = "counted" if row.method is Method.COUNTED else "timed"
            print(f"{row.name} ({kind}): {', '.join(c.name for c in row.contenders)}")
        return True

    options.results.mkdir(parents=True, exist_ok=True)
    results = Results(options.results / "results.jsonl", options.scale)
    succeeded = options.no_run or run(rows, results, options)

    tables = all_tables(suites)
    names = {row.name for row in rows}
    touched = [table for table in tables if table.owns_any(names)]
    print(report.as_markdown(touched, results), end="")
    (options.results / "tables.md").write_text(report.as_markdown(tables, results))
    report.draw_charts(tables, results, options.results, lambda charted: any(
        row.name in names and row.name in results.latest for row in charted))
    if options.docs:
        report.refresh_docs(tables, results, ROOT / "docs/benchmarks.md")
    return succeeded


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the stores are deleted.
    try:
        sys.exit(0 if main(command_line().parse_args()) else 2)
    except (ValueError, OSError) as error:
        print(f"tools/bench/run: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
