"""A private daemon, for as long as its client is open."""

import importlib.util
import os
import pathlib
import secrets
import shutil
import subprocess
import tempfile
import weakref

from jobcast._client import Client
from jobcast._connection import Connection, Error, Path, refuse_after_fork


# Waits for its input to close, which the system sees to however Python ends.
_WATCHDOG = 'read -r _; kill "$1"; while kill -0 "$1"; do sleep 1; done; rm -rf "$2"'


def _stop(processes: list[subprocess.Popen[str]], folder: pathlib.Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked worker must not stop its parent's daemon.
        for process in processes:
            process.terminate()
            process.communicate()
        shutil.rmtree(folder, ignore_errors=True)


class _LocalClient(Client):
    def __init__(self, jobcastd: str, data_dir: Path | None) -> None:
        refuse_after_fork()
        folder = pathlib.Path(tempfile.mkdtemp(prefix="jobcast-"))
        token = secrets.token_hex(32)  # Other users of this machine can reach the port too.
        (folder / "tokens").touch(mode=0o600)
        (folder / "tokens").write_text(f"write {token}\n")
        with (folder / "log").open("w") as log:
            daemon = subprocess.Popen(
                [
                    jobcastd,
                    "--listen",
                    "127.0.0.1:0",
                    "--log-level",
                    "warning",
                    "--data-dir",
                    os.path.expanduser(data_dir or folder / "data"),
                    "--token-file",
                    folder / "tokens",
                ],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                start_new_session=True,
            )  # So that Ctrl-C in a notebook spares it.
        watchdog = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG, "jobcast-watchdog", str(daemon.pid), folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            text=True,
            start_new_session=True,
        )
        processes = [watchdog, daemon]
        ready = daemon.stdout.readline() if daemon.stdout else ""
        if not ready.startswith("listening on "):
            reason = (folder / "log").read_text().strip()
            _stop(processes, folder, os.getpid())
            raise Error("UNAVAILABLE", reason or "jobcastd did not start")
        connection = Connection(ready.split()[-1], token, False, None, None, None, False)
        # A stream may outlive its client, so the daemon lives as long as the connection.
        self._stop = weakref.finalize(connection, _stop, processes, folder, os.getpid())
        super().__init__(connection)

    def close(self) -> None:
        super().close()
        self._stop()


def _find_daemon() -> str:
    programs = importlib.util.find_spec("_jobcast_programs")
    if programs is not None and programs.origin is not None:
        return os.path.join(os.path.dirname(programs.origin), "bin", "jobcastd")
    if (on_path := shutil.which("jobcastd")) is not None:
        return on_path
    raise FileNotFoundError(
        "jobcastd was not found: only the client is installed here, and there is none on PATH. "
        "On Linux, `./dev dist` in a checkout makes a wheel that holds it, and needs no root: then "
        "`pip install --force-reinstall --no-deps build/dist/*.whl`. Or put the bin folder of the "
        "tarball or of a build on PATH, pass jobcastd=, or use jobcast.connect() with a server."
    )


def local(data_dir: Path | None = None, *, jobcastd: Path | None = None) -> Client:
    """Starts a private daemon. It stops when the client is closed or Python ends, even by a kill.

    Its models are kept in `data_dir`, or else thrown away. `jobcastd` is by default the one that
    was installed with this package, or else the one on PATH.
    """
    program = shutil.which(jobcastd) if jobcastd else _find_daemon()
    if program is None:
        raise FileNotFoundError(f"{jobcastd} was not found, or is not a program")
    return _LocalClient(os.fspath(program), data_dir)
