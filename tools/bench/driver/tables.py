"""The Markdown tables. A figure that was not measured is a dash."""
from dataclasses import dataclass
from statistics import median
from typing import Callable, Optional

from .plan import KIB, MIB, ROW_CACHES, Method, Row
from .results import Results
from .suites import LOCAL_WORKLOADS, SMALL_POOLS

LABELS = {"adaptive": "`adaptive`", "btree": "`btree`", "belga": "`belga`", "rocksdb": "RocksDB",
          "rocksdb-row": "RocksDB, row cache", "sqlite": "SQLite", "leveldb": "LevelDB",
          "wiredtiger": "WiredTiger", "stxxl": "stxxl::map"}
WRITERS = {"adaptive": "`adaptive`", "btree": "`btree`", "belga": "`belga`",
           "rocksdb-levelled": "RocksDB, levelled", "rocksdb-universal": "RocksDB, universal",
           "leveldb": "LevelDB", "b-tree": "Best B-tree peer"}
SIZE_COLUMNS = {name: WRITERS[name] for name in (
    "adaptive", "btree", "rocksdb-levelled", "rocksdb-universal")} | {"rocksdb-blobs": "BlobDB"}
# The columns that stand for several contenders, besides a peer with and without filters.
SETTINGS = {"rocksdb-row": [c.name for c in ROW_CACHES],
            "rocksdb-levelled": ["rocksdb", "rocksdb-filters", *(c.name for c in ROW_CACHES)],
            "rocksdb-tuned": ["rocksdb-universal", *(c.name for c in ROW_CACHES)],
            "b-tree": ["sqlite", "wiredtiger", "stxxl"]}
OTHER_LABELS = {"lmdb": "LMDB", "lmdb-write-map": "LMDB, write map", "bare": "No store",
                "memory": "Dependent reads of memory",
                "single gets": "`adaptive`, single gets on 1 thread"} | {
    c.name: f"RocksDB, {c.job['row_cache_share']:.0%} row cache" for c in ROW_CACHES}
COMPRESSION_LABELS = {
    "adaptive-zstd": "`adaptive`, compressed", "adaptive": "`adaptive`",
    "rocksdb-zstd": "RocksDB, zstd", "rocksdb-dictionary": "RocksDB, zstd and a dictionary",
    "rocksdb-small-row": "RocksDB, small blocks and a row cache",
    "rocksdb-small-packed": "RocksDB, small blocks cached compressed"}
STEPS = {"fill": "Fill in order", "overwrite": "Overwrite", "get": "Get",
         "seek": "Seek and read ten", "scan": "Scan, records", "reopened": "Get after reopening",
         "erase": "Erase"}
ABSENT = "–"

Lines = list[list[str]]


def show(value: Optional[float], form: str, unit: float = 1) -> str:
    return ABSENT if value is None else format(value / unit, form)


def show_rate(rate: Optional[float]) -> str:
    if rate is None:
        return ABSENT
    unit, suffix = (1e6, "M") if rate >= 999_500 else (1e3, "k") if rate >= 999.5 else (1, "")
    return f"{rate / unit:.3g}{suffix}"


def ratio(ours: Optional[float], theirs: Optional[float]) -> Optional[float]:
    return ours / theirs if ours is not None and theirs else None


def best_setting(results: Results, row: Row, column: str) -> str:
    """A column is whichever of its settings made the fewest transfers."""
    cost = "moved_bytes" if row.job["task"] == "program" else "io_per_request"
    costs = [(found, name) for name in SETTINGS.get(column, [column, f"{column}-filters"])
             if (found := results.median(row, name, cost)) is not None]
    return min(costs)[1] if costs else column


def column_figure(results: Results, row: Row, column: str, figure: str) -> Optional[float]:
    return results.median(row, best_setting(results, row, column), figure)


def fastest_other(results: Results, row: Row) -> str:
    return max((c.name for c in row.contenders[1:]),
               key=lambda name: results.median(row, name, "per_second") or 0)


def paired_ratio(results: Results, row: Row, first: str, second: str,
                 rate: str = "per_second") -> str:
    """How many times as fast the first is: the median over the rounds, and their range."""
    ratios = [ours / theirs for ours, theirs in zip(results.rounds(row, first, rate),
                                                    results.rounds(row, second, rate))]
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})" if ratios else ABSENT


def with_least_bold(costs: list[Optional[float]], form: str, unit: float = 1) -> list[str]:
    least = show(min((cost for cost in costs if cost is not None), default=None), form, unit)
    cells = [show(cost, form, unit) for cost in costs]
    return [f"**{cell}**" if cell == least != ABSENT else cell for cell in cells]


