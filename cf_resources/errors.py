"""Failures that users can act on. The command line prints these without a traceback."""


class CashflowError(Exception):
    """Base of every failure whose message names a cause and a remedy."""


class InputError(CashflowError):
    """A data file is missing, unreadable or unusable."""


class SettingsError(CashflowError):
    """cashflow.toml or a command-line option holds a wrong value."""


class HomeError(CashflowError):
    """The home folder is in no state for what was asked."""


class FileInUse(HomeError, PermissionError):
    """The system will not let a file be replaced or deleted, as Windows will not while it is open."""


class CheckFailed(CashflowError):
    """A table failed a blocking data check."""


class Unavailable(CashflowError):
    """The inputs do not allow a table. It is stored empty with this reason, and the run goes on."""
