#!/usr/bin/python3
"""Measures the time that cli_filter.lua adds to sbatch, in a real Slurm of its own.

The baseline is the median submission with a script that does nothing.
"""
import pathlib
import signal
import statistics
import sys
import tempfile
import time

sys.path[:0] = [str(pathlib.Path(__file__).resolve().parents[2] / folder)
                for folder in ("tests", "client/python")]
from test_cli_filter import SCRIPT, Site, busy_site  # noqa: E402

SUBMISSIONS = 100
EMPTY_SCRIPT = "".join(f"function slurm_cli_{step}() return slurm.SUCCESS end\n"
                       for step in ("setup_defaults", "pre_submit", "post_submit"))


def times_ms(site: Site) -> list[float]:
    times = []
    for _ in range(SUBMISSIONS):
        start = time.perf_counter()
        site.sbatch("-n4", "-t60")
        times.append(1000 * (time.perf_counter() - start))
        site.slurm.run("scancel", site.job)
    return times


def main() -> None:
    timeout_s = float(SCRIPT.read_text().partition("  timeout_s = ")[2].partition(",")[0])
    with tempfile.TemporaryDirectory() as folder, busy_site(pathlib.Path(folder)) as site:
        (site.slurm.folder / "cli_filter.lua").write_text(EMPTY_SCRIPT)
        baseline = statistics.median(times_ms(site))
        site.install(timeout_s=timeout_s)
        for state, then in (("serving", signal.SIGSTOP), ("frozen", signal.SIGKILL),
                            ("not running", signal.SIGKILL)):
            added = [each - baseline for each in times_ms(site)]
            print(f"{state:12} median {statistics.median(added):4.0f} ms, "
                  f"longest {max(added):4.0f} ms")
            site.daemon.process.send_signal(then)


if __name__ == "__main__":
    main()
