"""Settings for WRDS, the daily feed and public series."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from cf_resources.settings.live import Address, BackfillSettings, LiveSettings, PublicSettings
from cf_resources.settings.section import Section

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]


class WrdsSettings(LiveSettings):
    # Your user name; if empty, $WRDS_USERNAME. The password comes from $WRDS_PASSWORD or ~/.pgpass.
    user: str = ""
    # Add "ibes" for dividend surprises, and "compustat" for the momentum portfolios.
    datasets: list[Literal["crsp", "indexes", "ibes", "compustat"]] = Field(default=["crsp", "indexes"], min_length=1)
    # The legacy format is frozen at the end of 2024.
    crsp_format: Literal["ciz", "legacy"] = "ciz"
    # For another product of CRSP, such as the quarterly "crsp_q_stock".
    crsp_schema: str = Field(default="crsp", pattern=r"^[a-z_][a-z0-9_]*$")
    # The first year of stock data. The index starts a year later.
    first_year: int = Field(default=1972, ge=1925, le=2099)
    # Days after which old years are searched for corrections, although no new release shows.
    recheck_days: int = Field(default=7, ge=0)
    # The server.
    host: str = Field(default="wrds-pgdata.wharton.upenn.edu", min_length=1)
    # Its port.
    port: int = Field(default=9737, ge=1, le=65_535)
    # Its database.
    database: str = "wrds"
    # How the connection is encrypted, in PostgreSQL's terms.
    sslmode: Literal["disable", "require", "verify-ca", "verify-full"] = "require"
    # For the login, which may wait for a second factor.
    timeout_seconds: float = Field(default=120, gt=0)
    # For each query.
    query_timeout_seconds: float = Field(default=3600, gt=0, le=86_400)


class MassiveSettings(BackfillSettings):
    # The service's address. The key comes from $MASSIVE_API_KEY.
    url: Address = "https://api.massive.com"
    # The free plan allows five a minute.
    requests_per_second: float = Field(default=0.08, gt=0, le=1000)
    # The first ex-date; by default two years before the first download.
    start: date | None = None
    # Only these; if empty, all common stocks.
    tickers: list[str] = []
    # How far back each night asks again, to the start of that month.
    revisit_days: int = Field(default=60, ge=0, le=36_500)
    # Who gives share counts and SIC codes. "sec" is far quicker, and needs `edgar.user_agent`.
    counted_by: Literal["massive", "sec"] = "massive"
    # The age at which a share count no longer serves a declaration.
    share_count_days: int = Field(default=80, ge=1)
    # The first day for which share counts are asked, such as the day on which CRSP ends.
    share_counts_from: date | None = None
    # Whether to download closing prices, for the risk of a cut. Those already held are read either way.
    prices: bool = True


class FrenchSettings(PublicSettings):
    # The service's address.
    url: Address = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp"
    # Names in the library, without `_CSV.zip`.
    datasets: list[Name] = [
        "F-F_Research_Data_Factors",
        "F-F_Research_Data_Factors_daily",
        "6_Portfolios_2x3",
        "6_Portfolios_2x3_Wout_Div",
        "25_Portfolios_5x5",
        "25_Portfolios_5x5_Wout_Div",
        "10_Portfolios_Prior_12_2",
        "BE-ME_Breakpoints",
    ]


class FredSettings(PublicSettings):
    # The service's address.
    url: Address = "https://fred.stlouisfed.org/graph/fredgraph.csv"
    # FRED's identifiers.
    series: list[Name] = ["GDP", "PCND", "PCESV", "PCECTPI", "CPIAUCNS", "USEPUINDXD"]


class CboeSettings(PublicSettings):
    # The service's address.
    url: Address = "https://cdn.cboe.com/api/global/us_indices/daily_prices"
    # Any whose history has a CLOSE column.
    indexes: list[Name] = ["VIX"]


class SourcesTables(Section):
    """Each field is a top-level table of cashflow.toml."""

    wrds: WrdsSettings = WrdsSettings()
    massive: MassiveSettings = MassiveSettings()
    french: FrenchSettings = FrenchSettings()
    fred: FredSettings = FredSettings()
    cboe: CboeSettings = CboeSettings()
