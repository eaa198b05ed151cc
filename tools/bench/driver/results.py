"""The results file: a line of JSON for each contender of each row that was run.

Runs append to it, and the latest figures count. Timed rounds are only ever compared with those of
the same run.
"""
import json
import os
import platform
import re
import subprocess
import time
from pathlib import Path
from statistics import median
from typing import Any, Optional

from .plan import Method, Row
from .running import Rounds


def describe_machine(scratch: Path) -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory_gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    source, file_system = subprocess.check_output(
        ["df", "--output=source,fstype", scratch], text=True).split()[-2:]
    disk = "a virtual disk" if source.startswith(("/dev/vd", "/dev/xvd")) else source
    kernel = ".".join(platform.release().split(".")[:2])
    return (f"{processor[1] if processor else platform.machine()}, {os.cpu_count()} cores, "
            f"{memory_gib:.0f} GiB of memory, {file_system} on {disk}, Linux {kernel}")


class Results:
    def __init__(self, path: Path, scale: float) -> None:
        self.path = path
        self.scale = scale
        self.latest: dict[str, dict[str, dict[str, Any]]] = {}
        for line in path.read_text().splitlines() if path.exists() else []:
            self._take(json.loads(line))

    def _take(self, entry: dict[str, Any]) -> None:
        if entry["scale"] != self.scale:
            return
        row = self.latest.setdefault(entry["row"], {})
        if entry["timed"] and any(other["time"] != entry["time"] for other in row.values()):
            row.clear()
        row[entry["contender"]] = entry

    def add(self, machine: str, row: Row, rounds: Rounds) -> None:
        shared = {"scale": self.scale, "timed": row.method is not Method.COUNTED,
                  "time": time.time(), "machine": machine}
        entries = [{"row": row.name, "contender": name, "rounds": figures} | shared
                   for name, figures in rounds.items()]
        with self.path.open("a") as file:
            file.write("".join(json.dumps(entry) + "\n" for entry in entries))
        for entry in entries:
            self._take(entry)

    def rounds(self, row: Row, contender: str, figure: str) -> list[float]:
        entry = self.latest.get(row.name, {}).get(contender, {"rounds": []})
        return [figures[figure] for figures in entry["rounds"] if figure in figures]

    def median(self, row: Row, contender: str, figure: str) -> Optional[float]:
        values = self.rounds(row, contender, figure)
        return median(values) if values else None

    def complete(self, row: Row) -> bool:
        return all(c.name in self.latest.get(row.name, {}) for c in row.contenders)

    def machines(self) -> list[str]:
        return sorted({entry["machine"] for row in self.latest.values() for entry in row.values()})
