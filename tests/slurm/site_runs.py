"""Runs invented jobs on a real Slurm of many nodes, and sets `simulate --site` beside it."""
import csv
import dataclasses
import datetime
import io
import pathlib
import time

from slurm_cluster import Layout, running_slurm

ACCOUNTED = ("JobID,User,Account,Partition,QOS,Submit,Start,Elapsed,Timelimit,NCPUS,NNodes,"
             "ReqTRES,AllocTRES,State")
# The manual's commands, under the names of their files.
DUMPS = {
    "config.txt": "scontrol show config",
    "nodes.txt": "scontrol show node",
    "partitions.txt": "scontrol --all show partition",
    "reservations.txt": "scontrol show reservation",
    "qos.txt": "sacctmgr -P show qos format=Name,Priority,UsageFactor,Flags,Preempt,PreemptMode,"
               "GraceTime,PreemptExemptTime,GrpJobs,GrpJobsAccrue,GrpTRES,GrpTRESRunMins,MaxTRES,"
               "MaxWall,MaxJobsPU,MaxJobsAccruePU,MaxTRESPU,MaxJobsPA,MaxJobsAccruePA,MaxTRESPA",
    "associations.txt": "sacctmgr -P show assoc format=Cluster,Account,ParentName,User,Partition,"
                        "Share,Priority,GrpJobs,GrpJobsAccrue,GrpTRES,GrpTRESRunMins,MaxJobs,"
                        "MaxJobsAccrue,MaxTRES,MaxWall,QOS,DefaultQOS",
    "events.txt": "sacctmgr -P show event start=2020-01-01 format=Cluster,NodeName,Start,End,State",
}
COMMON_CONF = """
SelectTypeParameters=CR_Core_Memory
AccountingStorageEnforce=associations,limits,qos
AccountingStorageTRES=gres/gpu,gres/gpu:a100,gres/gpu:t4
GresTypes=gpu
DefMemPerCPU=1000
PriorityType=priority/multifactor
PriorityCalcPeriod=1
"""


@dataclasses.dataclass
class Submission:
    at_s: float
    user: str
    runtime_s: int
    flags: str


@dataclasses.dataclass
class Command:
    """An admin's command, at a time of the run."""

    at_s: float
    words: str


def layout_of(groups: list[tuple[str, int, str, str]], conf: str, accounts: dict[str, str],
              accounting: list[str]) -> Layout:
    """Each group is a name, a count, its GPUs and the rest of its line of slurm.conf.

    `accounts` gives each user's account, which `accounting` must add. Its commands that modify
    something are run after the users are added.
    """
    nodes: dict[str, str] = {}
    lines = [COMMON_CONF]
    for name, count, gpus, rest in groups:
        port = 7001 + len(nodes)
        lines.append(f"NodeName={name}[1-{count}] NodeHostname=node NodeAddr=127.0.0.1 "
                     f"Port=[{port}-{port + count - 1}] {rest}"
                     + (f" Gres=gpu:{gpus}" if gpus else ""))
        nodes |= {f"{name}{number + 1}": gpus for number in range(count)}
    users = [f"add user {user} account={account}" for user, account in accounts.items()]
    commands = sorted(accounting + users, key=lambda command: command.startswith("modify"))
    return Layout("\n".join([*lines, conf]), nodes, commands, tuple(accounts))


def _last_runs(accounting: str) -> str:
    """One row for each job. Slurm gives a job a new submit time when it requeues it."""
    jobs: dict[str, dict[str, str]] = {}
    for row in csv.DictReader(io.StringIO(accounting), delimiter="|"):
        jobs[row["JobID"]] = row | {"Submit": jobs.get(row["JobID"], row)["Submit"]}
    rows = [ACCOUNTED.split(","), *(row.values() for row in jobs.values())]
    return "".join("|".join(row) + "\n" for row in rows)


def record(layout: Layout, steps: list[Submission | Command], folder: pathlib.Path) -> None:
    """Leaves the DUMPS, slurm.conf and jobs.sacct in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    with running_slurm(layout=layout) as slurm:
        began = time.monotonic()
        reservations = ""
        for step in sorted(steps, key=lambda step: step.at_s):
            time.sleep(max(began + step.at_s - time.monotonic(), 0))
            if isinstance(step, Submission):
                slurm.sbatch(f"sleep {step.runtime_s}", *step.flags.split(), user=step.user)
                continue
            slurm.run_as("root", *step.words.split())
            if "reservation" in step.words:  # Slurm forgets one that has ended.
                reservations = slurm.run_as("root", *DUMPS["reservations.txt"].split())
        sacct = ["sacct", "-aXPD", "-S2020-01-01", "-o", ACCOUNTED]
        while slurm.run("squeue", "--noheader") or "RUNNING" in slurm.run(*sacct):
            time.sleep(2)
        (folder / "jobs.sacct").write_text(_last_runs(slurm.run_as("root", *sacct)))
        (folder / "slurm.conf").write_text((slurm.folder / "slurm.conf").read_text())
        for name, command in DUMPS.items():
            (folder / name).write_text(slurm.run_as("root", *command.split()))
        if reservations:
            (folder / "reservations.txt").write_text(reservations)


def recorded_waits(folder: pathlib.Path) -> list[tuple[str, float]]:
    """Each job's user and wait, in the order of submission."""
    when = datetime.datetime.fromisoformat
    with open(folder / "jobs.sacct") as accounting:
        return [(row["User"], (when(row["Start"]) - when(row["Submit"])).total_seconds())
                for row in csv.DictReader(accounting, delimiter="|")]


def simulated_waits(jobcast, folder: pathlib.Path, *flags: str) -> list[float]:
    """The same from the dumps and the jobs alone: the simulator is given no start."""
    rows = [line.split("|") for line in (folder / "jobs.sacct").read_text().splitlines()]
    start = rows[0].index("Start")
    asked = folder / "asked.sacct"
    asked.write_text("".join("|".join(row[:start] + row[start + 1:]) + "\n" for row in rows))
    jobcast("site", "import", *(folder / name for name in DUMPS), "-o", folder / "site.toml")
    starts = jobcast("simulate", asked, "--whole-span", "--site", folder / "site.toml", *flags,
                     "--format", "csv")
    return [float(row["wait_s"]) for row in csv.DictReader(io.StringIO(starts))]
