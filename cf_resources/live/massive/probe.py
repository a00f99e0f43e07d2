"""Five requests that show whether a download from Massive would work."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice

from cf_resources.live.failures import SourceFailure
from cf_resources.live.massive.api import DAY_FIELDS, MassiveApi, Record, day_of, massive_client, plan_limit
from cf_resources.live.massive.closes import as_csv, price_failure, session_before
from cf_resources.live.massive.details import SHARES
from cf_resources.live.massive.lists import as_json, first_day
from cf_resources.live.probing import read_reply
from cf_resources.live.source import Pull

_SAMPLE = 20
# A reader would take the absence of some of these for blanks.
_FIELDS = {
    "tickers": ("ticker", "name", "cik", "type", "primary_exchange"),
    "dividends": (
        *("ticker", "cash_amount", "declaration_date", "ex_dividend_date", "pay_date", "frequency"),
        "distribution_type|dividend_type",
    ),
    "splits": ("ticker", "execution_date", "split_from", "split_to"),
    "details": (SHARES,),
}
_LONGEST_SILENCE = timedelta(30)


def probe(pull: Pull) -> str:
    settings = pull.settings.massive
    through = pull.downloads.watermark("through")
    is_held = through and pull.downloads.watermark("start") == str(first_day(pull))
    first = pull.today - timedelta(settings.revisit_days) if is_held else first_day(pull)
    with massive_client(pull) as http:
        api = MassiveApi(http, settings.url)
        listings = _read(pull, "tickers", api.tickers(True, _SAMPLE))
        events = {
            kind: _read(pull, kind, api.events(kind, field, first, _SAMPLE)) for kind, field in DAY_FIELDS.items()
        }
        begins = day_of(events["dividends"][0], DAY_FIELDS["dividends"]) or date.min
        if begins > first + _LONGEST_SILENCE:
            raise plan_limit(f"its dividends begin on {begins}, not on {first}")
        ticker = next((listing for listing in listings if listing.get("cik")), listings[0])["ticker"]
        _require_fields("details", [api.details(ticker, pull.today)])
        prices = f", and closes of {_priced_day(api, pull)}" if settings.prices else ""
    # If the source `edgar` is on, its own line speaks for the SEC.
    if settings.counted_by == "sec" and not pull.settings.edgar.enabled:
        _probe_the_sec(pull)
    return f"tickers, splits, a share count, and dividends from {begins}{prices}"


def _priced_day(api: MassiveApi, pull: Pull) -> date:
    # Not the latest session, which the free plan may still refuse.
    day = session_before(session_before(pull.today + timedelta(1)))
    try:
        if not (closes := api.closes(day)):
            raise SourceFailure("empty_reply", f"Massive has no closes for {day}")
        read_reply(pull, "closes.csv", as_csv(day, dict(islice(closes.items(), _SAMPLE))))
    except SourceFailure as failure:
        raise SourceFailure(
            failure.kind, f"dividends can be downloaded, but not prices: {price_failure(failure)}"
        ) from None
    return day


def _read(pull: Pull, kind: str, records: Iterator[Record]) -> list[Record]:
    sample = list(islice(records, _SAMPLE))
    _require_fields(kind, sample)
    read_reply(pull, f"{kind}.json", as_json(sample))
    return sample


def _require_fields(kind: str, records: list[Record]) -> None:
    seen = {field for record in records for field in record}
    if not seen:
        raise SourceFailure("empty_reply", f"Massive's {kind} came empty")
    if lacking := [names.partition("|")[0] for names in _FIELDS[kind] if not seen & set(names.split("|"))]:
        raise SourceFailure("unreadable", f"Massive's {kind} have no field `{lacking[0]}`, which may have been renamed")


def _probe_the_sec(pull: Pull) -> None:
    from cf_resources.live.edgar.probe import probe as probe_edgar

    probe_edgar(pull)
