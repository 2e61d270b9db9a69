"""A tracker's events and a closed loop's steps, for tests that keep a daemon at work."""

from support.raw_client import Requests


def queue_events(first, count):
    """The submissions of these jobs. Each starts three submissions later, and ends after six."""
    events = []
    for job in range(first, first + count):
        time = 1_700_000_000 + 600 * job
        events.append({"kind": "KIND_SUBMIT", "id": str(job), "time": time, "size": 1 + job % 9,
                       "user": str(job % 50), "requested_s": 3600, "queue": f"q{job % 3}",
                       "reason": "Priority"})
        for kind, earlier in (("KIND_START", job - 3), ("KIND_FINISH", job - 6)):
            if earlier >= 0:
                events.append({"kind": kind, "id": str(earlier), "time": time + job * 37 % 500})
    return events


class LoopSteps:
    """The replies of a closed loop in which no job waits. `finished` is its next step."""

    def __init__(self, client, first, finished=()):
        self.finished, self._requests = finished, Requests(first)
        self._call = client.React(self._requests, timeout=None)

    def __iter__(self):
        next(self._call)
        while True:
            self._requests.send({"step": {"finished": self.finished}})
            reply = next(self._call)
            assert reply.HasField("answer"), reply
            jobs = enumerate(reply.answer.jobs.runtime_s, reply.answer.first_job)
            self.finished = [{"job": job, "time_s": reply.answer.time_s + runtime_s}
                             for job, runtime_s in jobs]
            yield reply

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._call.cancel()
        self._requests.close()
