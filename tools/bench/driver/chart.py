"""The charts. Matplotlib is slow to import, and most runs draw nothing."""
import textwrap
from pathlib import Path
from typing import Any

from .plan import INDEXES, Row
from .results import Results
from .tables import LABELS, SIZE_COLUMNS, column_figure

COLUMNS = 5
STORES = dict(("rocksdb-tuned", "RocksDB, tuned") if store == "rocksdb-row" else (store, label)
              for store, label in LABELS.items())


def colour(store: str) -> str:
    if store == "adaptive":
        return "#c8401e"
    return "#e8a58f" if store in (index.name for index in INDEXES) else "#8d99a6"


def save(figure: Any, path: Path) -> None:
    import matplotlib

    # The same results then give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "belga", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def draw_sizes(results: Results, rows: list[Row], path: Path) -> None:
    """A line for each store."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    panel = figure.subplots()
    for (store, label), marker in zip(SIZE_COLUMNS.items(), "ooDs^"):
        points = [(row.job["value_bytes"], cost) for row in rows
                  if (cost := column_figure(results, row, store, "io_per_request")) is not None]
        panel.loglog([size for size, _ in points], [cost for _, cost in points], marker=marker,
                     color=colour(store), label=label.strip("`"),
                     linewidth=2.5 if store == "adaptive" else 1.2)
    sizes, costs = [100, 200, 500, 1000, 2000, 5000, 10_000], [0.2, 0.5, 1, 2, 5, 10, 20]
    panel.set_xticks(sizes, [f"{size:,}" for size in sizes])
    panel.set_yticks(costs, [f"{cost:g}" for cost in costs])
    panel.minorticks_off()
    panel.set(xlabel="Value bytes", ylabel="Page reads and writes per overwrite")
    panel.spines[["top", "right"]].set_visible(False)
    panel.legend(frameon=False)
    save(figure, path)


def draw_transfers(results: Results, rows: list[Row], path: Path) -> None:
    """A panel for each workload, and a bar for each store."""
    from matplotlib.figure import Figure

    height = -(-len(rows) // COLUMNS)
    figure = Figure(figsize=(11.5, 0.5 + 2.2 * height), layout="constrained")
    figure.suptitle("Page reads and writes per request (fewer is better; each panel has its own "
                    "scale)")
    panels = figure.subplots(height, COLUMNS, sharey=True, squeeze=False).flatten()
    for panel, row in zip(panels, rows):
        costs = [column_figure(results, row, store, "io_per_request") for store in STORES]
        bars = panel.barh([label.strip("`") for label in STORES.values()],
                          [cost or 0 for cost in costs], color=[colour(s) for s in STORES])
        panel.bar_label(bars, ["not run" if cost is None else f"{cost:.3f}" for cost in costs],
                        padding=2, fontsize=9)
        panel.set_title(textwrap.fill(row.title, 21), loc="left", fontsize=11, fontweight="bold")
        panel.set_xticks([])
        panel.margins(x=0.36)
        panel.tick_params(left=False)
        panel.spines[["top", "right", "bottom"]].set_visible(False)
    panels[0].invert_yaxis()
    for panel in panels[len(rows):]:
        panel.set_visible(False)
    save(figure, path)
