#!/usr/bin/python3
"""Sets `simulate --site` beside a real Slurm, on a site that is built around each of its rules.

Each site runs the same invented jobs twice, which shows how much Slurm differs from itself. It is
then simulated as imported, and again without the rule. All runs go at once, and take about half an
hour. They are kept in FOLDER, and only those that are missing there are made.

mean: ln(simulated / real mean wait). user, job: the mean size of that ratio, by user and by job,
with 20 s added to each wait.
"""
import argparse
import concurrent.futures
import dataclasses
import math
import pathlib
import random
import statistics
import sys
from collections.abc import Callable

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1]))
import site_runs  # noqa: E402
from site_runs import Command, Submission  # noqa: E402
from support.binaries import Jobcast  # noqa: E402

SPAN_S = 1080
FLOOR_S = 20
NODE = "CPUs=16 Sockets=2 CoresPerSocket=8 ThreadsPerCore=1"
PLAIN = [("n", 6, "", f"{NODE} RealMemory=64000")]
USERS = dict(ann="cells", bob="cells", cat="genes", dan="stars", eve="stars", fay="stars")
ACCOUNTS = ["add account bio fairshare=1", "add account stars fairshare=4",
            "add account cells parent=bio fairshare=1", "add account genes parent=bio fairshare=5"]
BATCH = "PartitionName=batch Nodes=n[1-6] Default=YES MaxTime=10\n"
QUICK = "SchedulerParameters=bf_interval=5,bf_resolution=5,sched_interval=5,batch_sched_delay=1\n"
AGE = "PriorityWeightAge=1000\nPriorityMaxAge=10:00\n"
SHARES = "PriorityDecayHalfLife=6:00\nPriorityWeightFairshare=5000\n"

# The flags of a user's next jobs, and the CPUs that each takes.
Draw = Callable[[random.Random, str], tuple[str, int]]


def plain(draw: random.Random, _user: str) -> tuple[str, int]:
    nodes, each = draw.choice([(1, 2), (1, 4), (1, 4), (1, 8), (1, 8), (1, 16), (2, 8), (2, 16),
                               (3, 16)])
    return f"-N{nodes} --ntasks-per-node={each}", nodes * each


def with_flags(**by_user: str) -> Draw:
    def each(draw: random.Random, user: str) -> tuple[str, int]:
        flags, cpus = plain(draw, user)
        return f"{flags} {by_user.get(user, '')}", cpus
    return each


def kinds(draw: random.Random, user: str) -> tuple[str, int]:
    if user in ("ann", "dan"):
        gpus = draw.choice(["a100:1", "a100:2", "a100:2", "t4:1", "1"])
        return f"-pgpu -n4 -N1 --gres=gpu:{gpus}", 12
    if user == "bob":
        return f"-n4 -N1 --mem={draw.choice([40, 100, 150])}G", 12
    if user == "cat":
        nodes = draw.choice([1, 1, 2])
        return f"-pwhole -N{nodes} -n{nodes}", 16 * nodes
    return plain(draw, user)


@dataclasses.dataclass
class Site:
    conf: str
    without: list[str]  # The settings that take the rule out of the simulation.
    draw: Draw = plain
    groups: list[tuple[str, int, str, str]] = dataclasses.field(default_factory=lambda: PLAIN)
    accounting: list[str] = dataclasses.field(default_factory=list)
    commands: list[Command] = dataclasses.field(default_factory=list)
    load: float = 0.9


