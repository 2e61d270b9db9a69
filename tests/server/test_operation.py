"""Starting, watching and stopping a daemon, and sharing a data folder."""

import contextlib
import json
import os
import socket
import subprocess
import types

import pytest

from support.binaries import BIN, Jobcast, environment, swf_jobs
from support.raw_client import RawClient, Requests, eventually, metrics, outcome, refused, upload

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


def test_health_knows_each_service_and_limits_its_watches(start_daemon):
    channel = RawClient(start_daemon("--max-streams", 1).address).channel
    check = channel.unary_unary("/grpc.health.v1.Health/Check")
    watch = channel.unary_stream("/grpc.health.v1.Health/Watch")
    assert check(b"") == check(b"\x0a\x17jobcast.v1.ModelService") == b"\x08\x01"  # SERVING
    refused(lambda: check(b"\x0a\x01x"), "NOT_FOUND")
    unknown = watch(b"\x0a\x01x")
    assert next(unknown) == b"\x08\x03"  # SERVICE_UNKNOWN
    refused(lambda: watch(b""), "RESOURCE_EXHAUSTED")
    unknown.cancel()
    eventually(lambda: outcome(lambda: next(watch(b"")))[0] == "OK")


def test_only_a_long_stream_s_drawing_has_a_low_priority(daemon):
    def lowered():
        threads = map(int, os.listdir(f"/proc/{daemon.process.pid}/task"))
        with contextlib.suppress(ProcessLookupError):  # A thread has just ended.
            return sum(os.getpriority(os.PRIO_PROCESS, each) > usual for each in threads)

    usual = os.getpriority(os.PRIO_PROCESS, daemon.process.pid)
    if usual == 19:
        pytest.skip("the tests already have the lowest priority")
    stream = RawClient(daemon.address).Generate(model="lublin99")
    for _ in range(4):
        next(stream)
    eventually(lambda: lowered() == 1)
    stream.cancel()
    eventually(lambda: lowered() == 0)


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


def test_metrics_on_ipv6_work_or_are_refused_with_the_reason(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    argv = [BIN / "jobcastd", "--listen", "127.0.0.1:0", "--metrics-listen", "[::1]:0",
            "--data-dir", tmp_path]
    with subprocess.Popen(argv, stdout=-1, stderr=-1, text=True, env=environment()) as process:
        try:
            if process.stdout.readline():
                assert "jobcast_models" in metrics(types.SimpleNamespace(process=process))
            else:
                assert process.wait() == 1
                assert "without IPv6; give an IPv4 address" in process.stderr.read()
        finally:
            process.kill()


def test_a_stream_that_is_cut_off_says_what_became_of_its_output(start_daemon, sample_log,
                                                                 tmp_path):
    daemon = start_daemon("--metrics-listen", "127.0.0.1:0")
    daemon.jobcast("fit", sample_log, "--name", "m", *MARKOV)
    file = tmp_path / "jobs.swf.gz"
    file.write_text("earlier")
    generate = "generate", "m", "--endless", "--seed", 1, "--batch-size", 1
    with (open(tmp_path / "piped.swf", "w") as pipe,
          daemon.jobcast.start(*generate, stdout=pipe, stderr=-1, text=True) as piped,
          daemon.jobcast.start(*generate, "-o", file, stderr=-1, text=True) as filed):
        try:
            eventually(lambda: metrics(daemon)["jobcast_running_streams"] == 2)
            assert daemon.stop() == 0
            # One that lacks the model, so that the clients give up at once.
            start_daemon("--listen", daemon.address, data_dir=tmp_path / "empty")
            piped_error, filed_error = (each.communicate(timeout=100)[1] for each in (piped, filed))
        finally:
            piped.kill()
            filed.kill()
    assert (piped.returncode, filed.returncode) == (1, 1)
    jobs = swf_jobs((tmp_path / "piped.swf").read_text())
    assert f"broke off after {len(jobs)} jobs" in piped_error
    assert "standard output is incomplete" in piped_error
    assert f"{file} would be incomplete, and is left as it was" in filed_error
    assert file.read_text() == "earlier"
