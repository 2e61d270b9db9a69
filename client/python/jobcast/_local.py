"""A private daemon, for as long as its client is open."""

import os
import pathlib
import secrets
import shutil
import subprocess
import tempfile
import weakref

from jobcast._client import Client
from jobcast._connection import Connection, Error, Path


def _stop(daemon: subprocess.Popen[str], folder: pathlib.Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked worker must not stop its parent's daemon.
        daemon.terminate()
        daemon.communicate()
        shutil.rmtree(folder, ignore_errors=True)


class _LocalClient(Client):
    def __init__(self, jobcastd: str, data_dir: Path | None) -> None:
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
        ready = daemon.stdout.readline() if daemon.stdout else ""
        if not ready.startswith("listening on "):
            reason = (folder / "log").read_text().strip()
            _stop(daemon, folder, os.getpid())
            raise Error("UNAVAILABLE", reason or "jobcastd did not start")
        connection = Connection(ready.split()[-1], token, False, None, None, None, False)
        # A stream may outlive its client, so the daemon lives as long as the connection.
        self._stop = weakref.finalize(connection, _stop, daemon, folder, os.getpid())
        super().__init__(connection)

    def close(self) -> None:
        super().close()
        self._stop()


def local(data_dir: Path | None = None, *, jobcastd: Path | None = None) -> Client:
    """Starts a private daemon, which stops when the client is closed or Python exits.

    Its models are kept in `data_dir`, or else thrown away. `jobcastd` is looked for on PATH.
    """
    program = shutil.which(jobcastd or "jobcastd")
    if program is None:
        raise FileNotFoundError(
            f"{jobcastd or 'jobcastd'} was not found: install the jobcast "
            "package, add build/bin to PATH, or pass jobcastd="
        )
    return _LocalClient(os.fspath(program), data_dir)
