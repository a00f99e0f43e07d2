"""A real PostgreSQL server on loopback, for as long as a block lasts.

with postgres_server() as server:       # skips the test where PostgreSQL is not installed
    with server.connect() as connection:
        connection.execute("CREATE DATABASE dagster")
    url = server.url("dagster", "postgresql+psycopg2")
"""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest
import tenacity

from tests.support import free_port

_SETTINGS = {"listen_addresses": "127.0.0.1", "unix_socket_directories": "", "fsync": "off", "shared_buffers": "32MB"}


@dataclass(frozen=True)
class Postgres:
    port: int
    log: Path
    host: str = "127.0.0.1"
    user: str = "tester"  # a superuser
    password: str = "only-for-tests"

    def connect(self, database="postgres"):
        return psycopg.connect(self.url(database), autocommit=True, connect_timeout=30)

    def url(self, database="postgres", scheme="postgresql"):
        return f"{scheme}://{self.user}:{self.password}@{self.host}:{self.port}/{database}"


@contextmanager
def postgres_server():
    programs = _programs()
    # Not under pytest's temporary folder, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="postgres-") as name:
        folder = Path(name)
        server = Postgres(free_port(), folder / "log")
        (folder / "password").write_text(server.password)
        account = {"cwd": folder, **_unprivileged_owner(folder, folder / "password")}
        login = [f"--username={server.user}", "--pwfile=password", "--auth=scram-sha-256"]
        initdb = [programs / "initdb", "data", *login, "--no-sync", "--no-locale", "--encoding=UTF8"]
        made = subprocess.run(initdb, capture_output=True, text=True, **account)
        assert made.returncode == 0, made.stderr
        options = [f"--{name}={value}" for name, value in (_SETTINGS | {"port": server.port}).items()]
        with server.log.open("w") as log:
            process = subprocess.Popen([programs / "postgres", "-D", "data", *options], stderr=log, **account)
        try:
            _wait_until_ready(server, process)
            yield server
        finally:
            process.send_signal(signal.SIGINT)  # SIGTERM would wait for every client to leave
            process.wait(60)


def _programs():
    """Debian keeps the server's programs off the PATH."""
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = shutil.which("initdb") or (installed[-1] if installed else None)
    if initdb is None:
        pytest.skip("PostgreSQL's server is not installed")
    return Path(initdb).resolve().parent


def _unprivileged_owner(*paths):
    """PostgreSQL refuses to run as root. Returns the arguments that start a process as the paths' owner."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    for path in paths:
        os.chown(path, nobody.pw_uid, nobody.pw_gid)
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


@tenacity.retry(
    retry=tenacity.retry_if_exception_type(psycopg.OperationalError),
    wait=tenacity.wait_fixed(0.1),
    stop=tenacity.stop_after_delay(60),
    reraise=True,
)
def _wait_until_ready(server, process):
    assert process.poll() is None, server.log.read_text()
    server.connect().close()
