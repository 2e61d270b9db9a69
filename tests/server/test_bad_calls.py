"""Bad input gets the right status and a clear message, stores nothing, and stops nothing."""

import gzip
import hashlib
import math
import random

import pytest

from support.raw_client import MIB, RawClient, Requests, message, refused, upload


@pytest.fixture
def client(daemon):
    client = RawClient(daemon.address)
    yield client
    assert client.stored() == {}
    assert daemon.stop() == 0


def test_bad_logs(client, sample_log):
    log = sample_log.read_bytes()
    few = b"".join(log.splitlines(keepends=True)[:30])
    for bad, text in [(b"", "empty"), (random.Random(1).randbytes(5000), "the log"),
                      (few, "at least 50"), (gzip.compress(log)[:-500], "the log")]:
        refused(lambda: client.fit(bad, "m"), "INVALID_ARGUMENT", text)


def test_bad_uploads(client, sample_log):
    spec, *chunks, last = upload(sample_log.read_bytes(), name="m", family="markov")
    for requests, text in [
        ([], "must hold the spec"),
        ([*chunks, last], "must hold the spec"),
        ([spec], "cut off after 0 bytes"),
        ([spec, *chunks], "cut off"),
        ([spec, spec], "must hold a chunk"),
        ([spec, {"chunk": {"data": b" " * (MIB + 1)}}], "the most is 1 MiB"),
    ]:
        refused(lambda: client.Fit(requests), "INVALID_ARGUMENT", text)


def test_a_bad_spec_is_refused_before_the_upload(client):
    for spec, code, text in [
        ({"name": "a/b"}, "INVALID_ARGUMENT", '"a/b"'),
        ({"name": "lublin99"}, "FAILED_PRECONDITION", "built in"),
        ({"name": "m", "family": "marcov"}, "INVALID_ARGUMENT", "markov"),
        ({"name": "m", "options": {"x" * 50_000: "1"}}, "INVALID_ARGUMENT", "xxx"),
    ]:
        requests = Requests({"spec": spec})
        refused(lambda: client.Fit(requests), code, text)
        requests.close()


def test_an_upload_may_be_cut_into_chunks_and_files_anywhere(client, sample_log):
    def convert(*chunks):
        requests = [{"spec": {"format": "csv"}}, *({"chunk": chunk} for chunk in chunks)]
        return b"".join(reply.data for reply in client.Convert(requests))

    lines = sample_log.read_bytes().splitlines(keepends=True)
    head = b"".join(line for line in lines if line.startswith(b";"))
    first, second = b"".join(lines[:100]), b"".join(lines[100:200])
    whole = convert({"data": first + second, "last": True})
    assert whole == convert({"file_name": "a"}, {}, {"data": first[:7]}, {"data": first[7:]},
                            {"file_name": "b", "data": head + second, "last": True})


def test_unknown_things(client):
    job = {"size": 1}
    refused(lambda: client.Generate(model="kth"), "NOT_FOUND", '"kth"')
    refused(lambda: client.Predict(model="lublin99@2", last_job=job), "NOT_FOUND", "no version 2")
    refused(lambda: client.Predict(tracker="t", last_job=job), "NOT_FOUND", 'tracker "t"')
    refused(lambda: client.DeleteModel(model="kth"), "NOT_FOUND")
    refused(lambda: client.DeleteTracker(tracker="t"), "NOT_FOUND")
    refused(lambda: client.Watch([{"model": "kth", "tracker": "t"}]), "NOT_FOUND", '"kth"')
    refused(lambda: client.Validate([{"spec": {"model": "kth"}}]), "NOT_FOUND")


def test_bad_values(client):
    refused(lambda: client.Predict(model="lublin99", last_job={"size": 0}), "INVALID_ARGUMENT",
            "size")
    refused(lambda: client.Generate(model="lublin99", options={"load": math.nan}),
            "INVALID_ARGUMENT", "load")
    refused(lambda: client.Generate(resume_token=b"rubbish"), "INVALID_ARGUMENT", "token")
    refused(lambda: client.ListModels(page_token="?"), "INVALID_ARGUMENT", "page_token")


def test_bad_model_files(client):
    good = client.export("lublin99")
    title, _, body = good.partition(b"\n")

    def changed(change):
        file = message("jobcast.v1.ModelFile").FromString(body)
        model = message("jobcast.v1.StoredModel").FromString(file.model)
        change(model)
        file.model = model.SerializeToString()
        file.digest = hashlib.sha256(file.model).hexdigest()
        return title + b"\n" + file.SerializeToString()

    for bad, code, text in [
        (b"", "INVALID_ARGUMENT", ""),
        (good[:-70], "INVALID_ARGUMENT", ""),
        (changed(lambda model: setattr(model.log, "load", math.nan)), "INVALID_ARGUMENT", "load"),
        (changed(lambda model: setattr(model, "format_version", 99)), "FAILED_PRECONDITION", "99"),
    ]:
        refused(lambda: client.import_(bad, "m"), code, text)
