"""An invented site of 5,000 nodes with Slurm's default passes, and a log of jobs for it."""

import datetime
import math
import pathlib
import random

NODES, CPUS = 5000, 128
USERS, USERS_IN_ACCOUNT = 600, 6
HOURS = (1 / 6, 0.5, 1, 3, 6, 12, 24)
CONF = f"""ClusterName=large
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
PriorityType=priority/multifactor
PriorityWeightAge=1000
PriorityWeightFairshare=1000
PriorityWeightJobSize=1000
NodeName=nid[000001-{NODES:06}] CPUs={CPUS} Weight=1
PartitionName=standard Nodes=nid[000001-{NODES:06}] Default=YES PriorityTier=1 PriorityJobFactor=1
"""


def log_of(jobs: int, load: float) -> str:
    """Each user has a size and a time limit, and submits in bursts, more of them by day.

    As on ARCHER2, half of the jobs take one node, and a few take a fifth of the machine.
    """
    draw = random.Random(1)
    habits = [(draw.random() < 0.5, draw.uniform(1, 7), draw.choice(HOURS)) for _ in range(USERS)]
    weights = [1 / (20 + user) for user in range(USERS)]
    bursts, count, work = [], 0, 0.0
    while count < jobs:
        (user,) = draw.choices(range(USERS), weights)
        serial, log_nodes, hours = habits[user]
        nodes = 1 if serial else min(2 ** max(round(draw.gauss(log_nodes, 1.2)), 0), 1024)
        part = draw.betavariate(0.6, 0.9)
        runtimes = [max(round(3600 * hours * min(part * draw.uniform(0.8, 1.2), 1)), 1)
                    for _ in range(min(draw.choice([1, 1, 1, 1, 2, 3, 8]), jobs - count))]
        bursts.append((user, nodes, round(60 * hours), runtimes))
        count, work = count + len(runtimes), work + nodes * sum(runtimes)
    rows = []
    for user, nodes, minutes, runtimes in bursts:
        at_s = draw.uniform(0, work / NODES / load)
        at_s += 0.5 * 86400 / math.tau * math.sin(math.tau * at_s / 86400)
        rows += [(round(at_s) + number, user, nodes, minutes, runtime_s)
                 for number, runtime_s in enumerate(runtimes)]
    began = datetime.datetime(2024, 1, 1)
    return "JobID|User|Account|Partition|Submit|ElapsedRaw|TimelimitRaw|NCPUS|NNodes\n" + "".join(
        f"{number}|u{user}|a{user // USERS_IN_ACCOUNT}|standard|"
        f"{(began + datetime.timedelta(seconds=at_s)).isoformat()}|{runtime_s}|{minutes}|"
        f"{nodes * CPUS}|{nodes}\n"
        for number, (at_s, user, nodes, minutes, runtime_s) in enumerate(sorted(rows), 1))


def write(folder: pathlib.Path, jobs: int, load: float = 0.9) -> tuple[pathlib.Path, pathlib.Path]:
    """Returns slurm.conf and the log."""
    conf, log = folder / "slurm.conf", folder / f"large-{jobs}.sacct"
    conf.write_text(CONF)
    log.write_text(log_of(jobs, load))
    return conf, log
