"""Past a limit comes RESOURCE_EXHAUSTED at once, and a client that stalls or leaves frees all."""

import pytest

from support.raw_client import (RawClient, Requests, eventually, memory_mb, metrics, outcome,
                                refused, upload)

METRICS = "--metrics-listen", "127.0.0.1:0"


def wait_for(daemon, kind, count):
    eventually(lambda: metrics(daemon)[f"jobcast_running_{kind}"] == count)


@pytest.mark.parametrize("kind, method, spec", [("fits", "Fit", {"name": "m", "family": "markov"}),
                                                ("analyses", "Convert", {})])
def test_work_is_limited_and_holds_up_nothing_else(start_daemon, sample_log, kind, method, spec):
    daemon = start_daemon(*METRICS, f"--max-{kind}", "1")
    client = RawClient(daemon.address)
    whole = upload(sample_log.read_bytes(), **spec)
    requests = Requests(*whole[:-1])
    first = getattr(client, method)(requests)
    wait_for(daemon, kind, 1)
    refused(lambda: getattr(client, method)(whole), "RESOURCE_EXHAUSTED", f"--max-{kind}")
    assert client.Predict(model="lublin99", last_job={"size": 1}).next.size

    first.cancel()
    requests.close()
    wait_for(daemon, kind, 0)
    assert client.stored() == {}
    assert outcome(lambda: getattr(client, method)(whole))[0] == "OK"


LAST_JOB = {"model": "m", "last_job": {"size": 4}}
LONG_PREDICTIONS = [{"ahead": 2}, {"samples": 11}, {"samples": 1, "sample_jobs": 1001}]


def test_long_predictions_are_limited_and_others_are_not(start_daemon, sample_log):
    daemon = start_daemon(*METRICS, "--max-analyses", "1")
    client = RawClient(daemon.address)
    client.fit(sample_log.read_bytes(), "m", "context")
    requests = Requests({"spec": {}})
    analysis = client.Convert(requests)
    wait_for(daemon, "analyses", 1)
    for more in LONG_PREDICTIONS:
        refused(lambda: client.Predict(**LAST_JOB, **more), "RESOURCE_EXHAUSTED", "--max-analyses")
    refused(lambda: client.Predict(**LAST_JOB, samples=100_001), "INVALID_ARGUMENT")
    assert len(client.Predict(**LAST_JOB, ahead=1, samples=10, sample_jobs=100).samples) == 10
    assert client.Predict(model="lublin99", last_job={"size": 4}, ahead=1000).ahead.size

    analysis.cancel()
    requests.close()
    wait_for(daemon, "analyses", 0)
    for more in LONG_PREDICTIONS:
        assert client.Predict(**LAST_JOB, **more).next.size
    assert metrics(daemon)["jobcast_running_analyses"] == 0


def test_a_long_prediction_stops_when_its_client_leaves(start_daemon, sample_log):
    daemon = start_daemon(*METRICS)
    RawClient(daemon.address).fit(sample_log.read_bytes(), "m", "context")
    with daemon.jobcast.start("predict", "m", "--size", 4, "--ahead", 100, "--samples", 100_000,
                              "--sample-jobs", 1) as asker:
        wait_for(daemon, "analyses", 1)
        asker.kill()
    eventually(lambda: 'jobcast_calls_total{code="CANCELLED",method="Predict"}' in metrics(daemon))
    assert metrics(daemon)["jobcast_running_analyses"] == 0


def test_a_killed_client_frees_its_stream(start_daemon):
    daemon = start_daemon(*METRICS, "--max-streams", "1")
    with daemon.jobcast.start("generate", "lublin99", "--endless", stdout=-1) as reader:
        wait_for(daemon, "streams", 1)
        assert "--max-streams" in daemon.jobcast.fails("generate", "lublin99", "--jobs", 1)
        reader.kill()
    wait_for(daemon, "streams", 0)


def test_stalled_clients_are_dropped_and_a_slow_one_resumes(start_daemon):
    daemon = start_daemon(*METRICS, "--stall-timeout", "1")
    requests = Requests({"spec": {"name": "m"}})
    fit = RawClient(daemon.address).Fit(requests)
    generate = "generate", "lublin99", "--jobs", 1_500_000, "--seed", 1
    with daemon.jobcast.start(*generate, stdout=-1) as reader:
        eventually(lambda: any("Generate" in name and "UNAVAILABLE" in name
                               for name in metrics(daemon)))
        assert reader.stdout.read() == daemon.jobcast(*generate, text=False)
    assert reader.returncode == 0
    refused(lambda: fit, "UNAVAILABLE", "--stall-timeout")
    requests.close()


def test_work_has_a_deadline(start_daemon):
    requests = Requests({"spec": {"name": "m"}})
    client = RawClient(start_daemon("--work-timeout", "1").address)
    refused(lambda: client.Fit(requests), "DEADLINE_EXCEEDED", "--work-timeout")
    requests.close()


@pytest.mark.parametrize("flag, value, text", [("--max-upload", "10kB", "10,000 bytes"),
                                               ("--max-jobs", "100", "100")])
def test_a_log_is_limited(start_daemon, sample_log, flag, value, text):
    client = RawClient(start_daemon(flag, value).address)
    refused(lambda: client.fit(sample_log.read_bytes(), "m"), "RESOURCE_EXHAUSTED", text)


def test_models_are_limited(start_daemon):
    client = RawClient(start_daemon("--max-models", "1").address)
    file = client.export("lublin99")
    client.import_(file, "a")
    refused(lambda: client.import_(file, "b"), "RESOURCE_EXHAUSTED", "--max-models")
    client.DeleteModel(model="a")
    assert client.import_(file, "b").version == 1


def test_a_long_stream_and_a_stalled_one_take_little_memory(start_daemon, sample_log):
    daemon = start_daemon()
    client = RawClient(daemon.address)
    client.fit(sample_log.read_bytes(), "m")
    before = memory_mb(daemon, "VmHWM")
    stalled = client.Generate(model="m")
    next(stalled)
    daemon.jobcast("generate", "m", "--jobs", 10_000_000, "-o", "/dev/null")
    if not any("asan" in line for line in open(f"/proc/{daemon.process.pid}/maps")):
        assert memory_mb(daemon, "VmHWM") - before < 20  # The jobs came to 240 MB.
    stalled.cancel()


def test_one_budget_bounds_the_memory_of_all_calls(start_daemon):
    budget_mb = 200
    daemon = start_daemon("--max-memory", f"{budget_mb}MB")
    client, streams = RawClient(daemon.address), []

    def watch():
        requests = Requests({"model": "lublin99"})
        streams.append((requests, client.Watch(requests)))
        return next(streams[-1][1])

    while (answer := outcome(watch))[0] == "OK":
        assert memory_mb(daemon) < 1.25 * budget_mb
    assert answer[0] == "RESOURCE_EXHAUSTED" and "--max-memory" in answer[1] and len(streams) > 2
    assert client.Predict(model="lublin99", last_job={"size": 1}).next.size

    for requests, call in streams:
        call.cancel()
        requests.close()
    eventually(lambda: outcome(watch)[0] == "OK")
    for requests, _ in streams:
        requests.close()
