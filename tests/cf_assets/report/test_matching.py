"""The search's rules, on names as a vendor spells them."""

from pathlib import Path

from cf_assets.report import page as page_package

NAMES = {
    "OKE": "Oneok, Inc.",
    "O": "Realty Income Corporation",
    "MCD": "McDonald's Corporation",
    "LOW": "Lowe's Companies Inc.",
    "L": "Loews Corporation",
    "JCI": "Johnson Controls International plc",
    "JNJ": "Johnson & Johnson",
    "T": "AT&T Inc.",
    "COKE": "Coca-Cola Consolidated, Inc.",
    "KO": "Coca-Cola Company",
    "BF.B": "Brown-Forman Corporation Class B",
    "BF.A": "Brown-Forman Corporation Class A",
    "MMM": "3M Company",
    "PCG": "PG&E Corporation",
    "PG": "Procter & Gamble Company",
    "MT": "ArcelorMittal",
    "MTB": "M&T Bank Corp.",
    "EL": "The Estee Lauder Companies Inc. Class A",
    "JPM": "JPMorgan Chase & Co.",
    "MS": "Morgan Stanley",
    "KMI": "Kinder Morgan, Inc.",
    "USB": "U.S. Bancorp",
    "DIS": "The Walt Disney Company",
    "SNA": "Snap-on Incorporated",
    "AAPL": "Apple Inc.",
    "NONAME": None,
}
OPENS = {
    "o": "O",
    "McDonalds": "MCD",
    "McDonald’s Corp.": "MCD",
    "Lowes": "LOW",
    "Johnson and Johnson": "JNJ",
    "J&J": "JNJ",
    "AT&T": "T",
    "at and t": "T",
    "Coca Cola": "KO",
    "bf b": "BF.B",
    "BF-A": "BF.A",
    "3M": "MMM",
    "P&G": "PG",
    "PG&E": "PCG",
    "M&T": "MTB",
    "Estée Lauder": "EL",
    "JP Morgan": "JPM",
    "US Bancorp": "USB",
    "Disney": "DIS",
    "noname": "NONAME",
}
# ON and APP are tickers of firms that pay nothing.
OFFERS = {
    "ON": {"OKE", "SNA"},
    "APP": {"AAPL"},
    "Johnson": {"JCI", "JNJ"},
    "Morgan": {"MS", "KMI", "JPM"},
    "Brown Forman": {"BF.A", "BF.B"},
    "Tesla": set(),
    "&": set(),
}
MATCH = """([names, texts]) => {
  const firm = ([ticker, name], id) => searchable({ firm_id: `f${id}`, securities: "", ticker, tickers: ticker, name });
  const firms = Object.entries(names).map(firm);
  const tickers = ({ sure, found }) => [sure?.ticker ?? null, found.map((each) => each.ticker)];
  return Object.fromEntries(texts.map((text) => [text, tickers(matching(firms, text))]));
}"""


def test_a_firm_is_found_as_people_spell_it_and_a_vague_text_opens_none(browser):
    page = browser.new_page()
    page.add_script_tag(path=Path(page_package.__file__).with_name("matching.js"))
    results = page.evaluate(MATCH, [NAMES, [*OPENS, *OFFERS]])

    assert {text: results[text][0] for text in OPENS} == OPENS
    assert {text: results[text][1][0] for text in OPENS} == OPENS
    assert {text: set(results[text][1]) for text in OFFERS if results[text][0] is None} == OFFERS
