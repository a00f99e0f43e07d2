"""How many real splits are inferred when the file of splits is taken away, and how many are invented.

    python -m benchmarks.unlisted_splits DATA

DATA holds sp500/, prices/ and wide/. The wide panel is adjusted for splits, so any split found in it is invented.
"""

import argparse
import tempfile
from pathlib import Path

import pyarrow as pa

from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select

_PRICES = {
    "Daily closes": "FROM t",
    "Month ends": "FROM t WHERE date IN (SELECT max(date) FROM t GROUP BY last_day(date))",
    "No prices": "FROM t WHERE false",
}
_SAME = """found.security_id = splits.security_id AND abs(found.date - splits.date) < 120
    AND abs(found.ratio / splits.ratio - 1) < 0.01"""
_RECALL = f"""
    SELECT has_counts, count(*) AS listed, count(*) FILTER (EXISTS (FROM found WHERE {_SAME})) AS inferred
    FROM (
        SELECT splits.security_id, splits.date, ratio, bool_or(record = 'share_count') AS has_counts
        FROM splits
        JOIN split_witnesses AS seen USING (security_id)
        WHERE inferred_from IS NULL AND splits.date BETWEEN previous_date AND seen.date
            AND seen.date - previous_date <= 400
        GROUP BY ALL
        HAVING bool_or(record = 'announcement')
    ) AS splits
    GROUP BY ALL ORDER BY ALL"""
_INVENTED = f"FROM found WHERE NOT EXISTS (FROM splits WHERE {_SAME})"


def read(folder: Path, *data: Path) -> dict[str, pa.Table]:
    return read_inputs(Home(folder), find_files(data), ReadingSettings())


def inferred(raw: dict[str, pa.Table]) -> pa.Table:
    return select("FROM unlisted_splits WHERE NOT is_refuted", build_index(raw, marts=["unlisted_splits"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data.resolve()
    with tempfile.TemporaryDirectory() as folder:
        sample, wide = read(Path(folder), data / "sp500", data / "prices"), read(Path(folder), data / "wide")
        truth = build_index(sample, marts=["splits"])
        for name, kept in _PRICES.items():
            prices = select(kept, {"t": sample["raw_prices"]})
            found = inferred(sample | {"raw_splits": sample["raw_splits"].slice(0, 0), "raw_prices": prices})
            print(f"{name}\n{select(_RECALL, truth | {'found': found}).to_pandas().to_string(index=False)}")
            print("Invented:", select(_INVENTED, truth | {"found": found}).to_pylist(), end="\n\n")
        print("Invented in the wide panel:", inferred(wide).to_pylist())


if __name__ == "__main__":
    main()
