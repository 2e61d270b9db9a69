"""Where a job waits and why, on the login node and in the metrics."""

import json
import time

from support.live_queue import feed, queue_events
from support.raw_client import metrics


def job_of(jobcast, job):
    return jobcast.json("predict", "--tracker", "live", "--job", job)["job"]


def queues_of(jobcast):
    return {queue["name"]: (queue["waiting_jobs"], queue["held_jobs"], queue["running_jobs"])
            for queue in jobcast.json("trackers", "show", "live")["status"]["queues"]}


def test_a_jobs_id_gives_its_start_its_reason_and_its_partition(jobcast, sample_log):
    jobcast("fit", sample_log, "--name", "site", "--family", "markov")
    feed(jobcast, model="site")
    text = jobcast("predict", "--tracker", "live", "--job", "a1")
    assert "in partition batch\nIt will start in" in text
    assert "Why it waits: it waits for resources to come free (Resources)\n" in text
    assert job_of(jobcast, "b 1+x")["reason"] == {
        "code": "", "text": "it needs 8 processors, and the site has 0 free"}
    assert job_of(jobcast, "run")["queue"] == "batch" and "reason" not in job_of(jobcast, "run")
    assert ["a2", "gpu", "Dependency"] in [
        line.split()[:3] for line in jobcast("trackers", "waiting", "live").splitlines()]
    stale = jobcast.json("predict", "--tracker", "live", "--job", "a1",
                         "--time", int(time.time()) + 10**7)
    assert "reason" not in stale["job"]


def test_a_reason_teaches_nothing_and_lasts_until_the_jobs_next_event(jobcast):
    now = int(time.time())
    feed(jobcast, queue_events(now))
    planned = "predict", "--tracker", "live", "--size", 8
    before = jobcast.json(*planned), jobcast.json("trackers", "show", "live")
    assert feed(jobcast, [dict(event="reason", id="a1", time=now, reason="Odd\x1b[31m")]) == ""
    assert (jobcast.json(*planned), jobcast.json("trackers", "show", "live")) == before
    jobcast("trackers", "move", "live", "lublin99")
    assert job_of(jobcast, "a1")["reason"]["text"] == r"the scheduler says Odd\x1b[31m"
    assert queues_of(jobcast) == {"batch": (2, 0, 1), "gpu": (0, 1, 0)}

    warned = feed(jobcast, [dict(event="eligible", id="a2", time=now),
                            dict(event="reason", id="run", time=now, reason="Priority"),
                            dict(event="start", id="a1", time=now, queue="spare"),
                            dict(event="cancel", id="b 1+x", time=now),
                            dict(event="submit", id="c", time=now, size=1)])
    assert 'job "run" is not waiting' in warned
    # A built-in model does not know the site's size, and so not what is free.
    assert job_of(jobcast, "a2")["reason"] == {
        "code": "",
        "text": "it is one of 2 jobs that are queueing; the scheduler has given no reason"}
    assert queues_of(jobcast) == {
        "": (1, 0, 0), "batch": (0, 0, 1), "gpu": (1, 0, 0), "spare": (0, 0, 1)}


def test_a_new_queue_s_name_displaces_one_without_jobs(jobcast):
    feed(jobcast, [dict(event=kind, id=number, time=1_700_000_000, size=1, queue=f"q{number}")
                   for number in range(300) for kind in ("submit", "cancel")][:-1])
    assert job_of(jobcast, 299)["queue"] == "q299" and len(queues_of(jobcast)) == 256


def test_predict_leads_with_what_was_asked_and_says_how_it_read_a_bare_time(jobcast):
    feed(jobcast)
    asked = "predict", "--tracker", "live", "--size", 8, "--queue", "gpu", "--requested"
    done = jobcast.run(*asked, "2h")
    lines = done.stdout.splitlines()
    assert lines[0] == "A job of 8 processors in partition gpu, with a time limit of 2 h"
    assert [line.split()[2] for line in lines[1:-1]] == ["wait", "run", "end"] and not done.stderr
    assert "The next job" in jobcast(*asked, "2h", "--likeliest", 3)
    bare = jobcast.run(*asked, 120, "--within", 30, "--json")
    assert "--requested 120 is read as 120 seconds" in bare.stderr and "--within 30" in bare.stderr
    assert bare.stdout == jobcast(*asked, "2m", "--within", "30s", "--json")


