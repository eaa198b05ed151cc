"""Puts tables and the chart beside the results, and into the documentation."""
import re
import sys
from pathlib import Path

from .chart import draw_transfers
from .plan import Row
from .results import Results
from .tables import Table

CHART = "transfers.svg"


def measured(table: Table, results: Results) -> bool:
    return any(row.name in results.latest for row in table.rows)


def charted_rows(tables: list[Table]) -> list[Row]:
    return [row for table in tables if table.name in ("transfers", "writes") for row in table.rows]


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
    if all(results.complete(row) for row in charted_rows(tables)):
        draw_transfers(results, charted_rows(tables), page.with_name(CHART))
