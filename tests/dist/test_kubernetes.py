"""A real API server takes the manifests, strictly, where pods must be at the restricted level."""

import json
import secrets
import socket
import subprocess
import time

import pytest

from support.binaries import ROOT, run
from support.dist import TOOLS, running

MANIFESTS = ROOT / "deploy/kubernetes"


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


@pytest.fixture(scope="module")
def kubectl(tmp_path_factory):
    """The command, for a namespace that enforces the restricted level. There are no nodes."""
    folder = tmp_path_factory.mktemp("kubernetes")
    clients, peers, api = free_ports(3)
    store, peer = f"http://127.0.0.1:{clients}", f"http://127.0.0.1:{peers}"
    token = secrets.token_hex(16)
    (folder / "tokens").write_text(f"{token},admin,admin,system:masters\n")
    (folder / "config").touch()
    run(TOOLS / "openssl", "genrsa", "-out", folder / "key", 2048)
    command = (TOOLS / "kubectl", f"--kubeconfig={folder}/config", f"--cache-dir={folder}/cache",
               f"--server=https://127.0.0.1:{api}", f"--token={token}", "--namespace=lab",
               f"--certificate-authority={folder}/apiserver.crt", "--warnings-as-errors")
    with (
        (folder / "log").open("w") as log,
        running(TOOLS / "etcd", f"--data-dir={folder}/etcd", f"--listen-client-urls={store}",
                f"--advertise-client-urls={store}", f"--listen-peer-urls={peer}",
                f"--initial-advertise-peer-urls={peer}", f"--initial-cluster=default={peer}",
                stderr=log),
        running(TOOLS / "kube-apiserver", f"--etcd-servers={store}", f"--cert-dir={folder}",
                "--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", f"--secure-port={api}",
                "--endpoint-reconciler-type=none", f"--token-auth-file={folder}/tokens",
                "--service-cluster-ip-range=127.1.0.0/24", "--service-account-issuer=jobcast-test",
                f"--service-account-key-file={folder}/key",
                f"--service-account-signing-key-file={folder}/key", stderr=log),
    ):
        deadline = time.monotonic() + 120
        while subprocess.run([*command, "get", "--raw=/readyz"], capture_output=True).returncode:
            assert time.monotonic() < deadline, (folder / "log").read_text()[-3000:]
            time.sleep(0.5)
        run(*command, "create", "namespace", "lab")
        run(*command, "label", "namespace", "lab", "pod-security.kubernetes.io/enforce=restricted",
            "pod-security.kubernetes.io/warn=restricted")
        run(*command, "create", "serviceaccount", "default")
        yield command


def apply(kubectl, text, *flags):
    return run(*kubectl, "apply", "--validate=strict", "-f", "-", *flags, input=text)


@pytest.mark.parametrize("file, workload", [("jobcast.yaml", "statefulset/jobcast"),
                                            ("replicas.yaml", "deployment/jobcast-replicas")])
def test_a_manifest_and_its_pods_are_admitted(kubectl, file, workload):
    apply(kubectl, (MANIFESTS / file).read_text())
    # The level is enforced on pods, so this makes one as the controller would.
    spec = json.loads(run(*kubectl, "get", workload, "-o", "json"))["spec"]
    pod = spec["template"] | {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": file[:-5]}}
    for name in (claim["metadata"]["name"] for claim in spec.get("volumeClaimTemplates", [])):
        pod["spec"]["volumes"].append({"name": name, "persistentVolumeClaim": {"claimName": name}})
    assert "created" in apply(kubectl, json.dumps(pod))


@pytest.mark.parametrize("right, wrong, complaint", [
    ("readOnlyRootFilesystem", "readOnlyRootFileSystem", "unknown field"),
    ("runAsNonRoot: true", "runAsNonRoot: false", "restricted"),
])
def test_the_server_would_notice_a_mistake(kubectl, right, wrong, complaint):
    text = (MANIFESTS / "replicas.yaml").read_text().replace("jobcast-replicas", "mistaken")
    with pytest.raises(AssertionError, match=complaint):
        apply(kubectl, text.replace(right, wrong), "--dry-run=server")