def test_a_user_need_not_name_the_only_tracker_and_is_told_their_own_time(jobcast):
    assert "no tracker" in jobcast.fails("trackers", "waiting", code=2)
    feed(jobcast, queue_events(1_700_000_400))
    assert jobcast("trackers", "waiting") == jobcast("trackers", "waiting", "live")
    assert jobcast("predict", "--job", "a1", env={"TZ": "America/Chicago"}).startswith(
        "As of 2023-11-14 16:13 CST")
    planned = "predict", "--tracker", "live", "--size", 8
    assert "names no queue" in jobcast.json(*planned)["caveat"]["reason"]
    assert "caveat" not in jobcast.json(*planned, "--partition", "batch")
    submit = json.dumps(dict(event="submit", id="twice", time=1_700_000_400, size=8)) + "\n"
    answers = jobcast.run("watch", "--tracker", "live", input=2 * submit).stdout.splitlines()
    assert ["caveat" in json.loads(answer) for answer in answers] == [False, False]
    feed(jobcast, tracker="other")
    assert "live or other" in jobcast.fails("predict", "--job", "a1", code=2)
    assert jobcast.fails("predict", "--nonsense", code=2).count("jobcast:") == 1


def test_a_job_that_cannot_fit_the_machine_delays_no_other(jobcast, sample_log):
    jobcast("fit", sample_log, "--name", "site", "--family", "markov")
    now = 1_700_000_000
    huge = dict(event="submit", id="huge", time=now - 400, size=1000, requested_s=86400)
    waits = []
    for name, events in [("held", [huge | dict(held=True)]), ("free", [huge]),
                         ("freed", [huge | dict(held=True), huge | dict(event="eligible")])]:
        assert feed(jobcast, queue_events(now) + events, name, "site") == ""
        waits.append(jobcast.json("predict", "--tracker", name, "--size", 32)["wait"])
        assert "It cannot start" in jobcast("predict", "--tracker", name, "--job", "huge")
    assert waits[0] == waits[1] == waits[2]


def test_the_metrics_agree_with_the_lists_and_their_labels_are_bounded(start_daemon):
    daemon = start_daemon("--metrics-listen", "127.0.0.1:0")
    now = int(time.time())
    feed(daemon.jobcast, queue_events(now))
    feed(daemon.jobcast, queue_events(now - 10**7), tracker="dead")
    feed(daemon.jobcast, [dict(event="submit", id=n, time=now, size=1, queue=f'q"{n}')
                          for n in range(1000)], tracker="many")
    samples = {name.removeprefix("jobcast_tracker_"): value
               for name, value in metrics(daemon).items()}
    assert samples['jobs{tracker="live",partition="batch",state="waiting"}'] == 2
    assert samples['jobs{tracker="live",partition="gpu",state="held"}'] == 1
    assert 400 <= samples['last_event_age_seconds{tracker="live"}'] <= 400 + time.time() - now
    assert [samples[f'feed_silent{{tracker="{name}"}}'] for name in ("live", "dead")] == [0, 1]

    scores = daemon.jobcast.json("trackers", "show", "live")["status"]["recent_scores"]["wait"]
    assert samples['scored_outcomes{tracker="live",forecast="wait"}'] == scores["outcomes"] > 0
    assert abs(samples['coverage_ratio{tracker="live",forecast="wait",level="p90"}']
               - scores["under_p90"]) < 1e-6
    medians = {max(job["wait"]["p50_s"] for job in daemon.jobcast.json(
        "trackers", "waiting", "live", "--time", at)["jobs"] if "wait" in job)
        for at in range(now, int(time.time()) + 1)}
    assert samples['forecast_wait_seconds{tracker="live",partition="batch",level="p50"}'] in medians
    # What is unknown has no series: nothing waits in gpu, one feed is dead, and one has no starts.
    assert len([name for name in samples if name.startswith("forecast_wait")]) == 2
    assert not [name for name in samples if name.startswith('coverage_ratio{tracker="many"')]

    waiting = [value for name, value in samples.items() if '"many"' in name and "waiting" in name]
    assert (len(waiting), sum(waiting)) == (257, 1000)
