"""What `./dev dist` made, and what its tests share."""

import contextlib
import os
import pathlib
import shutil
import signal
import subprocess
import sys

import pytest

from support.binaries import ROOT

DIST = ROOT / "build/dist"
TOOLS = pathlib.Path(sys.executable).parent  # From tools/packages/dist.yml.


def made(pattern):
    (file,) = DIST.glob(pattern)
    return file


def needs(*programs, root=False):
    """A mark that skips a test without these, except in CI."""
    missing = [each for each in programs if not shutil.which(each)]
    missing += ["root"] if root and os.geteuid() != 0 else []
    return pytest.mark.skipif(bool(missing) and "CI" not in os.environ,
                              reason=f"needs {', '.join(missing)}")


@contextlib.contextmanager
def running(*argv, **options):
    """A process that is killed afterwards, with all that it started."""
    with subprocess.Popen([str(word) for word in argv], text=True, start_new_session=True,
                          stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextlib.contextmanager
def serving(*argv, **options):
    """The address of the daemon that this command starts."""
    with running(*argv, stdout=subprocess.PIPE, **options) as daemon:
        ready = daemon.stdout.readline()
        assert ready.startswith("listening on ")
        yield ready.split()[-1]
