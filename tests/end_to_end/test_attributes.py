"""Nodes, GPUs, memory, accounts, applications and outcomes, from a log to each client."""

import csv
import io
import json

import pytest

import jobcast as package
from jobcast.v1.stream_pb2 import JOB_STATE_TIMEOUT
from support.site_log import site_log

LOG = site_log()
AMOUNTS = ["nodes", "gpus", "memory_mib"]
LABELS = ["account", "application"]
STREAM = ["generate", "site", "--jobs", 5000, "--seed", 1]


def table(text, **dialect):
    return list(csv.DictReader(io.StringIO(text), **dialect))


def jobs_of(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.fixture
def site(daemon):
    daemon.jobcast("fit", "-", "--name", "site", "--family", "resample", "--procs", 64, input=LOG)
    return daemon


def test_the_command_streams_jobs_that_keep_the_sites_rules(site):
    """With --server, the command is a program on the C++ client."""
    jobs = jobs_of(site.jobcast(*STREAM, "--format", "jsonl"))
    for job in jobs:
        assert job["nodes"] == (job["size"] + 7) // 8
        assert job["gpus"] == (job["nodes"] if job["queue"] == "gpu" else 0)
        assert job["state"] != "timeout" or job["runtime_s"] >= job["requested_s"] >= 600
        assert job["state"] != "failed" or job["runtime_s"] < 128  # The end of its band.
    assert {job.get("memory_mib", 0) / job["size"] for job in jobs} == {0, 1000, 3000}
    assert len({job["user"] for job in jobs if "memory_mib" not in job}) == 1
    assert len({(job["user"], job["account"]) for job in jobs}) == 6
    assert [{job[name] for job in jobs} for name in LABELS] == [{1, 2, 3}] * 2
    assert {job["state"] for job in jobs} == {"completed", "failed", "cancelled", "timeout"}


def test_python_gets_the_commands_jobs_in_each_form(site):
    pandas = pytest.importorskip("pandas")
    wanted = jobs_of(site.jobcast(*STREAM, "--format", "jsonl"))
    with package.connect(site.address) as client:
        jobs, arrays, frame = (
            read(client.generate("site", jobs=5000, seed=1, batch_size=777))
            for read in (list, package.JobStream.arrays, package.JobStream.frame))
    for job, (submit_s, runtime_s, size, requested_s, user, _) in zip(wanted, jobs, strict=True):
        assert (submit_s, runtime_s, size, requested_s, user + 1) == tuple(
            job[name] for name in ("submit_s", "runtime_s", "size", "requested_s", "user"))
    for name in AMOUNTS:
        assert [getattr(job, name) for job in jobs] == [job.get(name) for job in wanted]
        assert arrays[name].tolist() == [job.get(name, -1) for job in wanted]
        assert frame[name].tolist() == [job.get(name, pandas.NA) for job in wanted]
    for name in LABELS:  # Files count from 1, and the API from 0.
        assert [getattr(job, name) for job in jobs] == arrays[name].tolist() == [
            job[name] - 1 for job in wanted]
    assert [job.state for job in jobs] == frame["state"].tolist() == [j["state"] for j in wanted]


def test_describe_sums_the_resources_and_counts_the_outcomes(jobcast):
    rows = table(LOG, delimiter="|")
    found = jobcast.json("describe", "-", input=LOG)["attributes"]
    for key, name in (("node_seconds", "node"), ("gpu_seconds", "gres/gpu"),
                      ("memory_mib_seconds", "mem")):
        amounts = [dict(part.split("=") for part in row["AllocTRES"].split(",")) for row in rows]
        assert found[key] == sum(int(tres.get(name, "0").rstrip("M")) * int(row["ElapsedRaw"])
                                 for tres, row in zip(amounts, rows))
    states = [row["State"].lower() for row in rows]
    assert {outcome["state"]: outcome["jobs"] for outcome in found["outcomes"]} == {
        state: states.count(state) for state in states}
    assert (found["accounts"], found["applications"]) == (3, 3)
    text = jobcast("describe", "-", input=LOG)
    assert f"{round(found['gpu_seconds'] / 3600)} GPU-hours" in text


def test_validate_sees_a_site_whose_memory_has_doubled(site):
    def errors(log):
        card = site.jobcast.json("validate", "site", "-", "--procs", 64, "--seeds", 3, input=log)
        return {line["name"]: line.get("error") for line in card["scorecard"]["lines"]}

    def doubled(job):
        return job | ({"memory_mib": 2 * job["memory_mib"]} if "memory_mib" in job else {})

    jobs = jobs_of(site.jobcast("convert", "-", "--format", "jsonl", input=LOG))
    same, other = errors(LOG), errors("".join(json.dumps(doubled(job)) + "\n" for job in jobs))
    assert same["unseen_resources"] == 0 and other["unseen_resources"] > 0.7
    assert 1 + other["memory_mib_seconds"] == pytest.approx((1 + same["memory_mib_seconds"]) / 2)
    assert other["gpus_seconds"] == same["gpus_seconds"]


def test_names_leave_only_when_they_are_asked_for(site):
    def says(*args):
        result = site.jobcast.run(*args, input=LOG.encode(), text=False)
        assert result.returncode == 0, result.stderr
        return result.stdout + result.stderr

    export = ["models", "export", "site", "-o", "-"]
    showing = [["describe", "-", "--json"], ["report", "-", "-o", "-"]]
    formats = ["swf", "batsim4", "batsim5", "csv", "jsonl", "sacct", "slurm-sim", "sbatch"]
    for command in (export, *showing, ["models", "show", "site", "--json"],
                    ["fit", "-", "--name", "other", "--family", "markov", "--json"],
                    ["validate", "site", "-", "--seeds", 1, "--json"],
                    *([*source, "--format", name] for source in (["convert", "-"], STREAM)
                      for name in formats)):
        assert b"private-" not in says(*command), command
    assert "private-" not in site.log.read_text()
    for command in ([*export, "--user-names"], *([*each, "--show-users"] for each in showing)):
        text = says(*command)
        assert b"private-lab" in text and b"private-fold_#" in text, command


def test_a_model_keeps_its_jobs_and_names_through_a_restart(site, start_daemon, tmp_path):
    def state(daemon):
        daemon.jobcast("models", "export", "site", "--user-names", "-o", tmp_path / "site.jobcast")
        return daemon.jobcast(*STREAM, "--format", "csv"), (tmp_path / "site.jobcast").read_bytes()

    before = state(site)
    site.stop()
    assert state(start_daemon()) == before and b"private-lab" in before[1]


def test_a_real_log_comes_back_from_each_output_that_is_read(jobcast, traces):
    def columns(*source, **options):
        rows = table(jobcast("convert", *source, "--format", "csv", **options))
        return {name: [row[name] for row in rows] for name in rows[0] if name != "origin"}

    log = traces / "phillips.sacct.gz"
    original = columns(log)
    lost = {"csv": [], "jsonl": [], "swf": ["nodes", "gpus", "state"], "batsim4": ["wait_s"],
            "batsim5": ["wait_s"], "sacct": ["machine_procs", "time_zone"]}
    for name, unheld in lost.items():
        if name == "swf" or name.startswith("batsim"):
            unheld += ["qos", "held_s"]
        again = columns("-", input=jobcast("convert", log, "--format", name))
        assert [key for key in original if key not in unheld and again[key] != original[key]] == []


def test_a_real_sites_rare_timeouts_keep_their_share(daemon, traces):
    """Untilted, the bins of runtime lose three in ten of Mason's."""
    log = daemon.jobcast("convert", traces / "mason-pbs.tar.bz2", "--format", "csv")
    states = [job["state"] for job in table(log)]
    with package.connect(daemon.address) as client:
        client.fit(log.encode(), "mason")
        made = client.generate("mason", jobs=1_000_000, seed=1).arrays()["state"]
    share = (made == JOB_STATE_TIMEOUT).mean()
    assert share == pytest.approx(states.count("timeout") / len(states), rel=0.1)
