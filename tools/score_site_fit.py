#!/usr/bin/python3
"""Plants sites under a log's jobs, and asks whether `site fit` finds them from the starts alone.

For each site it prints the planted limits that bind, those that the fit missed and those that it
made up. Then come the ratios, fitted over planted, of the mean waits in three what-ifs.
"""
import argparse
import csv
import datetime
import io
import json
import pathlib
import subprocess
import tempfile
import tomllib
from typing import Any

Rule = dict[str, Any]
# The number of limits that bind, the missed ones, the false ones, and the what-ifs' ratios.
Score = tuple[int, list[Rule], list[Rule], list[float]]
AMOUNTS = ("jobs", "cpus")
BINDING_SHARE = 0.02  # Of the waiting.
COLUMNS = ("submit_time", "runtime_s", "size", "requested_s", "user", "account", "queue", "qos")
SCHEDULERS = {
    "easy": '[backfill]\nmethod = "easy"\ninterval = "0s"\n',
    "slurm": "[priority]\nage_weight = 1000\nfair_share_weight = 2000\nsize_weight = 500\n",
}


def plants(jobs: list[Rule], procs: int) -> dict[str, tuple[str, list[Rule]]]:
    """Each has a scheduler and its limits. They leave room for all but the largest jobs."""
    large = sorted(int(job["size"]) for job in jobs)[len(jobs) * 98 // 100]
    cpus = max(large, procs // 4)
    running = max(3, round(procs / 5 / (sum(int(job["size"]) for job in jobs) / len(jobs))))
    middle = datetime.datetime.utcfromtimestamp(int(jobs[len(jobs) // 2]["submit_time"]))
    of_cpus, of_jobs = dict(per="user", cpus=cpus), dict(per="user", jobs=running)
    return {
        "no limit, EASY": ("easy", []),
        "no limit, Slurm": ("slurm", []),
        "a user's CPUs": ("slurm", [of_cpus]),
        "a user's jobs": ("easy", [of_jobs]),
        "both": ("slurm", [dict(per="user", cpus=cpus * 3 // 2), of_jobs]),
        "an account's CPUs": ("easy", [dict(per="account", cpus=cpus * 3 // 2)]),
        "a QOS's CPUs": ("slurm", [dict(per="all", qos=["low"], cpus=cpus * 3 // 2)]),
        "jobs in one queue": ("easy", [dict(of_jobs, partitions=["long"])]),
        "lowered halfway": ("slurm", [dict(of_jobs, jobs=2 * running),
                                      {**of_jobs, "from": middle}]),
    }


def site_text(procs: int, scheduler: str, limits: list[Rule]) -> str:
    text = f'format = 1\n[[nodes]]\nname = "n"\ncount = {procs}\ncpus = 1\n{SCHEDULERS[scheduler]}'
    for name in ("short", "long"):
        text += f'[[partitions]]\nname = "{name}"\nnodes = ["n"]\n'
    for number, limit in enumerate(limits):
        text += f'[[limits]]\nname = "planted-{number}"\n'
        for key, value in limit.items():
            text += f"{key} = {value.isoformat() if key == 'from' else json.dumps(value)}\n"
    return text


def is_like(found: Rule, planted: Rule) -> bool:
    """A level may be up to a tenth too low, since the jobs' sizes need not add up to it."""
    return (all(found.get(key) == planted.get(key) for key in ("qos", "partitions", "users"))
            and found.get("per", "all") == planted["per"]
            and ("from" in found) == ("from" in planted)
            and any(key in planted and 0.9 <= found.get(key, 0) / planted[key] <= 1
                    for key in AMOUNTS))


class Study:
    def __init__(self, jobcast: str, folder: pathlib.Path, log: str, most_jobs: int) -> None:
        self.command = [jobcast, "--data-dir", str(folder / "data")]
        self.folder = folder
        jobs = list(csv.DictReader(io.StringIO(self.run("convert", log, "--format", "csv"))))
        self.procs = int(jobs[0]["machine_procs"])
        self.jobs = jobs[-most_jobs:]
        usual_s = sorted(int(job["requested_s"] or 0) for job in self.jobs)[len(self.jobs) // 3]
        for job in self.jobs:
            user = int(job["user"] or 0)
            job.update(account=f"a{user % 12}", qos="low" if user % 2 else "normal",
                       queue="long" if int(job["requested_s"] or 0) >= usual_s else "short")
        with open(folder / "asked.csv", "w", newline="") as out:
            writer = csv.DictWriter(out, COLUMNS, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(self.jobs)

    def run(self, *words: object) -> str:
        return subprocess.run([*self.command, *map(str, words)], check=True, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout

    def simulate(self, log: str, site: str, *flags: object) -> Any:
        return json.loads(self.run("simulate", self.folder / log, "--whole-span", "--json",
                                   "--site", self.folder / site, *flags))["rows"][0]

    def score(self, scheduler: str, limits: list[Rule]) -> Score:
        (self.folder / "planted.toml").write_text(site_text(self.procs, scheduler, limits))
        starts = self.folder / "starts.csv"
        row = self.simulate("asked.csv", "planted.toml", "--keep-names", "-o", starts)
        rows = list(csv.DictReader(io.StringIO(starts.read_text())))
        with open(starts, "w", newline="") as out:
            writer = csv.DictWriter(out, (*COLUMNS, "wait_s"), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(job for job in rows if job["wait_s"])
        self.run("site", "fit", starts, "--procs", self.procs, "-o", self.folder / "fitted.toml")
        fitted = tomllib.loads((self.folder / "fitted.toml").read_text())
        found = fitted.get("limits", [])
        shares = {reason.get("limit"): reason["share"] for reason in row.get("reasons", [])}
        binding = [limit for number, limit in enumerate(limits)
                   if shares.get(f"planted-{number}", 0) >= BINDING_SHARE]
        missed = [limit for limit in binding if not any(is_like(each, limit) for each in found)]
        false = [each for each in found if not any(is_like(each, limit) for limit in limits)]

        pool = fitted["nodes"][0]["name"]
        what_ifs = [(("--set", "nodes.n.count=+20%"), ("--set", f"nodes.{pool}.count=+20%")),
                    (("--demand", "90%"), ("--demand", "90%")),
                    (("--set", "nodes.n.count=+10%", "--demand", "+10%"),
                     ("--set", f"nodes.{pool}.count=+10%", "--demand", "+10%"))]
        if same := [each for each in found if limits and is_like(each, limits[0])]:
            key = next(key for key in AMOUNTS if key in limits[0])
            what_ifs[2] = (("--set", f"limits.planted-0.{key}=200%"),
                           ("--set", f"limits.{same[0]['name']}.{key}=200%"))
        ratios = [(60 + self.simulate("starts.csv", "fitted.toml", *ours)["mean_wait_s"])
                  / (60 + self.simulate("starts.csv", "planted.toml", *theirs)["mean_wait_s"])
                  for theirs, ours in what_ifs]
        return len(binding), missed, false, ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="+", help="logs with users")
    parser.add_argument("--jobcast", default="build/bin/jobcast")
    parser.add_argument("--jobs", type=int, default=30_000, help="the latest so many of each log")
    parser.add_argument("--only", default="", help="the sites whose names have this in them")
    args = parser.parse_args()
    scores = []
    for log in args.logs:
        with tempfile.TemporaryDirectory() as folder:
            study = Study(args.jobcast, pathlib.Path(folder), log, args.jobs)
            for name, plant in plants(study.jobs, study.procs).items():
                if args.only not in name:
                    continue
                scores.append(study.score(*plant))
                binding, missed, false, ratios = scores[-1]
                print(f"{pathlib.Path(log).name}, {name}: {binding} bind, missed {missed}, "
                      f"false {false};", *(f"{ratio:.2f}" for ratio in ratios), flush=True)
    binding = sum(score[0] for score in scores)
    ratios = [ratio for score in scores for ratio in score[3]]
    print(f"found {binding - sum(len(score[1]) for score in scores)} of {binding} limits that "
          f"bind, and {sum(len(score[2]) for score in scores)} false ones; "
          f"{sum(0.8 <= ratio <= 1.2 for ratio in ratios)} of {len(ratios)} what-ifs within 20%")


if __name__ == "__main__":
    main()
