"""What a real Slurm writes, in each form, is read as the jobs that really ran."""

import csv
import io
import re
import time

import pytest

from slurm_cluster import CPUS, running_slurm
from support.binaries import ROOT

COLUMNS = "JobID,JobName,User,Partition,Submit,Start,End,Elapsed,Timelimit,NCPUS,State,NodeList"
XDMOD = ("jobid,jobidraw,cluster,partition,qos,account,group,gid,user,uid,submit,eligible,start,"
         "end,elapsed,exitcode,state,nnodes,ncpus,reqcpus,reqmem,reqtres,alloctres,timelimit,"
         "nodelist,jobname")
RAW = "State,NCPUS,TimelimitRaw,ElapsedRaw,Start,Submit,Partition,User,JobID,JobIDRaw,AllocTRES"
FORMS = {
    "parsable2": ["sacct", "-P", "-o", COLUMNS + ",SubmitLine"],
    "parsable": ["sacct", "-p", "-o", COLUMNS],
    "delimiter": ["sacct", "-P", "--delimiter=@#@", "-o", COLUMNS],
    "comma": ["sacct", "-P", "--delimiter=,", "-o", COLUMNS + ",AllocTRES"],
    "every column": ["sacct", "-P", "-o", "ALL"],
    "fixed width": ["sacct", "-o", COLUMNS],
    "unix times": ["SLURM_TIME_FORMAT=%s", "sacct", "-P", "-o", RAW],
    "xdmod": ["sacct", "-X", "-P", "--noheader", "-o", XDMOD],
    "json": ["sacct", "--json"],
}
# The size, limit and final state of each job that ran and ended. The last ran twice.
EXPECTED = [(2, "300", "completed"), (3, str(365 * 86400), "failed"), (1, "", "completed"),
            (1, "", "completed"), (4, "60", "cancelled"), (5, "120", "cancelled"),
            (5, "120", "cancelled")]


@pytest.fixture(scope="module")
def dumps():
    with running_slurm(accounting=True) as slurm:
        def states(job):
            return slurm.run("sacct", "-XnPD", "-oState", "-j", job).split()

        def run_until_started(script, *flags):
            job = slurm.sbatch(script, *flags)
            slurm.wait_until("a start", lambda: states(job) == ["RUNNING"])
            return job

        slurm.sbatch("srun sleep 2\ntrue | true", "-n2", "-t5", "-J", "a|b,c \u00e9")
        slurm.sbatch("exit 1", "-n3", "-t365-0", "-J", "two\nlines")
        slurm.sbatch("true", "--array=1-2")
        cancelled = run_until_started("sleep 99", "-n4", "-t1")
        slurm.run("scancel", slurm.sbatch("true", f"-n{CPUS}"), cancelled)
        requeued = run_until_started("sleep 99", "-n5", "-t2")
        slurm.run("scontrol", "requeue", requeued)
        slurm.wait_until("the requeue", lambda: "PD" in slurm.run("squeue", "-hj", requeued))
        time.sleep(2)  # Slurm refuses to rerun a job in the second in which it stopped it.
        slurm.run("scontrol", "update", f"JobId={requeued}", "StartTime=now")  # Else 2 minutes.
        slurm.wait_until("the rerun", lambda: states(requeued) == ["REQUEUED", "RUNNING"])
        slurm.run("scancel", requeued)
        slurm.sbatch("true", "--array=1-5", "--hold")
        run_until_started("sleep 99", "-n6")
        slurm.wait_until("the end", lambda: "CANCELLED" in states(requeued))

        taken = {form: slurm.run(*command, "-D") for form, command in FORMS.items()}
        taken["bare"] = slurm.run("sacct")
        taken["jobcomp"] = (slurm.folder / "jobcomp").read_text()
        return taken


def read(jobcast, dump):
    text = jobcast("convert", "-", "--strict", "--format", "csv", input=dump)
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("form", [*FORMS, "jobcomp"])
def test_each_form_gives_the_jobs_that_ran(jobcast, dumps, form):
    jobs = read(jobcast, dumps[form])
    # An array's task gets its own number when it starts, so within a second the order may differ.
    found = [(int(job["size"]), job["requested_s"], job["state"]) for job in jobs]
    assert sorted(found) == sorted(EXPECTED)
    assert int(jobs[0]["runtime_s"]) >= 2
    assert {job["queue"] for job in jobs} == {"batch"}

    def times(rows):
        return sorted((j["size"], j["submit_s"], j["wait_s"], j["runtime_s"]) for j in rows)

    assert times(jobs) == times(read(jobcast, dumps["parsable2"]))


def test_a_bare_sacct_is_answered_with_the_command_to_run(jobcast, dumps):
    assert "run: sacct -a" in jobcast.fails("convert", "-", input=dumps["bare"])


def test_a_chain_of_dependent_jobs_is_held_and_hardly_queues(jobcast, tmp_path):
    with running_slurm(accounting=True) as slurm:
        first = slurm.sbatch("sleep 6")
        second = slurm.sbatch("true", f"--dependency=afterok:{first}")
        slurm.wait_until("the end", lambda: "COMPLETED" in slurm.run(
            "sacct", "-XnP", "-oState", "-j", second))
        recipe = re.search(r"^for w .*; done", (ROOT / "README.md").read_text(), re.MULTILINE)[0]
        log = slurm.run("sh", "-c", recipe)
    jobs = list(csv.DictReader(io.StringIO(jobcast("convert", "-", "--format", "csv", input=log))))
    assert int(jobs[0]["held_s"]) <= 1
    assert 6 <= int(jobs[1]["held_s"]) <= int(jobs[1]["wait_s"])
    assert {job["qos"] for job in jobs} == {"normal"}
