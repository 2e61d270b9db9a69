"""Here the command under test is the tarball's."""

import os
import shutil
import stat

import pytest

from support.binaries import ROOT, run
from support.dist import made

USER = 4321
GLIBC = ["ld-linux-x86-64.so.2", "libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0",
         "librt.so.1", "libresolv.so.2"]


@pytest.fixture
def bare_root(tmp_path):
    """A root with glibc 2.28 and the time zones: its user's home, and the command to enter it."""
    root, sysroot = tmp_path / "root", ROOT / "build/env/x86_64-conda-linux-gnu/sysroot"
    for folder in ("lib64", "dev", "proc", "home"):
        (root / folder).mkdir(parents=True)
    for name in GLIBC:
        shutil.copy(sysroot / "lib64" / name, root / "lib64")
    shutil.copytree("/usr/share/zoneinfo", root / "usr/share/zoneinfo", symlinks=True)
    os.mknod(root / "dev/urandom", stat.S_IFCHR | 0o444, os.stat("/dev/urandom").st_rdev)
    os.chown(root / "home", USER, USER)
    return root / "home", (
        shutil.which("unshare"), "--pid", "--fork", "--kill-child", "--mount-proc",
        f"--root={root}", "--wd=/home", f"--setuid={USER}", f"--setgid={USER}")


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    """The tarball's top folder, at a path with a space in it."""
    folder = tmp_path_factory.mktemp("un packed") / "any where"
    folder.mkdir()
    run("tar", "-xf", made("*.tar.gz"), "-C", folder)
    (top,) = folder.iterdir()
    return top


@pytest.fixture(scope="session")
def sample_log(tmp_path_factory, unpacked):
    folder = tmp_path_factory.mktemp("sample")
    run(unpacked / "bin/jobcast", "--data-dir", folder, "generate", "lublin99", "--jobs", 5000,
        "--seed", 1, "-o", folder / "sample.swf")
    return folder / "sample.swf"
