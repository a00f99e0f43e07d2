"""Start the Dagster UI and its daemon on this machine's loopback address."""

import argparse
import os
import signal
import socket
import subprocess
import sys
import time
from importlib.metadata import entry_points

from cf_assets.runtime import CODE_LOCATION
from cf_resources.errors import CashflowError
from cf_resources.storage.home import Home

_HOST = "127.0.0.1"
_CODE = (
    "--module-name",
    CODE_LOCATION,
    "--log-level",
    "warning",
    "--code-server-log-level",
    "warning",
)
_GRACE_SECONDS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=3000, help="default: 3000")


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_assets.history.instance import open_instance
    from cf_resources.settings import load_settings

    load_settings(home)
    _require_free(options.port)
    with open_instance(home):  # created here, or the two processes would race to do it
        pass
    environment = os.environ | {"CASHFLOW_HOME": str(home.root), "DAGSTER_HOME": str(home.dagster_home())}
    environment.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")  # also where Dagster misses its dagster.yaml
    commands = (
        (*_script("dagster-webserver"), "--host", _HOST, "--port", str(options.port)),
        (*_script("dagster-daemon"), "run"),
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    processes = [
        subprocess.Popen(
            [*command, *_CODE],
            env=environment,
            cwd=home.dagster_home(),
            stdout=sys.stderr,
        )
        for command in commands
    ]
    print(f"Dagster is starting on http://{_HOST}:{options.port} for {home.root}. Ctrl-C stops it.", flush=True)
    try:
        while all(process.poll() is None for process in processes):
            time.sleep(0.5)
        raise CashflowError("The Dagster UI or its daemon stopped. The lines above say why.")
    except KeyboardInterrupt:
        pass
    finally:
        _stop(processes)


def _script(name: str) -> tuple[str, ...]:
    """A console script of this environment, which need not be on the PATH."""
    (script,) = entry_points(group="console_scripts", name=name)
    return sys.executable, "-c", f"from {script.module} import {script.attr} as main; main()"


def _require_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise CashflowError(f"Port {port} cannot be used: {error}. Choose another with --port.") from None


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
