"""A simulated market whose dividends, unlike the demo's, stand still between yearly reviews, and fall in waves."""

import numpy as np
import pandas as pd

from cf_models.outlook.chances import Chances
from cf_models.outlook.panel import Panel, day_numbers
from cf_resources.calendar import trading_days
from cf_resources.index import build_index
from cf_resources.tables.industries import INDUSTRIES
from cf_resources.tables.schema import to_frame
from tests.cases import Case

SIC_CODES = (2080, 2911, 3674, 2834, 6022)


def sticky_market(seed, firms=300, first_year=2000, years=20):
    """A wave starts about once in ten years and lasts one. It makes losses ten times as likely, and halves raises."""
    rng, case = np.random.default_rng(seed), Case()
    months = pd.date_range(f"{first_year}-01-01", periods=12 * years, freq="MS")
    in_wave = np.convolve(rng.random(len(months)) < 1 / 120, np.ones(12))[: len(months)] > 0
    for number in range(firms):
        ticker, step = f"S{number}", rng.choice([3, 1, 6, 12], p=[0.88, 0.04, 0.04, 0.04])
        review, day, keenness, rise = rng.integers(12), rng.integers(2, 12), rng.beta(4, 2), rng.uniform(0.03, 0.12)
        case.firm(ticker, sic=SIC_CODES[number % 5]).shares(ticker, "1990-01-02", round(np.exp(rng.normal(18, 1))))
        amount, away_until = 0.1 * step, 0
        for month in range(review % step, len(months), step):
            declared, wave = months[month] + pd.Timedelta(days=int(day)), in_wave[month]
            luck = rng.random() / (step * (0.015 if wave else 0.0015))
            if month < away_until:
                continue
            if luck < 0.3 and month > 12:
                case.suspend(ticker, declared.date())
                away_until, amount = month + rng.integers(12, 72), amount * 0.6
                continue
            if luck < 1:
                amount *= rng.uniform(0.2, 0.8)
            elif month % 12 == review and rng.random() < keenness * (0.5 if wave else 1):
                amount *= 1 + rise * rng.lognormal(0, 0.4)
            case.pay(ticker, declared.date(), round(amount, 5))
    return case


def outlook_tables(raw):
    tables = build_index(raw, marts=("dividend_actions", "indicated_dividends_daily", "usable_prices"))
    return {name: to_frame(table) for name, table in tables.items()}


def learned(tables, through):
    sessions = trading_days(1998, 2030)
    panel = Panel(tables["regular_dividends"], tables["payer_states"], INDUSTRIES, sessions)
    return Chances(panel, int(day_numbers(pd.DatetimeIndex([through]))[0]), tables.get("usable_prices"))


def sessions_of(first, last):
    sessions = trading_days(1998, 2030)
    return day_numbers(sessions[(sessions >= first) & (sessions <= last)])
