"""A tracker that an earlier release saved goes on with all that it had learnt."""

import gzip
import json
import pathlib

import pytest

from tracker_record import SAME_LEARNER, forecasts, queues

HERE = pathlib.Path(__file__).parent
RECORDS = sorted(path.name for path in HERE.glob("tracker-*"))


@pytest.fixture
def later(name, tmp_path):
    """Puts the tracker in the test's data folder, and gives what followed it in the release."""
    record = HERE / name
    (tmp_path / "data").mkdir()
    database = gzip.decompress((record / "jobcast.db.gz").read_bytes())
    (tmp_path / "data/jobcast.db").write_bytes(database)
    return json.loads(gzip.decompress((record / "later.json.gz").read_bytes()))


@pytest.mark.parametrize("name", [name for name in RECORDS if name in SAME_LEARNER])
def test_it_gives_the_forecasts_that_the_release_gave(jobcast, later):
    assert jobcast.json("trackers", "show", "site")["status"]["unfinished_jobs"] > 10
    given = forecasts(jobcast, later["events"])
    assert len(given) == len(later["forecasts"]) > 500
    for job, then in later["forecasts"].items():
        assert given[job][:4] == pytest.approx(then[:4], abs=1), job
        assert given[job][4:7] == pytest.approx(then[4:7], abs=2e-4), job
        assert given[job][7:len(then)] == pytest.approx(then[7:], rel=1e-3, abs=1), job


@pytest.mark.parametrize("name", ["tracker-2"])
def test_only_the_waits_behind_a_long_queue_differ_from_the_release_s(jobcast, later):
    given = forecasts(jobcast, later["events"])
    same_waits = 0
    for job, then in later["forecasts"].items():
        assert given[job][:4] == pytest.approx(then[:4], abs=1), job
        assert given[job][4:7] == pytest.approx(then[4:7], abs=2e-4), job
        same_waits += given[job][7:len(then)] == pytest.approx(then[7:], rel=1e-3, abs=1)
    assert same_waits > 0.8 * len(given)


@pytest.mark.parametrize("name", RECORDS)
def test_its_first_forecasts_are_the_release_s_and_not_a_new_tracker_s(jobcast, later):
    def distance():
        given = list(forecasts(jobcast, later["events"][:300]).items())
        return sum(1 - min(now, then) / max(now, then) for job, figures in given
                   for now, then in zip(figures[:7], later["forecasts"][job])) / (7 * len(given))

    assert distance() < 0.01
    jobcast("trackers", "delete", "site")
    assert distance() > 0.1


@pytest.mark.parametrize("name", ["tracker-4"])
def test_it_keeps_its_queues_and_why_jobs_wait(jobcast, later):
    assert queues(jobcast) == later["queues"] and later["queues"]["jobs"]


@pytest.mark.parametrize("name", RECORDS)
def test_it_forecasts_waits(jobcast, later):
    jobs = jobcast.json("trackers", "waiting", "site")["jobs"]
    assert jobs and all("wait" in job for job in jobs)
    forecasts(jobcast, later["events"])
    assert jobcast.json("trackers", "show", "site")["status"]["scores"]["wait"]["outcomes"] > 100
