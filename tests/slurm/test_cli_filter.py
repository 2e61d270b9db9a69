"""The forecast at submission, in a real Slurm with a real daemon."""

import concurrent.futures
import contextlib
import json
import math
import os
import re
import shutil
import signal
import subprocess
import time
import urllib.parse

import grpc
import pytest

from jobcast.v1 import prediction_service_pb2 as prediction
from slurm_cluster import CPUS, one_node, running_slurm
from support import live_tracker
from support.binaries import ROOT, TIMEOUT_S, Daemon, Jobcast

SCRIPT = ROOT / "deploy/slurm/cli_filter.lua"
CONF = """
CliFilterPlugins=lua
PartitionName=short Nodes=node DefaultTime=10 MaxTime=30 DefMemPerCPU=100 State=UP
"""
RANGE = r"about ([\d.]+ \w+) \(80%: ([\d.]+ \w+) to ([\d.]+ \w+)\)"
FORECAST = rf"jobcast: job \d+ should start in {RANGE}, and run for {RANGE}\n"


class Site:
    """A Slurm whose node is busy, with the script and a daemon as docs/slurm.md sets them up."""

    def __init__(self, slurm, folder):
        self.slurm, self.folder, self.keys = slurm, folder, folder / "keys"
        local = Jobcast("--data-dir", folder / "data")
        local("credentials", self.keys)
        live_tracker.feed(local, live_tracker.history(int(time.time())))
        (self.keys / "forecast.token").write_text("f" * 64 + "\n")
        (self.keys / "tokens").write_text(f"forecast {'f' * 64}\n")
        self.daemon = Daemon(
            folder / "data", folder / "log", "--http-listen", "127.0.0.1:0",
            "--tls-cert", self.keys / "server.crt", "--tls-key", self.keys / "server.key",
            "--token-file", self.keys / "tokens", preexec_fn=slurm.join_network)

    def install(self, before="", **changes):
        """Writes the script, with time to spare on a loaded machine."""
        settings = {"url": f"https://{self.daemon.http}", "ca_file": f"{self.keys}/ca.crt",
                    "token_file": f"{self.keys}/forecast.token", "timeout_s": 60,
                    "path": f"{self.folder}/bin:/usr/bin"} | changes
        text = SCRIPT.read_text()
        for key, value in settings.items():
            text, found = re.subn(rf"^  {key} = [^,]*", f"  {key} = {json.dumps(value)}", text,
                                  count=1, flags=re.M)
            assert found
        (self.slurm.folder / "cli_filter.lua").write_text(before + text)

    def put_on_path(self, program, script):
        (self.folder / "bin" / program).write_text(f"#!/bin/sh\n{script}\n")
        (self.folder / "bin" / program).chmod(0o755)

    def pretend(self, version, parameters="defer,Time_Min_As_Soft_Limit"):
        """Makes the controller seem to be of this release, with these SchedulerParameters."""
        self.put_on_path("scontrol", f"""/usr/bin/scontrol "$@" | sed -E \\
            -e 's/^(SLURM_VERSION *= ).*/\\1{version}/' \\
            -e 's/^(SchedulerParameters *= ).*/\\1{parameters}/'""")

    def overhear(self):
        """Keeps curl's latest arguments and answer."""
        self.put_on_path("curl", f"""printf '%s\\n' "$@" > {self.folder}/asked
            /usr/bin/curl "$@" | tee {self.folder}/answer""")

    def answer(self):
        return json.loads((self.folder / "answer").read_text())

    def attempt(self, *argv, **env):
        variables = [f"{name}={value}" for name, value in env.items()]
        return subprocess.run(self.slurm.command(*variables, *argv), cwd=self.folder, text=True,
                              capture_output=True, timeout=TIMEOUT_S)

    def sbatch(self, *flags, **env):
        """What a submission says on standard error. It must succeed, with its usual output."""
        done = self.attempt("sbatch", "--output=/dev/null", "--wrap=true", *flags, **env)
        assert done.returncode == 0, done.stderr
        self.job = re.fullmatch(r"Submitted batch job (\d+)\n", done.stdout)[1]
        return done.stderr

    def time_min(self, *flags, **env):
        said = self.sbatch(*flags, **env)
        shown = self.slurm.run("scontrol", "show", "job", self.job)
        assert "AdminComment" not in shown
        return re.search(r"TimeMin=(\S+)", shown)[1], said


@contextlib.contextmanager
def busy_site(folder):
    layout = one_node(accounting=False, resources=True)
    layout.conf = layout.conf.replace("AccountingStorageTRES=gres/gpu", CONF)  # It needs slurmdbd.
    with running_slurm(layout=layout) as slurm:
        site = Site(slurm, folder)
        try:
            site.install()
            site.blocker = slurm.sbatch("sleep 3000", f"-n{CPUS}")
            slurm.wait_until("a start", lambda: slurm.run("squeue", "-htR"))
            yield site
        finally:
            site.daemon.kill()


