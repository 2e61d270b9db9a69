"""From a log with recorded starts to a site, its answers and the causes of its waits."""

import os
import pathlib
import tomllib

import pytest

import jobcast as package

from support import example_site


@pytest.fixture(autouse=True)
def desk(jobcast, tmp_path, monkeypatch):
    """The example site's jobs, as they ran under a limit of 3 jobs a user."""
    monkeypatch.chdir(tmp_path)
    example_site.write(tmp_path)
    jobcast("site", "import", "slurm.conf", "-o", "real.toml")
    with open("real.toml", "a") as site:
        site.write('[[limits]]\nname = "cap"\nper = "user"\njobs = 3\n')
    jobcast("simulate", "jobs.sacct", "--until", "2024-02-01", "--site", "real.toml",
            "--keep-names", "-o", "starts.csv")


def test_the_file_has_the_limit_with_its_evidence_and_is_the_same_on_one_core(jobcast):
    printed = jobcast("site", "fit", "starts.csv", "-o", "site.toml")
    text = pathlib.Path("site.toml").read_text()
    assert any(limit.get("per") == "user" and limit.get("jobs") == 3
               for limit in tomllib.loads(text)["limits"])
    gpu = next(each for each in jobcast.json("site", "show", "site.toml")["partitions"]
               if each["name"] == "gpu")
    assert (gpu["nodes"], gpu["procs"], gpu["gpus"]) == (4, 128, 16)
    assert "# At most 3 running jobs a user: reached by " in text
    assert "the last third, unseen" in printed and "unexplained" in printed
    one_core = {min(os.sched_getaffinity(0))}
    assert jobcast("site", "fit", "starts.csv",
                   preexec_fn=lambda: os.sched_setaffinity(0, one_core)) == text


def test_one_flag_gives_the_answer_of_the_two_commands_and_of_python(daemon):
    jobcast = daemon.jobcast
    jobcast("site", "fit", "starts.csv", "-o", "site.toml")
    change = ("--nodes", "all=+0,+25%")
    two = jobcast.json("simulate", "starts.csv", "--site", "site.toml", *change)
    one = jobcast.json("simulate", "starts.csv", "--fit-site", *change)
    waits = [row["mean_wait_s"] for row in two["rows"]]
    assert [row["mean_wait_s"] for row in one["rows"]] == waits
    assert 0.8 < one["recorded"]["ratio"] < 1.25 and one["site_fit"]["findings"]
    with package.connect(daemon.address) as client:
        site = client.fit_site("starts.csv", output="again.toml")
        assert pathlib.Path("again.toml").read_text() == pathlib.Path("site.toml").read_text()
        for how in (dict(site=site), dict(fit_site=True)):
            answer = client.simulate("starts.csv", nodes="all=+0,+25%", **how).simulation
            assert [row.mean_wait_s for row in answer.rows] == waits


def test_a_stated_site_is_kept_and_never_replaced(jobcast):
    with open("real.toml", "a") as site:
        site.write("[priority]\nage_weight = 1000\nfair_share_weight = 4000\n")
    text = jobcast("site", "fit", "starts.csv", "--site", "real.toml", "--no-names")
    fitted = tomllib.loads(text)
    real = tomllib.loads(pathlib.Path("real.toml").read_text())
    for section in ("nodes", "partitions", "limits", "priority"):
        assert fitted[section] == real[section]
    assert "would replace" in jobcast.fails("site", "fit", "starts.csv", "--site", "real.toml",
                                            "-o", "real.toml", code=2)


def test_a_log_without_starts_is_refused_and_leaves_no_file(jobcast):
    assert "most of the log's jobs have none" in jobcast.fails("site", "fit", "jobs.sacct",
                                                               "-o", "site.toml")
    assert not os.path.exists("site.toml")
    assert "--fit-site needs a log" in jobcast.fails("simulate", "--model", "lublin99",
                                                     "--fit-site", code=2)


def test_a_job_that_the_fit_has_not_seen_runs_and_is_mentioned(jobcast):
    jobcast("site", "fit", "starts.csv", "-o", "site.toml")
    pathlib.Path("new.csv").write_text(
        "submit_time,runtime_s,size,nodes,user,queue\n"
        "1710000000,60,200,1,stranger,batch\n1710000100,60,1,1,stranger,elsewhere\n")
    answer = jobcast.json("simulate", "new.csv", "--site", "site.toml")
    assert answer["rows"][0]["jobs"] == 2
    warnings = " ".join(answer["warnings"])
    assert 'no partition "elsewhere"' in warnings and "larger than a fitted partition" in warnings


