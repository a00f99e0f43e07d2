import json
from datetime import date

import pyarrow as pa
import pytest

from cf_resources.baskets.names import require_free_name
from cf_resources.baskets.stored import Basket, BrokenBasket, keep_basket, kept_baskets, remove_basket
from cf_resources.demo import simulate_market
from cf_resources.demo.sources.basket import write
from cf_resources.errors import HomeError, SettingsError
from cf_resources.settings import DemoSettings
from cf_resources.storage.home import Home
from cf_resources.tables.baskets import LINES

LINE = {"row": 2, "ticker": "NA", "kind": "stock", "quantity": 0.1 + 0.2, "start_date": date(2020, 1, 2)}


def basket(name):
    return Basket(name, "typed", date(2025, 1, 6), pa.Table.from_pylist([LINE], LINES.arrow_schema), index_level=12.5)


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path)


def test_a_basket_comes_back_as_it_was_kept(home):
    keep_basket(home, basket("Café & Co. 1"))
    assert kept_baskets(home) == [basket("Café & Co. 1")]


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        (lambda stored: "{", "is damaged (Invalid JSON"),
        (lambda stored: "[]", "is damaged"),
        (lambda stored: json.dumps(stored | {"format": 2, "more": 1}), "has format 2, which needs a newer cashflow"),
        (lambda stored: json.dumps(stored | {"lines": stored["lines"] * 2}), "two lines have the same row"),
        (lambda stored: json.dumps(stored | {"index_level": float("nan")}), "index_level"),
        (lambda stored: json.dumps(stored | {"lines": [stored["lines"][0] | {"quantity": 1e99}]}), "lines.0.quantity"),
    ],
)
def test_a_damaged_file_leaves_the_others_whole(home, damage, problem):
    keep_basket(home, basket("good"))
    (home.baskets / "bad.json").write_text(damage(json.loads((home.baskets / "good.json").read_text())))
    bad, good = kept_baskets(home)
    assert isinstance(bad, BrokenBasket) and problem in bad.problem
    assert good == basket("good")


def test_a_file_renamed_to_a_markets_scope_is_broken(home):
    keep_basket(home, basket("mine"))
    (home.baskets / "mine.json").rename(home.baskets / "market.json")
    assert "scopes already" in kept_baskets(home)[0].problem


@pytest.mark.parametrize(
    "name",
    ["", "a/b", "..", ".hidden", "a\\b", "a\nb", "end.", "x" * 49, "NUL", "Market", "health", "MINE", "Headline"],
)
def test_names_that_are_refused(name):
    with pytest.raises(SettingsError, match="Give another --name"):
        require_free_name(name, ["mine"], ["headline"])


def test_removing_an_unknown_name_lists_the_known_and_touches_nothing(home):
    keep_basket(home, basket("mine"))
    with pytest.raises(HomeError, match="It has mine"):
        remove_basket(home, "../baskets/mine", is_demo=False)
    assert len(kept_baskets(home)) == 1


def test_the_demos_basket_is_only_in_a_demo_home_and_stays_removed(home):
    market = simulate_market(DemoSettings(firms=150, first_year=2020))
    write(market, home.demo)
    assert kept_baskets(home, is_demo=False) == []
    (demo,) = kept_baskets(home, is_demo=True)
    lines = demo.lines.to_pandas()
    held = market.firms[market.firms.ticker.isin(lines.ticker)]
    assert demo.is_simulated and demo.index_level and lines.weight.sum() == pytest.approx(1)
    assert "reit" in set(held.security_type) and 12 in set(held.frequency) and "cash" in set(lines.kind)

    keep_basket(home, basket("demo"))
    assert kept_baskets(home, is_demo=True) == [basket("demo")]
    remove_basket(home, "demo", is_demo=True)
    write(market, home.demo)
    assert kept_baskets(home, is_demo=True) == []
