"""Ctrl-C ends a run with one line, wherever it falls."""

import os
import socket
import subprocess
import sys

import pytest

from tests.support import ROOT

# Each arranges for the process to get a real SIGINT at one moment.
PROGRAM = """
import os, signal, sys, threading
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
def soon(function, seconds):
    def interrupted(*arguments, **options):
        threading.Timer(seconds, os.kill, [os.getpid(), signal.SIGINT]).start()
        return function(*arguments, **options)
    return interrupted
{}
from cf_assets.cli import main
sys.exit(main())
"""
MOMENTS = {
    "while Dagster loads": """
once = soon(print, 0.1)
sys.addaudithook(lambda event, about: event == 'import' and about[0] == 'dagster' and once(end=''))""",
    "in a query": """
from cf_resources.storage import sql
sql.SqlTable.run = soon(lambda *_: sql.select('SELECT sum(hash(range)) FROM range(1e13::BIGINT)', {}), 0.3)""",
    "in a fit": """
from cf_models import components
components.fit_components = soon(components.fit_components, 1)""",
}


@pytest.mark.parametrize("moment", MOMENTS)
def test_it_prints_one_line_exits_130_and_posts_nothing(moment, cashflow, market_files):
    cashflow.configure(f"data = ['{market_files}']\n[model]\ntarget_ess = 1e9\nmax_sweeps = 10_000_000\n")
    arguments = ["run", "--select", "*components", "--home", cashflow.home.root]
    with socket.create_server(("127.0.0.1", 0)) as webhook:
        environment = os.environ | {"CASHFLOW_WEBHOOK_URL": f"http://127.0.0.1:{webhook.getsockname()[1]}"}
        command = [sys.executable, "-c", PROGRAM.format(MOMENTS[moment]), *arguments]

        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=300)

        webhook.setblocking(False)
        with pytest.raises(BlockingIOError):
            webhook.accept()
    said = [line for line in done.stderr.splitlines() if not line.endswith(" left")]
    assert (done.returncode, done.stdout, said) == (130, "", ["Interrupted. The published warehouse is whole."])