@pytest.fixture(scope="module")
def running_site(tmp_path_factory):
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    with busy_site(tmp_path_factory.mktemp("site")) as site:
        yield site


@pytest.fixture
def site(running_site):
    shutil.rmtree(running_site.folder / "bin", ignore_errors=True)
    (running_site.folder / "bin").mkdir()
    running_site.install()
    yield running_site
    running_site.slurm.run("scancel", "--state=PENDING", "--user=root")


def test_sbatch_shows_the_trackers_forecast(site):
    site.overhear()
    said = site.sbatch("-n4", "-t60", SQUEUE_USERS="nobody", https_proxy="http://127.0.0.1:9")
    answered = [site.answer()[of][f"p{level}_s"] for of in ("wait", "runtime")
                for level in (50, 10, 90)]
    for shown, seconds in zip(re.fullmatch(FORECAST, said).groups(), answered, strict=True):
        number, unit = shown.split()
        unit_s = {"s": 1, "min": 60, "h": 3600}[unit]
        assert abs(float(number) * unit_s - seconds) <= unit_s / 2, said


def told_by_watch(site, ids):
    """The submissions that `watch --slurm` sends, by id, once they include these."""
    submissions = {}

    def watch(requests, _):
        for request in requests:
            submissions.update({e.id: e for e in request.events if e.kind == e.KIND_SUBMIT})
            yield prediction.WatchResponse(known_jobs={})

    handler = grpc.stream_stream_rpc_method_handler(
        watch, prediction.WatchRequest.FromString, prediction.WatchResponse.SerializeToString)
    server = grpc.server(concurrent.futures.ThreadPoolExecutor(1), [
        grpc.method_handlers_generic_handler("jobcast.v1.PredictionService", {"Watch": handler})])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    site.put_on_path("squeue", " ".join(site.slurm.command("/usr/bin/squeue", '"$@"')))
    command = Jobcast("--server", f"127.0.0.1:{port}").start(
        "watch", "lublin99", "--slurm", env={"PATH": f"{site.folder}/bin:{os.environ['PATH']}"})
    try:
        site.slurm.wait_until("the submissions", lambda: submissions.keys() >= set(ids))
    finally:
        command.kill()
        command.wait()
        server.stop(0).wait()
    return submissions


def test_it_asks_about_the_job_that_watch_will_report(site):
    site.overhear()
    asked = {}
    for flags in [[], ["-pshort"], ["-pshort,batch", "-t20"], ["-n2", "-c3", "-t1-2:03"],
                  ["-N1", "--ntasks-per-node=5", "--mem=1500M"], ["--exclusive", "--mem=0"],
                  ["-n3", "--mem-per-cpu=2G"], ["--gres=gpu"], ["--gpus=2"],
                  ["--gpus-per-node=2", "--cpus-per-gpu=2"], ["-n2", "--gpus-per-task=1"],
                  ["--gpus-per-socket=1", "--sockets-per-node=1"], ["--array=3-9%2", "-n2"],
                  ["-J", "a'b\"; touch made $(touch made) `touch made` &size=9|%s\n\x1b z "],
                  ["-J", "x" + "\u00e9" * 40]]:
        assert site.sbatch(*flags).startswith("jobcast: "), flags
        url = re.search("^https.*", (site.folder / "asked").read_text(), re.M)[0]
        job = site.job + ("_3" if "--array=3-9%2" in flags else "")
        asked[job] = dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(url).query))
    told = told_by_watch(site, asked)
    keys = "user", "size", "queue", "requested_s", "nodes", "gpus", "memory_mib", "name"
    for job, query in asked.items():
        event = {key: str(getattr(told[job], key)) for key in keys if told[job].HasField(key)}
        assert query == event | {"time": "now"}
    assert not (site.folder / "made").exists()


@pytest.mark.parametrize("flags, expected", [
    (["--array=1-500"], r"jobcast: the first task of job \d+ should start in about"),
    (["--hold"], r"has no forecast of its start \(JobHeldUser\), but should run for about"),
    (["--begin=now+1hour"], r"has no forecast of its start \(BeginTime\)"),
    (["--dependency=afterok:{blocker}"], r"has no forecast of its start \(Dependency\)"),
    (["-pshort", "-t20"], r"jobcast: no forecast for job \d+: .*no job start in its queue"),
    (["-t9-0"], r"jobcast: no forecast for job \d+: "),
    (["-n1", ":", "-n1"], r"\A\Z"),
])
def test_it_gives_no_start_that_it_cannot_know(site, flags, expected):
    flags = [flag.format(blocker=site.blocker) for flag in flags]
    assert re.search(expected, site.sbatch("-t60", *flags))


