"""Each output keeps the rules by which its simulators load it. The rules are from their sources."""

import csv
import datetime
import io
import json
import os
import re
import shlex
import subprocess

import pytest

import jobcast as package
from support.binaries import swf_jobs

LOG = """submit_s,runtime_s,size,requested_s,user,queue,state
0,0,2,,ann,short,completed
5,60,4,60,bob,long,completed
5,60,1,60,bob,long,timeout
9,60,3,600,ann,long,failed
12,30,3,600,ann,long,cancelled
"""
ODD_QUEUES = ["it's", "$(touch made)", "`touch made`", "'; touch made; '", '"a" | b', "-x", "a\\",
              "*", "café ${HOME}", "x\ntouch made"]
SUITED = ["--least-runtime", "1s", "--default-request", "1s", "--default-memory", 1024]


def odd_log():
    jobs = ({"submit_s": 0, "runtime_s": 1, "size": 1, "queue": queue} for queue in ODD_QUEUES)
    return "".join(json.dumps(job) + "\n" for job in jobs)


@pytest.fixture(params=["convert", "generate"])
def write(request, jobcast):
    """write(*flags) gives the jobs of a small log, or of a model."""
    source = ["-"] if request.param == "convert" else ["lublin99", "--jobs", 2000, "--seed", 1]
    return lambda *flags: jobcast(request.param, *source, *flags, input=LOG)


def table(text, **dialect):
    return list(csv.DictReader(io.StringIO(text), **dialect))


def shapes(write):
    rows = table(write("--format", "csv"))
    return [(int(row["submit_s"]), int(row["runtime_s"]), int(row["size"])) for row in rows]


def seconds(duration):
    days, *clock = re.fullmatch(r"(?:(\d+)-)?(\d\d):(\d\d):(\d\d)", duration).groups("0")
    return int(days) * 86400 + sum(int(part) * unit for part, unit in zip(clock, (3600, 60, 1)))


def test_cqsim_rlscheduler_and_sched_rl_gym_would_keep_every_job(write):
    swf = write(*SUITED)
    header = dict(re.findall(r"^; (Max\w+): (\d+)$", swf[:swf.index("\n1 ")], re.M))
    assert header["MaxNodes"] == header["MaxProcs"]  # Or RLScheduler rounds sizes up.
    jobs = swf_jobs(swf)
    assert [(job[1], job[3], job[7]) for job in jobs] == [
        (submit_s, max(runtime_s, 1), size) for submit_s, runtime_s, size in shapes(write)]
    for job in jobs:
        assert len(job) == 18 and job[0] > 0 and 0 < job[7] <= int(header["MaxProcs"])
        assert job[8] >= job[3]  # CQSim cuts a runtime to the request, even one of -1.
        assert job[9] == 1024 * 1024 and job[10] in (0, 1, 5)


@pytest.mark.parametrize("version", [4, 5])
def test_batsim_kills_no_job_that_just_fills_its_request(write, version):
    workload = json.loads(write("--format", f"batsim{version}", "--default-request", "1s"))
    delays = [workload["profiles"][job["profile"]]["delay"] for job in workload["jobs"]]
    assert [round(delay) for delay in delays] == [shape[1] for shape in shapes(write)]
    assert all(0 < delay < job["walltime"] for delay, job in zip(delays, workload["jobs"]))


@pytest.mark.parametrize("version", [4, 5])
def test_batsim_gets_users_queues_and_exit_codes(jobcast, version):
    def load(log):
        workload = json.loads(jobcast("convert", "-", "--format", f"batsim{version}", input=log))
        return [(job if version == 4 else json.loads(job["extra_data"]),
                 workload["profiles"][job["profile"]]) for job in workload["jobs"]]

    assert [(job["user"], profile.get("ret", 0)) for job, profile in load(LOG)] == [
        (1, 0), (2, 0), (2, 124), (1, 1), (1, 143)]
    assert [job["queue"] for job, _ in load(odd_log())] == ODD_QUEUES


def test_flux_fiction_would_load_sacct(write):
    rows = table(write("--format", "sacct", "--node-size", 2), delimiter="|")
    times = [datetime.datetime.strptime(row["Submit"], "%Y-%m-%dT%H:%M:%S") for row in rows]
    expected = shapes(write)
    assert [(expected[0][0] + (time - times[0]).total_seconds(), seconds(row["Elapsed"]),
             int(row["NCPUS"])) for time, row in zip(times, rows)] == expected
    for row in rows:
        assert int(row["NNodes"]) == (int(row["NCPUS"]) + 1) // 2
        assert row["Timelimit"] == "UNLIMITED" or seconds(row["Timelimit"]) > 0
        assert row["JobID"].isdigit() and "ExitCode" not in row


def test_a_queues_name_stays_in_its_cell_of_sacct(jobcast):
    rows = table(jobcast("convert", "-", "--format", "sacct", input=odd_log()), delimiter="|")
    assert len({row["Partition"] for row in rows}) == len(ODD_QUEUES)
    assert {row["NCPUS"] for row in rows} == {"1"}


def events(text):
    """Each line's arguments by their flags. The simulator splits at the bar, and then at blanks."""
    for line in text.splitlines():
        when, what = line.split("|")
        assert shlex.split(what) == what.split() and what.endswith(" pseudo.job")
        words = (when + what).replace("=", " ").split()
        yield dict(zip(words[::2], words[1::2]))


