"""Small logs, and the jobs that a release read from each.

    JOBCAST_BUILD=RELEASE PYTHONPATH=tests python3 tests/release/logs_record.py RECORD LOG...

writes a new record, such as tests/release/logs-1.3.0.jsonl.gz. It leaves out a log that the release
refuses. The records hold invented logs alone: those of each release's own tests.
"""

import csv
import gzip
import io
import json
import pathlib
import sys
import tempfile

from support.binaries import Jobcast

COLUMNS = ["submit_time", "runtime_s", "size", "requested_s", "wait_s"]


def jobs_in(table):
    """Of what `convert` writes as CSV."""
    return [[row[column] for column in COLUMNS] for row in csv.DictReader(io.StringIO(table))]


def read(record):
    """Each log's name, its bytes and its jobs."""
    entries = map(json.loads, gzip.decompress(record.read_bytes()).splitlines())
    return [(each["name"], each["latin1"].encode("latin-1"), each["jobs"]) for each in entries]


def write(record, logs):
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for log in logs:
            done = Jobcast("--data-dir", folder).run("convert", log, "--format", "csv", text=False)
            if done.returncode == 0:
                text, jobs = log.read_bytes().decode("latin-1"), jobs_in(done.stdout.decode())
                lines.append(json.dumps(dict(name=log.name, latin1=text, jobs=jobs)) + "\n")
    record.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    write(pathlib.Path(sys.argv[1]), map(pathlib.Path, sys.argv[2:]))
