"""Has Litecoin's node rebuild its set of coins on LevelDB and on Belga, and prints the costs."""
import argparse
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Optional

from litecoin import MATURITY, Node, mine

BUILD = Path(__file__).resolve().parents[2] / "build-bench"
MIB = 1 << 20


def figures_in(file: Path) -> dict[str, int]:
    return {name: int(number) for name, number in re.findall(r"(\w+):\s+(\d+)", file.read_text())}


def rebuild(chain: Path, height: int, preload: Optional[Path]) -> list[float]:
    """Returns the seconds, and the MiB that were read, written, stored and resident."""
    copy = chain.with_name("copy")
    shutil.copytree(chain, copy, ignore=shutil.ignore_patterns("chainstate"))
    if preload and preload.name == "libbelga-leveldb.so":
        subprocess.run([BUILD / "belga-leveldb", "to-belga", copy / "regtest/blocks/index"],
                       check=True, stdout=subprocess.DEVNULL)
    os.sync()
    start = time.monotonic()
    with Node(copy, preload, "-dbcache=40", "-reindex-chainstate",
              f"-stopatheight={height}") as node:
        process = Path(f"/proc/{node.process.pid}")
        resident = 0.0
        # Its figures can be read until it is waited for, but that of memory only while it runs.
        while not os.waitid(os.P_PID, node.process.pid, os.WEXITED | os.WNOWAIT | os.WNOHANG):
            resident = max(resident, figures_in(process / "status").get("VmHWM", 0) / 1024)
            time.sleep(0.05)
        seconds = time.monotonic() - start
        counts = figures_in(process / "io")
        if status := node.process.wait():
            raise ChildProcessError(f"litecoind ended with status {status}")
    space = sum(file.stat().st_size for file in (copy / "regtest/chainstate").iterdir())
    shutil.rmtree(copy)
    written = max(counts["wchar"], counts["write_bytes"])  # The second has Belga's mapped log.
    return [seconds, counts["rchar"] / MIB, written / MIB, space / MIB, resident]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blocks", type=int, default=200, help="at most 320 (default: 200)")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    stores = {"Belga": BUILD / "shared/libbelga-leveldb.so", "LevelDB": None,
              "LevelDB, unmapped": BUILD / "tools/bench/libunmapped-leveldb.so"}
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        chain = Path(scratch, "chain")
        with Node(chain, None, "-dbcache=1000") as node:
            list(mine(node, options.blocks, 5000, seed=1))
            node.stop()
        rounds = [[rebuild(chain, MATURITY + 1 + options.blocks, preload)
                   for preload in stores.values()] for _ in range(options.rounds)]
    print("| Store | Seconds | MiB read | MiB written | MiB stored | Peak MiB resident |")
    print("| --- | --: | --: | --: | --: | --: |")
    for name, runs in zip(stores, zip(*rounds)):
        print(f"| {name} |", *(f"{statistics.median(figure):,.0f} |" for figure in zip(*runs)))


if __name__ == "__main__":
    main()