def defaults(results: Results, rows: list[Row]) -> Lines:
    lines = [["Step", "Belga", "RocksDB", "LevelDB", "LMDB", "Over the faster LSM store (range)"]]
    for row in rows:
        stores = [c.name for c in row.contenders]
        lines.append([f"**{row.title}**", *[""] * (len(stores) + 1)])
        for step, title in STEPS.items():
            rates = {name: results.median(row, name, step) for name in stores}
            faster = max("rocksdb", "leveldb", key=lambda name: rates[name] or 0)
            lines.append([title, *map(show_rate, rates.values()),
                          paired_ratio(results, row, "adaptive", faster, step)])
        lines.append(["Files over data",
                      *(over_data(results, row, name, "file_bytes") for name in stores), ""])
    return lines


def transfers(results: Results, rows: list[Row]) -> Lines:
    return [["Workload", *LABELS.values()]] + [
        [row.title, *with_least_bold(
            [column_figure(results, row, column, "io_per_request") for column in LABELS], ".3f")]
        for row in rows]


def costs_and_space(results: Results, row: Row, columns: list[str], cells: list[str],
                    sizes: list[str]) -> list[str]:
    """Adds the sizes of each column's files, over that of the data."""
    def space_of(column: str) -> str:
        setting = best_setting(results, row, column)
        return ", ".join(over_data(results, row, setting, size) for size in sizes)

    return [row.title, *(cell if cell == ABSENT else f"{cell} ({space_of(column)})"
                         for column, cell in zip(columns, cells))]


def writes(results: Results, rows: list[Row]) -> Lines:
    return [["Workload", *WRITERS.values()]] + [
        costs_and_space(results, row, list(WRITERS), with_least_bold(
            [column_figure(results, row, column, "io_per_request") for column in WRITERS], ".3f"),
            ["most_bytes"]) for row in rows]


def sizes(results: Results, rows: list[Row]) -> Lines:
    columns = list(SIZE_COLUMNS)
    return [["Records", *SIZE_COLUMNS.values()]] + [
        costs_and_space(results, row, columns, with_least_bold(
            [column_figure(results, row, column, "io_per_request") for column in columns], ".2f"),
            ["file_bytes", "most_bytes"]) for row in rows]


def programs(results: Results, rows: list[Row]) -> Lines:
    columns = ["adaptive", "btree", "rocksdb-levelled", "rocksdb-universal"]
    return [["Program", *(WRITERS[column] for column in columns)]] + [
        costs_and_space(results, row, columns, with_least_bold(
            [column_figure(results, row, column, "moved_bytes") for column in columns],
            ",.0f", MIB), ["file_bytes", "most_bytes"]) for row in rows]


def hard_cases(results: Results, rows: list[Row]) -> Lines:
    return [["Case", "`adaptive`", "`btree` with 90%", "Share of the promise used"]] + [
        [row.title, *(show(results.median(row, "adaptive", figure), form) for figure, form in
                      (("adaptive", ",.0f"), ("btree", ",.0f"), ("share", ".2f")))] for row in rows]


def footprint(results: Results, rows: list[Row]) -> Lines:
    lookups, puts = (next(row for row in rows if row.name == f"transfers/{name}")
                     for name in ("zipf", "zipf-puts"))
    lines = [["Store", "Files, MiB", "Peak memory, MiB", "With puts: peak memory, MiB",
              "Reads", "Writes", "Log bytes"]]
    for column, label in LABELS.items():
        def figure(row: Row, name: str) -> Optional[float]:
            if column == "stxxl" and name == "peak_bytes":
                return None  # Its process also holds the records that it loads.
            return column_figure(results, row, column, name)
        lines.append([label, show(figure(lookups, "file_bytes"), ".0f", MIB),
                      *(show(figure(row, "peak_bytes"), ".1f", MIB) for row in (lookups, puts)),
                      *(show(ratio(figure(puts, name), figure(puts, "requests")), form)
                        for name, form in (("reads", ".3f"), ("writes", ".3f"),
                                           ("log_bytes", ".0f")))])
    return lines


def speed(results: Results, rows: list[Row]) -> Lines:
    lines = [["Work", "`adaptive`, per second", "Against", "Per second", "Ratio (range)"]]
    for row in rows:
        other = fastest_other(results, row)
        lines.append([row.title, show_rate(results.median(row, "adaptive", "per_second")),
                      (LABELS | OTHER_LABELS)[other],
                      show_rate(results.median(row, other, "per_second")),
                      against_fastest(results, row)])
    return lines


