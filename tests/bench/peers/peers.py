#!/usr/bin/python3
"""Compares three of our fits with R's on public logs, by CPU time and by the result.

Needs Debian's r-cran-mixtools, r-cran-dbscan and r-cran-mclust. R takes about five minutes.
Exits 1 when a row misses its target.
"""

import argparse
import hashlib
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]

# What either side prints: a key and its numbers on each line.
Answer = dict[str, list[float]]


def compare_likelihood(ours: Answer, theirs: Answer) -> tuple[bool, str]:
    own, other = ours["log_likelihood"][0], theirs["log_likelihood"][0]
    return own >= other, f"log-likelihood {own:.3f} against {other:.3f}"


def compare_labels(ours: Answer, theirs: Answer) -> tuple[bool, str]:
    own, other = ours["labels"], theirs["labels"]
    differing = sum(a != b for a, b in zip(own, other, strict=True))
    return differing == 0, (
        f"{max(own):.0f} clusters and {own.count(0)} noise points; "
        f"{differing} of {len(own)} labels differ"
    )


def compare_bic(ours: Answer, theirs: Answer) -> tuple[bool, str]:
    def describe(answer: Answer) -> str:
        return f"{answer['bic'][0]:.0f} (k = {answer['components'][0]:.0f})"

    return ours["bic"][0] >= theirs["bic"][0], f"BIC {describe(ours)} against {describe(theirs)}"


@dataclass(frozen=True)
class Row:
    name: str  # Of the R script, and of the work in jobcast_bench_peers.
    log: str
    title: str
    least_ratio: float
    compare: Callable[[Answer, Answer], tuple[bool, str]]


ROWS = (
    Row("hypergamma", "kth-sp2.swf.gz", "Hyper-gamma on KTH, gammamixEM", 100, compare_likelihood),
    Row("dbscan", "lcg.swf.gz", "DBSCAN on LCG, dbscan", 70, compare_labels),
    Row("mixtures", "lcg.swf.gz", "Gaussian mixtures on LCG, Mclust", 20, compare_bic),
)


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout


def parse(output: str) -> Answer:
    lines = (line.split() for line in output.splitlines() if line.strip())
    return {key: [float(number) for number in numbers] for key, *numbers in lines}


def run_r(row: Row, data: Path, kept: Path) -> str:
    """Runs the row's script, unless its answer for the same data is in `kept`."""
    answer = kept / f"{row.name}-{hashlib.sha256(data.read_bytes()).hexdigest()[:16]}.txt"
    if not answer.exists():
        answer.write_text(output_of("Rscript", HERE / f"{row.name}.R", data))
    return answer.read_text()


def measure(row: Row, program: Path, traces: Path, kept: Path | None) -> bool:
    """Prints the row, and returns whether it meets its target."""
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "data.txt")
        ours = parse(output_of(program, row.name, traces / row.log, data))
        theirs = parse(run_r(row, data, kept or Path(scratch)))
    own_s, other_s = statistics.median(ours["cpu_s"]), theirs["cpu_s"][0]
    as_good, quality = row.compare(ours, theirs)
    met = as_good and other_s / own_s >= row.least_ratio
    print(
        f"{row.title}: {own_s:.3f} s against {other_s:.1f} s, {other_s / own_s:.0f} times as fast "
        f"({other_s / max(ours['cpu_s']):.0f} to {other_s / min(ours['cpu_s']):.0f}; "
        f"target {row.least_ratio:.0f}); {quality}: {'met' if met else 'MISSED'}",
        flush=True,
    )
    return met


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/jobcast_bench_peers")
    parser.add_argument(
        "--traces",
        type=Path,
        default=ROOT.parent / "shared/traces",
        help="the folder that holds kth-sp2.swf.gz and lcg.swf.gz",
    )
    parser.add_argument(
        "--row", action="append", choices=[row.name for row in ROWS], help="all by default"
    )
    parser.add_argument(
        "--keep-r", type=Path, metavar="DIR", help="keep R's answers here, and reuse them"
    )
    args = parser.parse_args(argv)
    if shutil.which("Rscript") is None:
        parser.error("Rscript is missing: install r-cran-mixtools, r-cran-dbscan and r-cran-mclust")
    try:
        if args.keep_r:
            args.keep_r.mkdir(parents=True, exist_ok=True)
        rows = [row for row in ROWS if not args.row or row.name in args.row]
        met = [measure(row, args.program, args.traces, args.keep_r) for row in rows]
    except (OSError, subprocess.CalledProcessError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
