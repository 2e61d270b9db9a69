"""Makes the tarball and the wheel from a build in a conda environment. `./dev dist` runs it."""

import argparse
import pathlib
import platform
import shutil
import subprocess
import tarfile
import tempfile

import libraries
import wheels

ROOT = pathlib.Path(__file__).resolve().parents[2]
LICENCES = "share/licenses/jobcast"


def for_everyone(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    """Without the builder's name and umask."""
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    entry.mode = 0o755 if entry.isdir() or entry.mode & 0o100 else 0o644
    return entry


def install(build: pathlib.Path, environment: pathlib.Path, prefix: pathlib.Path) -> None:
    subprocess.run(["cmake", "--install", build, "--component", "programs", "--prefix", prefix],
                   check=True, stdout=subprocess.DEVNULL)
    packages = libraries.packages_of(libraries.bundle(prefix, environment), environment)
    libraries.write_licences(prefix / LICENCES, packages, environment)
    shutil.copy(ROOT / "LICENSE", prefix / LICENCES)
    shutil.copy(build / "core/report_licences.txt", prefix / LICENCES / "plotting-libraries")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag in ("--build", "--environment", "--out"):
        parser.add_argument(flag, type=lambda text: pathlib.Path(text).absolute(), required=True)
    args = parser.parse_args()
    shutil.rmtree(args.out, ignore_errors=True)
    args.out.mkdir(parents=True)
    version = libraries.output(args.build / "bin/jobcast", "--version").split()[-1]
    top = f"jobcast-{version}-linux-{platform.machine()}"

    with tempfile.TemporaryDirectory() as work:
        prefix = pathlib.Path(work, top)
        install(args.build, args.environment.resolve(), prefix)
        module = prefix / "share/modulefiles/jobcast" / version
        module.parent.mkdir(parents=True)
        shutil.copy(ROOT / "deploy/modulefile", module)
        with tarfile.open(args.out / f"{top}.tar.gz", "w:gz") as tarball:
            tarball.add(prefix, top, filter=for_everyone)

        for folder in (prefix / "share").iterdir():
            if folder.name != "licenses":
                shutil.rmtree(folder)
        tag = "manylinux_{}_{}_{}".format(*libraries.GLIBC, platform.machine())
        wheels.with_programs(wheels.client_wheel(ROOT, args.out), prefix, tag)

    for file in sorted(args.out.iterdir()):
        print(f"Made {file}, of {file.stat().st_size / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
