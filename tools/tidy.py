"""Runs clang-tidy on the project's C++ sources, skipping those that passed with the same inputs.

The checks spend most of their time in the libraries' headers, so they run once on each unity file.
clang also parses each of its sources, which shows that it compiles alone.
"""

import argparse
import concurrent.futures
import functools
import hashlib
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DATABASE = BUILD / "tidy"
CACHE = pathlib.Path(os.environ.get("XDG_CACHE_HOME", "~/.cache")).expanduser() / "jobcast-tidy"
INCLUDE_ROOTS = (ROOT, ROOT / "client/cpp/include", BUILD / "proto")
INCLUDE = re.compile(r'^#include ["<](.+)[">]', re.MULTILINE)
# Most of the time of a parse. A source gets precompiled only those that it includes anyway.
SLOW_HEADERS = ("absl/container/flat_hash_map.h", "absl/status/statusor.h", "gmock/gmock.h",
                "google/protobuf/generated_message_reflection.h")
Command = list[str]


@functools.cache
def included(path: pathlib.Path) -> list[str]:
    return INCLUDE.findall(path.read_text())


@functools.cache
def includes(path: pathlib.Path) -> list[pathlib.Path]:
    found = (root / name for name in included(path) for root in INCLUDE_ROOTS)
    return list(dict.fromkeys(file for file in found if file.is_file()))


def reached(source: pathlib.Path) -> list[pathlib.Path]:
    """The source, and every file of ours that it includes."""
    files = [source]
    for path in files:
        files += [header for header in includes(path) if header not in files]
    return files


def stamp_of(source: pathlib.Path, settings: bytes) -> pathlib.Path:
    content = b"".join(path.read_bytes() for path in reached(source))
    return CACHE / hashlib.sha256(settings + content).hexdigest()


def write_database() -> dict[pathlib.Path, tuple[pathlib.Path, Command]]:
    """Copies the compile commands without GCC's precompiled headers, which clang cannot read.

    Returns, for each source of a unity file, a copy of that file and the source's flags.
    """
    DATABASE.mkdir(exist_ok=True)
    commands = []
    joined = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        file = pathlib.Path(entry["file"])
        _, *flags = shlex.split(re.sub(r" -include \S*cmake_pch\.hxx| -o .*", "", entry["command"]))
        flags.append("-Wno-unknown-warning-option")
        if file.parent.name == "Unity":
            sources, file = includes(file), DATABASE / f"{file.parents[1].stem}_{file.name}"
            file.write_text("".join(f'#include "{each}"  // NOLINT(bugprone-suspicious-include)\n'
                                    for each in sources))
            joined.update({each: (file, flags) for each in sources})
        commands.append({"directory": entry["directory"], "file": str(file),
                         "arguments": ["clang++", *flags, "-c", str(file)]})
    (DATABASE / "compile_commands.json").write_text(json.dumps(commands))
    return joined


def precompiled(source: pathlib.Path, flags: Command, builds: dict[str, Command]) -> Command:
    """The flags that give `source` its slow headers. Adds what precompiles them to `builds`."""
    names = {name for path in reached(source) for name in included(path)}
    header = DATABASE / ("".join(str(int(name in names)) for name in SLOW_HEADERS) + ".h")
    header.write_text("".join(f"#include <{name}>\n" for name in SLOW_HEADERS if name in names))
    builds[str(header)] = ["clang++", *flags, "-fpch-instantiate-templates", "-xc++-header",
                           str(header), "-o", f"{header}.pch"]
    # Targets differ in how far they are optimised, which a parse does not depend on.
    return ["-include-pch", f"{header}.pch", "-Xclang", "-fno-validate-pch"]


def passes(command: Command, stamp: pathlib.Path) -> bool:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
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
    joined = write_database()
    CACHE.mkdir(parents=True, exist_ok=True)
    version = subprocess.check_output(["clang-tidy", "--version"]).splitlines()[0]
    settings = version + (ROOT / ".clang-tidy").read_bytes()
    sources = [path.resolve() for path in args.files if path.suffix == ".cc"]

    runs: dict[pathlib.Path, Command] = {}
    builds: dict[str, Command] = {}
    for unit in dict.fromkeys(joined[each][0] if each in joined else each for each in sources):
        if not (stamp := stamp_of(unit, settings)).exists():
            runs[stamp] = ["clang-tidy", "--quiet", "-p", str(DATABASE), str(unit)]
    for source in sources:
        if source in joined and not (stamp := stamp_of(source, version)).exists():
            flags = joined[source][1]
            runs[stamp] = ["clang++", *flags, *precompiled(source, flags, builds), "-fsyntax-only",
                           str(source)]
    with concurrent.futures.ThreadPoolExecutor(args.jobs) as pool:
        list(pool.map(subprocess.check_call, builds.values()))
        failed = list(pool.map(passes, runs.values(), runs)).count(False)
    print(f"clang-tidy: {failed} of {len(runs)} runs failed, for {len(sources)} sources")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
