"""Has CMake build the extension, and puts the library's sources into a source distribution.

CMAKE_ARGS and CMAKE_BUILD_PARALLEL_LEVEL are passed on.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.install import install
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# A source distribution has a copy of these parts of the project, laid out as they were.
COPY = "project"
PARTS = [
    "CMakeLists.txt",
    "include",
    "src",
    "storage",
    "tools/cmake",
    "tools/python/CMakeLists.txt",
    "tools/python/native",
]
PROJECT = HERE / COPY if (HERE / COPY).is_dir() else HERE.parent.parent


def project_version() -> str:
    versions = re.findall(r"project\(belga VERSION (\S+)", (PROJECT / "CMakeLists.txt").read_text())
    return str(versions[0])


def run_cmake(*arguments: str | Path) -> None:
    if shutil.which("cmake") is None:
        sys.exit("belga needs CMake; `tools/install-packages library python` installs it")
    environment = {"CMAKE_BUILD_PARALLEL_LEVEL": str(len(os.sched_getaffinity(0))), **os.environ}
    if subprocess.run(["cmake", *arguments], env=environment).returncode != 0:
        sys.exit("CMake failed; `tools/install-packages library python` installs what belga needs")


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        # Always at the same distance from the sources, so that a compiler cache knows them again.
        with tempfile.TemporaryDirectory(prefix="build-", dir=PROJECT) as build:
            run_cmake(
                f"-S{PROJECT}",
                f"-B{build}",
                *(["-GNinja"] if shutil.which("ninja") else []),
                f"-DPython3_EXECUTABLE={sys.executable}",
                "-DBELGA_BUILD_PYTHON=ON",
                "-DBELGA_BUILD_TOOLS=OFF",
                "-DBELGA_BUILD_LEVELDB=OFF",
                "-DBELGA_INSTALL=OFF",
                "-DCMAKE_BUILD_TYPE=Release",
                "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG",
                "-DCMAKE_MODULE_LINKER_FLAGS_RELEASE=-s",
                "-DCMAKE_UNITY_BUILD=ON",
                "-DCMAKE_UNITY_BUILD_BATCH_SIZE=16",
                *shlex.split(os.environ.get("CMAKE_ARGS", "")),
            )
            run_cmake("--build", build, "--target", "belga_python")
            (module,) = Path(build).glob("tools/python/belga/_belga*.so")
            target = Path(self.get_ext_fullpath(extension.name))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(module, target)


class InstallWithAnyPython(install):  # type: ignore[misc]
    # Debian's setuptools reads these, and only Debian's Python sets them.
    install_layout = None
    prefix_option = None


class SdistWithLibrary(sdist):  # type: ignore[misc]
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        for part in PARTS:
            source, target = PROJECT / part, Path(base_dir, COPY, part)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.is_dir():
                shutil.copytree(source, target)
            else:
                shutil.copy(source, target)


setup(
    version=project_version(),
    ext_modules=[Extension("belga._belga", sources=[])],
    cmdclass={
        "build_ext": BuildWithCMake,
        "install": InstallWithAnyPython,
        "sdist": SdistWithLibrary,
    },
)
