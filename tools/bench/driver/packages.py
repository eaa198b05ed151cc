"""Debian's package index, the default source of real records."""
import shutil
import subprocess

from .plan import BUILD

PACKAGE_INDEX = BUILD / "package-index.txt"


def dump_package_index() -> bool:
    """Returns whether there is one: a system may lack apt, or its package lists."""
    if not shutil.which("apt-cache"):
        return False
    with PACKAGE_INDEX.open("wb") as file:
        dump = subprocess.run(["apt-cache", "dumpavail"], stdout=file)
    return dump.returncode == 0 and PACKAGE_INDEX.stat().st_size > 0
