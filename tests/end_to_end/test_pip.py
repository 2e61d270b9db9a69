"""pip builds the programs where it can, and elsewhere installs the client alone."""

import subprocess
import sys

import pytest

from support.binaries import BIN, BUILD, ROOT, environment

FIRST_JOBS = "import jobcast; print(len(list(jobcast.local().generate('lublin99', jobs=7))))"
NO_LIBRARIES = {"PKG_CONFIG": "/bin/false"}


def pip_install(site, *args, **env):
    return subprocess.run(
        [sys.executable, "-m", "pip", "--no-cache-dir", "install", "--no-deps", "--no-index",
         "--no-build-isolation", "--target", site, *args],
        env=environment(**env), capture_output=True, text=True, timeout=1800)


def first_jobs(site, path):
    return subprocess.run([sys.executable, "-c", FIRST_JOBS], capture_output=True, text=True,
                          env=environment(PYTHONPATH=str(site), PATH=str(path)), cwd="/")


def test_without_the_libraries_a_git_url_gives_the_typed_client(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    done = pip_install(tmp_path, f"git+{ROOT.as_uri()}", **NO_LIBRARIES)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "jobcast/py.typed").exists()
    assert (tmp_path / "jobcast/v1/stream_pb2.pyi").exists()
    assert not (tmp_path / "bin").exists()  # A command that cannot work would hide one that can.
    assert "./dev dist" in first_jobs(tmp_path, "/nonexistent").stderr
    assert first_jobs(tmp_path, BIN).stdout == "7\n"


def test_programs_that_are_asked_for_must_be_built(tmp_path):
    done = pip_install(tmp_path, ROOT, "--config-settings=programs=yes", **NO_LIBRARIES)
    assert done.returncode != 0 and "CMake Error" in done.stderr


def test_with_the_libraries_a_checkout_gives_the_programs_too(tmp_path):
    done = pip_install(tmp_path, ROOT, f"--config-settings=build-dir={BUILD}")
    assert done.returncode == 0, done.stderr
    assert first_jobs(tmp_path, "/nonexistent").stdout == "7\n"
    assert subprocess.check_output([tmp_path / "bin/jobcast", "--version"], text=True,
                                   env={"PYTHONPATH": str(tmp_path)}).startswith("jobcast ")
