"""The chart of transfers: a panel for each workload, a bar for each store."""
from pathlib import Path

from .plan import INDEXES, Row
from .results import Results
from .tables import LABELS, column_figure

COLUMNS = 5
STORES = dict(("rocksdb-tuned", "RocksDB, tuned") if store == "rocksdb-row" else (store, label)
              for store, label in LABELS.items())


def colour(store: str) -> str:
    if store == "adaptive":
        return "#c8401e"
    return "#e8a58f" if store in (index.name for index in INDEXES) else "#8d99a6"


def draw_transfers(results: Results, rows: list[Row], path: Path) -> None:
    # Slow to import, and not needed by most runs.
    import matplotlib
    from matplotlib.figure import Figure

    rows = [row for row in rows if row.name in results.latest]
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
        panel.set_title(row.title, loc="left", fontsize=11, fontweight="bold")
        panel.set_xticks([])
        panel.margins(x=0.36)
        panel.tick_params(left=False)
        panel.spines[["top", "right", "bottom"]].set_visible(False)
    panels[0].invert_yaxis()
    for panel in panels[len(rows):]:
        panel.set_visible(False)
    # The same results then give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "belga", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})
