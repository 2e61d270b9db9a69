"""`watch --slurm`, against a real Slurm and against listings that are hard to provoke."""

import contextlib
import json
import os
import subprocess
import time

from slurm_cluster import running_slurm
from support.binaries import TIMEOUT_S, environment

WATCH = ["watch", "lublin99", "--slurm", "--interval", "1"]


@contextlib.contextmanager
def watching(argv, folder, **env):
    """Gives functions that read the answers and the warnings so far."""
    out, err = folder / "answers", folder / "warnings"
    with open(out, "w") as stdout, open(err, "w") as stderr:
        watch = subprocess.Popen(argv, stdout=stdout, stderr=stderr, env=environment(**env))
    try:
        yield lambda: [json.loads(line) for line in out.read_text().split("\n")[:-1]], err.read_text
    finally:
        watch.terminate()
        assert watch.wait(TIMEOUT_S) == 0, err.read_text()


def test_jobs_of_a_real_slurm_get_forecasts(jobcast, tmp_path):
    argv = jobcast.argv(*WATCH, "--tracker", "live")
    with running_slurm() as slurm:
        def wait_for_answers(count):
            slurm.wait_until(f"{count} answers", lambda: len(answers()) >= count)

        over_already = slurm.sbatch("true", "--ntasks=2", "--time=5")
        slurm.wait_until_idle()
        with watching(slurm.command(*argv), tmp_path, SQUEUE_USERS="nobody") as (answers, warnings):
            array = slurm.sbatch("sleep 1", "--array=1-3", "--time=1-0")
            held = slurm.sbatch("true", "--hold", "--array=1-2")
            requeued = slurm.sbatch("sleep 600", "--requeue")
            wait_for_answers(7)
            slurm.wait_until("a start", lambda: slurm.run("squeue", "-h", "-tR", "-j", requeued))
            slurm.run("scontrol", "requeue", requeued)
            wait_for_answers(8)
            slurm.run("scancel", f"{held}_1")
            slurm.run("scancel", held, requeued)
            slurm.wait_until_idle()

            slurm.stop_controller()
            slurm.wait_until("a warning", lambda: "waiting for Slurm" in warnings())
            slurm.start_controller()
            last = slurm.sbatch("true", "--hold")
            wait_for_answers(9)

    assert [answer["id"] for answer in answers()] == [
        over_already, f"{array}_1", f"{array}_2", f"{array}_3", f"{held}_1", f"{held}_2",
        requeued, requeued, last]
    assert answers()[0]["runtime"]["p90_s"] <= 300
    assert warnings().count("\n") == 2 and "answers again" in warnings(), warnings()
    status = jobcast.json("trackers", "show", "live")["status"]
    assert (status["submissions"], status["unfinished_jobs"], status["ignored_events"]) == (9, 1, 0)
    assert status["scores"]["runtime"]["outcomes"] == 4


def row(job, state, submit=0, start=None, end=None, used="0:00", restarts=0, limit="1-00:00:00"):
    times = ["N/A" if at is None else 1_700_000_000 + at for at in (submit, start, end)]
    nodes = "" if start is None else "n[1-2]"
    return "|".join(map(str, [job, restarts, state, *times, used, limit, 4, nodes, "ann", "\n"]))


def event(kind, job, at, **more):
    if kind == "submit":
        more = dict(size=4, user="ann", requested_s=86400) | more
    return json.dumps(dict(event=kind, id=job, time=1_700_000_000 + at, **more)) + "\n"


def test_listings_become_the_events_that_happened(jobcast, tmp_path):
    suspended = row("1", "COMPLETED", 0, 5, 5000, used="1:02:03")
    listings = [
        row("1", "RUNNING", 0, 5, 86405) + row("2+0", "RUNNING", 1, 6) + row("3", "RUNNING", 2, 7),
        suspended + "2+0|cut off\n" + row("3", "COMPLETING", 2, 7, restarts=1)
        + row("4", "TIMEOUT", 4000, 4001, 4070, used="1:09", limit="1:00"),
        suspended + row("3", "PENDING", 5001, restarts=1)
        + row("5", "CANCELLED", 5002, limit="UNLIMITED") + row("6", "PENDING", 5003),
    ]
    for number, listing in enumerate(listings):
        (tmp_path / f"listing-{number}").write_text(listing)
    (tmp_path / "squeue").write_text(
        f'#!/bin/sh\ncd "{tmp_path}"; set -- listing-*; cat "$1"; [ $# = 1 ] || rm "$1"\n')
    (tmp_path / "squeue").chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    argv = jobcast.argv(*WATCH, "--tracker", "polled")
    with watching(argv, tmp_path, PATH=path) as (answers, warnings):
        deadline = time.monotonic() + TIMEOUT_S
        while len(answers()) < 7 and time.monotonic() < deadline:
            time.sleep(0.1)

    told = jobcast("watch", "lublin99", "--tracker", "told", input="".join([
        event("submit", "1", 0), event("submit", "2+0", 1), event("submit", "3", 2),
        event("start", "1", 5), event("start", "2+0", 6), event("start", "3", 7),
        event("submit", "4", 4000, requested_s=60), event("start", "4", 4001),
        event("finish", "4", 4070, runtime_s=69), event("finish", "1", 5000, runtime_s=3723),
        event("cancel", "2+0", 5000), event("cancel", "3", 5001), event("submit", "3", 5001),
        event("submit", "5", 5002, requested_s=None), event("cancel", "5", 5002),
        event("submit", "6", 5003)]))
    assert answers() == [json.loads(line) for line in told.splitlines()]
    assert warnings().count("\n") == 1 and "cut off" in warnings()
    polled, expected = (jobcast.json("trackers", "show", name) for name in ("polled", "told"))
    assert polled["status"] == expected["status"]


def test_a_machine_without_slurm_is_told_so(jobcast, tmp_path):
    assert "cannot run squeue" in jobcast.fails(*WATCH, env={"PATH": str(tmp_path)})
