"""--http-listen: the same answers, tokens, TLS and log as gRPC, and refusals of the rest."""

import json
import re
import ssl
import subprocess
import time

import pytest

from support.binaries import BIN, Daemon, environment
from support.http_client import ask, connect, exchange, read_to_end
from support.live_queue import feed
from support.raw_client import RawClient, Requests, eventually, methods, metrics, upload

HTTP = "--http-listen", "127.0.0.1:0"
LIVE = "/v1/trackers/live"
PORTAL = "https://portal.example.org"
PREDICT = "/jobcast.v1.PredictionService/Predict"


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    folder = tmp_path_factory.mktemp("http")
    daemon = Daemon(folder / "data", folder / "log", *HTTP, "--http-origin", PORTAL + ":443/")
    assert feed(daemon.jobcast) == ""
    yield daemon
    assert daemon.stop() == 0
    daemon.kill()


def status_of(response):
    return int(response.split()[1])


def test_a_get_answers_as_the_command_does(live):
    now = int(time.time())
    for path, command in [
        ("/v1/trackers", "trackers list"), (LIVE, "trackers show live"),
        (LIVE + "/jobs", "trackers waiting live"),
        (f"{LIVE}/jobs?user=ada&time={now}", f"trackers waiting live --user ada --time {now}"),
        (LIVE + "/jobs/a1", "predict --tracker live --job a1"),
        (LIVE + "/jobs/run?within_s=600", "predict --tracker live --job run --within 10m"),
        (LIVE + "/forecast?size=4&size=8&queue=batch&queue=gpu&requested_s=60&user=ada&gpus=0",
         "predict --tracker live --size 4,8 --queue batch,gpu --requested 1m --user ada "
         "--likeliest 0"),
    ]:
        assert ask(live, path).body.decode() == live.jobcast(*command.split(), "--json"), path
    assert ask(live, LIVE + "/jobs/b%201+x").json["job"]["id"] == "b 1+x"
    assert now <= ask(live, LIVE + "/jobs?time=now").json["time"] <= time.time()


def test_a_list_comes_in_pages(live):
    first = ask(live, LIVE + "/jobs?page_size=2").json
    rest = ask(live, f"{LIVE}/jobs?page_token={first['next_page_token']}").json
    assert [job["id"] for job in first["jobs"] + rest["jobs"]] == ["a1", "a2", "b 1+x"]


def test_every_unary_call_that_reads_can_be_posted_and_no_other(live):
    changes = {"DeleteModel", "DeleteTracker", "MoveTracker"}
    for name, (path, method) in methods().items():
        streams = method.client_streaming or method.server_streaming
        expected = {404} if streams else {403} if name in changes else {200, 400}
        body = {"tracker": "live"} if name.endswith("Tracker") else {}
        assert ask(live, path, body=body).status in expected, name
    asked = {"model": "lublin99", "last_job": {"size": 4, "runtime_s": 60}}
    assert ask(live, PREDICT, body=asked).json == live.jobcast.json(
        "predict", "lublin99", "--size", 4, "--runtime", 60)
    assert ask(live, LIVE).status == 200


@pytest.mark.parametrize("path, body, status, text", [
    (LIVE + "/jobs/none", None, 404, "unknown to the tracker"),
    ("/v1/trackers/none", None, 404, "none"),
    ("/v1/models", None, 404, "GET serves"),
    ("/../CMakeLists.txt", None, 404, "GET serves"),
    (LIVE + "/jobs?usr=ada", None, 400, 'no parameter "usr"'),
    (LIVE + "/jobs?user=", None, 400, "has no value"),
    (LIVE + "/jobs?user=a&user=b", None, 400, "only once"),
    (LIVE + "/jobs?time=noon", None, 400, 'time is "noon"'),
    (LIVE + "/jobs?time=1700000000000", None, 400, "milliseconds"),
    (LIVE + "/jobs/%f", None, 400, "hexadecimal"),
    (LIVE + "/jobs/%ff%00", None, 404, r"\xff\x00"),
    (LIVE + "/forecast", None, 400, "needs the parameter size"),
    (LIVE + "/forecast?size=-1", None, 400, 'size is "-1"'),
    (LIVE + "/forecast?size=1&requested_s=2h", None, 400, 'requested_s is "2h"'),
    (LIVE + "/forecast?" + "size=1&queue=a&" * 9, None, 400, "81 combinations"),
    (PREDICT, b'{"model": ', 400, "not a PredictRequest"),
    (PREDICT, b'{"modle": "lublin99"}', 400, "modle"),
    (PREDICT, b'{"model": "\xff"}', 400, "not a PredictRequest"),
    (PREDICT, b"[" * 100_000, 400, "not a PredictRequest"),
    ("/grpc.health.v1.Health/Check", b"{}", 404, "POST serves"),
], ids=lambda value: str(value)[:40])
def test_a_wrong_question_is_told_what_is_wrong(live, path, body, status, text):
    response = ask(live, path, body=body)
    assert (response.status, text in response.json["message"]) == (status, True), response.json


