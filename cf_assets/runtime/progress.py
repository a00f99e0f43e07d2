"""A sampler's progress, on standard error."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from cf_models.errors import ConvergenceWarning


@contextmanager
def sweep_progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a callback for sweeps done and planned. The caller reports a fit that hit its cap."""
    interval = 0.2 if sys.stderr.isatty() else 15
    bar = tqdm(desc=label, unit=" sweeps", delay=interval, mininterval=interval, maxinterval=60, leave=False)

    def advance(done: int, planned: int) -> None:
        bar.total = planned
        bar.update(done - bar.n)

    with bar, quiet_caps():
        yield advance


@contextmanager
def quiet_caps() -> Iterator[None]:
    """For runs that are short on purpose, or whose caller reports the cap itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield
