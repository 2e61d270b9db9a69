"""Who may call the daemon, and how it may be exposed."""

import stat
import subprocess

import grpc
import pytest

from support.binaries import BIN, Jobcast, environment
from support.raw_client import RawClient, eventually, methods, outcome, refused

CHANGES = {"Fit", "ImportModel", "DeleteModel", "DeleteTracker", "MoveTracker"}
WRITES = CHANGES | {"ExportModel"}
READS = {"GetModel", "ListModels", "ListFamilies", "Generate", "Predict", "Watch", "GetTracker",
         "ListTrackers", "GetOutlook", "Convert", "Describe", "Validate", "Backtest", "Report",
         "Simulate", "React", "ListWaitingJobs", "ImportSite", "FitSite", "ShowSite"}
NAMED_WATCH = [{"model": "lublin99", "tracker": "t"}]


@pytest.fixture
def tokens(tmp_path):
    path = tmp_path / "tokens"
    path.write_bytes(b"\xef\xbb\xbf# from Windows\r\nread r-secret\r\n\r\nwrite w-secret # Ann\r\n")
    return path


@pytest.fixture
def lab(tmp_path, jobcast):
    jobcast("credentials", tmp_path / "lab", "--host", "jobcast.example.org", "--client", "ann")
    return tmp_path / "lab"


def tls(lab):
    return "--tls-cert", lab / "server.crt", "--tls-key", lab / "server.key"


def list_services(client):
    """Asks the reflection service, whose request has `list_services` as field 7."""
    reflect = client.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    return next(reflect(iter([b"\x3a\x00"]), metadata=client.metadata, timeout=60))


def refusal_to_start(tmp_path, *flags, code):
    result = subprocess.run([BIN / "jobcastd", "--data-dir", tmp_path / "unused", *flags],
                            capture_output=True, text=True, env=environment(), timeout=60)
    assert (result.returncode, result.stdout) == (code, "")
    assert not (tmp_path / "unused").exists()
    return result.stderr


def test_every_call_but_health_needs_a_token_and_every_write_a_write_token(start_daemon, tokens):
    daemon = start_daemon("--token-file", tokens, "--log-level", "debug")
    assert set(methods()) == READS | WRITES, "a new RPC needs its role stated here"
    for token in (None, "", "wrong-secret", "w-secre", "w-secrets", "write w-secret"):
        client = RawClient(daemon.address, token)
        for name in methods():
            assert outcome(getattr(client, name))[0] == "UNAUTHENTICATED", (name, token)
        refused(lambda: list_services(client), "UNAUTHENTICATED")

    reader, writer = RawClient(daemon.address, "r-secret"), RawClient(daemon.address, "w-secret")
    for name in methods():
        allowed = {"OK", "INVALID_ARGUMENT"}  # The requests are empty.
        assert outcome(getattr(writer, name))[0] in allowed, name
        assert outcome(getattr(reader, name))[0] in (
            {"PERMISSION_DENIED"} if name in WRITES else allowed), name
    refused(lambda: reader.Watch(NAMED_WATCH), "PERMISSION_DENIED")
    assert b"jobcast.v1.GenerationService" in list_services(reader)
    assert daemon.jobcast("health") == "serving\n"
    assert daemon.stop() == 0
    assert "secre" not in daemon.log.read_text()


def test_a_read_only_daemon_refuses_every_change(start_daemon):
    client = RawClient(start_daemon("--read-only").address)
    for name in CHANGES:
        refused(getattr(client, name), "FAILED_PRECONDITION", "read-only")
    refused(lambda: client.Watch(NAMED_WATCH), "FAILED_PRECONDITION", "read-only")
    assert client.export("lublin99")


def test_tokens_change_without_a_restart(start_daemon, tokens):
    daemon = start_daemon("--token-file", tokens)
    old, new = RawClient(daemon.address, "r-secret"), RawClient(daemon.address, "n-secret")
    stream = old.Generate(model="lublin99")
    next(stream)
    tokens.write_text("read n-secret\n")
    eventually(lambda: outcome(new.ListModels)[0] == "OK")
    refused(old.ListModels, "UNAUTHENTICATED")
    refused(lambda: stream, "UNAUTHENTICATED")

    tokens.write_text("n-secret\n")
    eventually(lambda: "old tokens stay" in daemon.log.read_text())
    assert outcome(new.ListModels)[0] == "OK"
    assert "secret" not in daemon.log.read_text()


