"""Released names that the product no longer uses, as the simplest code that serves their callers.

moved.toml leads their old import paths here.
"""

import warnings


def warn_retired(name: str, instead: str) -> None:
    """Call it from the retired function, so that the warning names its caller's line."""
    warnings.warn(f"{name} is retired. {instead}", DeprecationWarning, stacklevel=3)