def by_store(rows: list[Row]) -> list[list[Row]]:
    """Rows of the same work, the standard store's first."""
    titles = dict.fromkeys(row.title for row in rows)
    return [[row for row in rows if row.title == title] for title in titles]


def against_fastest(results: Results, row: Row) -> str:
    return paired_ratio(results, row, "adaptive", fastest_other(results, row))


def calls(results: Results, rows: list[Row]) -> Lines:
    lines = [["Work", "`adaptive`, per second", "Against", "Ratio (range)", "Small store",
              "Text keys"]]
    for same in by_store(rows):
        row = same[0]
        lines.append([row.title, show_rate(results.median(row, "adaptive", "per_second")),
                      (LABELS | OTHER_LABELS)[fastest_other(results, row)],
                      *(against_fastest(results, each) for each in same)])
    return lines


def tail(results: Results, row: Row, contender: str) -> list[str]:
    longest = max(results.rounds(row, contender, "longest_seconds"), default=None)
    return [show(results.median(row, contender, "p999_seconds"), ",.0f", 1e-6),
            show(longest, ".1f", 1e-3)]


def pauses(results: Results, rows: list[Row]) -> Lines:
    lines = [["Work", "Store", "p99.9, µs", "Longest, ms", "Against", "p99.9, µs", "Longest, ms"]]
    for row in rows:
        other = row.contenders[1].name
        lines.append([row.title, row.name.split("/")[1], *tail(results, row, "adaptive"),
                      (LABELS | OTHER_LABELS)[other], *tail(results, row, other)])
    return lines


def processes(results: Results, rows: list[Row]) -> Lines:
    def cell(row: Row, name: str) -> str:
        longest = max(results.rounds(row, name, "longest_seconds"), default=None)
        return (f"{show_rate(results.median(row, name, 'per_second'))} "
                f"({show(longest, ',.0f', 1e-3)})")

    return [["Processes", "Belga", "SQLite", "LMDB", "Over SQLite (range)"]] + [
        [row.title, *(cell(row, c.name) for c in row.contenders),
         paired_ratio(results, row, "adaptive", "sqlite")] for row in rows]


def ycsb(results: Results, rows: list[Row]) -> Lines:
    lines = [["Workload", "`adaptive`, per second", "p99.9, µs", "Longest, ms",
              "RocksDB, per second", "p99.9, µs", "Longest, ms", "Ratio (range)", "Small store"]]
    for row, small in by_store(rows):
        cells = [cell for name in ("adaptive", fastest_other(results, row))
                 for cell in (show_rate(results.median(row, name, "per_second")),
                              *tail(results, row, name))]
        lines.append([row.title, *cells, *(against_fastest(results, r) for r in (row, small))])
    return lines


def over_data(results: Results, row: Row, contender: str, figure: str) -> str:
    return show(ratio(*(results.median(row, contender, f) for f in (figure, "data_bytes"))), ".2f")


def space(results: Results, rows: list[Row]) -> Lines:
    columns = [("After the load", rows[0], "loaded_bytes"),
               *((f"After {row.title} puts", row, "file_bytes") for row in rows),
               *((f"Most during {row.title} puts", row, "most_bytes") for row in rows)]
    return [["Store", *(title for title, _, _ in columns)]] + [
        [LABELS[c.name], *(over_data(results, row, c.name, figure) for _, row, figure in columns)]
        for c in rows[0].contenders]


def compression(results: Results, rows: list[Row]) -> Lines:
    counted, timed = rows
    first = timed.contenders[0].name
    return [["Store", "Files over data", "Transfers per lookup", "Gets per second",
             "Compressed `adaptive`, times as fast (range)"]] + [
        [COMPRESSION_LABELS[c.name], over_data(results, counted, c.name, "file_bytes"),
         show(results.median(counted, c.name, "io_per_request"), ".3f"),
         show_rate(results.median(timed, c.name, "per_second")),
         ABSENT if c.name == first else paired_ratio(results, timed, first, c.name)]
        for c in timed.contenders]


