"""Puts tables and charts beside the results, and into the documentation."""
import re
import sys
from pathlib import Path
from typing import Callable

from .chart import draw_sizes, draw_transfers
from .plan import Row
from .results import Results
from .tables import Table


def measured(table: Table, results: Results) -> bool:
    return any(row.name in results.latest for row in table.rows)


def draw_charts(tables: list[Table], results: Results, directory: Path,
                wanted: Callable[[list[Row]], bool]) -> None:
    def rows_of(*names: str) -> list[Row]:
        return [row for table in tables if table.name in names for row in table.rows]

    overwrites = [row for row in rows_of("sizes") if row.job.get("workload") == "uniform"]
    for name, draw, rows in (("transfers", draw_transfers, rows_of("transfers", "writes")),
                             ("value-sizes", draw_sizes, overwrites)):
        if wanted(rows):
            draw(results, [row for row in rows if row.name in results.latest],
                 directory / f"{name}.svg")


def hardware(results: Results) -> str:
    return "".join(f"Measured on: {machine}.\n" for machine in results.machines())


def as_markdown(tables: list[Table], results: Results) -> str:
    return "".join(f"## {table.name}\n\n{table.markdown(results)}\n"
                   for table in tables if measured(table, results)) + hardware(results)


def with_block(page: str, name: str, text: str) -> str:
    block = re.compile(f"(<!-- bench:{name} -->\n).*?(<!-- /bench -->)", re.DOTALL)
    return block.sub(lambda found: found[1] + text + found[2], page)


def refresh_docs(tables: list[Table], results: Results, page: Path) -> None:
    """A table with a figure missing is left as it is, so a partial run never blanks one."""
    text = page.read_text()
    for table in tables:
        missing = [row.name for row in table.rows if not results.complete(row)]
        if missing:
            print(f"kept the table {table.name}: no results for {missing[0]}", file=sys.stderr)
            continue
        text = with_block(text, table.name, table.markdown(results))
        text = with_block(text, "hardware", hardware(results))
    page.write_text(text)
    draw_charts(tables, results, page.parent, lambda rows: all(map(results.complete, rows)))
