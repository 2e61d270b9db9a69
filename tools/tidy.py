"""Runs clang-tidy on the project's C++ sources, skipping those that passed with the same inputs."""

import argparse
import concurrent.futures
import functools
import hashlib
import json
import os
import pathlib
import re
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DATABASE = BUILD / "tidy"
CACHE = pathlib.Path(os.environ.get("XDG_CACHE_HOME", "~/.cache")).expanduser() / "jobcast-tidy"
INCLUDE_ROOTS = (ROOT, ROOT / "client/cpp/include", BUILD / "proto")
INCLUDE = re.compile(rb'^#include ["<](.+)[">]', re.MULTILINE)


@functools.cache
def includes(path: pathlib.Path) -> list[pathlib.Path]:
    names = [name.decode() for name in INCLUDE.findall(path.read_bytes())]
    return [root / name for name in names for root in INCLUDE_ROOTS if (root / name).is_file()]


def fingerprint(source: pathlib.Path, settings: bytes) -> str:
    """Hashes the source with every header of ours that it reaches."""
    digest = hashlib.sha256(settings)
    reached = [source]
    for path in reached:
        digest.update(path.read_bytes())
        reached += [header for header in includes(path) if header not in reached]
    return digest.hexdigest()


def write_database() -> None:
    """Copies the compile commands without GCC's precompiled headers, which clang cannot read.

    Each source of a unity file gets a command of its own, which shows that it compiles alone.
    """
    commands = []
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        file, command = entry["file"], re.sub(r" -include \S*cmake_pch\.hxx", "", entry["command"])
        joined = INCLUDE.findall(pathlib.Path(file).read_bytes()) if "/Unity/" in file else []
        for source in map(os.fsdecode, joined or [file]):
            commands.append({**entry, "file": source, "command": command.replace(file, source)})
    DATABASE.mkdir(exist_ok=True)
    (DATABASE / "compile_commands.json").write_text(json.dumps(commands))


def passes(source: pathlib.Path, settings: bytes) -> bool:
    stamp = CACHE / fingerprint(source, settings)
    if stamp.exists():
        return True
    result = subprocess.run(["clang-tidy", "--quiet", "-p", str(DATABASE), str(source)],
                            capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("files", nargs="+", type=pathlib.Path)
    args = parser.parse_args()
    write_database()
    CACHE.mkdir(parents=True, exist_ok=True)
    version = subprocess.check_output(["clang-tidy", "--version"]).splitlines()[0]
    settings = version + (ROOT / ".clang-tidy").read_bytes()
    sources = [path.resolve() for path in args.files if path.suffix == ".cc"]
    with concurrent.futures.ThreadPoolExecutor(args.jobs) as pool:
        failed = list(pool.map(lambda source: passes(source, settings), sources)).count(False)
    print(f"clang-tidy: {len(sources) - failed} of {len(sources)} files clean")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
