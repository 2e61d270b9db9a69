"""Starting, watching, stopping and backing up a daemon, and sharing a data folder."""

import json
import sqlite3
import subprocess

from support.binaries import BIN, Jobcast, environment
from support.raw_client import RawClient, Requests, eventually, metrics, refused, upload

MARKOV = "--family", "markov"


def failed_start(*flags):
    result = subprocess.run([BIN / "jobcastd", *flags], capture_output=True, text=True,
                            env=environment(), timeout=60)
    assert (result.returncode, result.stdout) == (1, "")
    return result.stderr


def test_a_second_daemon_fails_clearly(daemon, tmp_path):
    assert "already in use" in failed_start("--listen", daemon.address, "--data-dir", tmp_path)
    port = daemon.address.split(":")[1]
    assert "already in use" in failed_start("--listen", f"localhost:{port}", "--data-dir", tmp_path)
    assert f"in use by the jobcastd at {daemon.address}" in failed_start(
        "--listen", "127.0.0.1:0", "--data-dir", daemon.data_dir)
    assert daemon.jobcast("health") == "serving\n"
    assert daemon.stop() == 0
    daemon.jobcast.fails("health")


def test_a_command_reads_a_daemons_folder_but_does_not_write_it(daemon, sample_log):
    daemon.jobcast("fit", sample_log, "--name", "m", *MARKOV)
    beside = Jobcast("--data-dir", daemon.data_dir)
    generate = "generate", "m", "--jobs", 100, "--seed", 1
    assert beside(*generate) == daemon.jobcast(*generate)
    assert "--server" in beside.fails("fit", sample_log, "--name", "m", *MARKOV)
    daemon.kill()
    assert "m@2" in beside("fit", sample_log, "--name", "m", *MARKOV)


def test_commands_share_a_folder(jobcast, sample_log, start_daemon, tmp_path):
    fits = [jobcast.start("fit", sample_log, "--name", "m", *MARKOV) for _ in range(4)]
    assert [fit.wait() for fit in fits] == [0] * 4
    stored = RawClient(start_daemon(data_dir=tmp_path / "data").address).stored()
    assert list(stored) == ["m@1", "m@2", "m@3", "m@4"]


def test_built_in_models_need_no_folder(jobcast, tmp_path):
    jobcast("generate", "lublin99", "--jobs", 1)
    jobcast("models", "list")
    assert not (tmp_path / "data").exists()


def test_a_stream_keeps_its_model_through_a_refit_and_a_delete(daemon, sample_log):
    client = RawClient(daemon.address)
    client.fit(sample_log.read_bytes(), "m")
    request = {"model": "m", "options": {"jobs": 200_000, "seed": 1}}
    expected = list(client.Generate(**request))
    stream = client.Generate(**request)
    first = next(stream)
    client.fit(sample_log.read_bytes(), "m", "resample")
    client.DeleteModel(model="m")
    assert [first, *stream] == expected
    refused(lambda: client.Generate(resume_token=first.resume_token), "NOT_FOUND", "digest")


def test_stopping_lets_a_fit_end_and_ends_endless_streams(start_daemon, sample_log):
    daemon = start_daemon("--metrics-listen", "127.0.0.1:0", "--drain-timeout", "200")
    client = RawClient(daemon.address)
    spec, *chunks = upload(sample_log.read_bytes(), name="m", family="markov")
    requests = Requests(spec)
    fit = client.Fit(requests)
    endless = client.Generate(model="lublin99")
    next(endless)
    eventually(lambda: metrics(daemon)["jobcast_running_fits"] == 1)

    daemon.process.terminate()
    eventually(lambda: "draining" in daemon.log.read_text())
    requests.send(*chunks)
    requests.close()
    assert list(fit)[-1].result.model.version == 1
    refused(lambda: endless, "UNAVAILABLE", "stopping")
    refused(client.ListModels, "UNAVAILABLE")
    assert daemon.process.wait(100) == 0


def test_a_health_watch_does_not_hold_up_the_stop(daemon):
    watch = RawClient(daemon.address).channel.unary_stream("/grpc.health.v1.Health/Watch")(b"")
    assert next(watch) == b"\x08\x01"  # SERVING
    assert daemon.stop() == 0
    assert next(watch) == b"\x08\x02"  # NOT_SERVING


def test_metrics_and_the_log_say_what_happened(start_daemon, sample_log):
    daemon = start_daemon("--metrics-listen", "127.0.0.1:0")
    daemon.jobcast("fit", sample_log, "--name", "m", *MARKOV)
    daemon.jobcast("generate", "m", "--jobs", 5000)
    daemon.jobcast.fails("generate", 'a"\n\\\x1b', "--jobs", 1)
    samples = metrics(daemon)
    assert samples['jobcast_calls_total{code="OK",method="Fit"}'] == 1
    assert samples['jobcast_calls_total{code="INVALID_ARGUMENT",method="Generate"}'] == 1
    assert samples['jobcast_call_duration_seconds_count{method="Generate"}'] == 2
    assert (samples["jobcast_generated_jobs_total"], samples["jobcast_models"]) == (5000, 1)
    assert daemon.stop() == 0
    lines = [json.loads(line) for line in daemon.log.read_text().splitlines()]
    assert [(line["method"], line["code"], line.get("subject")) for line in lines
            if line["message"] == "call"] == [("Fit", "OK", "m@1"),
                                              ("Generate", "INVALID_ARGUMENT", None)]
    assert lines[-1]["message"] == "stopped"


def test_a_backup_of_a_running_daemon_restores(daemon, start_daemon, sample_log, tmp_path):
    daemon.jobcast("fit", sample_log, "--name", "m", *MARKOV)
    (tmp_path / "restored").mkdir()
    with sqlite3.connect(daemon.data_dir / "jobcast.db") as store:
        store.execute("VACUUM INTO ?", [str(tmp_path / "restored" / "jobcast.db")])
    generate = "generate", "m", "--jobs", 100, "--seed", 1
    restored = start_daemon(data_dir=tmp_path / "restored")
    assert restored.jobcast(*generate) == daemon.jobcast(*generate)
