"""Measures the time and the peak memory of whole commands, each as the median of three runs."""

import argparse
import pathlib
import statistics
import tempfile
import time

from run import BIN
from scale import cost

FAMILIES = ["markov", "lublin", "jann", "hypergamma", "clusters", "context", "users", "auto"]


def show(work: str, *argv: object) -> None:
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        _, peak_mb = cost(*argv)
        runs.append((time.perf_counter() - start, peak_mb))
    seconds, peak_mb = (statistics.median(column) for column in zip(*runs))
    print(f"{work:44}{seconds:7.2f} s {peak_mb:5.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=pathlib.Path, help="it must name users, and record waits")
    log = parser.parse_args().log
    with tempfile.TemporaryDirectory() as folder:
        jobcast = (BIN / "jobcast", "--data-dir", folder)
        show("zcat", "zcat", "-f", log)
        for family in FAMILIES:
            show(f"fit {family}", *jobcast, "fit", log, "--name", family, "--family", family)
        for command in ("describe", "describe --skip-simulation", "site fit"):
            show(command, *jobcast, *command.split(), log)
        for command in ("generate users --load 0.8 --jobs 1",
                        "generate users --duration 3650d",
                        "generate users --duration 36500d",
                        "simulate --model context --jobs 1M",
                        "simulate --model context --jobs 10M"):
            sweep = ("--scheduler", "easy", "--seeds", 2) if "simulate" in command else ()
            show(command, *jobcast, *command.split(), *sweep)


if __name__ == "__main__":
    main()
