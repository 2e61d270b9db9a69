#!/usr/bin/python3
"""Writes the invented cluster of the manual into a folder: Slurm's files, and 3 months of jobs."""

import datetime
import pathlib
import random
import sys

ACCOUNTS = dict(biology=30, chemistry=20, physics=50)
USERS = {f"{account[:3]}{number}": account for account in ACCOUNTS for number in range(1, 9)}
FILES = {
    "slurm.conf": """ClusterName=birch
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
AccountingStorageEnforce=limits,qos
PriorityType=priority/multifactor
PriorityWeightAge=1000
PriorityWeightFairshare=4000
SchedulerParameters=bf_window=2880,bf_continue,max_rpc_cnt=100
Include nodes.conf
PartitionName=batch Nodes=cpu[01-24] Default=YES MaxTime=2-0
PartitionName=gpu Nodes=gpu[1-4] MaxTime=1-0 TRESBillingWeights=CPU=1,GRES/gpu=16
""",
    "nodes.conf": """NodeName=cpu[01-24] CPUs=64 RealMemory=256000
NodeName=gpu[1-4] CPUs=32 RealMemory=512000 Gres=gpu:a100:4
""",
    "qos.txt": "Name|Priority|MaxTRESPU|MaxSubmitPU\nnormal|0|cpu=768|500\n",
    "assoc.txt": "Cluster|Account|ParentName|User|Share\n"
    + "".join(f"birch|{account}|root||{shares}\n" for account, shares in ACCOUNTS.items())
    + "".join(f"birch|{account}||{user}|1\n" for user, account in USERS.items()),
    "reservations.txt": "ReservationName=patch StartTime=2024-02-13T08:00:00 "
    "EndTime=2024-02-13T14:00:00\n   Nodes=cpu[01-24],gpu[1-4] Flags=MAINT\n",
}


def jobs_text() -> str:
    """Every third user has GPUs. Most jobs come in working hours."""
    draw = random.Random(1)
    rows = ["JobID|User|Account|Partition|Submit|ElapsedRaw|TimelimitRaw|AllocTRES|State\n"]
    now = datetime.datetime(2024, 1, 1)
    while (now := now + datetime.timedelta(seconds=1 + int(900 * draw.random()))).month < 4:
        if draw.random() > (0.8 if now.weekday() < 5 and 8 <= now.hour < 18 else 0.3):
            continue
        number = int(len(USERS) * draw.random())
        user, size = list(USERS)[number], 2 ** int(3 * draw.random())
        hours = (2, 6, 12, 24)[int(4 * draw.random())]
        if number % 3 == 0:
            partition, tres = "gpu", f"cpu={8 * size},gres/gpu={size},mem={64 * size}G,node=1"
        else:
            cpus = size * (8, 64)[number % 3 - 1]
            partition, tres = "batch", f"cpu={cpus},mem={2 * cpus}G,node={(cpus + 63) // 64}"
        runtime_s = 1 + int(3600 * hours * draw.random() ** (2 if partition == "gpu" else 1.5))
        rows.append(f"{len(rows)}|{user}|{USERS[user]}|{partition}|{now.isoformat()}|{runtime_s}|"
                    f"{60 * hours}|{tres}|COMPLETED\n")
    return "".join(rows)


def write(folder: pathlib.Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (FILES | {"jobs.sacct": jobs_text()}).items():
        (folder / name).write_text(text)


if __name__ == "__main__":
    write(pathlib.Path(sys.argv[1]))
