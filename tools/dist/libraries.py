"""Puts a conda environment's libraries beside the programs that use them, with their licences."""

import json
import pathlib
import re
import shutil
import subprocess
from collections.abc import Iterable
from typing import Any

# That of RHEL 8, and of sysroot_linux-64 in environment.yml.
GLIBC = (2, 28)
PART_OF_GLIBC = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|resolv|util))\.so\.\d+")
FOLDER = "lib/jobcast"
# The packages whose code is compiled into the programs, so that no library's file stands for them.
COMPILED_IN = ("cli11", "eigen", "libarchive", "libboost-headers", "nanoflann", "tomlplusplus")


def output(*argv: object) -> str:
    return subprocess.check_output([str(word) for word in argv], text=True)


def check_glibc(binary: pathlib.Path, tools: str) -> None:
    versions = output(f"{tools}readelf", "--version-info", binary)
    for needed in re.findall(r"Name: GLIBC_(\S+)", versions):
        if not needed[0].isdigit() or tuple(map(int, needed.split(".")[:2])) > GLIBC:
            raise SystemExit(f"{binary.name} needs glibc {needed}, but must run on 2.28")


def relocate(binary: pathlib.Path, environment: pathlib.Path, search_path: str) -> None:
    """Makes `binary` use the libraries in `search_path`, and none of the building machine."""
    tools = f"{environment}/bin/x86_64-conda-linux-gnu-"
    check_glibc(binary, tools)
    output(f"{tools}strip", "--strip-unneeded", binary)
    # OpenSSL would read its settings, and load modules, from below the environment's path. On
    # another machine anyone might own that. Other strings keep their place if the length is kept.
    built_in = bytes(environment)
    nowhere = b"/nonexistent".ljust(len(built_in), b"/")[:len(built_in)]
    binary.write_bytes(binary.read_bytes().replace(built_in, nowhere))
    # RPATH, unlike RUNPATH, outranks the LD_LIBRARY_PATH that a cluster's modules set.
    output("patchelf", "--force-rpath", "--set-rpath", search_path, binary)


def bundle(prefix: pathlib.Path, environment: pathlib.Path) -> list[pathlib.Path]:
    """Copies in what prefix/bin needs besides glibc, and returns the files that were copied."""
    (prefix / FOLDER).mkdir(parents=True)
    programs = sorted((prefix / "bin").iterdir())
    binaries, originals = list(programs), []
    for binary in binaries:
        for name in output("patchelf", "--print-needed", binary).split():
            copy = prefix / FOLDER / name
            if not PART_OF_GLIBC.fullmatch(name) and copy not in binaries:
                originals.append((environment / "lib" / name).resolve())
                shutil.copyfile(originals[-1], copy)
                binaries.append(copy)
        relocate(binary, environment, f"$ORIGIN/../{FOLDER}" if binary in programs else "$ORIGIN")
    return originals


def packages_of(files: Iterable[pathlib.Path], environment: pathlib.Path) -> list[dict[str, Any]]:
    """conda's records of the packages that hold `files`, and of those that are compiled in."""
    records = [json.loads(path.read_text()) for path in environment.glob("conda-meta/*.json")]
    owners = {name: record["name"] for record in records for name in record["files"]}
    named = {record["name"]: record for record in records}
    names = {owners[str(file.relative_to(environment))] for file in files}
    return [named[name] for name in sorted(names.union(COMPILED_IN))]


def write_licences(out: pathlib.Path, packages: list[dict[str, Any]],
                   environment: pathlib.Path) -> None:
    """A folder for each package, and an index."""
    index = ["The programs hold or load these packages from conda-forge, whose recipes name their "
             "sources.\n\n"]
    for package in packages:
        name = package["name"]
        cached = pathlib.Path(package["link"]["source"])
        if not cached.is_dir():
            raise SystemExit(f"The licence of {name} was in {cached}, which is gone. "
                             "Remove build/env, and run this again.")
        (out / name).mkdir(parents=True)
        if (cached / "info/licenses").is_dir():
            shutil.copytree(cached / "info/licenses", out / name, dirs_exist_ok=True)
        for file in package["files"]:
            if file.startswith("share/licenses/"):
                shutil.copy(environment / file, out / name)
        if name == "libsqlite":  # Its terms stand only at the top of its sources.
            terms, end, _ = (environment / "include/sqlite3.h").read_text().partition("*****")
            (out / name / "LICENSE").write_text(f"{terms}{end}/\n")
        if not any((out / name).iterdir()):
            raise SystemExit(f"{name} comes without the text of its licence")
        index.append(f"{name} {package['version']} {package['build']}: {package['license']}\n")
    (out / "INDEX").write_text("".join(index))
