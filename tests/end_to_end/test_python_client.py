"""The Python package against a real daemon."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

import jobcast as package
from support.binaries import BIN, ROOT, TIMEOUT_S, environment, swf_jobs
from support.raw_client import eventually


@pytest.fixture
def client(daemon):
    with package.connect(daemon.address) as connected:
        yield connected


def test_jobs_arrays_and_frames_hold_what_the_command_writes(client, daemon):
    written = swf_jobs(daemon.jobcast("generate", "lublin99", "--duration", "60d", "--seed", 3))

    def stream():
        return client.generate("lublin99", duration_s=60 * 86400, seed=3, batch_size=700)

    assert [job[:4] for job in stream()] == [(j[1], j[3], j[4], j[8]) for j in written]
    assert stream().arrays()["runtime_s"].tolist() == [job[3] for job in written]
    frame = stream().frame()
    assert (frame["size"] * frame["runtime_s"]).sum() == sum(job[3] * job[4] for job in written)
    assert set(frame["queue"]) == {"interactive", "batch"}
    assert len(client.generate("lublin99", jobs=0).frame()) == 0


def test_a_token_continues_a_stream(client):
    whole = client.generate("jann97", jobs=1000, seed=1).arrays()["submit_s"]
    with client.generate("jann97", jobs=1000, seed=1, batch_size=300) as stream:
        head = next(stream.batches())["submit_s"]
    assert np.array_equal(
        np.concatenate([head, client.resume(stream.resume_token).arrays()["submit_s"]]), whole
    )


def test_a_stream_outlives_the_death_of_its_server(client, daemon, start_daemon):
    whole = client.generate("lublin99", jobs=3_000_000, seed=1).arrays()["runtime_s"]
    batches = client.generate("lublin99", jobs=3_000_000, seed=1).batches()
    parts = [next(batches)["runtime_s"]]
    daemon.kill()
    start_daemon("--listen", daemon.address)
    parts += [batch["runtime_s"] for batch in batches]
    assert np.array_equal(np.concatenate(parts), whole)


def test_a_stream_that_cannot_resume_says_that_it_is_incomplete(client, daemon):
    stream = client.generate("lublin99", seed=1, resume_for_s=0)
    daemon.kill()
    jobs = 0
    for _ in range(2):  # Asking again must not look like the end.
        with pytest.raises(package.Error) as raised:
            for batch in stream.batches():
                jobs += len(batch["size"])
        assert raised.value.code == "UNAVAILABLE"
        assert f"incomplete: it broke off after {jobs} jobs" in raised.value.message


def test_models_are_fitted_asked_moved_and_deleted(client, sample_log):
    fit = client.fit(
        sample_log, "m", family="markov", options={"arrivals": "gaps"}, read={"procs": 256}
    )
    assert (fit.reading.jobs, fit.model.procs) == (5000, 256)
    assert sum(client.predict("m", size=4, runtime_s=60).next.size) == pytest.approx(1)
    assert client.import_model(client.export_model("m"), name="n").digest == fit.model.digest
    assert client.get_model("n").parameters
    assert client.delete_model("m") == ["m@1"]
    assert [model.name for model in client.list_models() if model.HasField("log")] == ["n"]


def test_a_log_is_analysed(client, sample_log):
    assert client.describe(sample_log.read_bytes()).reading.jobs == 5000
    assert client.validate("lublin99", [sample_log]).scorecard.lines
    result = client.validate("markov", sample_log, holdout=True, fit_share=0.8,
                             options={"seeds": 2})
    assert (result.holdout.scorecard.jobs, result.holdout.scorecard.seeds) == (1000, 2)
    assert client.backtest(sample_log).HasField("backtest")


def test_a_tracker_is_fed_and_asked(client):
    with client.watch("lublin99", tracker="t", timeout_s=60) as watch:
        for job in range(50):
            now = 1_700_000_000 + 1000 * job
            forecast = watch.submit(str(job), now, 4, user="ada", requested_s=3600)
            watch.finish(str(job), now + 600, runtime_s=600)
        with pytest.warns(package.EventWarning):
            watch.finish("unheard-of", now + 700, runtime_s=1)
        with pytest.raises(package.Error, match="size"):
            watch.submit("empty", now + 800, 0)
    assert forecast.runtime.point_s == pytest.approx(600, rel=0.1)
    assert client.predict(tracker="t", size=4, user="ada").HasField("runtime")
    assert client.get_outlook("t", 86400).jobs.p90 > 0
    assert client.move_tracker("t", "jann97").model == "jann97@1"
    assert client.get_tracker("t").status.submissions == 50
    client.delete_tracker("t")
    assert client.list_trackers() == []


def test_numbers_serve_as_names_and_seconds_may_have_fractions(client):
    now = 1_700_000_000
    with client.watch("lublin99") as watch:
        plain = watch.submit("7", now, 4, user="1000", requested_s=3600)
    with client.watch("lublin99", tracker="loose") as watch:
        assert watch.submit(7, now + 0.9, 4, user=1000, requested_s=3600.5) == plain
        watch.finish("7", now + 60.9, runtime_s=60.2)
    assert client.get_tracker("loose").status.latest_time == now + 60
    assert client.get_outlook("loose", 0.5 * 86400, time=now + 99.9).time == now + 99
    asked = client.predict(tracker="loose", size=4, user=1000, time=now + 99.9)
    assert asked == client.predict(tracker="loose", size=4, user="1000", time=now + 99)
    client.delete_tracker("loose")


def test_errors_keep_their_status(client, tmp_path):
    with pytest.raises(package.Error, match="nobody") as raised:
        client.generate("nobody", jobs=1)
    assert raised.value.code == "NOT_FOUND"
    with pytest.raises(package.Error, match="INVALID_ARGUMENT"):
        client.fit(b"", "m")
    with pytest.raises(FileNotFoundError):
        client.fit(tmp_path / "missing.swf", "m")
    with pytest.raises(ValueError, match="endless"):
        client.generate("lublin99").arrays()


def test_a_private_daemon_keeps_models_only_where_asked(sample_log, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    with package.local(tmp_path / "kept") as client:
        client.fit(sample_log, "m", family="markov")
    with package.local(tmp_path / "kept") as client:
        assert client.get_model("m").version == 1
    with package.local() as client, pytest.raises(package.Error, match="NOT_FOUND"):
        client.get_model("m")


def python(script, *args, **env):
    env = environment(PYTHONPATH=str(ROOT / "client/python"), **env)
    return subprocess.Popen([sys.executable, "-c", script, *map(str, args)], env=env, text=True,
                            stdout=subprocess.PIPE)


def test_a_private_daemon_ends_when_python_is_killed(tmp_path):
    script = ("import jobcast, sys, time; client = jobcast.local(jobcastd=sys.argv[1]); "
              "print('up', flush=True); time.sleep(600)")
    with python(script, BIN / "jobcastd", TMPDIR=str(tmp_path)) as owner:
        assert owner.stdout.readline() == "up\n" and list(tmp_path.glob("jobcast-*"))
        owner.kill()
    # Its folder is removed only once the daemon has gone.
    eventually(lambda: not list(tmp_path.glob("jobcast-*")))


FORKS = """
import jobcast, multiprocessing, sys

def work(own):
    try:
        return (jobcast.connect(sys.argv[1]) if own else client).get_model("lublin99").name
    except RuntimeError as error:
        return str(error)

client = jobcast.connect(sys.argv[1])
client.get_model("lublin99")
if sys.argv[2] == "closed":
    client.close()
with multiprocessing.get_context("fork").Pool(1) as pool:
    for own in [True, False][:1 if sys.argv[2] == "closed" else 2]:
        print(pool.apply_async(work, [own]).get(30))
"""


def test_a_forked_worker_works_or_fails_at_once_with_the_remedy(daemon):
    answers = python(FORKS, daemon.address, "open").communicate(timeout=TIMEOUT_S)[0].splitlines()
    assert len(answers) == 2 and all('get_context("spawn")' in answer for answer in answers)
    assert python(FORKS, daemon.address, "closed").communicate(timeout=TIMEOUT_S)[0] == "lublin99\n"


def test_every_part_has_one_version(jobcast):
    project = re.search(r"project\(jobcast VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
    assert jobcast("--version").split() == ["jobcast", project] == ["jobcast", package.__version__]
