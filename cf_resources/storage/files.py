"""Writes that a kill or a full disk cannot leave half done."""

import hashlib
import os
import stat
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cf_resources.errors import FileInUse

SCRATCH_PATTERN = ".*.partial*"
_SECONDS_FOR_READERS = 10  # long enough for a query or a virus scanner


@contextmanager
def replacing(target: Path, read_only: bool = False) -> Iterator[Path]:
    """Yield a scratch path beside `target`, and swap it in only if the block finishes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield scratch
        _flush(scratch, os.O_RDWR)  # Windows flushes only what is open for writing
        if read_only:
            scratch.chmod(0o444)
        _displace(target, lambda: scratch.replace(target))
        if os.name == "posix":  # Windows cannot open a folder
            _flush(target.parent, os.O_RDONLY)
    finally:
        remove(scratch)


def write_atomically(target: Path, content: str | bytes) -> None:
    with replacing(target) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def remove(path: Path) -> None:
    """Delete the file if it is there, even a read-only one."""
    _displace(path, lambda: path.unlink(missing_ok=True))


def discard(path: Path) -> None:
    """Delete a file that nothing points to. One that Windows keeps open is left, since it does no harm."""
    with suppress(PermissionError, FileNotFoundError):
        _while_writable(path, path.unlink)


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _displace(path: Path, action: Callable[[], object]) -> None:
    """Run what replaces or deletes `path`. Windows refuses either while the file is read-only or open."""
    try:
        action()
    except PermissionError:
        if not path.is_file():
            raise
        _insist(path, action)


def _insist(path: Path, action: Callable[[], object]) -> None:
    from tenacity import Retrying, retry_if_exception_type, stop_after_delay, wait_fixed

    retrying = Retrying(
        retry=retry_if_exception_type(PermissionError),
        stop=stop_after_delay(_SECONDS_FOR_READERS),
        wait=wait_fixed(0.2),
        reraise=True,
    )
    try:
        retrying(_while_writable, path, action)
    except PermissionError as error:
        raise FileInUse(
            f"{path} cannot be replaced or removed ({error.strerror}), and is left as it was. "
            "If another program has it open, close that and run again. Otherwise check its permissions."
        ) from None


def _while_writable(path: Path, action: Callable[[], object]) -> None:
    mode = path.stat().st_mode
    path.chmod(mode | stat.S_IWUSR)
    try:
        action()
    except OSError:
        path.chmod(mode)
        raise


def _flush(path: Path, access: int) -> None:
    descriptor = os.open(path, access)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