def test_other_methods_and_a_form_s_content_type_are_refused(live):
    assert ask(live, LIVE, method="DELETE").status == 405
    assert ask(live, PREDICT, body={}, Content_Type="text/plain").status == 415
    head = ask(live, LIVE, method="HEAD")
    assert (head.body, int(head.getheader("Content-Length"))) == (b"", len(ask(live, LIVE).body))


def test_only_its_own_names_and_origins_are_served(live):
    for host in ("localhost:80", "LOCALHOST", "[::1]:1", "portal.example.org"):
        assert ask(live, LIVE, Host=host).status == 200, host
    for host in ("other.example.org", "localhost.example.org", "127.0.0.1.example.org"):
        assert [ask(live, path, Host=host).status for path in (LIVE, "/")] == [403, 403], host
    for origin in (f"http://{live.http}", PORTAL):
        assert ask(live, LIVE, Origin=origin).getheader("Access-Control-Allow-Origin") == origin
    for origin in ("null", "http://127.0.0.1:1", f"https://{live.http}", PORTAL + ".example.net",
                   "http://portal.example.org"):
        response = ask(live, LIVE, Origin=origin)
        assert (response.status, response.getheader("Access-Control-Allow-Origin")) == (403, None)
    assert ask(live, "/main.js", Origin="https://proxy.example.org").status == 200
    preflight = ask(live, LIVE, method="OPTIONS", Origin=PORTAL)
    assert "Authorization" in preflight.getheader("Access-Control-Allow-Headers")


GET = b"GET /v1/trackers HTTP/1.1\r\nHost: localhost\r\n"
POST = (b"POST /jobcast.v1.ModelService/ListModels HTTP/1.1\r\nHost: localhost\r\n"
        b"Content-Type: application/json\r\n")
CHUNKED = POST + b"Transfer-Encoding: chunked\r\n"
CLOSE = b"Connection: close\r\n\r\n"


@pytest.mark.parametrize("request_bytes, status", [
    (POST + b"Content-Length: 1000000000\r\n\r\n", 413),  # Before any of the body is sent.
    (CHUNKED + b"\r\n" + (b"10000\r\n" + b" " * 0x10000 + b"\r\n") * 5, 413),
    (CHUNKED + b"\r\n1;" + b"x" * 100_000, 431),
    (b"GET /" + b"a" * 100_000, 414),
    (GET + b"A: b\r\n" * 20_000, 431),
    (b"\x16\x03\x01 hello\r\n\r\n", 400),
    (b"\x16\x03\x01\x02\x00\x01", 400),
    (b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 400),
    (POST + b"Content-Length: -1\r\n\r\n", 400),
    (CHUNKED + b"Content-Length: 2\r\n\r\n{}", 400),
    (b"GET / HTTP/1.1\r\n" + CLOSE, 400),
    (GET + b"Host: localhost\r\n" + CLOSE, 400),
    (GET + b"Authorization: Bearer \xff\xfe\r\n" + CLOSE, 200),
    (CHUNKED + CLOSE + b"1\r\n{\r\n1\r\n}\r\n0\r\n\r\n", 200),
    (GET.replace(b"1.1", b"1.0") + b"\r\n", 200),
], ids=lambda value: repr(value)[-40:])
def test_oversized_and_malformed_requests_are_refused_without_waiting(live, request_bytes, status):
    assert status_of(exchange(live, request_bytes)) == status  # A wait would end in 408.


