"""What pip builds with: setuptools for the client, and CMake for the programs where it can.

`--config-settings programs=yes` makes it an error if they cannot be built, and `programs=no` does
not try. `--config-settings build-dir=FOLDER` keeps the build, or goes on with an earlier one.
"""

import os
import pathlib
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from typing import Any

from setuptools import build_meta

import wheels

ROOT = pathlib.Path(__file__).resolve().parents[2]
MOST_COMPILERS = 8  # Each takes up to a gigabyte, and a login node is shared.

build_sdist = build_meta.build_sdist
get_requires_for_build_wheel = build_meta.get_requires_for_build_wheel
prepare_metadata_for_build_wheel = build_meta.prepare_metadata_for_build_wheel
# Debian's stubs for setuptools are older than these two.
build_editable = build_meta.build_editable  # type: ignore[attr-defined]
get_requires_for_build_editable = (
    build_meta.get_requires_for_build_editable)  # type: ignore[attr-defined]


def run(*argv: object) -> None:
    subprocess.run([str(word) for word in argv], check=True, stdin=subprocess.DEVNULL)


def build_programs(build: pathlib.Path, prefix: pathlib.Path) -> None:
    """Leaves both programs in prefix/bin. They use this machine's libraries where those are."""
    if not (build / "CMakeCache.txt").exists():
        modules = ROOT / "node_modules" if (ROOT / "node_modules").is_dir() else None
        run("cmake", "-S", ROOT, "-B", build, "-DJOBCAST_TESTS=OFF",
            f"-DJOBCAST_NODE_MODULES={modules or build / 'node_modules'}",
            *(["-GNinja"] if shutil.which("ninja") else []))
        if modules is None:
            for name in ("package.json", "package-lock.json"):
                shutil.copy(ROOT / name, build)
            run("npm", "install", "--prefix", build, "--omit=dev", "--ignore-scripts", "--no-audit")
    compilers = min(len(os.sched_getaffinity(0)), MOST_COMPILERS)
    run("cmake", "--build", build, "--target", *wheels.PROGRAMS,
        "--parallel", os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", compilers))
    (prefix / "bin").mkdir(parents=True)
    for name in wheels.PROGRAMS:
        run("strip", "-o", prefix / "bin" / name, build / "bin" / name)


def build_wheel(wheel_directory: str, config_settings: dict[str, Any] | None = None,
                metadata_directory: str | None = None) -> str:
    settings = config_settings or {}
    wanted = settings.get("programs", "auto")
    if wanted not in ("auto", "yes", "no"):
        raise ValueError(f'programs is "{wanted}", but must be auto, yes or no')
    client = wheels.client_wheel(ROOT, pathlib.Path(wheel_directory).resolve())
    if wanted == "no" or (wanted == "auto" and sys.platform != "linux"):
        return client.name
    with tempfile.TemporaryDirectory() as work:
        prefix = pathlib.Path(work, "prefix")
        try:
            build_programs(pathlib.Path(settings.get("build-dir", f"{work}/build")), prefix)
        except (OSError, subprocess.CalledProcessError) as failure:
            if wanted == "yes":
                raise
            print(f"Installing only the client, since this failed: {failure}", file=sys.stderr)
            return client.name
        platform = sysconfig.get_platform().replace("-", "_")
        return wheels.with_programs(client, prefix, platform).name
