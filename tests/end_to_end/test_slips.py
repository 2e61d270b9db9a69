"""What the command does with the slips that new users make."""

import shutil

import pytest

from support.binaries import Jobcast, swf_jobs


@pytest.mark.parametrize("command", ["report", "simulate"])
def test_a_result_does_not_replace_its_log(jobcast, sample_log, tmp_path, command):
    log = shutil.copy(sample_log, tmp_path / "jobs.swf")
    (tmp_path / "link.swf").symlink_to(log)
    assert "replace the log" in jobcast.fails(command, log, "-o", tmp_path / "link.swf", code=2)
    assert log.read_bytes() == sample_log.read_bytes()


def test_a_duration_may_be_written_as_for_slurm(jobcast):
    generate = "generate", "lublin99", "--seed", 1, "--duration"
    assert swf_jobs(jobcast(*generate, "1-12:30:00")) == swf_jobs(jobcast(*generate, "36.5h")) != []
    for unclear in ("01:30", "1:2:x", "-1:00:00"):
        assert "not a duration" in jobcast.fails(*generate[:-1], f"--duration={unclear}", code=2)


def test_a_share_that_rounds_to_no_change_is_pointed_out(jobcast, sample_log):
    sweep = "simulate", sample_log, "--scheduler", "easy", "--machine"
    assert "rows are the same" in jobcast.run(*sweep, "100%,+0.5%").stderr
    assert "rows are the same" not in jobcast.run(*sweep, "100%,+1%").stderr


def test_a_model_says_that_waits_need_a_tracker(jobcast):
    assert "ask a tracker" in jobcast("predict", "lublin99", "--size", 4, "--requested", "2h")
    assert "ask a tracker" not in jobcast("predict", "lublin99", "--size", 4)


def test_a_tracker_that_exists_needs_no_model(jobcast):
    event = '{"event":"submit","id":"%d","time":1700000000,"size":4}\n'
    assert "needs a MODEL" in jobcast.fails("watch", input="", code=2)
    assert "watch MODEL" in jobcast.fails("watch", "--tracker", "t", input=event % 1)
    jobcast("watch", "lublin99", "--tracker", "t", input=event % 1)
    second = jobcast.run("watch", "--tracker", "t", input=event % 2)
    assert '"id":"2"' in second.stdout and second.stderr == ""
    assert "may never start" in jobcast("predict", "--tracker", "t", "--size", "4,500")


def test_health_says_when_there_is_nothing_to_check(jobcast):
    assert "holds no model" in jobcast("health")


def test_a_missing_token_file_is_pointed_out(jobcast, tmp_path):
    jobcast("credentials", tmp_path / "lab")
    (tmp_path / "lab/write.token").unlink()
    assert "write.token is missing" in jobcast.run("credentials", tmp_path / "lab").stderr


def test_a_url_is_no_server():
    assert "HOST:PORT" in Jobcast("--server", "https://127.0.0.1:1").fails("health", code=2)