def scale(results: Results, rows: list[Row]) -> Lines:
    def line(title: str, form: str, figure: Callable[[str], Optional[float]]) -> list[str]:
        standard, large = figure("standard"), figure("large")
        return [title, show(standard, form), show(large, form), show(ratio(large, standard), ".2f")]

    def measured(row: Row) -> list[str]:
        if row.job["task"] == "load":
            return line(row.title, ".0f",
                        lambda c: ratio(1e9, results.median(row, c, "per_second")))
        name, form = ("reads", ",.0f") if row.job["task"] == "open" else ("io_per_request", ".3f")
        return line(row.title, form, lambda c: results.median(row, c, name))

    def excess_mib(name: str) -> Optional[float]:
        excesses = [peak - c.job["memory_bytes"] for row in rows for c in row.contenders
                    if c.name == name for peak in results.rounds(row, name, "peak_bytes")]
        return max(excesses) / MIB if excesses else None

    sizes = [f"{c.job['records'] / 1e6:g}M records, {c.job['memory_bytes'] / MIB:.3g} MiB"
             for c in reversed(rows[0].contenders)]
    return [["Figure", *sizes, "Ratio"], *map(measured, rows),
            line("Peak memory beyond the budget in any of these, MiB", ".1f", excess_mib)]


def device(results: Results, rows: list[Row]) -> Lines:
    return [["Transfer", "Through the pool, µs", "Bare call, µs", "Ratio of times (range)"]] + [
        [row.title, *(show(ratio(1e6, results.median(row, c.name, "per_second")), ".1f")
                      for c in row.contenders), paired_ratio(results, row, "bare", "belga")]
        for row in rows]


def belga_index(results: Results, rows: list[Row]) -> Lines:
    def of_btree(row: Row, figure: str) -> str:
        return show(ratio(*(results.median(row, c, figure) for c in ("belga", "btree"))), ".2f")

    lines = [["Work", "Transfers", "File size", "Time"]]
    for row in rows:
        counted = row.method is Method.COUNTED
        lines.append([row.title, of_btree(row, "io_per_request") if counted else ABSENT,
                      of_btree(row, "file_bytes"), ABSENT if counted else of_btree(row, "seconds")])
    return lines


def small_pools(results: Results, rows: list[Row]) -> Lines:
    def cell(row: Row) -> str:
        belga, btree = (show(results.median(row, c, "io_per_request"), ".3f")
                        for c in ("belga", "btree"))
        wins = ABSENT not in (belga, btree) and float(belga) < float(btree)
        return f"**{belga}** / {btree}" if wins else f"{belga} / {btree}"

    return [["Workload", *(f"{size // KIB:,} KiB" for size in SMALL_POOLS)]] + [
        [workload, *(cell(row) for row in rows if row.title == workload)]
        for workload in LOCAL_WORKLOADS]


@dataclass(frozen=True)
class Table:
    name: str
    rows: list[Row]
    make: Callable[[Results, list[Row]], Lines]

    def owns_any(self, names: set[str]) -> bool:
        """A table may start with rows that it borrows from another suite."""
        suite = self.rows[-1].name.split("/")[0]
        return any(row.name in names and row.name.startswith(suite) for row in self.rows)

    def markdown(self, results: Results) -> str:
        header, *body = self.make(results, self.rows)
        rule = ["---" if title in (header[0], "Against", "Store") else "--:" for title in header]
        table = "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *body))
        return table + self.releases(results)

    def releases(self, results: Results) -> str:
        found = sorted({int(release) for row in self.rows for c in row.contenders
                        if c.program == "rocksdb"
                        for release in results.rounds(row, c.name, "release")})
        names = " and ".join(f"{release // 100}.{release % 100}" for release in found)
        return f"\nWith RocksDB {names}.\n" if found else ""


def all_tables(suites: dict[str, list[Row]]) -> list[Table]:
    small = [row for row in suites["belga-index"]
             if row.method is Method.COUNTED and row.name.startswith("belga-index/")]
    overwrites = [row for row in suites["space"] if row.job["task"] == "space"]
    with_writes = [row for row in suites["transfers"] if "writes" in row.job]
    return [Table("defaults", suites["defaults"], defaults),
            Table("transfers", [row for row in suites["transfers"] if row not in with_writes],
                  transfers),
            Table("writes", with_writes, writes),
            Table("sizes", suites["sizes"], sizes),
            Table("programs", suites["programs"], programs),
            Table("footprint", [row for row in suites["transfers"]
                                if row.job.get("workload") == "zipf"], footprint),
            Table("hard", suites["hard"], hard_cases),
            Table("calls", suites["calls"], calls),
            Table("pauses", [row for row in suites["calls"] if "latencies" in row.job], pauses),
            Table("speed", suites["speed"], speed),
            Table("processes", suites["processes"], processes),
            Table("ycsb", suites["ycsb"], ycsb),
            Table("space", overwrites, space),
            Table("compression", [row for row in suites["space"] if row not in overwrites],
                  compression),
            Table("scale", suites["scale"], scale),
            Table("device", suites["device"], device),
            Table("belga-index", [row for row in suites["belga-index"] if row not in small],
                  belga_index),
            Table("small-pools", small, small_pools)]
