"""A site that is imported from a real Slurm of several nodes starts its jobs when Slurm did."""

import re

import pytest

import site_runs
from site_runs import Command, Submission

NODE = "CPUs=8 Sockets=1 CoresPerSocket=8 ThreadsPerCore=1"
GROUPS = [("n", 3, "", f"{NODE} RealMemory=16000"), ("g", 1, "a100:2", f"{NODE} RealMemory=32000")]
CONF = """
SchedulerParameters=bf_interval=1,bf_resolution=1,sched_interval=1,batch_sched_delay=0
PartitionName=batch Nodes=n[1-3] Default=YES MaxTime=10
PartitionName=urgent Nodes=n1 MaxTime=10 PriorityTier=2
PartitionName=gpu Nodes=g1 MaxTime=10
"""
ACCOUNTING = ["add account lab", "add account team parent=lab fairshare=7",
              "modify user cat set maxjobs=1"]
# Each rule moves some start by 15 s or more. Slurm takes a second or two for each step.
STEPS = [
    Command(0, "scontrol create reservation reservationname=next starttime=now+3600 duration=60 "
               "nodes=n3 users=root"),
    Submission(1.0, "ann", 30, "-N2 -n16 -t3"),
    Submission(1.2, "ann", 5, "-N3 -n24 -t1"),
    Submission(1.4, "bob", 5, "-N1 -n8 -t9"),  # It would delay the one before.
    Submission(1.6, "bob", 15, "-N1 -n2 --mem=12G -t1"),  # It is backfilled.
    Submission(1.8, "bob", 5, "-N1 -n2 --mem=12G -t1"),  # It waits for memory.
    Submission(2.0, "cat", 20, "-pgpu -n1 --gres=gpu:a100:1 -t1"),
    Submission(2.2, "cat", 5, "-pgpu -n1 -t1"),  # It waits for the user's limit.
    Submission(2.4, "ann", 5, "-pgpu -n1 --gres=gpu:2 -t1"),  # It waits for a GPU.
    Submission(5.0, "bob", 15, "-purgent -n8 -t1"),  # Its tier puts it before the second.
]


def test_the_simulated_starts_are_slurms(jobcast, tmp_path):
    users = dict(ann="team", bob="lab", cat="lab")
    site_runs.record(site_runs.layout_of(GROUPS, CONF, users, ACCOUNTING), STEPS, tmp_path)
    real = [wait for _, wait in site_runs.recorded_waits(tmp_path)]
    assert site_runs.simulated_waits(jobcast, tmp_path) == pytest.approx(real, abs=10)
    assert sum(wait > 10 for wait in real) == 6

    site = (tmp_path / "site.toml").read_text()
    assert 'name = "team"\nparent = "lab"\nshares = 7' in site
    assert re.search(r'name = "next"\nhosts = "n3"\nstart = .*\nduration = "1h"', site)
    accounting = [tmp_path / name for name in ("qos.txt", "associations.txt", "reservations.txt")]
    from_conf = jobcast("site", "import", tmp_path / "slurm.conf", *accounting)
    assert sorted(from_conf.split("\n\n")) == sorted(site.split("\n\n"))
