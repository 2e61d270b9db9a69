#!/usr/bin/python3
"""Fits every family to every log, and prints their scorecards as one Markdown table."""

import argparse
import json
import pathlib
import subprocess
import sys
import tempfile
from typing import Any

Json = dict[str, Any]

FAMILIES = ["context", "markov", "lublin", "jann", "hypergamma", "clusters", "resample"]
COPIES_THE_LOG = "resample"
COLUMNS = {
    "ks_size": "KS size", "ks_runtime": "KS runtime", "ks_gap": "KS gap",
    "lag1_runtime": "Lag 1", "load": "Load", "daily_cycle": "Cycle", "burstiness": "Bursts",
    "easy_wait_s": "Wait", "easy_bounded_slowdown": "Slowdown", "easy_dev": "Dev",
    "fcfs_dev": "Dev FCFS",
}


def score(jobcast: str, log: str, family: str, seeds: int) -> Json:
    with tempfile.TemporaryDirectory() as data_dir:
        def run(*args: str) -> str:
            done = subprocess.run(
                [jobcast, "--data-dir", data_dir, *args], text=True, capture_output=True)
            if done.returncode != 0:
                sys.exit(f"{family} on {log}: {done.stderr}")
            return done.stdout

        run("fit", log, "--name", "m", "--family", family)
        result = json.loads(run("validate", "m", log, "--seeds", str(seeds), "--json"))
    card: Json = result["scorecard"]
    return card | {"lines": {line["name"]: line for line in card["lines"]}}


def cell(line: Json, key: str = "error") -> str:
    error = line.get(key)
    if error is None or line["verdict"] == "not_judged":
        return "–"
    if line["comparison"] == "relative":
        return f"{error:+.0%}" if abs(error) < 10 else f"×{error + 1:.0f}"
    sign = "+" if line["comparison"] == "difference" else ""
    return f"{error:{sign}.{3 if abs(error) < 1 else 1}f}"


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_log(name: str, cards: dict[str, Json]) -> None:
    """Best first. In each column, the least error of a family that copies nothing is bold."""
    errors = {
        family: [card["misfit"], *(abs(card["lines"][key].get("error", 0)) for key in COLUMNS)]
        for family, card in cards.items()}
    least = [min(column) for column in zip(*(errors[f] for f in cards if f != COPIES_THE_LOG))]
    for family in sorted(cards, key=lambda each: (each == COPIES_THE_LOG, errors[each][0])):
        card = cards[family]
        cells = [f"{card['misfit']:.2f}", *(cell(card["lines"][key]) for key in COLUMNS)]
        for column, text in enumerate(cells):
            if family != COPIES_THE_LOG and text != "–" and errors[family][column] == least[column]:
                cells[column] = f"**{text}**"
        print_row(name, family, *cells)
        name = ""
    print_row("", "*halves*", "", *(cell(card["lines"][key], "halves_error") for key in COLUMNS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="+")
    parser.add_argument("--jobcast", default="build/bin/jobcast")
    parser.add_argument("--family", action="append", help="only this one; may be repeated")
    parser.add_argument("--seeds", type=int, default=11)
    args = parser.parse_args()
    print_row("Log", "Family", "Misfit", *COLUMNS.values())
    print_row("---", "---", *["--:"] * (1 + len(COLUMNS)))
    for log in args.logs:
        cards = {family: score(args.jobcast, log, family, args.seeds)
                 for family in args.family or FAMILIES}
        print_log(pathlib.Path(log).name.split(".")[0], cards)


if __name__ == "__main__":
    main()
