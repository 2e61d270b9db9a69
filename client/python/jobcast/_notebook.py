"""How results show in a notebook. Every text from a log or a server is escaped."""

import dataclasses
import html
from collections.abc import Iterable
from typing import Any

from google.protobuf import symbol_database
from google.protobuf.message import Message

from jobcast._tables import TABLES, Row, frame, name_of, rows_of
from jobcast.v1.log_pb2 import ReadReport

# A table that has the first of these columns shows only them. Its frame has the others too.
_MAIN_COLUMNS = [
    "verdict scored_on group title log_value model_value error tolerance calibrated",
    "mean_wait_s scheduler machine gpus memory_mib user_limit min_size max_size mean_wait_s_low "
    "mean_wait_s_high median_wait_s p95_wait_s bounded_slowdown utilisation jobs_per_day saturated",
    "p99 quantity count mean min p10 p50 p90 max",
]


@dataclasses.dataclass(frozen=True)
class Report:
    """A page that needs no network. A notebook shows it in place."""

    html: str = dataclasses.field(repr=False)
    models: list[str]
    reading: ReadReport = dataclasses.field(repr=False)

    def _repr_html_(self) -> str:
        return (
            '<iframe title="Workload report" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:80vh;border:0" srcdoc="{html.escape(self.html)}"></iframe>'
        )


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return "" if value is None else html.escape(str(value))


def _table(rows: list[Row]) -> str:
    names = list({name: None for row in rows for name in row})
    names = [name for name in names if any(row.get(name) is not None for row in rows)]
    for main in map(str.split, _MAIN_COLUMNS):
        if main[0] in names:
            names = [name for name in names if name in main]

    def line(tag: str, values: Iterable[Any]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_cell(value)}</{tag}>" for value in values) + "</tr>"

    body = "".join(line("td", map(row.get, names)) for row in rows)
    return f"<table><thead>{line('th', names)}</thead><tbody>{body}</tbody></table>" if rows else ""


def _remarks(message: Any) -> list[str]:
    """What the command would say beside the table, from this message and those in it."""
    name, remarks = name_of(message), []
    if name == "ReadReport" and message.jobs:
        remarks.append(f"Read {message.jobs:,} jobs, on a machine of {message.procs:,}, "
                       f"in the zone {message.time_zone}.")
        remarks += [f"Skipped {each.count:,}: {each.reason}." for each in message.skipped]
        remarks += [f"Repaired {each.count:,}: {each.reason}." for each in message.repaired]
        remarks += [f"Set aside a period: {each.reason}."
                    for each in message.uncovered if each.set_aside and not each.jobs]
    elif name == "Scorecard":
        remarks.append(f"The misfit on {message.jobs:,} jobs is {message.misfit:.2f}, "
                       "in multiples of the tolerance.")
    elif name == "RecordedWaits":
        remarks.append(f"The recorded mean wait is {message.row.mean_wait_s:,.0f} s. "
                       f"The nearest scheduler is {message.nearest_scheduler}.")
    elif name == "ModelInfo":
        remarks.append(f"{message.name}@{message.version} is a {message.family} model.")
    elif name in ("RuntimeForecast", "WaitForecast"):
        remarks.append(f"{name.removesuffix('Forecast')}: {message.p50_s:,} s, and 8 times in 10 "
                       f"from {message.p10_s:,} to {message.p90_s:,} s.")
    for field, value in message.ListFields():
        if field.name in ("notes", "findings"):
            remarks += value
        elif field.name == "warnings":
            remarks += [f"Warning: {warning}" for warning in value]
        elif isinstance(value, Message):
            remarks += _remarks(value)
    return remarks


def _as_html(message: Any) -> str:
    items = "".join(f"<li>{html.escape(each)}</li>" for each in dict.fromkeys(_remarks(message)))
    return f"<ul>{items}</ul>{_table(rows_of(message))}"


def extend_results() -> None:
    """Results stay protobuf's own messages, as programs expect, so their classes gain methods."""
    for name in TABLES:
        result: Any = symbol_database.Default().GetSymbol(f"jobcast.v1.{name}")
        result.frame = frame
        result._repr_html_ = _as_html
