"""The commands that the wheel puts on PATH. Each becomes the program of its name in bin/."""

import os
import signal
import sys


def _become(name: str) -> None:
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), "bin", name), [name, *sys.argv[1:]])


def jobcast() -> None:
    _become("jobcast")


def jobcastd() -> None:
    _become("jobcastd")