@pytest.mark.parametrize("request_bytes, statuses", [
    (b"\r\n" + GET + b"\r\n\r\n" + GET + CLOSE, [200, 200]),  # Section 2.2.
    (GET + b"A: b\rc\r\n" + CLOSE, [400]),
    (b"GET HTTP://localhost:1/v1/trackers HTTP/1.1\r\nHost: a.example\r\n" + CLOSE, [200]),  # 3.2.
    (GET.replace(b"/v1/trackers", b"http://localhost?a") + CLOSE, [200]),
    (GET.replace(b"/v1", b"http://a.example/v1") + CLOSE, [403]),
    (GET.replace(b"/v1", b"http://ada@localhost/v1") + CLOSE, [400]),
    (GET.replace(b"GET /v1/trackers", b"OPTIONS *") + CLOSE, [200]),
    (GET + b"A : b\r\n" + CLOSE, [400]),  # 5.1.
    (POST + b"Transfer-Encoding: gzip\r\n\r\n" + GET + CLOSE, [400]),  # 6.1 and 6.3.
    (POST + b"Transfer-Encoding: chunked, gzip\r\n\r\n" + GET + CLOSE, [400]),
    (POST + b"Transfer-Encoding: gzip, chunked\r\n" + CLOSE + b"0\r\n\r\n", [400]),
    (CHUNKED.replace(b"1.1", b"1.0") + b"\r\n0\r\n\r\n", [400]),
    (POST + b"Content-Length: 2\r\nContent-Length: 3\r\n\r\n{} ", [400]),
    (CHUNKED + CLOSE + b"2;a=b\r\n{}\r\n0\r\nJobcast-User: ada\r\n\r\n", [200]),  # 7.1.
], ids=lambda value: repr(value)[-40:])
def test_requests_are_framed_as_rfc_9112_says(live, request_bytes, statuses):
    responses = re.findall(rb"^HTTP/1.1 (\d+)", exchange(live, request_bytes), re.MULTILINE)
    assert list(map(int, responses)) == statuses


def test_an_http_1_0_client_is_not_told_to_continue(live):
    connection = connect(live)
    connection.sendall(
        POST.replace(b"1.1", b"1.0") + b"Expect: 100-continue\r\nContent-Length: 2\r\n\r\n")
    time.sleep(0.1)
    connection.sendall(b"{}")
    assert status_of(read_to_end(connection)) == 200


def test_headers_are_bounded_when_they_come_in_pieces(live):
    connection = connect(live)
    connection.sendall(GET)
    for _ in range(20):
        connection.sendall(b"A: " + b"b" * 1000 + b"\r\n")
        time.sleep(0.01)
    connection.sendall(CLOSE)
    assert status_of(read_to_end(connection)) == 431


def test_one_connection_carries_many_requests(live):
    assert exchange(live, (GET + b"\r\n") * 2 + GET + CLOSE).count(b"HTTP/1.1 200 OK") == 3
    connection = connect(live)
    connection.sendall(POST + b"Expect: 100-continue\r\nContent-Length: 2\r\n" + CLOSE)
    assert connection.recv(1000) == b"HTTP/1.1 100 Continue\r\n\r\n"
    connection.sendall(b"{}")
    assert status_of(read_to_end(connection)) == 200


def test_slow_clients_are_cut_off_and_crowd_out_nobody(start_daemon):
    daemon = start_daemon(*HTTP, "--max-streams", 20)
    silent = [connect(daemon) for _ in range(60)]
    slow = connect(daemon)
    slow.sendall(GET)
    assert ask(daemon, "/v1/trackers").status == 200
    slow.settimeout(0.3)
    while True:  # Each line comes in good time, but the request as a whole does not.
        try:
            assert status_of(slow.recv(1000)) == 408
            break
        except TimeoutError:
            slow.sendall(b"A: b\r\n")
    assert {read_to_end(each) for each in silent} == {b""}
    assert daemon.stop() == 0


def test_calls_and_refusals_are_logged_and_counted_with_their_peer(start_daemon):
    daemon = start_daemon(*HTTP, "--metrics-listen", "127.0.0.1:0", "--log-level", "debug")
    ask(daemon, "/v1/trackers")
    exchange(daemon, b"nonsense\r\n\r\n")
    RawClient(daemon.address).ListModels()
    assert metrics(daemon)['jobcast_calls_total{code="INVALID_ARGUMENT",method="HTTP"}'] == 1
    assert daemon.stop() == 0
    lines = [json.loads(line) for line in daemon.log.read_text().splitlines()]
    assert [(line["method"], line["peer"].rsplit(":", 1)[0]) for line in lines
            if line["message"] == "call"] == [
        ("ListTrackers", "http:127.0.0.1"), ("HTTP", "http:127.0.0.1"),
        ("ListModels", "ipv4:127.0.0.1")]