def test_the_slurm_simulator_gets_an_event_a_job_and_no_runtime_of_0(write):
    found = list(events(write("--format", "slurm-sim")))
    assert [(int(job["-dt"]), int(job["-sim-walltime"]), int(job["-n"])) for job in found] == [
        (submit_s, max(runtime_s, 1), size) for submit_s, runtime_s, size in shapes(write)]
    for number, job in enumerate(found, 1):
        assert (job["-e"], job["-J"]) == ("submit_batch_job", f"jobid_{number}")
        assert re.fullmatch(r"user\d+", job["--uid"])


def test_the_slurm_simulator_gets_numbers_for_queues_that_need_quoting(jobcast):
    found = events(jobcast("convert", "-", "--format", "slurm-sim", input=odd_log()))
    assert [job["-p"] for job in found] == [f"queue{i + 1}" for i in range(len(ODD_QUEUES))]


@pytest.fixture(params=["sh", "bash"])
def play(request, tmp_path):
    """play(script) runs it on stand-ins, and gives its result and their calls, with the time in ms.

    Only sleep moves the clock, and sbatch, which takes 100 ms. It refuses a job of 4 processors.
    """
    stand_ins = {
        "date": "cat clock",
        "sleep": 'echo $(($(cat clock) + ${1%e-3})) >clock',
        "sbatch": 'printf "%s\\t" "$(cat clock)" "$@" >>calls; echo >>calls; sleep 100e-3\n'
                  'case "$*" in *" -n 4 "*) exit 1; esac',
    }
    desk = tmp_path / "desk"
    desk.mkdir()
    for name, body in stand_ins.items():
        (desk / name).write_text(f"#!/bin/sh\n{body}\n")
        (desk / name).chmod(0o755)
    (desk / "clock").write_text("0")

    def run(script, *args):
        result = subprocess.run([request.param, "-s", "--", *args], input=script, text=True,
                                cwd=desk, env={"PATH": f"{desk}:{os.defpath}"}, capture_output=True)
        assert {path.name for path in desk.iterdir()} == {*stand_ins, "clock", "calls"}
        return result, [line.split("\t")[:-1] for line in (desk / "calls").read_text().splitlines()]

    return run


def test_the_script_keeps_its_times_and_goes_on_after_a_refusal(jobcast, play):
    script = jobcast("convert", "-", "--format", "sbatch", "--speed-up", 2.5, input=LOG)
    result, calls = play(script, "--qos=a b")
    assert [int(call[0]) for call in calls] == [0, 2000, 2100, 3600, 4800]
    assert [call[-1] for call in calls] == [
        "sleep 0.000", "sleep 24.000", "sleep 24.000; exit 124", "sleep 24.000; exit 1",
        "sleep 12.000; scancel $SLURM_JOB_ID"]
    assert calls[3][1:-1] == ["-J", "jobcast", "-t", "00:04:00", "-n", "3", "--partition=long",
                              "--comment=job4,user1", "-o", "/dev/null", "--qos=a b", "--wrap"]
    assert result.returncode == 1
    assert result.stderr == "sbatch refused job 2\nsubmitted 4 of 5 jobs, at most 100 ms late\n"


def test_text_from_a_log_stays_text_in_the_script(jobcast, play):
    result, calls = play(jobcast("convert", "-", "--format", "sbatch", input=odd_log()))
    assert result.returncode == 0, result.stderr
    assert [call[5] for call in calls] == [
        "--partition=" + queue.replace("\n", "\\x0a") for queue in ODD_QUEUES]


@pytest.mark.parametrize("name, begins, warns", [
    ("a.sacct", "JobID|", False), ("a.events", "-dt ", False), ("a.sh", "#!/bin/sh", False),
    ("a.SWF", "; Version", False), ("a", "; Version", False), ("a.parquet", "; Version", True)])
def test_an_unknown_ending_gets_swf_and_a_warning(jobcast, tmp_path, name, begins, warns):
    for command in (["convert", "-"], ["generate", "lublin99", "--jobs", 3]):
        result = jobcast.run(*command, "-o", tmp_path / name, input=LOG)
        assert (tmp_path / name).read_text().startswith(begins)
        assert bool(re.search(f"warning: .*{name} will hold SWF", result.stderr)) == warns
        chosen = jobcast.run(*command, "-o", tmp_path / name, "--format", "swf", input=LOG)
        assert chosen.returncode == 0 and "will hold" not in chosen.stderr


def test_a_wrong_option_is_a_misuse(jobcast):
    for command in (["convert", "-"], ["generate", "lublin99", "--jobs", 3]):
        assert "format sbatch" in jobcast.fails(*command, "--speed-up", 2, input=LOG, code=2)
        assert "memory_mib" in jobcast.fails(*command, "--without", "ram", input=LOG, code=2)


def test_python_converts_as_the_command_does(daemon):
    output = io.BytesIO()
    with package.connect(daemon.address) as client:
        result = client.convert(LOG.encode(), output, format="sbatch", on_progress=lambda *_: None,
                                options={"speed_up": 10, "without": ["queue"]})
        with pytest.raises(package.Error, match="`node_size` 0"):
            client.convert(LOG.encode(), output, format="swf", options={"node_size": 0})
    assert list(result.reading.formats) == ["csv"]
    assert output.getvalue().decode() == daemon.jobcast(
        "convert", "-", "--format", "sbatch", "--speed-up", 10, "--without", "queue", input=LOG)
