"""A reply that replaces earlier rows can be short without being malformed."""

from cf_resources.live.failures import SourceFailure

IF_RIGHT = "If that is right, delete the source's folder under `downloads` in the home"
_FEW_ROWS = 10


def require_not_shrunk(name: str, held: int, received: int, most_lost: float = 0.1) -> None:
    """Vendors withdraw a few rows. To lose many is a fault, or a plan that no longer covers them."""
    if received < held - max(_FEW_ROWS, most_lost * held):
        raise SourceFailure(
            "cut_off" if received else "empty_reply",
            f"{name}: {received:,} rows came in place of the {held:,} that are held. {IF_RIGHT}",
        )
