"""Two read-only replicas behind a real HAProxy, configured as docs/admin.md says."""

import hashlib
import re
import shutil
import signal
import socket
import subprocess

import pytest

from support.binaries import ROOT, Jobcast
from support.raw_client import eventually, metrics

HAPROXY = shutil.which("haproxy") or shutil.which("haproxy", path="/usr/sbin")
GENERATE = "generate", "m", "--jobs", 3_000_000, "--seed", 7


@pytest.fixture
def replicas(jobcast, start_daemon, sample_log, tmp_path):
    jobcast("fit", sample_log, "--name", "m", "--family", "markov")
    (tmp_path / "models").mkdir()
    jobcast("models", "export", "m", "-o", tmp_path / "models" / "m.jobcast")
    return [start_daemon("--models-dir", tmp_path / "models", "--read-only", "--metrics-listen",
                         "127.0.0.1:0", "--drain-timeout", "1", data_dir=None) for _ in range(2)]


@pytest.fixture
def balanced(replicas, tmp_path):
    """The command, pointed at the proxy."""
    if not HAPROXY:
        pytest.skip("haproxy is not installed")
    config = re.search(r"```haproxy\n(.*?)```", (ROOT / "docs/admin.md").read_text(), re.S)[1]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for documented, ours in [("127.0.0.1:7811", f"fd@{listener.fileno()}"),
                                 ("127.0.0.1:7812", replicas[0].address),
                                 ("127.0.0.1:7813", replicas[1].address)]:
            assert documented in config
            config = config.replace(documented + " ", ours + " ")
        (tmp_path / "haproxy.cfg").write_text(config)
        with subprocess.Popen([HAPROXY, "-db", "-f", tmp_path / "haproxy.cfg"],
                              pass_fds=[listener.fileno()]) as proxy:
            yield Jobcast("--server", f"127.0.0.1:{listener.getsockname()[1]}")
            proxy.kill()


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM])
def test_losing_the_replica_that_serves_a_stream_changes_no_byte(replicas, balanced, jobcast, stop):
    with balanced.start(*GENERATE, stdout=subprocess.PIPE) as reader:
        output = hashlib.sha256(reader.stdout.read(1_000_000))
        spare, serving = sorted(replicas, key=lambda one: metrics(one)["jobcast_running_streams"])
        assert metrics(serving)["jobcast_running_streams"] == 1
        serving.process.send_signal(stop)
        serving.process.wait(100)
        output.update(reader.stdout.read())
    assert reader.returncode == 0
    eventually(lambda: 0 < metrics(spare)["jobcast_generated_jobs_total"] < 3_000_000)
    assert output.digest() == hashlib.sha256(jobcast(*GENERATE, text=False)).digest()
