"""A tracker that a release saved with jobs under way, and the forecasts that it went on to give.

    JOBCAST_BUILD=RELEASE PYTHONPATH=tests python3 tests/release/tracker_record.py FOLDER

writes a new record, such as tests/release/tracker-5, from generated jobs alone.
"""

import collections
import gzip
import json
import pathlib
import sys
import tempfile

from support.binaries import Jobcast, swf_jobs

MODEL = "lublin99"
START = 1_710_000_000
REASONS = ["Priority", "Resources"]
# The records that were written since the learner was last changed on purpose. Their trackers must
# do exactly what the release's did; the others', nearly.
SAME_LEARNER = ["format-1", "tracker-1", "tracker-3", "tracker-4"]


def generated_events(command):
    """Twelve users, each with a few sizes and a runtime of their own, who wait up to two hours."""
    events = []
    for number, row in enumerate(swf_jobs(command("generate", MODEL, "--jobs", 1600, "--seed", 5))):
        job, time, size = str(number), START + row[1], row[4]
        user = (size + number % 2) % 12
        runtime = 60 * 2**user + row[3] % 30 if row[3] % 4 else row[3]
        start = time + row[3] * 37 % 7200
        request = dict(requested_s=3600 * (1 + runtime // 3600)) if user else {}
        events += [dict(event="submit", id=job, time=time, size=size, user=f"u{user}", **request,
                        queue="wide" if size > 8 else "narrow", reason=REASONS[number % 2]),
                   dict(event="start", id=job, time=start),
                   dict(event="finish", id=job, time=start + runtime, runtime_s=runtime)]
    return sorted(events, key=lambda event: event["time"])


def forecasts(command, events):
    """For each submission: its runtime's point and quantiles, the next job's mean classes, and
    the quantiles of its wait, which the first record lacks."""
    text = command("watch", MODEL, "--tracker", "site",
                   input="".join(json.dumps(event) + "\n" for event in events))
    return {answer["id"]: [*answer["runtime"].values(),
                           *(round(sum(k * p for k, p in enumerate(classes)), 4)
                             for classes in answer["next"].values()),
                           *(answer.get("wait", {}).get(f"p{level}_s") for level in (10, 50, 90))]
            for answer in map(json.loads, text.splitlines())}


def queues(command):
    """Each queue's counts, and each waiting job's queue and reason."""
    jobs = command.json("trackers", "waiting", "site")["jobs"]
    return dict(counts=command.json("trackers", "show", "site")["status"]["queues"],
                jobs={job["id"]: [job["queue"], job["reason"]["code"]] for job in jobs})


def waiting_log(events):
    """The same jobs as a table, so that a model of them has a table of waits."""
    jobs = collections.defaultdict(dict)
    for event in events:
        jobs[event["id"]] |= event | {event["event"]: event["time"]}
    rows = ("{submit},{start},{runtime_s},{size},{user}\n".format(**job) for job in jobs.values())
    return "submit,start,runtime_s,size,user\n" + "".join(rows)


def write(record):
    record.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        command = Jobcast("--data-dir", folder)
        events = generated_events(command)
        command("fit", "-", "--name", "waits", "--family", "markov", input=waiting_log(events))
        forecasts(command, events[:3000])
        command("trackers", "move", "site", "waits")  # Writes a snapshot, in place of the journal.
        database = pathlib.Path(folder, "jobcast.db").read_bytes()
        later = dict(queues=queues(command), events=events[3000:],
                     forecasts=forecasts(command, events[3000:]))
    (record / "jobcast.db.gz").write_bytes(gzip.compress(database, mtime=0))
    (record / "later.json.gz").write_bytes(gzip.compress(json.dumps(later).encode(), mtime=0))


if __name__ == "__main__":
    write(pathlib.Path(sys.argv[1]))
