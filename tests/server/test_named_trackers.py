"""Watch and named trackers, through the real daemon."""

import sqlite3

from support.raw_client import RawClient, Requests, eventually, message, refused

FIRST = {"model": "lublin99", "tracker": "t"}


def jobs(first, count):
    """A request that submits and finishes these jobs."""
    events = []
    for job in range(first, first + count):
        time, runtime_s = 1_700_000_000 + 600 * job, 1 + job * 37 % 500
        events += [{"kind": "KIND_SUBMIT", "id": str(job), "time": time, "size": 1 + job % 8,
                    "user": f"u{job % 3}", "requested_s": 600},
                   {"kind": "KIND_FINISH", "id": str(job), "time": time + runtime_s,
                    "runtime_s": runtime_s}]
    return {"events": events}


def forecasts(replies):
    return [forecast for reply in replies for forecast in reply.forecasts]


def test_a_restarted_tracker_answers_as_an_unbroken_one_does(start_daemon):
    daemon = start_daemon()
    client = RawClient(daemon.address)
    unbroken = forecasts(client.Watch([{"model": "lublin99"}, jobs(0, 400)]))

    # A stream that ended, and then kill -9.
    answers = forecasts(client.Watch([FIRST, jobs(0, 100)]))
    daemon.kill()

    # An open stream, and SIGTERM.
    daemon = start_daemon()
    requests = Requests({"tracker": "t", **jobs(100, 100)})
    stream = RawClient(daemon.address).Watch(requests)
    answers += next(stream).forecasts
    assert daemon.stop() == 0
    refused(lambda: stream, "UNAVAILABLE")
    requests.close()

    # An open stream, the periodic save, and kill -9.
    daemon = start_daemon()
    store = sqlite3.connect(daemon.data_dir / "jobcast.db", timeout=60)
    entries = store.execute("SELECT count(*) FROM journals").fetchall()
    requests = Requests({"tracker": "t", **jobs(200, 100)})
    stream = RawClient(daemon.address).Watch(requests)
    answers += next(stream).forecasts
    eventually(lambda: store.execute("SELECT count(*) FROM journals").fetchall() > entries)
    daemon.kill()
    requests.close()

    # The client cannot know what was saved, so it replays some of what was.
    client = RawClient(start_daemon().address)
    answers += list(client.Watch([FIRST, jobs(250, 50), jobs(300, 100)]))[-1].forecasts
    assert answers == unbroken
    assert client.GetTracker(tracker="t").tracker.status.submissions == 400


def test_a_tracker_is_listed_asked_moved_and_deleted(daemon, sample_log):
    client = RawClient(daemon.address)
    for name in "tu":
        list(client.Watch([{**FIRST, "tracker": name}, jobs(0, 50)]))
    page = client.ListTrackers(page_size=1)
    rest = client.ListTrackers(page_size=1, page_token=page.next_page_token)
    assert [tracker.name for tracker in (*page.trackers, *rest.trackers)] == ["t", "u"]
    assert not rest.next_page_token
    answer = client.Predict(tracker="t", user="u1", requested_s=600, last_job={"size": 2})
    assert answer.model == "lublin99@1" and answer.runtime.p50_s <= answer.runtime.p90_s
    assert client.GetOutlook(tracker="t", duration_s=3600).outlook.jobs.p90 > 0

    client.fit(sample_log.read_bytes(), "m")
    moved = client.MoveTracker(tracker="t", model="m").tracker
    assert (moved.model, moved.status.submissions) == ("m@1", 50)
    refused(lambda: client.DeleteModel(model="m"), "FAILED_PRECONDITION", 'tracker "t"')

    requests = Requests(FIRST)
    stream = client.Watch(requests)
    assert next(stream).model == "m@1"
    client.DeleteTracker(tracker="t")
    requests.send(jobs(50, 1))
    refused(lambda: stream, "NOT_FOUND", "was deleted")
    requests.close()


def test_a_bad_event_is_reported_and_a_bad_request_is_no_quiet_end(daemon):
    client = RawClient(daemon.address)
    events = [{"kind": "KIND_FINISH", "id": "nobody", "time": 1_700_000_000, "runtime_s": 1},
              *jobs(0, 1)["events"]]
    reply, = client.Watch([{**FIRST, "events": events}])
    assert [problem.event for problem in reply.problems] == [0]
    assert [forecast.id for forecast in reply.forecasts] == ["0"]

    refused(lambda: client.Watch([FIRST, jobs(0, 2049)]), "INVALID_ARGUMENT", "the most is 4,096")
    latin1 = message("jobcast.v1.WatchRequest")(**jobs(1, 1)).SerializeToString()
    refused(lambda: client.Watch([FIRST, latin1.replace(b"u1", b"\xe91")]), "INVALID_ARGUMENT",
            "UTF-8")
