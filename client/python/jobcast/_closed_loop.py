"""A run of users who react to a scheduler."""

import contextlib
import queue
import time
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import grpc

from jobcast._connection import BROKEN_CONNECTION, Connection, Error, replies
from jobcast._stream import Job, jobs_of
from jobcast._values import Duration, seconds
from jobcast.v1.generation_service_pb2 import LoopHeader, ReactRequest, ReactResponse

_LARGEST_REQUEST = 4 << 20  # What a server takes.
_TOKEN_PIECE = _LARGEST_REQUEST // 4
_CODES = {code.value[0]: code.name for code in grpc.StatusCode}


class Answer(NamedTuple):
    time_s: int
    jobs: dict[int, Job]  # Those submitted in that second, by their numbers.
    ended: bool


def _refusal(reply: ReactResponse) -> Error:
    return Error(_CODES.get(reply.refusal.code, "UNKNOWN"), reply.refusal.message)


class ClosedLoop:
    """Gives jobs that depend on when the earlier ones finish. For one thread at a time.

    Times are seconds from the start, and are rounded down. If the connection breaks, the run
    resumes by itself. `header` says what made it.
    """

    def __init__(self, connection: Connection, first: ReactRequest, resume_for_s: float):
        self._connection, self._resume_for_s = connection, resume_for_s
        self._ended = False
        self._open()
        reply = self._exchange(first)
        self.header: LoopHeader = reply.header
        self._token: bytes = reply.resume_token
        self._steps: list[bytes] = []  # Those that were answered since the token.

    def step(
        self,
        finished: Mapping[int, Duration] | Iterable[tuple[int, Duration]] = (),
        until_s: Duration | None = None,
    ) -> Answer:
        """Tells when jobs finish, by their numbers, and when the caller's own next event is.

        The answer is the first second up to `until_s` in which anyone submits, or else `until_s`.
        A step that raises an Error has changed nothing.
        """
        if self._ended:
            raise Error("FAILED_PRECONDITION", "the run has ended")
        request = ReactRequest(step={"until_s": None if until_s is None else seconds(until_s)})
        for job, time_s in finished.items() if hasattr(finished, "items") else finished:
            request.step.finished.add(job=job, time_s=seconds(time_s))
        sent = request.SerializeToString()
        if len(sent) > _LARGEST_REQUEST:
            raise Error("INVALID_ARGUMENT", "the step is over 4 MiB: tell the finishes in several")
        reply = self._send(request)
        if reply.HasField("refusal"):
            raise _refusal(reply)
        if reply.resume_token:
            self._token, self._steps = reply.resume_token, []
        else:
            self._steps.append(sent)
        answer = reply.answer
        if answer.ended:
            with contextlib.suppress(Error):
                next(self._replies, None)  # The server then logs the run as whole.
            self.close()
        columns = {field.name: list(values) for field, values in answer.jobs.ListFields()}
        jobs = dict(enumerate(jobs_of(columns), answer.first_job)) if columns else {}
        return Answer(answer.time_s, jobs, answer.ended)

    def close(self) -> None:
        """Ends the run early."""
        self._ended = True
        self._drop()

    def __del__(self) -> None:
        self._requests.put(None)  # Or gRPC's thread would wait for a step for ever.

    def __enter__(self) -> "ClosedLoop":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _send(self, request: ReactRequest) -> ReactResponse:
        deadline = None
        while True:
            try:
                if not self._connected:
                    self._resume()
                return self._exchange(request)
            except Error as error:
                deadline = deadline or time.monotonic() + self._resume_for_s
                if error.code not in BROKEN_CONNECTION or time.monotonic() >= deadline:
                    raise Error(error.code, f"the run broke off: {error.message}") from None
            time.sleep(0.1)

    def _resume(self) -> None:
        """Brings a new call to where the last answer left the run."""
        self._open()
        *pieces, last = (
            ReactRequest(model=self.header.model, resume_token=self._token[at:at + _TOKEN_PIECE])
            for at in range(0, len(self._token), _TOKEN_PIECE)
        )
        try:
            for piece in pieces:
                piece.token_continues = True
                self._requests.put(piece)
            self._exchange(last)
            for step in self._steps:
                reply = self._exchange(ReactRequest.FromString(step))
                if reply.HasField("refusal"):  # This server has a lower limit.
                    raise _refusal(reply)
        except BaseException:
            self._drop()
            raise

    def _open(self) -> None:
        self._requests: queue.SimpleQueue[ReactRequest | None] = queue.SimpleQueue()
        self._call = self._connection.call("Generation/React", iter(self._requests.get, None))
        self._replies = replies(self._call)
        self._connected = True

    def _exchange(self, request: ReactRequest) -> ReactResponse:
        try:
            self._requests.put(request)
            reply: ReactResponse | None = next(self._replies, None)
            if reply is None:
                raise Error("INTERNAL", "the server sent no answer")
        except BaseException:  # After Ctrl-C too, the server may be a step ahead.
            self._drop()
            raise
        return reply

    def _drop(self) -> None:
        self._connected = False
        self._call.cancel()
        self._requests.put(None)
