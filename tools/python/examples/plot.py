"""Plots Belga against the classic B-tree, as the same few keys are asked for ever more often.

Usage: python plot.py [PICTURE]
"""

import sys

import belga
import matplotlib.pyplot as plt
import pandas as pd

KEYS = 100_000

rows = []
for repeats in (1, 3, 10, 30, 100, 300):
    trace = belga.generate("repeat", keys=KEYS, requests=10_000, repeats=repeats)
    for row in belga.replay(trace, ["belga", "classic"], keys=KEYS, B=8, device="memory"):
        rows.append(row | {"repeats": repeats, "cost": row["model_cost"] / row["requests"]})

costs = pd.DataFrame(rows).pivot(index="repeats", columns="name", values="cost")
costs.plot(loglog=True, marker="o", xlabel="Searches in a row for a key", ylabel="Cost per search")
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "belga.png")
print(costs)
