#!/usr/bin/python3
"""Soaks a real jobcastd on loopback: streams, some stalled, with predictions, events, closed
loops, sweeps, sites, a portal's requests, refits and deletes. It fails on any error, or if the
daemon's memory grows. The readers are throttled, so that it takes a fraction of one core.

    tests/server/soak.py [--seconds 600] [--streams 200]
"""

import argparse
import collections
import pathlib
import random
import statistics
import sys
import tempfile
import threading
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1]))

from support.binaries import Daemon  # noqa: E402
from support.http_client import ask  # noqa: E402
from support.live_work import LoopSteps, queue_events  # noqa: E402
from support.raw_client import RawClient, Requests, memory_mb, metrics, upload  # noqa: E402
from support.site_log import site_log  # noqa: E402

SITE = {"text": 'format = 1\n[[nodes]]\nname = "n"\ncount = 32\ncpus = 8\n'}


class Soak:
    def __init__(self, daemon):
        self.daemon = daemon
        self.log = daemon.jobcast("generate", "lublin99", "--jobs", 5000, "--seed", 1, text=False)
        self.short_log = daemon.jobcast("generate", "lublin99", "--jobs", 600, "--seed", 1,
                                        text=False)
        self.over = threading.Event()
        self.counts = collections.Counter()
        self.errors = []
        self.threads = []

    def start(self, work, *args):
        def guarded():
            try:
                work(RawClient(self.daemon.address), *args)
            except Exception as error:
                self.errors.append(error)
                self.over.set()
        self.threads.append(threading.Thread(target=guarded))
        self.threads[-1].start()

    def stream(self, client, number):
        """Reads slowly and starts anew. One reader in five stalls for a minute or two instead."""
        chance = random.Random(number)
        stalls = number % 5 == 0
        while not self.over.wait(chance.uniform(0, 1)):
            stream = client.Generate(model=chance.choice(["m", "lublin99"]), timeout=None)
            next(stream)
            latest = 0
            for _ in range(1 if stalls else chance.randrange(10, 30)):
                jobs = next(stream).jobs
                assert len(jobs.size) == 4096 and latest <= jobs.submit_s[0]
                latest = jobs.submit_s[-1]
                self.counts["batches"] += 1
                self.over.wait(chance.uniform(60, 120) if stalls else 4)
            stream.cancel()
            self.counts["streams"] += 1

    def predict(self, client):
        while not self.over.wait(0.02):
            assert abs(sum(client.Predict(model="m", last_job={"size": 4}).next.size) - 1) < 1e-6
            self.counts["predictions"] += 1

    def watch(self, client):
        endless = [{"kind": kind, "id": "endless", "time": 1_700_000_000, "size": 1}
                   for kind in ("KIND_SUBMIT", "KIND_START")]
        requests = Requests({"model": "lublin99", "tracker": "t", "events": endless})
        replies = client.Watch(requests, timeout=None)
        next(replies)
        while not self.over.wait(0.02):
            requests.send({"events": queue_events(self.counts["submissions"], 1)})
            self.counts["submissions"] += 1
            reply = next(replies)
            assert len(reply.forecasts) == 1 and not reply.problems, reply.problems
        requests.close()
        list(replies)

    def react(self, client, seed):
        """Every other run is dropped after a few steps, and begun again."""
        while not self.over.is_set():
            with LoopSteps(client, {"model": "users", "options": {"seed": seed}}) as loop:
                for step, _ in enumerate(loop):
                    self.counts["steps"] += 1
                    if self.over.wait(0.05) or (seed % 2 and step == 50):
                        break

    def simulate(self, client):
        while not self.over.wait(5):
            options = {"react": True, "seeds": 2, "jobs": 5000}
            replies = list(client.Simulate([{"spec": {"model": "users", "options": options}}]))
            assert len(replies[-1].result.simulation.rows) == 4
            assert client.ListWaitingJobs(tracker="t").jobs[0].HasField("wait")
            self.counts["sweeps"] += 1

    def sites(self, client):
        while not self.over.wait(10):
            assert client.ShowSite(site=SITE).summary.procs == 256
            options = {"sites": [SITE], "nodes": ["all=+0,+25%"], "seeds": 2, "jobs": 2000}
            replies = list(client.Simulate([{"spec": {"model": "users", "options": options}}]))
            assert len(replies[-1].result.simulation.rows) == 2
            starts = b"".join(reply.data for reply in client.Simulate(
                upload(self.short_log, format="csv", options={"schedulers": ["easy"]})))
            assert list(client.FitSite(upload(starts)))[-1].result.fit.HasField("later")
            self.counts["sites"] += 1

    def portal(self, client):
        self.over.wait(5)  # For the tracker to have jobs.
        while not self.over.wait(0.1):
            assert ask(self.daemon, "/").status == 200
            for path in ("", "/jobs", "/jobs/endless?within_s=60", "/forecast?size=1&size=8"):
                assert ask(self.daemon, "/v1/trackers/t" + path).status == 200, path
            self.counts["pages"] += 1
            if self.counts["pages"] % 50 == 0:
                assert len(client.GetOutlook(tracker="t", duration_s=7200, samples=5).samples) == 5

    def refit(self, client):
        families = ["markov", "context", "resample"]
        while not self.over.wait(3):
            client.fit(self.log, "m", families[self.counts["refits"] % len(families)])
            client.DeleteModel(model="m", keep=1)
            self.counts["refits"] += 1

    def run(self, seconds, streams):
        """Returns a hundred readings of the daemon's memory, in MB."""
        RawClient(self.daemon.address).fit(self.log, "m")
        RawClient(self.daemon.address).fit(site_log().encode(), "users", "users")
        for seed in range(6):
            self.start(self.react, seed)
        for number in range(streams):
            self.start(self.stream, number)
        for work in (self.predict, self.watch, self.simulate, self.sites, self.portal,
                     self.refit):
            self.start(work)
        memory = []
        while len(memory) < 100 and not self.over.wait(seconds / 100):
            memory.append(memory_mb(self.daemon))
        self.over.set()
        for thread in self.threads:
            thread.join()
        return memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--streams", type=int, default=200)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        daemon = Daemon(folder / "data", folder / "log", "--metrics-listen", "127.0.0.1:0",
                        "--http-listen", "127.0.0.1:0", "--log-level", "warning")
        try:
            soak = Soak(daemon)
            memory = soak.run(args.seconds, args.streams)
            time.sleep(2)
            assert not soak.errors, soak.errors[:3]
            assert metrics(daemon)["jobcast_running_streams"] == 0
            print(dict(soak.counts), f"peak {memory_mb(daemon, 'VmHWM'):.0f} MB")
            assert daemon.stop() == 0
        finally:
            daemon.kill()
        assert not daemon.log.read_text(), daemon.log.read_text()[:2000]
    tenths = [statistics.median(memory[at:at + 10]) for at in range(0, 100, 10)]
    print("MB in each tenth of the run:", *(f"{tenth:.0f}" for tenth in tenths))
    # It rises for the first two minutes, as streams come to hold models that have been deleted.
    assert max(tenths[7:]) <= 1.1 * max(tenths[2:5]), "the memory grows"
    print("no error, and flat memory")


if __name__ == "__main__":
    main()
