"""The progress of long calls."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Literal

Report = Callable[[str, float], object]
OnProgress = Report | Literal[False] | None

_QUIET_S = 1.0  # A shorter call shows nothing.
_INTERVAL_S = 0.2


def _is_watched() -> bool:
    return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())


@contextlib.contextmanager
def reporting(on_progress: OnProgress) -> Iterator[Report]:
    """The caller's function; by default, one that keeps a line on a terminal or in a notebook."""
    if on_progress is not None or not _is_watched():
        yield on_progress or (lambda stage, fraction: None)
        return
    due, width = time.monotonic() + _QUIET_S, 0

    def show(stage: str, fraction: float) -> None:
        nonlocal due, width
        if time.monotonic() >= due:
            line = f"{stage} {fraction:.0%}".ljust(width)
            due, width = time.monotonic() + _INTERVAL_S, len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