def test_it_shares_the_daemons_limits(start_daemon, sample_log):
    daemon = start_daemon(*HTTP, "--metrics-listen", "127.0.0.1:0", "--max-analyses", 1)
    client = RawClient(daemon.address)
    held = Requests(upload(sample_log.read_bytes())[0])
    analysis = client.Describe(held)
    eventually(lambda: metrics(daemon)["jobcast_running_analyses"] == 1)
    response = ask(daemon, "/jobcast.v1.AnalysisService/ShowSite", body={})
    assert (response.status, "--max-analyses" in response.json["message"]) == (429, True)
    analysis.cancel()
    held.close()


def test_a_long_call_stops_when_its_client_leaves(start_daemon, sample_log):
    daemon = start_daemon(*HTTP, "--metrics-listen", "127.0.0.1:0")
    RawClient(daemon.address).fit(sample_log.read_bytes(), "m", "context")
    body = json.dumps(dict(model="m", last_job={"size": 4}, ahead=100, samples=100_000,
                           sample_jobs=1)).encode()
    with connect(daemon) as connection:
        connection.sendall(POST.replace(b"ModelService/ListModels", b"PredictionService/Predict")
                           + b"Content-Length: %d\r\n\r\n" % len(body) + body)
        eventually(lambda: metrics(daemon)["jobcast_running_analyses"] == 1)
    eventually(lambda: 'jobcast_calls_total{code="CANCELLED",method="Predict"}' in metrics(daemon),
               timeout_s=20)


def test_it_has_the_daemons_tls_and_tokens(start_daemon, jobcast, tmp_path):
    lab = tmp_path / "lab"
    jobcast("credentials", lab, "--host", "jobcast.example.org", "--client", "ann")
    tls = "--tls-cert", lab / "server.crt", "--tls-key", lab / "server.key"
    trusting = ssl.create_default_context(cafile=lab / "ca.crt")
    token = (lab / "read.token").read_text().strip()

    daemon = start_daemon(*HTTP, *tls, "--token-file", lab / "tokens")
    for path, body in [("/v1/trackers", None), ("/nowhere", None), (PREDICT, b"{")]:
        for wrong in (None, "wrong"):
            response = ask(daemon, path, wrong, body, tls=trusting)
            assert (response.status, response.getheader("WWW-Authenticate")) == (401, "Bearer")
    assert ask(daemon, f"/v1/trackers?access_token={token}", tls=trusting).status == 401
    assert ask(daemon, "/v1/trackers", token, tls=trusting, Host="jobcast.example.org",
               Origin="https://jobcast.example.org").status == 200
    page = ask(daemon, "/", tls=trusting)
    assert page.status == 200 and "default-src 'none'" in page.getheader("Content-Security-Policy")
    with pytest.raises(ConnectionError):
        ask(daemon, "/")
    assert daemon.stop() == 0
    assert token not in daemon.log.read_text()

    mutual = start_daemon(*HTTP, *tls, "--tls-client-ca", lab / "ca.crt")
    with pytest.raises((ssl.SSLError, ConnectionError)):
        ask(mutual, "/v1/trackers", tls=trusting)
    trusting.load_cert_chain(lab / "client-ann.crt", lab / "client-ann.key")
    assert ask(mutual, "/v1/trackers", tls=trusting).status == 200


def test_unsafe_and_unusable_flags_stop_the_start(live, tmp_path):
    # The missing folder is a second fault, so that not even a broken guard would open a port.
    missing = "--models-dir", tmp_path / "missing"
    for flags, code, text in [
        (("--http-listen", "0.0.0.0:0", *missing), 2, "--http-listen 0.0.0.0:0 is beyond loopback"),
        (("--http-listen", "7880"), 2, "HOST:PORT"),
        ((*HTTP, "--http-origin", PORTAL + "/jobs"), 2, "with no path"),
        (("--http-origin", PORTAL), 2, "--http-listen"),
        (("--http-listen", live.http), 1, "already in use"),
    ]:
        done = subprocess.run([BIN / "jobcastd", "--listen", "127.0.0.1:0", "--data-dir", tmp_path,
                               *flags], capture_output=True, text=True, env=environment(),
                              timeout=60)
        assert (done.returncode, done.stdout, text in done.stderr) == (code, "", True), done.stderr
