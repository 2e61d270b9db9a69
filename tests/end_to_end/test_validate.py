"""`validate`, and the scorecards that `fit` prints."""

import subprocess
import sys

import pytest

from support.binaries import BIN, ROOT, TIMEOUT_S, environment


def lines_of(result):
    return {line["name"]: line for line in result["scorecard"]["lines"]}


def test_the_model_that_made_a_log_scores_better_than_another(jobcast, sample_log):
    own = jobcast.json("validate", "lublin99", sample_log, "--first-seed", 2)
    assert own == jobcast.json("validate", "lublin99", sample_log, "--first-seed", 2)
    assert own["scorecard"]["seeds"] == 11
    # Its jobs come in bursts, so 5,000 of them vary more than the tolerances allow for.
    assert {lines_of(own)[f"ks_{of}"]["verdict"] for of in ("size", "runtime", "gap")} <= {
        "good", "fair"}
    assert own["scorecard"]["misfit"] < jobcast.json(
        "validate", "jann97", sample_log)["scorecard"]["misfit"]
    other = jobcast.run("validate", "jann97", sample_log)
    assert "both are measured on the log's machine" in other.stderr
    (runtime,) = [line for line in other.stdout.splitlines() if "runtime KS" in line]
    assert runtime.endswith("poor")


def test_the_simulation_can_be_skipped_and_bad_seeds_are_misuse(jobcast, sample_log):
    lines = lines_of(jobcast.json("validate", "lublin99", sample_log, "--skip-simulation"))
    assert "load" in lines and "easy_dev" not in lines
    assert "seeds is 0" in jobcast.fails("validate", "lublin99", sample_log, "--seeds", 0, code=2)
    assert "nothing" in jobcast.fails("validate", "nothing", sample_log)


def test_auto_prints_its_ranking_and_three_lines_on_the_best(jobcast, sample_log):
    lines = jobcast("fit", sample_log, "--name", "m", "--family", "auto").splitlines()
    heading = next(place for place, line in enumerate(lines) if "misfit" in line)
    assert lines[heading + 1].split()[0] == jobcast.json("models", "show", "m")["family"]
    assert [line.split(":")[0] for line in lines[-3:]] == [
        "Distributions", "Correlations", "Load and arrivals"]


def test_kth_has_the_waits_that_another_simulator_gives(jobcast, traces):
    lines = lines_of(jobcast.json("validate", "lublin99", traces / "kth-sp2.swf.gz", "--seeds", 1))
    # The other counts jobs that are expected to end together in another order.
    assert lines["easy_wait_s"]["log_value"] == pytest.approx(6359.5, rel=1e-3)


def test_the_table_of_families_has_a_row_for_each(sample_log):
    table = subprocess.run(
        [sys.executable, ROOT / "tools/compare_families.py", sample_log, "--jobcast",
         BIN / "jobcast", "--seeds", "1", "--family", "markov", "--family", "lublin"],
        env=environment(), text=True, capture_output=True, check=True, timeout=TIMEOUT_S).stdout
    rows = [row.split(" | ") for row in table.splitlines()[2:]]
    assert [row[1] for row in rows] == ["lublin", "markov", "*halves*"]
    assert rows[0][2].startswith("**")
