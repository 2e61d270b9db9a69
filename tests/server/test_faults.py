"""Crashes, full disks and damage. KILL_ROUNDS=1000 makes the first test a long one."""

import concurrent.futures
import os
import random
import resource
import sqlite3
import threading

import grpc

from support.binaries import Jobcast
from support.live_work import LoopSteps, queue_events
from support.raw_client import RawClient, refused


def change_until_killed(client, chance, log, file, known):
    """Keeps `known` to what was acknowledged, and returns the change that was under way."""
    try:
        while True:
            name = chance.choice("abc")
            if len(known) > chance.randrange(12):
                change = chance.choice(sorted(known))
                client.DeleteModel(model=change)
                del known[change]
            else:
                change = name
                model = (client.fit(log, name) if chance.random() < 0.3
                         else client.import_(file, name))
                known[f"{name}@{model.version}"] = model.digest
                yield f"{name}@{model.version}"
    except grpc.RpcError as error:
        assert error.code() == grpc.StatusCode.UNAVAILABLE
        yield ("under way", change)


class Feed:
    """Feeds the tracker "t" in short streams. The end of each says that its events are saved."""

    def __init__(self, client):
        list(client.Watch([{"model": "lublin99", "tracker": "t", "events": queue_events(0, 20)}]))
        self.acknowledged = self.sent = 20
        self.answers = []

    def run(self, client):
        saved = client.GetTracker(tracker="t").tracker.status.submissions
        assert self.acknowledged <= saved <= self.sent
        for job in client.ListWaitingJobs(tracker="t").jobs:
            assert (job.queue, job.reason.code) == (f"q{int(job.id) % 3}", "Priority")
        while True:
            first = self.acknowledged
            self.sent = first + 5
            for reply in client.Watch([{"tracker": "t", "events": queue_events(first, 5)}]):
                self.answers += [each for each in reply.forecasts if int(each.id) >= saved]
            self.acknowledged = self.sent

    def check(self, client):
        requests = ({"model": "lublin99", "events": queue_events(first, 5)}
                    for first in range(0, self.sent, 5))
        unbroken = [each for reply in client.Watch(requests) for each in reply.forecasts]
        assert unbroken[-1].HasField("wait")
        assert client.GetTracker(tracker="t").tracker.status.submissions >= self.acknowledged
        assert all(each == unbroken[int(each.id)] for each in self.answers)


class Loop:
    """Steps a closed loop, from its last token each time."""

    START = {"model": "site", "options": {"seed": 1}}

    def __init__(self):
        self.first, self.steps, self.finished, self.answers = self.START, 0, [], {}

    def run(self, client):
        with LoopSteps(client, self.first, self.finished) as loop:
            for step, reply in enumerate(loop, self.steps):
                assert self.answers.setdefault(step, reply.answer) == reply.answer
                if reply.resume_token:
                    self.first = {"resume_token": reply.resume_token}
                    self.steps, self.finished = step + 1, loop.finished

    def check(self, client):
        with LoopSteps(client, self.START) as unbroken:
            assert all(a == b.answer for a, b in zip(self.answers.values(), unbroken))


def until_killed(work, client):
    try:
        work.run(client)
    except grpc.RpcError as error:
        assert error.code() == grpc.StatusCode.UNAVAILABLE


def test_kill_9_loses_nothing_acknowledged_and_leaves_nothing_half_written(
    start_daemon, sample_log, users_models
):
    chance = random.Random(1)
    log = sample_log.read_bytes()
    daemon = start_daemon("--models-dir", users_models)
    client = RawClient(daemon.address)
    live = [Feed(client), Loop()]
    client.fit(log, "large", "resample")
    file = client.export("large")
    known = client.stored()
    ever = set(known)
    for _ in range(int(os.environ.get("KILL_ROUNDS", 10))):
        threading.Timer(chance.uniform(0.005, 0.15), daemon.process.kill).start()
        with concurrent.futures.ThreadPoolExecutor(len(live)) as threads:
            ends = threads.map(until_killed, live, [client] * len(live))
            *added, (_, under_way) = change_until_killed(client, chance, log, file, known)
            list(ends)
        assert len(set(added) - ever) == len(added), "a version was given out twice"
        daemon.kill()

        daemon = start_daemon("--models-dir", users_models)
        client = RawClient(daemon.address)
        found = client.stored()
        differences = {label for label, _ in found.items() ^ known.items()}
        assert len(differences) <= 1
        assert all(under_way in (label, label.split("@")[0]) for label in differences)
        assert {label for label in differences if label in known} <= {under_way}
        for label, digest in found.items():
            assert next(client.Generate(model=label, options={"jobs": 1})).header.digest == digest
        known = found
        ever |= {*added, *found}
    for work in live:
        work.check(client)
    with sqlite3.connect(daemon.data_dir / "jobcast.db") as store:
        assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_full_disk_fails_the_fit_and_nothing_else(daemon, sample_log):
    client = RawClient(daemon.address)
    log = sample_log.read_bytes()
    client.fit(log, "m")
    stored = client.stored()
    # To a process, a limit on the size of its files is a disk that is full at that size.
    size = (daemon.data_dir / "jobcast.db").stat().st_size
    _, most = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, most))
    refused(lambda: client.fit(log, "m", "resample"), "RESOURCE_EXHAUSTED", "jobcast.db")
    assert client.stored() == stored
    assert client.Predict(model="m", last_job={"size": 1}).model == "m@1"
    assert daemon.jobcast("health") == "serving\n"

    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (most, most))
    assert client.fit(log, "m", "resample").version == 2


def test_a_damaged_model_is_reported_and_the_others_are_served(daemon, start_daemon, sample_log):
    client = RawClient(daemon.address)
    client.fit(sample_log.read_bytes(), "good")
    client.fit(sample_log.read_bytes(), "bad", "resample")
    middle = client.export("bad")[-5000:][:16]
    assert daemon.stop() == 0
    path = daemon.data_dir / "jobcast.db"
    assert middle in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(middle, bytes(16)))
    assert "bad@1 is damaged" in Jobcast("--data-dir", daemon.data_dir).fails("health")

    daemon = start_daemon()
    client = RawClient(daemon.address)
    refused(lambda: client.Generate(model="bad"), "DATA_LOSS", "bad@1 is damaged")
    listing = daemon.jobcast.run("models", "list")
    assert "damaged" in listing.stdout + listing.stderr and "good" in listing.stdout
    daemon.jobcast("generate", "good", "--jobs", 10)
    client.DeleteModel(model="bad")
    assert list(client.stored()) == ["good@1"]
    assert daemon.stop() == 0
    assert "bad@1 is damaged" in daemon.log.read_text()
