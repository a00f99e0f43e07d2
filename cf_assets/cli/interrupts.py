"""Ends a run on Ctrl-C with one line, wherever it is. That is as safe as a kill, which loses nothing.

An exception cannot do it: Dagster and DuckDB each turn it into an error of their own, and a fit's threads go on.
"""

import os
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

INTERRUPTED = "Interrupted. The published warehouse is whole."
INTERRUPTED_STATUS = 130
# Time for Dagster to note the run's end. If it does not, the next run does.
_SECONDS_TO_UNWIND = 2
_BLOCK_ENDED = b"\0"
# Set unless another program calls `main`, whose process is not ours to end.
OWNS_PROCESS = Event()


@contextmanager
def ending_on_interrupt() -> Iterator[None]:
    if not OWNS_PROCESS.is_set():
        yield
        return
    # Python writes each signal's number here, whichever handler a library has put in place.
    signals, sender = socket.socketpair()
    sender.setblocking(False)
    watcher = Thread(target=_watch, args=[signals], daemon=True)
    watcher.start()
    earlier = signal.set_wakeup_fd(sender.fileno())
    with signals, sender:
        try:
            yield
        finally:
            signal.set_wakeup_fd(earlier)
            sender.send(_BLOCK_ENDED)
            watcher.join()


def _watch(signals: socket.socket) -> None:
    while (received := signals.recv(1)) != bytes([signal.SIGINT]):
        if received == _BLOCK_ENDED:
            return
    try:
        terminal = os.dup(2)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        clear_line = "\r\x1b[K" if os.isatty(terminal) else ""
        os.write(terminal, f"{clear_line}{INTERRUPTED}\n".encode())
        signals.settimeout(_SECONDS_TO_UNWIND)
        with suppress(TimeoutError):
            signals.recv(1)  # the block's end, or a second Ctrl-C
    finally:
        os._exit(INTERRUPTED_STATUS)
