"""Has Litecoin's node rebuild its set of coins on LevelDB and on Belga, and prints the costs."""
import argparse
import os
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


def rebuild(chain: Path, height: int, preload: Optional[Path]) -> list[float]:
    """Returns the seconds, and the MiB that were read, written, stored and resident."""
    copy = chain.with_name("copy")
    shutil.copytree(chain, copy, ignore=shutil.ignore_patterns("chainstate"))
    if preload and preload.name == "libbelga-leveldb.so":
        subprocess.run([BUILD / "belga-leveldb", "to-belga", copy / "regtest/blocks/index"],
                       check=True, stdout=subprocess.DEVNULL)
    os.sync()
    start = time.monotonic()
    with Node(copy, preload, "-reindex-chainstate", f"-stopatheight={height}") as node:
        os.waitid(os.P_PID, node.process.pid, os.WEXITED | os.WNOWAIT)
        seconds = time.monotonic() - start
        counts = dict(line.split(": ") for line in
                      Path(f"/proc/{node.process.pid}/io").read_text().splitlines())
        _, status, usage = os.wait4(node.process.pid, 0)
    if status != 0:
        raise ChildProcessError(f"litecoind ended with status {status}")
    space = sum(file.stat().st_size for file in (copy / "regtest/chainstate").iterdir())
    shutil.rmtree(copy)
    written = max(int(counts["wchar"]), int(counts["write_bytes"]))
    return [seconds, int(counts["rchar"]) / MIB, written / MIB, space / MIB, usage.ru_maxrss / 1024]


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
