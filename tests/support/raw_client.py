"""A gRPC client made from the .proto files alone, which can also send what ours never would."""

import functools
import queue
import re
import subprocess
import tempfile
import time
import urllib.request

import grpc
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from support.binaries import ROOT, TIMEOUT_S

MIB = 1 << 20


@functools.cache
def _api():
    with tempfile.NamedTemporaryFile() as image:
        subprocess.run(["protoc", f"-I{ROOT / 'proto'}", "--include_imports", "-o", image.name,
                        *ROOT.glob("proto/jobcast/v1/*.proto")], check=True)
        files = descriptor_pb2.FileDescriptorSet.FromString(image.read()).file
    pool = descriptor_pool.DescriptorPool()
    for file in files:
        pool.Add(file)
    # protobuf 4.22 replaced the method by the function.
    class_of = getattr(message_factory, "GetMessageClass", None)
    return files, pool, class_of or message_factory.MessageFactory(pool).GetPrototype


@functools.cache
def methods():
    """Each RPC's name, with its path and its descriptor."""
    return {method.name: (f"/{file.package}.{service.name}/{method.name}", method)
            for file in _api()[0] for service in file.service for method in service.method}


def message(name):
    _, pool, class_of = _api()
    return class_of(pool.FindMessageTypeByName(name.lstrip(".")))


class RawClient:
    """client.Predict(model=...) makes a request of keywords; client.Fit(requests) takes dicts."""

    def __init__(self, address, token=None, credentials=None):
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
                   # Otherwise the client buffers megabytes before it holds a stream back.
                   ("grpc.http2.bdp_probe", 0)]
        self.channel = (grpc.secure_channel(address, credentials, options) if credentials
                        else grpc.insecure_channel(address, options))
        self.metadata = [] if token is None else [("authorization", f"Bearer {token}")]

    def __getattr__(self, name):
        path, method = methods()[name]
        kind = "_".join("stream" if streams else "unary"
                        for streams in (method.client_streaming, method.server_streaming))
        request = message(method.input_type)

        def encode(fields):
            return fields if isinstance(fields, bytes) else request(**fields).SerializeToString()

        stub = getattr(self.channel, kind)(path, encode, message(method.output_type).FromString)

        def call(requests=(), timeout=TIMEOUT_S, **fields):
            return stub(iter(requests) if method.client_streaming else fields, timeout=timeout,
                        metadata=self.metadata)
        return call

    def fit(self, log, name, family="markov"):
        return list(self.Fit(upload(log, name=name, family=family)))[-1].result.model

    def export(self, model):
        return b"".join(reply.data for reply in self.ExportModel(model=model))

    def import_(self, file, name):
        return self.ImportModel({"name": name, "data": file[at:at + MIB]}
                                for at in range(0, len(file) + 1, MIB)).model

    def stored(self):
        """The digest of each stored version, by its label."""
        page = self.ListModels(all_versions=True, page_size=1000)
        assert not page.next_page_token
        return {f"{model.name}@{model.version}": model.digest for model in page.models
                if model.HasField("create_time") or not model.family}


def upload(log, **spec):
    """The requests that send `log` whole."""
    chunks = [{"chunk": {"data": log[at:at + MIB]}} for at in range(0, len(log), MIB)]
    return [{"spec": spec}, *chunks, {"chunk": {"last": True}}]


class Requests:
    """A stream of requests that stays open until it is closed."""

    def __init__(self, *first):
        self._queue = queue.SimpleQueue()
        self.send(*first)

    def send(self, *requests):
        for request in requests:
            self._queue.put(request)

    def close(self):
        self._queue.put(None)

    def __iter__(self):
        return iter(self._queue.get, None)


def outcome(call):
    """The name of the status with which call() ends, and its message."""
    try:
        result = call()
        if isinstance(result, grpc.Call):
            for _ in result:
                pass
    except grpc.RpcError as error:
        return error.code().name, error.details()
    return "OK", ""


def refused(call, code, text=""):
    ended, details = outcome(call)
    assert ended == code and text in details, (ended, details)


def eventually(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            pytest.fail(f"still not true after {timeout_s} s")
        time.sleep(0.02)


def metrics(daemon):
    """The samples of a daemon that was started with --metrics-listen, by name and labels."""
    if not hasattr(daemon, "metrics_address"):
        daemon.metrics_address = daemon.process.stdout.readline().split()[-1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://{daemon.metrics_address}/metrics") as page:
        lines = page.read().decode().splitlines()
    return {name: float(value) for name, value in
            (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))}


def memory_mb(daemon, field="VmRSS"):
    """VmRSS is the resident memory now, and VmHWM its peak."""
    with open(f"/proc/{daemon.process.pid}/status") as status:
        return int(re.search(field + r":\s*(\d+)", status.read())[1]) * 1024 / 1e6
