"""The calls that send a log."""

import functools
import io
import os
import pathlib
import queue
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Union

from jobcast._connection import Connection, Error, Path, replies
from jobcast._log_frame import FrameLog
from jobcast._progress import OnProgress, reporting
from jobcast._stream import JobStream
from jobcast.v1.log_pb2 import LogChunk, ReadOptions

if TYPE_CHECKING:
    import pandas

_OneLog = Union[Path, bytes, IO[bytes], IO[str], JobStream, "pandas.DataFrame"]
Log = Union[_OneLog, Iterable[_OneLog]]

PIECE_BYTES = 1 << 18


def pieces(data: bytes) -> Iterator[bytes]:
    return iter(functools.partial(io.BytesIO(data).read, PIECE_BYTES), b"")


class _Part(NamedTuple):
    """One file of an upload."""

    name: str
    size: int  # In bytes or rows; 0 if it is unknown.
    pieces: Iterator[tuple[bytes, int]]  # Each with its share of that size.


def _read(file: Any) -> Iterator[tuple[bytes, int]]:
    while piece := file.read(PIECE_BYTES):
        data = piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece
        yield data, len(data)


def _read_path(path: pathlib.Path) -> Iterator[tuple[bytes, int]]:
    with path.open("rb") as file:
        yield from _read(file)


def _name(path: Any) -> str:
    return os.fsencode(path).decode(errors="backslashreplace")


def _parts(log: Any, read: ReadOptions) -> list[_Part]:
    """Runs in the caller's thread, so that a missing file is raised there."""
    if isinstance(log, (bytes, bytearray)):
        return [_Part("log", len(log), _read(io.BytesIO(log)))]
    if isinstance(log, (str, os.PathLike)):
        path = pathlib.Path(log if os.path.lexists(log) else os.path.expanduser(log))
        if not path.is_dir():
            return [_Part(_name(path), path.stat().st_size, _read_path(path))]
        return _parts(sorted(each for each in path.iterdir() if each.name[0] != "."), read)
    if isinstance(log, getattr(sys.modules.get("pandas"), "DataFrame", ())):
        frame = FrameLog(log)
        read.time_zone = read.time_zone or frame.zone or ""
        return [_Part("frame", frame.rows, frame.pieces())]
    if isinstance(log, JobStream):
        return _parts(log.frame(), read)
    if hasattr(log, "read"):
        name = getattr(log, "name", None)
        return [_Part(_name(name) if name and isinstance(name, str) else "log", 0, _read(log))]
    if hasattr(log, "to_pandas"):  # A table of Arrow or Polars.
        return _parts(log.to_pandas(), read)
    if isinstance(log, dict) or not isinstance(log, Iterable):
        kind = type(log).__name__
        raise TypeError(f"a log is a path, an open file, bytes or a DataFrame, not {kind}")
    return [part for each in log for part in _parts(each, read)]


def call_with_log(
    connection: Connection,
    method: str,
    first: Any,
    log: Log,
    on_progress: OnProgress,
    on_data: Callable[[bytes], object] | None = None,
) -> Any:
    """Sends `first`, which holds the spec, and then the log; returns the call's result."""
    parts = _parts(log, first.spec.read)
    total = sum(part.size for part in parts)
    fractions: queue.SimpleQueue[float | None] = queue.SimpleQueue()
    unreadable: list[Exception] = []

    def requests() -> Iterator[Any]:
        yield first
        sent = 0
        try:
            for part in parts:
                yield type(first)(chunk=LogChunk(file_name=part.name))
                for data, size in part.pieces:
                    yield from (type(first)(chunk=LogChunk(data=piece)) for piece in pieces(data))
                    sent += size if part.size else 0
                    fractions.put(min(sent / max(total, 1), 1))
            yield type(first)(chunk=LogChunk(last=True))
        except Exception as error:  # The upload then lacks its last chunk, so it is refused.
            unreadable.append(error)
        finally:
            fractions.put(None)

    result = None
    call = connection.call(method, requests())
    try:
        with reporting(on_progress) as report:
            # The server sends nothing before the last chunk, unless it refuses the call.
            call.add_done_callback(lambda _: fractions.put(None))
            for fraction in iter(fractions.get, None) if parts else ():
                report("reading", fraction)
            for reply in replies(call):
                if reply.HasField("result"):
                    result = reply.result
                elif reply.HasField("progress"):
                    report(reply.progress.stage, reply.progress.fraction)
                elif on_data:
                    on_data(reply.data)
    except Error:
        if unreadable:
            raise unreadable[0] from None
        raise
    finally:
        call.cancel()
    return result
