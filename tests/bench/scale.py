"""Measures time and memory at the usual size and at ten times it."""

import argparse
import os
import pathlib
import subprocess
import tempfile
import time

from run import BIN, address_of, running

FAMILIES = ["context", "markov", "lublin", "jann", "hypergamma", "clusters", "resample"]


def cost(*argv: object) -> tuple[float, float]:
    """The seconds of CPU that a command takes, and its peak memory in MB."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen([str(word) for word in argv], stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def peak_mb(process: subprocess.Popen[str]) -> float:
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def show(work: str, costs: list[tuple[float, float]]) -> None:
    (small_s, small_mb), (large_s, large_mb) = costs
    print(
        f"{work:38}{small_s:7.2f} s {small_mb:5.0f} MB {large_s:8.2f} s {large_mb:5.0f} MB"
        f"{large_s / small_s:7.1f} x {large_mb / small_mb:5.1f} x",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=pathlib.Path, help="the large logs come from a model of this")
    log = parser.parse_args().log
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        jobcast = (BIN / "jobcast", "--data-dir", folder / "data")
        daemon = (BIN / "jobcastd", "--listen", "127.0.0.1:0", "--log-level", "error", "--data-dir")
        cost(*jobcast, "fit", log, "--name", "site")
        logs = [folder / "500k", folder / "5M"]
        for path in logs:
            cost(*jobcast, "generate", "site", "--jobs", path.name, "--seed", 1, "-o", path)
        for family in FAMILIES:
            fit = ("fit", "--name", "m", "--family", family)
            show(f"Fit {family}, 0.5 and 5 M jobs", [cost(*jobcast, *fit, path) for path in logs])

        streams = []
        for jobs in (10**8, 10**9):
            with running(*daemon, folder / "streams") as server:
                address, start = address_of(server), time.perf_counter()
                cost(BIN / "jobcast_bench_client", "stream", address, "lublin99", jobs)
                streams.append((time.perf_counter() - start, peak_mb(server)))
        show("Stream 0.1 and 1 G jobs (wall time)", streams)

        store = (BIN / "jobcast", "--data-dir", folder / "many")
        cost(*jobcast, "fit", log, "--name", "m", "--family", "markov")
        cost(*jobcast, "models", "export", "m", "-o", folder / "m.jobcast")
        starts, commands = [], []
        for models in (range(100), range(100, 1000)):
            for number in models:
                cost(*store, "models", "import", folder / "m.jobcast", "--name", f"m{number}")
            commands.append(cost(*store, "generate", "m0", "--jobs", 1))
            start = time.perf_counter()
            with running(*daemon, folder / "many") as server:
                address_of(server)
                starts.append((time.perf_counter() - start, peak_mb(server)))
        show("Start on 100 and 1,000 models (wall)", starts)
        show("A command on 100 and 1,000 models", commands)


if __name__ == "__main__":
    main()
