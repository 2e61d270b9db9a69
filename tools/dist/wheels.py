"""Makes the client's wheel, and adds the programs to it."""

import base64
import hashlib
import os
import pathlib
import re
import shutil
import stat
import tempfile
import zipfile

from setuptools import build_meta

PROGRAMS = ("jobcast", "jobcastd")
# Apart from the client's package, so that a command starts without importing gRPC and NumPy.
PACKAGE = "_jobcast_programs"


def client_wheel(root: pathlib.Path, out: pathlib.Path) -> pathlib.Path:
    """Built from a copy, since setuptools would also pack what its earlier builds left behind."""
    before = os.getcwd()
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(root / "client/python/jobcast", f"{copy}/client/python/jobcast")
        for name in ("pyproject.toml", "LICENSE"):
            shutil.copy(root / name, copy)
        os.chdir(copy)
        try:
            return out / str(build_meta.build_wheel(str(out)))
        finally:
            os.chdir(before)


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f'"{name}",sha256={digest},{len(content)}\n'


def with_programs(client: pathlib.Path, prefix: pathlib.Path, platform: str) -> pathlib.Path:
    """Replaces `client` by a wheel for `platform` that also holds every file below `prefix`."""
    files = {f"{PACKAGE}/{path.relative_to(prefix)}": path.read_bytes()
             for path in sorted(prefix.rglob("*")) if path.is_file()}
    files[f"{PACKAGE}/__init__.py"] = pathlib.Path(__file__).with_name("launcher.py").read_bytes()
    with zipfile.ZipFile(client) as archive:
        files |= {name: archive.read(name) for name in archive.namelist()}
    client.unlink()

    (record,) = (name for name in files if name.endswith(".dist-info/RECORD"))
    info = record.removesuffix("/RECORD")
    commands = "".join(f"{name} = {PACKAGE}:{name}\n" for name in PROGRAMS)
    files[f"{info}/entry_points.txt"] = f"[console_scripts]\n{commands}".encode()
    description = re.sub(rb"(?m)^Tag: .*", f"Tag: py3-none-{platform}".encode(),
                         files[f"{info}/WHEEL"])
    files[f"{info}/WHEEL"] = description.replace(b"Purelib: true", b"Purelib: false")
    del files[record]
    files[record] = ("".join(map(record_line, files, files.values())) + f"{record},,\n").encode()

    wheel = client.with_name(client.name.replace("-any.whl", f"-{platform}.whl"))
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            mode = 0o755 if name.startswith(f"{PACKAGE}/bin/") else 0o644
            entry.external_attr = (stat.S_IFREG | mode) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel
