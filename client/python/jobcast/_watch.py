"""A live feed of events to a tracker."""

import queue
import threading
import warnings
from collections.abc import Iterable

from jobcast._connection import Connection, Error, replies
from jobcast.v1.forecast_pb2 import Event, Forecast
from jobcast.v1.prediction_service_pb2 import WatchRequest, WatchResponse


class EventWarning(UserWarning):
    """The tracker refused or repaired an event, and goes on."""


class Watch:
    """Tells a tracker what happens to jobs. Times are Unix seconds. For one thread at a time.

    Each call waits for its answer, for at most `timeout_s` if that is set. After an Error from the
    connection, open a new Watch; a named tracker counts no replayed event twice.
    """

    def __init__(self, connection: Connection, first: WatchRequest, timeout_s: float | None):
        self._requests: queue.SimpleQueue[WatchRequest | None] = queue.SimpleQueue()
        self._call = connection.call("Prediction/Watch", iter(self._requests.get, None))
        self._replies = replies(self._call)
        self._timeout_s: float | None = None  # A new tracker takes a moment to start.
        self.model: str = self._exchange(first).model
        self._timeout_s = timeout_s

    def submit(
        self,
        id: str,
        time: int,
        size: int,
        *,
        user: str | None = None,
        requested_s: int | None = None,
    ) -> Forecast:
        """Forecasts this job's runtime, and the submission that will follow it."""
        reply = self.send(
            [
                Event(
                    kind=Event.KIND_SUBMIT,
                    id=id,
                    time=time,
                    size=size,
                    user=user,
                    requested_s=requested_s,
                )
            ]
        )
        if not reply.forecasts:
            raise Error("INVALID_ARGUMENT", reply.problems[0].message)
        self._warn(reply)
        forecast: Forecast = reply.forecasts[0]
        return forecast

    def start(self, id: str, time: int) -> None:
        self._warn(self.send([Event(kind=Event.KIND_START, id=id, time=time)]))

    def finish(self, id: str, time: int, runtime_s: int | None = None) -> None:
        self._warn(
            self.send([Event(kind=Event.KIND_FINISH, id=id, time=time, runtime_s=runtime_s)])
        )

    def cancel(self, id: str, time: int) -> None:
        self._warn(self.send([Event(kind=Event.KIND_CANCEL, id=id, time=time)]))

    def send(self, events: Iterable[Event]) -> WatchResponse:
        """Many events in one round trip. The reply lists any problems."""
        return self._exchange(WatchRequest(events=events))

    def close(self) -> None:
        """Ends the feed, and waits until a named tracker is saved."""
        self._requests.put(None)
        next(self._replies, None)

    def __enter__(self) -> "Watch":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _exchange(self, request: WatchRequest) -> WatchResponse:
        self._requests.put(request)
        timer = threading.Timer(self._timeout_s, self._call.cancel) if self._timeout_s else None
        if timer:
            timer.start()
        try:
            reply: WatchResponse | None = next(self._replies, None)
        except Error:
            self._requests.put(None)
            if timer and self._call.cancelled():
                raise Error("DEADLINE_EXCEEDED", f"no answer in {self._timeout_s} s") from None
            raise
        finally:
            if timer:
                timer.cancel()
        if reply is None:
            raise Error("FAILED_PRECONDITION", "this Watch has ended")
        return reply

    @staticmethod
    def _warn(reply: WatchResponse) -> None:
        for problem in reply.problems:
            warnings.warn(problem.message, EventWarning, stacklevel=3)