def test_it_leaves_scripts_and_steps_alone(site):
    site.put_on_path("squeue", f"touch {site.folder}/ran")
    for flag, output in [("--parsable", r"\d+\n"), ("--quiet", "")]:
        done = site.attempt("sbatch", flag, "--output=/dev/null", "--wrap=true")
        assert (done.returncode, done.stderr) == (0, "") and re.fullmatch(output, done.stdout)
    done = site.attempt("srun", f"--jobid={site.blocker}", "-n1", "echo", "step")
    assert (done.returncode, done.stdout, done.stderr) == (0, "step\n", "")
    assert not (site.folder / "ran").exists()


def test_salloc_shows_it_while_it_waits(site):
    with subprocess.Popen(site.slurm.command("salloc", "-n2", "-t60", "true"), text=True,
                          stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as salloc:
        try:
            lines = (line for line in salloc.stderr if "Pending job allocation" not in line)
            assert re.fullmatch(FORECAST, next(lines))
        finally:
            salloc.kill()


def test_a_soft_limit_is_set_on_request_and_only_where_it_is_soft(site):
    asked = {"JOBCAST_SOFT_LIMIT": 1}
    assert site.time_min("-t60", **asked)[0] == "N/A"
    for release in [("23.02.7",), ("24.05.1", "defer")]:
        site.pretend(*release)
        time_min, said = site.time_min("-t60", **asked)
        assert time_min == "N/A" and "no soft limit was set" in said
    site.pretend("23.11.0")
    site.overhear()
    time_min, said = site.time_min("-t60", **asked)
    minutes = math.ceil(site.answer()["runtime"]["p90_s"] / 60)
    assert time_min == f"00:{minutes:02}:00" and f"plan for {minutes} min" in said
    assert site.time_min("-t60")[0] == "N/A"
    assert site.time_min("-t60", "--time-min=45", **asked)[0] == "00:45:00"
    for flags in [[], ["-t1"], ["-t9-0"], ["-pshort", "-t60"], ["-t60", ":", "-t60"],
                  ["-t60", "--deadline=now+5hours"], ["-t60", "--hold"]]:
        assert site.time_min(*flags, **asked)[0] == "N/A", flags
    site.install(soft_limit=True)
    assert site.time_min("-t60")[0] != "N/A"
    assert site.time_min("-t60", JOBCAST_SOFT_LIMIT=0)[0] == "N/A"


def test_a_stalled_daemon_or_controller_is_given_up_on(site):
    site.install(timeout_s=0.15)
    site.daemon.process.send_signal(signal.SIGSTOP)
    try:
        assert site.sbatch("-t60") == ""
    finally:
        site.daemon.process.send_signal(signal.SIGCONT)
    site.put_on_path("squeue", f"sleep {2 * TIMEOUT_S}")
    assert site.sbatch("-t60") == ""


@pytest.mark.parametrize("changes, why", [
    ({"url": "https://127.0.0.1:9"}, "curl failed"),  # In Slurm's own network, nothing is there.
    ({"tracker": "other"}, "404"),
    ({"token_file": "/no/such/file"}, "/no/such/file"),
    ({"path": "/no/such/folder"}, "timeout"),
    ({"timeout_s": "soon"}, "arithmetic"),
])
def test_a_fault_leaves_the_submission_alone_and_shows_with_v(site, changes, why):
    site.install(**changes)
    assert site.sbatch("-t60") == ""
    assert re.search(f"jobcast: .*{why}", site.sbatch("-t60", "-v"))


def test_a_sites_own_filter_keeps_working(site):
    site.install(before="""function slurm_cli_pre_submit(options)
        if options["job-name"] == "bad" then return slurm.ERROR end
        options["time"] = "60"
        return slurm.SUCCESS
    end\n""")
    assert re.fullmatch(FORECAST, site.sbatch())
    assert site.attempt("sbatch", "-Jbad", "--wrap=true").returncode == 1


@pytest.mark.skipif(not shutil.which("lua5.4"), reason="lua5.4 is not installed")
def test_it_works_under_lua_5_4_where_slurm_passes_floats(site):
    site.sbatch("-t60", "--mem=1500M", "--gpus=1")
    site.pretend("25.05.3")
    hooks = f"""slurm = {{SUCCESS = 0, log_verbose = print}}
        dofile("{site.slurm.folder}/cli_filter.lua")
        slurm_cli_pre_submit({{type = "sbatch", time = "01:00:00"}}, 0.0)
        slurm_cli_post_submit(0.0, {site.job}.0, 4294967294.0)"""
    done = site.attempt("lua5.4", "-e", hooks, JOBCAST_SOFT_LIMIT=1)
    assert re.fullmatch(FORECAST + r"jobcast: Slurm will plan for \d+ min.*\n", done.stderr), done
