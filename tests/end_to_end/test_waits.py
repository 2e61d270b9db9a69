"""Forecasts of waits, through the command and the Python client."""

import json

import pytest

import jobcast as package
from support import long_queues

START = 1_700_000_000


def lines(*events):
    return "".join(json.dumps(dict(event=kind, id=job, time=START + second, **more)) + "\n"
                   for kind, job, second, more in events)


@pytest.fixture
def site(daemon):
    """A machine of 128 processors, of which 120 are busy, with a job waiting and another held."""
    big = dict(size=120, user="ada", requested_s=7200, queue="batch", name="secret-project_1")
    daemon.answers = [json.loads(line) for line in daemon.jobcast(
        "watch", "lublin99", "--tracker", "live", input=lines(
            ("submit", "1", 0, big), ("start", "1", 0, {}),
            ("submit", "2", 10, big | dict(nodes=4, gpus=2, memory_mib=4096)),
            ("submit", "3", 20, dict(size=1, user="bob", held=True)))).splitlines()]
    return daemon


def test_answers_have_a_wait_once_a_job_has_started(site):
    first, second, _ = site.answers
    assert "wait" not in first
    assert list(second["wait"]) == ["p10_s", "p50_s", "p90_s", "at_once"]
    assert second["wait"]["p10_s"] <= second["wait"]["p50_s"] <= second["wait"]["p90_s"]
    assert second["wait"]["at_once"] < 0.5


def test_a_detail_of_another_shape_costs_no_event(jobcast):
    odd = dict(nodes="n[1-2]", gpus=["a100"], name={}, held="no", memory_mib=-1, queue=0.5)
    plain, with_odd = (
        jobcast.run("watch", "lublin99", input=lines(
            *(("submit", str(job), job, dict(size=4) | details) for job in range(3))))
        for details in ({}, odd))
    assert (with_odd.returncode, with_odd.stdout) == (0, plain.stdout)
    assert with_odd.stderr.count("left out") == len(odd)


def test_planned_jobs_are_compared_side_by_side(site):
    ask = ("predict", "--tracker", "live", "--user", "bob")
    answer = site.jobcast.json(*ask, "--size", "2,64", "--requested", "10m,1h", "--queue", "batch")
    rows = answer["alternatives"]
    assert [tuple(row["job"].values()) for row in rows] == [
        (2, 600, "batch"), (2, 3600, "batch"), (64, 600, "batch"), (64, 3600, "batch")]
    assert rows[0]["wait"]["at_once"] > 0.5 > rows[3]["wait"]["at_once"]
    alone = site.jobcast.json(*ask, "--size", 64, "--requested", "1h", "--queue", "batch")
    assert all(alone[key] == rows[3][key] for key in ("runtime", "wait", "result"))
    with package.connect(site.address) as client:
        same = client.predict(tracker="live", user="bob", size=1, queue="batch",
                              alternatives=[dict(size=64, requested_s=3600)])
    assert same.alternatives[0].result.p50_s == alone["result"]["p50_s"]

    assert len(site.jobcast(*ask, "--size", "2,64").split("\n\n")[0].splitlines()) == 3
    assert "that it starts at once" in site.jobcast(*ask, "--size", 2)
    assert "alternative 2" in site.jobcast.fails(*ask, "--size", "2,0")
    assert "--tracker" in site.jobcast.fails("predict", "lublin99", "--size", "2,4", code=2)


def test_waiting_jobs_are_listed_and_held_ones_told_apart(site):
    waiting, held = site.jobcast.json("trackers", "waiting", "live", "--time", START + 70)["jobs"]
    assert (waiting["id"], waiting["waited_s"], held["id"], held["held"]) == ("2", 60, "3", True)
    assert "result" in waiting and "wait" not in held
    table = site.jobcast("trackers", "waiting", "live", "--user", "bob").splitlines()
    assert table[2].split()[::5] == ["3", "held"] and table[3] == ""

    with package.connect(site.address) as client:
        with client.watch(tracker="live") as watch:
            watch.eligible(3, START + 30)
            watch.hold(2, START + 30)
            for job in range(4, 250):
                watch.submit(job, START + 40, 64, queue="batch", gpus=1)
            watch.start(3, START + 100)
        jobs = client.list_waiting_jobs("live")
    assert [job.id for job in jobs] == ["2", *map(str, range(4, 250))]
    assert [job.id for job in jobs if job.held] == ["2"]
    assert len(site.jobcast.json("trackers", "waiting", "live")["jobs"]) == len(jobs)
    assert "Of the 1 that waited" in site.jobcast("trackers", "show", "live")


def test_no_jobs_name_reaches_the_disk_and_a_restart_changes_no_answer(start_daemon, tmp_path):
    daemon = start_daemon(data_dir=tmp_path / "kept")
    for second, name in enumerate(["secret-a", "secret-b"] * 3):
        daemon.jobcast("watch", "lublin99", "--tracker", "live", input=lines(
            ("submit", "j", 100 * second, dict(size=1, name=name)),
            ("finish", "j", 100 * second + 99, dict(runtime_s=99 if name[-1] == "a" else 1))))
    ask = ("predict", "--tracker", "live", "--size", 1, "--name", "secret-a")
    before = daemon.jobcast.json(*ask)
    daemon.kill()
    assert not any(b"secret" in file.read_bytes() for file in (tmp_path / "kept").iterdir())
    assert start_daemon(data_dir=tmp_path / "kept").jobcast.json(*ask) == before


def test_kths_waits_are_forecast_better_than_by_either_baseline(jobcast, traces):
    answer = jobcast.json("backtest", traces / "kth-sp2.swf.gz", "--family", "markov")
    scores = answer["backtest"]["scores"]
    assert scores["wait"]["outcomes"] == 8547
    # By a separate program, in NumPy.
    assert scores["wait"]["like_jobs"]["loss"] == pytest.approx(0.401, abs=0.001)
    for wait in (scores["wait"], scores["queued_wait"]):
        assert wait["tracker"]["loss"] < 0.8 * min(wait["like_jobs"]["loss"], wait["plan"]["loss"])
    assert [scores["wait"][f"under_p{level}"] for level in (10, 50, 90)] == pytest.approx(
        [0.1, 0.5, 0.9], abs=0.03)


def wait_scores(jobcast, log):
    return jobcast.json("backtest", log, "--family", "markov")["backtest"]["scores"]["wait"]


@pytest.mark.parametrize("log", [long_queues.capped_users, long_queues.several_arrays])
def test_long_queues_get_the_best_forecasts_and_honest_quantiles(jobcast, tmp_path, log):
    (tmp_path / "log.swf").write_text(log(seed=7))
    scores = wait_scores(jobcast, tmp_path / "log.swf")
    assert scores["tracker"]["loss"] < min(scores["like_jobs"]["loss"], scores["plan"]["loss"])
    for level in (10, 50, 90):
        assert scores[f"under_p{level}"] == pytest.approx(level / 100, abs=0.05)


def test_the_last_task_of_an_array_is_told_how_long_the_others_take(jobcast, tmp_path):
    (tmp_path / "log.swf").write_text(long_queues.large_array(seed=7, tasks=20_000, days=100))
    scores = wait_scores(jobcast, tmp_path / "log.swf")
    assert scores["tracker"]["loss"] < min(scores["like_jobs"]["loss"], scores["plan"]["loss"])