def test_beyond_loopback_needs_both_encryption_and_authentication(tmp_path, lab):
    # Each case has a second fault, so that not even a broken guard would open a port.
    unfit = "--tls-cert", lab / "server.crt", "--tls-key", lab / "ca.key"
    for address in ("0.0.0.0:0", "[::]:0"):
        for flags in ((), unfit, ("--token-file", lab / "missing")):
            models = "--models-dir", tmp_path / "missing"
            message = refusal_to_start(tmp_path, "--listen", address, *flags, *models, code=2)
            assert "beyond loopback" in message
        for flags in (("--token-file", lab / "tokens"), ("--insecure",),
                      ("--tls-client-ca", lab / "ca.crt")):
            message = refusal_to_start(tmp_path, "--listen", address, *unfit, *flags, code=1)
            assert "not the key of" in message


def test_unusable_files_and_flags_are_named(tmp_path, lab):
    (tmp_path / "empty").write_text("# nobody\n")
    for flags, code, text in [
        (("--token-file", lab / "read.token"), 1, "read.token:1: a line must be"),
        (("--token-file", tmp_path / "empty"), 1, "no token"),
        (("--token-file", tmp_path / "missing"), 1, "No such file"),
        (("--token-file", ""), 2, "--token-file"),
        (("--tls-cert", lab / "server.crt"), 2, "--tls-key"),
        (("--tls-cert", lab / "tokens", "--tls-key", lab / "server.key"), 1, "not a certificate"),
        (("--max-streams", "0"), 2, "--max-streams"),
    ]:
        message = refusal_to_start(tmp_path, "--listen", "127.0.0.1:0", *flags, code=code)
        assert text in message and (lab / "read.token").read_text().strip() not in message
    for address in ("7811", "localhost", ":7811", "localhost:70000", "::1:0"):
        assert "HOST:PORT" in refusal_to_start(tmp_path, "--listen", address, code=2)


def test_one_command_makes_all_that_tls_with_tokens_needs(start_daemon, lab, sample_log):
    daemon = start_daemon(*tls(lab), "--token-file", lab / "tokens")
    secure = "--server", daemon.address, "--tls-ca", lab / "ca.crt", "--token-file"
    writer, reader = Jobcast(*secure, lab / "write.token"), Jobcast(*secure, lab / "read.token")
    writer("fit", sample_log, "--name", "m", "--family", "markov")
    assert reader.json("predict", "m", "--size", 4)["model"] == "m@1"
    assert "write token" in reader.fails("models", "delete", "m")
    daemon.jobcast.fails("health")  # In plain text.
    for path in lab.iterdir():
        assert path.suffix == ".crt" or stat.S_IMODE(path.stat().st_mode) == 0o600, path


def test_mutual_tls_takes_only_the_authoritys_clients(start_daemon, lab, tmp_path, jobcast):
    daemon = start_daemon(*tls(lab), "--tls-client-ca", lab / "ca.crt")
    jobcast("credentials", tmp_path / "other", "--client", "ann")

    def listing(*pair):
        credentials = grpc.ssl_channel_credentials(*(path.read_bytes()
                                                     for path in (lab / "ca.crt", *pair)))
        return outcome(RawClient(daemon.address, credentials=credentials).ListModels)[0]

    assert listing(lab / "client-ann.key", lab / "client-ann.crt") == "OK"
    assert listing(tmp_path / "other/client-ann.key", tmp_path / "other/client-ann.crt") != "OK"
    assert listing() != "OK"


def test_credentials_adds_what_is_missing_and_replaces_nothing(lab, jobcast):
    before = {path: path.read_bytes() for path in lab.iterdir()}
    assert "none was changed" in jobcast("credentials", lab)
    assert "exists" in jobcast.fails("credentials", lab, "--host", "other")
    assert "nothing was written" in jobcast.fails("credentials", lab, "--client", "bo",
                                                  "--client", "ann")
    assert {path: path.read_bytes() for path in lab.iterdir()} == before
    assert "DNS name" in jobcast.fails("credentials", lab / "new", "--host", "a,DNS:b")
    assert not (lab / "new").exists()

    for name in ("server.crt", "server.key"):
        (lab / name).unlink()
    jobcast("credentials", lab, "--host", "renewed.example.org")
    assert (lab / "ca.crt").read_bytes() == before[lab / "ca.crt"]
    subprocess.run(["openssl", "verify", "-x509_strict", "-purpose", "sslserver", "-CAfile",
                    lab / "ca.crt", "-verify_hostname", "renewed.example.org", lab / "server.crt"],
                   check=True)
