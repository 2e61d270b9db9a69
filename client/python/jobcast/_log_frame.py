"""A frame of jobs as the CSV that the server reads, and the server's CSV as a frame."""

import io
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from jobcast._values import is_missing, zone_named

if TYPE_CHECKING:
    import pandas

_PIECE_ROWS = 10_000
_MOST_DRIFT_S = 3601  # Times without a zone move by an hour with daylight saving.
NUMBERED = ["user", "account", "application"]
_LABELS = ["queue", "qos", "gpu_type", "state"]
_ABOUT_THE_FILE = ["job", "machine_procs", "time_zone", "origin"]


def _zone_name(zone: Any) -> str | None:
    """Of a zone of zoneinfo or pytz. The server finds any other by its offsets."""
    return getattr(zone, "key", None) or getattr(zone, "zone", None)


def _cells(column: "pandas.Series") -> Any:
    """A column in forms that have one reading, whatever its name says of a unit."""
    import pandas

    if column.dtype.kind == "M":
        times = pandas.DatetimeIndex(column)
        if times.tz is None:
            return np.where(times.isna(), "", np.datetime_as_string(times.to_numpy(), "s"))
        if _zone_name(times.tz) or str(times.tz) == "UTC":
            in_utc = np.datetime_as_string(times.tz_convert(None).to_numpy(), "s", "UTC")
            return np.where(times.isna(), "", in_utc)
    if column.dtype.kind == "m":
        seconds = pandas.TimedeltaIndex(column).total_seconds()
        return ["" if each != each else f"{each:.3f}s" for each in seconds]
    if column.dtype.kind == "f":  # One gap makes floats of whole numbers, and "7.0" of user 7.
        known = column.dropna()
        if ((known % 1 == 0) & (known.abs() < 2**53)).all():
            return column.astype("Int64").array
    return column.array


class FrameLog:
    """A frame's columns, with the named levels of its index."""

    def __init__(self, frame: "pandas.DataFrame") -> None:
        import pandas

        index = frame.index
        levels = [name for name in index.names if name is not None and name not in frame.columns]
        self.rows = len(frame)
        self._procs = None if "machine_procs" in frame.columns else frame.attrs.get("procs")
        self._columns = [(name, index.get_level_values(name).to_series()) for name in levels]
        for name, column in frame.items():
            if isinstance(column.dtype, pandas.CategoricalDtype):
                column = column.astype(object)
            self._columns.append((name, column.infer_objects()))
        zones = [getattr(column.dt, "tz", None)
                 for _, column in self._columns if column.dtype.kind == "M"]
        named = None if "time_zone" in frame.columns else next(filter(None, zones), None)
        self.zone = _zone_name(named) if named else frame.attrs.get("time_zone")
        self._settle_submit_times(frame.attrs.get("start_time"))

    def _settle_submit_times(self, start_time: int | None) -> None:
        """Our own frames have submit_s, which counts from `start_time`, and maybe submit_time."""
        import pandas

        columns = dict(self._columns)
        times, offsets = columns.get("submit_time"), columns.get("submit_s")
        if offsets is None or offsets.dtype.kind not in "iuf" or offsets.isna().any():
            return
        if times is None and start_time is not None:
            self._columns.append(("submit_time", pandas.Series(zoned(offsets + start_time, "UTC"))))
        elif times is not None and times.dtype.kind == "M":
            elapsed_s = (pandas.DatetimeIndex(times) - times.min()).total_seconds()
            starts = pandas.Series(elapsed_s.to_numpy() - offsets.to_numpy(float))
            if starts.max() - starts.min() > _MOST_DRIFT_S:
                raise ValueError("submit_time and submit_s disagree: drop one of the two")

    def pieces(self) -> Iterator[tuple[bytes, int]]:
        """The text, with the rows in each piece."""
        import pandas

        names = [str(name) for name, _ in self._columns]
        for first in range(0, max(self.rows, 1), _PIECE_ROWS):
            parts = (column.iloc[first:first + _PIECE_ROWS] for _, column in self._columns)
            piece = pandas.DataFrame(dict(enumerate(map(_cells, parts))))
            piece.columns = names
            if self._procs:
                piece["machine_procs"] = self._procs
            text = piece.to_csv(index=False, header=first == 0)
            yield text.encode(errors="replace"), len(piece)


def zoned(unix_times: Any, zone: str) -> Any:
    import pandas

    in_utc = pandas.DatetimeIndex(np.asarray(unix_times, np.int64).astype("datetime64[s]"))
    # pandas 1.5 takes a zone by its name more surely than one of zoneinfo.
    return in_utc.tz_localize("UTC").tz_convert(zone_named(zone) if zone[:3] == "UTC" else zone)


def restore_names(frame: "pandas.DataFrame", result: Any) -> None:
    """Puts the log's own names in place of a file's numbers; as numbers, if they all are."""
    import pandas

    for column in frame.columns.intersection(NUMBERED):
        names = list(getattr(result, f"{column}_names"))
        named = frame[column].map(dict(enumerate(names, 1)))
        if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", name) for name in names):
            named = pandas.Series([None if is_missing(name) else int(name) for name in named],
                                  dtype="Int64")
        frame[column] = named if named.dtype == "Int64" else named.astype("category")


def from_csv(text: bytes, zone: str) -> "pandas.DataFrame":
    import pandas

    frame = pandas.read_csv(
        io.BytesIO(text),
        usecols=lambda name: name not in _ABOUT_THE_FILE,
        dtype=dict.fromkeys(_LABELS, "category"),
        keep_default_na=False,  # A queue may be called "NA".
        na_values=[""],
    ).dropna(axis="columns", how="all")
    for name in frame.columns:
        if name in _LABELS:  # Without the apostrophe that keeps a spreadsheet from running it.
            unguarded = frame[name].str.replace(r"^'(?= *[=+\-@])", "", regex=True)
            frame[name] = unguarded.astype("category")
        elif frame[name].dtype.kind == "f":
            frame[name] = frame[name].astype("Int64")
    frame["submit_time"] = zoned(frame["submit_time"], zone)
    return frame
