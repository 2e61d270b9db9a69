"""The container, built by buildah from the project's root, on a Debian 12 from mmdebstrap."""

import json
import os
import shutil
import subprocess

import pytest

from support.binaries import ROOT, run, swf_jobs
from support.dist import TOOLS, needs, serving

pytestmark = needs("buildah", "mmdebstrap", root=True)
USER = 10001


@pytest.fixture(scope="module")
def buildah(tmp_path_factory):
    """The command, with a store of its own that holds the image `jobcast`."""
    folder = tmp_path_factory.mktemp("buildah")
    command = ("env", "BUILDAH_ISOLATION=chroot", "buildah", "--storage-driver=vfs",
               f"--root={folder}/store", f"--runroot={folder}/run")
    run("mmdebstrap", "--variant=apt", "bookworm", folder / "base.tar")
    base = run(*command, "from", "scratch").strip()
    run(*command, "add", base, folder / "base.tar", "/")
    run(*command, "commit", "--rm", base, "base")
    run(*command, "bud", "--format=docker", "--pull=false", "--build-arg=BASE=localhost/base",
        "-f", "deploy/Dockerfile", "-t", "jobcast", ".", cwd=ROOT)
    yield command
    shutil.rmtree(folder)


def test_it_serves_fits_streams_and_predictions_over_tls_as_its_own_user(buildah, unpacked,
                                                                         sample_log, tmp_path):
    config = json.loads(run(*buildah, "inspect", "jobcast"))["Docker"]["config"]
    lab = tmp_path / "lab"
    lab.mkdir()
    os.chown(lab, USER, USER)
    container = run(*buildah, "from", "--pull=false", "jobcast").strip()
    inside = (*buildah, "run", "--cap-drop=all", f"--volume={lab}:/etc/jobcast", container, "--")
    assert run(*inside, "id", "-u") == f"{USER}\n"
    assert "Europe" in run(*inside, "ls", "/usr/share/zoneinfo")
    run(*inside, "jobcast", "credentials", "/etc/jobcast", "--host", "localhost")

    daemon = [word.replace("0.0.0.0:7811", "127.0.0.1:0") for word in config["Cmd"]]
    with serving(*inside, *daemon) as at:
        client = (unpacked / "bin/jobcast", "--server", at, "--tls-ca", lab / "ca.crt")
        with pytest.raises(AssertionError, match="token"):
            run(*client, "models", "list")
        client += ("--token-file", lab / "write.token")
        run(*client, "fit", sample_log, "--name", "site", "--timezone", "Asia/Tokyo")
        assert len(swf_jobs(run(*client, "generate", "site", "--jobs", 1000))) == 1000
        assert json.loads(run(*client, "predict", "site", "--size", 4, "--runtime", 60, "--json"))
        _, *check = config["Healthcheck"]["Test"]
        assert run(*inside, "env", f"JOBCAST_SERVER={at}", *check) == "serving\n"
    assert run(*inside, "sh", "-ec", "sqlite3 :memory: 'SELECT 6 * 7' | cat") == "42\n"


def test_apptainer_runs_it_on_the_users_own_files(buildah, unpacked, sample_log, tmp_path):
    env = {"PATH": f"{TOOLS}:/usr/bin:/bin", "HOME": str(tmp_path),
           "APPTAINER_CACHEDIR": str(tmp_path / "cache")}
    run(*buildah, "push", "jobcast", f"docker-archive:{tmp_path}/jobcast.tar")
    run("apptainer", "build", "jobcast.sif", "docker-archive:jobcast.tar", cwd=tmp_path, env=env)
    ordinary_user = ("unshare", "--map-user=nobody", "--map-group=nogroup")
    if subprocess.run([*ordinary_user, "unshare", "--map-root-user", "--mount", "true"]).returncode:
        pytest.skip("Apptainer needs user namespaces to run the image that it built")
    shutil.copy(sample_log, tmp_path / "jobs.swf")

    def jobcast(*args):
        return run(*ordinary_user, "apptainer", "exec", "--userns", "--unsquash", "--env",
                   f"JOBCAST_SERVER=,JOBCAST_TLS_CA=,JOBCAST_DATA_DIR={tmp_path}/data",
                   "jobcast.sif", "jobcast", *args, cwd=tmp_path, env=env)

    jobcast("fit", "jobs.swf", "--name", "site")
    stream = ("generate", "site", "--jobs", 1000, "--seed", 1)
    outside = (unpacked / "bin/jobcast", "--data-dir", tmp_path / "data")
    assert jobcast(*stream) == run(*outside, *stream)
