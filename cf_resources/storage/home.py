"""The home folder: where settings, stored tables, the warehouse and the report live."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from cf_resources.bundled import bundled
from cf_resources.errors import HomeError
from cf_resources.storage.files import write_atomically

POSTGRES_VARIABLE = "CASHFLOW_POSTGRES_URL"
_POSTGRES_SCHEME = "postgresql+psycopg2://"
_POSTGRES_STORAGE = f"""
storage:
  postgres:
    postgres_url:
      env: {POSTGRES_VARIABLE}
"""


def uses_postgres() -> bool:
    """Whether Dagster's state is kept in PostgreSQL rather than in the home."""
    url = os.environ.get(POSTGRES_VARIABLE)
    if url and not url.startswith(_POSTGRES_SCHEME):
        raise HomeError(f"${POSTGRES_VARIABLE} must start with {_POSTGRES_SCHEME}. Correct it, or unset it.")
    if url and not (find_spec("dagster_postgres") and find_spec("dagster_dask")):
        raise HomeError(f"${POSTGRES_VARIABLE} is set. Install cashflow with its [cluster] extra, or unset it.")
    return bool(url)


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def locate(cls, given: str | Path | None = None) -> "Home":
        """The folder given, else `$CASHFLOW_HOME`, else `./cashflow-home`."""
        root = Path(given or os.environ.get("CASHFLOW_HOME") or "cashflow-home").expanduser().resolve()
        if root.exists() and not root.is_dir():
            raise HomeError(f"The home {root} is a file. Give --home a folder.")
        return cls(root)

    @property
    def settings_file(self) -> Path:
        return self.root / "cashflow.toml"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def report(self) -> Path:
        return self.root / "report" / "index.html"

    @property
    def data_docs(self) -> Path:
        return self.root / "data_docs" / "index.html"

    @property
    def tables(self) -> Path:
        return self.root / "tables"

    @property
    def store(self) -> Path:
        return self.root / "store"

    @property
    def cache(self) -> Path:
        return self.root / "cache"

    @property
    def demo(self) -> Path:
        return self.root / "demo"

    @property
    def baskets(self) -> Path:
        return self.root / "baskets"

    @property
    def what_ifs(self) -> Path:
        return self.root / "what-ifs"

    def label(self, path: Path) -> str:
        """A path as tables name it: relative to the home if it lies inside."""
        return str(path.relative_to(self.root) if path.is_relative_to(self.root) else path)

    def dagster_home(self) -> Path:
        """Dagster's folder, with the `dagster.yaml` that it reads only from there."""
        folder, storage = ("dagster-postgres", _POSTGRES_STORAGE) if uses_postgres() else ("dagster", "")
        config = self.root / folder / "dagster.yaml"
        if not config.exists():
            write_atomically(config, bundled("dagster.yaml").read_text(encoding="utf-8") + storage)
        return config.parent

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Wait for the right to write. The operating system releases it if the holder is killed."""
        from filelock import FileLock, Timeout

        self.root.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.root / "run.lock", thread_local=False)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            print(f"Waiting for another run on {self.root} to finish.", file=sys.stderr)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()