def test_describe_names_the_limit_and_no_user(jobcast):
    text = jobcast("describe", "starts.csv")
    assert 'double the limit "user-jobs"' in text and "Who waited" in text
    assert not any(user in text.split() for user in example_site.USERS)
    quick = jobcast.json("describe", "starts.csv", "--skip-simulation", "--site", "real.toml")
    assert not quick["waiting"].get("changes")
    assert "cap" in {cause.get("detail") for cause in quick["waiting"]["causes"]}


def test_validate_compares_the_waits_on_a_site(jobcast):
    jobcast("fit", "starts.csv", "--name", "birch", "--family", "resample")
    card = jobcast.json("validate", "birch", "starts.csv", "--site", "real.toml", "--seeds", "2")
    lines = {line["name"]: line for line in card["scorecard"]["lines"]}
    row = jobcast.json("simulate", "starts.csv", "--site", "real.toml")["rows"][0]
    assert lines["site_wait_s"]["log_value"] == pytest.approx(row["mean_wait_s"])
    assert lines["site_wait_s"]["model_value"] > 0 and not lines["site_wait_s"].get("in_misfit")


def test_masons_hosts_and_limit_are_read_from_its_pbs_records(jobcast, traces):
    result = jobcast.json("site", "fit", traces / "mason-pbs.tar.bz2")
    site, later = tomllib.loads(result["text"]), result["fit"]["later"]
    assert [(group["hosts"], group["cpus"]) for group in site["nodes"]] == [("c[1-18]", 32)]
    assert [limit["jobs"] for limit in site["limits"] if limit.get("per") == "user"] == [10]
    assert later["site"]["error"] < later["easy"]["error"] / 2


def write_changing_log():
    """Two queues have two hosts each, but in the last third one of them gets eight more."""
    rows = ["JobID|User|Partition|Submit|Start|ElapsedRaw|NCPUS|NNodes|NodeList"]
    free = {}
    for job in range(900):
        queue = "ab"[job % 2]
        hosts = [f"{queue}{host}" for host in range(10 if job >= 600 and queue == "a" else 2)]
        submit = 1_700_000_000 + 7200 * (job // 20) + job % 20
        host = min(hosts, key=lambda name: free.get(name, 0))
        start = max(submit, free.get(host, 0))
        runtime = 60 if queue == "b" else 1400 if job < 600 else 6000
        free[host] = start + runtime
        rows.append(f"{job + 1}|u{job % 3}|{queue}|{submit}|{start}|{runtime}|8|1|{host}")
    pathlib.Path("changing.sacct").write_text("\n".join(rows) + "\n")


def test_a_failed_test_reaches_every_answer_from_the_site(jobcast):
    failed = "on the later jobs the fit did worse than plain EASY"
    write_changing_log()
    later = jobcast.json("site", "fit", "changing.sacct", "-o", "site.toml")["fit"]["later"]
    errors = f"{later['site']['error']:.2f}, and {later['easy']['error']:.2f} under plain EASY"
    file = pathlib.Path("site.toml")  # A program that saves TOML again drops its comments.
    file.write_text("".join(line for line in file.open() if not line.startswith("#")))
    for how in (("--site", "site.toml"), ("--fit-site",)):
        answer = jobcast.json("simulate", "changing.sacct", *how, "--nodes", "a=+0,+1")
        assert sum(failed in warning for warning in answer["warnings"]) == 1
        assert errors in answer["held_out"] and "Do not rely on this" in answer["conclusion"]
    assert errors in " ".join(jobcast("simulate", "changing.sacct", "--site", "site.toml").split())
    for how in (("--site", "site.toml"), ()):
        waiting = jobcast.json("describe", "changing.sacct", *how)["waiting"]
        assert waiting["changes"] and any(failed in warning for warning in waiting["warnings"])


def test_a_passed_test_is_shown_without_a_warning(jobcast):
    jobcast("site", "fit", "starts.csv", "-o", "site.toml")
    answer = jobcast.json("simulate", "starts.csv", "--site", "site.toml")
    assert "last third" in answer["held_out"] and "Do not rely" not in answer["conclusion"]
    assert not jobcast.json("simulate", "starts.csv", "--site", "real.toml")["held_out"]
    waiting = jobcast.json("describe", "starts.csv")["waiting"]
    assert waiting["later"]["site"]["error"] < waiting["later"]["easy"]["error"]
    assert not any("EASY" in warning for warning in answer["warnings"] + waiting["warnings"])


def test_a_fit_says_when_its_hosts_are_less_than_the_machine(jobcast):
    write_changing_log()
    findings = jobcast.json("site", "fit", "changing.sacct", "--procs", 200)["fit"]["findings"]
    assert any("have 96 CPUs, but the log's machine has 200" in each for each in findings)