SITES = {
    "fair-tree": Site(
        QUICK + AGE + SHARES + BATCH.strip() + " TRESBillingWeights=CPU=1,Mem=1G\n",
        ["priority.fair_share_weight=0"], with_flags(eve="--mem-per-cpu=3900", bob="--qos=cheap"),
        accounting=["add qos cheap usagefactor=0.2", "modify user bob set qos+=cheap",
                    "modify user dan set fairshare=5"]),
    "classic": Site(
        QUICK + AGE + SHARES + BATCH + "PriorityFlags=NO_FAIR_TREE\nPriorityFavorSmall=YES\n"
        "PriorityWeightJobSize=3000\nPriorityWeightPartition=1500\n"
        "PartitionName=fast Nodes=n[1-6] MaxTime=10 PriorityJobFactor=4\n",
        ["priority.fair_share_weight=0", "priority.size_weight=0", "priority.partition_weight=0"],
        with_flags(fay="-pfast")),
    "limits": Site(
        QUICK + AGE + BATCH + "PartitionName=side Nodes=n[1-6] MaxTime=10 QOS=side\n",
        ["limits.*.jobs=none", "limits.*.cpus=none", "limits.*.nodes=none",
         "limits.*.aging_jobs=none"],
        with_flags(fay="-pside"), load=0.75,
        accounting=["add qos side grptres=node=3 maxjobspu=4",
                    "modify account bio set grptres=cpu=56", "modify account stars set maxjobs=2",
                    "modify qos normal set maxjobsaccruepu=2"]),
    "backfill": Site(
        AGE + BATCH + "SchedulerParameters=bf_interval=20,bf_resolution=30,bf_window=3,"
        "bf_max_job_test=12,bf_max_job_user=2,default_queue_depth=5,sched_interval=40\n",
        ["backfill.interval=1s", "backfill.resolution=0s", "backfill.window=none",
         "backfill.tests=none", "backfill.tests_per_user=none", "backfill.time_slots=none"]),
    "nodes": Site(
        QUICK + AGE + "PartitionName=batch Nodes=n[1-4],big[1-2] Default=YES MaxTime=10\n"
        "PartitionName=whole Nodes=n[2-4] MaxTime=10 OverSubscribe=EXCLUSIVE\n"
        "PartitionName=gpu Nodes=a[1-2],t[1-2] MaxTime=10\n",
        ["nodes.*.memory=none", "partitions.whole.whole=false", "nodes.*.gpu_type="], kinds,
        [("n", 4, "", f"{NODE} RealMemory=64000"),
         ("big", 2, "", f"{NODE} RealMemory=200000 Weight=5"),
         ("a", 2, "a100:2", f"{NODE} RealMemory=64000"),
         ("t", 2, "t4:1", f"{NODE} RealMemory=64000 Weight=2")], load=1.3),
    "reservations": Site(
        QUICK + AGE + BATCH, ["reservations.*.duration=0s", "outages.*.duration=0s"], load=0.65,
        commands=[
            Command(0, "scontrol create reservation reservationname=half starttime=now+300 "
                       "duration=2 nodes=n[1-3] users=root"),
            Command(0, "scontrol create reservation reservationname=all starttime=now+840 "
                       "duration=1 nodes=ALL users=root flags=maint"),
            Command(500, "scontrol update nodename=n[5-6] state=drain reason=disk"),
            Command(660, "scontrol update nodename=n[5-6] state=resume")]),
    "preempt-tier": Site(
        QUICK + AGE + "PreemptType=preempt/partition_prio\nPreemptMode=REQUEUE\n" + BATCH
        + "PartitionName=owner Nodes=n[1-4] MaxTime=10 PriorityTier=5\n",
        ["preemption.by=none"], with_flags(ann="-powner", dan="-powner"), load=0.8),
    "preempt-qos": Site(
        QUICK + AGE + "PreemptType=preempt/qos\nPreemptMode=REQUEUE\n" + BATCH,
        ["preemption.by=none"], with_flags(eve="--qos=spare", bob="--qos=spare"), load=0.8,
        accounting=["add qos spare", "modify qos normal set preempt=spare",
                    "modify user eve,bob set qos+=spare"]),
}


def submissions(name: str, site: Site) -> list[Submission]:
    """Bursts of like jobs, until they offer the site's load to 96 CPUs."""
    draw = random.Random(name)
    jobs: list[Submission] = []
    work = 0
    while work < site.load * 96 * SPAN_S:
        user, at_s = draw.choice(list(USERS)), 2 + draw.uniform(0, SPAN_S)
        flags, cpus = site.draw(draw, user)
        typical_s = draw.choice([10, 20, 30, 50])
        minutes = draw.choice([1, 2, 4]) + typical_s // 40
        for number in range(draw.choice([1, 1, 2, 3, 6])):
            runtime_s = round(typical_s * draw.uniform(0.6, 1.4))
            jobs.append(Submission(at_s + 0.3 * number, user, runtime_s, f"{flags} -t{minutes}"))
            work += cpus * runtime_s
    return jobs


def record(name: str, folder: pathlib.Path) -> None:
    site = SITES[name]
    layout = site_runs.layout_of(site.groups, site.conf, USERS, ACCOUNTS + site.accounting)
    if not (folder / "jobs.sacct").exists():
        site_runs.record(layout, [*site.commands, *submissions(name, site)], folder)


def errors(real: list[tuple[str, float]], waits: list[float]) -> str:
    def gap(jobs: list[int]) -> float:
        return abs(math.log((FLOOR_S + statistics.fmean(waits[job] for job in jobs))
                            / (FLOOR_S + statistics.fmean(real[job][1] for job in jobs))))

    assert len(real) == len(waits)
    by_user = [gap([job for job, row in enumerate(real) if row[0] == user]) for user in USERS]
    by_job = [gap([job]) for job in range(len(real))]
    mean = math.log(sum(waits) / sum(wait for _, wait in real))
    return f"{mean:+.2f} {statistics.fmean(by_user):.2f} {statistics.fmean(by_job):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=pathlib.Path)
    parser.add_argument("--site", action="append", choices=SITES, help="by default all")
    args = parser.parse_args()
    names = args.site or list(SITES)
    with concurrent.futures.ThreadPoolExecutor(2 * len(names)) as pool:
        runs = [pool.submit(record, name, args.folder / name / run)
                for name in names for run in ("base", "again")]
    for run in runs:
        run.result()
    jobcast = Jobcast("--data-dir", args.folder / "data")
    print(f"{'mean user job':14}{'jobs':>5}  {'Slurm again':17}{'simulated':17}without the rule")
    for name in names:
        base = args.folder / name / "base"
        real = site_runs.recorded_waits(base)
        again = [wait for _, wait in site_runs.recorded_waits(args.folder / name / "again")]
        without = [word for setting in SITES[name].without for word in ("--set", setting)]
        print(f"{name:14}{len(real):5}", errors(real, again),
              errors(real, site_runs.simulated_waits(jobcast, base)),
              errors(real, site_runs.simulated_waits(jobcast, base, *without)), sep="  ")


if __name__ == "__main__":
    main()
