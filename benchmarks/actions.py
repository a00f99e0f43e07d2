"""How many of the real sample's cuts, suspensions, initiations and resumptions are false.

python -m benchmarks.actions SAMPLE, or a warehouse built from it. docs/actions.md gives the standard of the labels,
which are model-labelled.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd

from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.tables.schema import to_frame

_LABELS = Path(__file__).with_name("action_labels.csv")
_FOLDERS = ("sp500", "prices", "suspensions")
_FIRST_DAY = "2013-01-01"
# The days by which an action may miss its label. An inferred suspension is months later than an announced one.
_DAYS_APART = {"cut": 7, "suspension": 180, "initiation": 7, "resumption": 7}
_VERDICTS = ["true", "false", "unsure", "unlabelled"]


def read_labels() -> pd.DataFrame:
    return pd.read_csv(_LABELS, dtype={"verdict": str}, parse_dates=["date"], keep_default_na=False)


def _read_actions(source: Path) -> pd.DataFrame:
    if source.is_file():
        with duckdb.connect(source, read_only=True) as warehouse:
            return warehouse.sql("SELECT ticker, date, action FROM dividend_actions").df()
    with TemporaryDirectory() as home:
        raw = read_inputs(Home(Path(home)), find_files([source / name for name in _FOLDERS]), ReadingSettings())
    return to_frame(build_index(raw, marts=["dividend_actions"])["dividend_actions"])


def judge(actions: pd.DataFrame, labels: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each action with the verdict of its nearest label, and the true labels left over. A label serves one action."""
    is_checked = actions.action.isin(list(_DAYS_APART)) & (actions.date >= _FIRST_DAY)
    listed = actions.loc[is_checked, ["ticker", "date", "action"]].sort_values(["ticker", "date"], ignore_index=True)
    pairs = listed.reset_index(names="row").merge(
        labels.reset_index(names="label"), on=["ticker", "action"], suffixes=("", "_labelled")
    )
    pairs["days"] = (pairs.date - pairs.date_labelled).dt.days.abs()
    pairs = pairs[pairs.days <= pairs.action.map(_DAYS_APART)].sort_values("days", kind="stable")
    pairs = pairs.drop_duplicates("row").drop_duplicates("label")
    judged = listed.join(pairs.set_index("row")[["verdict", "cause"]]).fillna({"verdict": "unlabelled", "cause": ""})
    return judged, labels.drop(pairs.label).query("verdict == 'true'")


def _print_rows(title: str, rows: pd.DataFrame) -> None:
    print(f"\n{title}: {len(rows)}")
    if len(rows):
        print(rows.to_string(index=False))


def _print_counts(judged: pd.DataFrame, lacking: pd.DataFrame) -> None:
    counts = pd.crosstab(judged.action, judged.verdict).reindex(list(_DAYS_APART), columns=_VERDICTS, fill_value=0)
    counts.insert(0, "listed", counts.sum(axis=1))
    counts["lacking"] = lacking.action.value_counts().reindex(counts.index, fill_value=0)
    total = counts.loc["all"] = counts.sum()
    print(f"\n{judged.groupby(['verdict', 'action', 'cause']).size().to_string()}\n\n{counts.to_string()}\n")
    print(
        f"False: {total['false']} of {total.listed} ({total['false'] / total.listed:.1%}), "
        f"or {1 - total['true'] / total.listed:.1%} if the unsure and the unlabelled are false too"
    )
    print(f"True actions found: {total['true']} of {total['true'] + total.lacking}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="The sample's folder, or a warehouse built from it")
    source = parser.parse_args().source.resolve()
    if not source.is_file() and not all((source / name).is_dir() for name in _FOLDERS):
        parser.error(f"{source} is neither a warehouse nor a folder that holds {', '.join(_FOLDERS)}")
    judged, lacking = judge(_read_actions(source), read_labels())
    if (judged.verdict == "unlabelled").all():
        parser.error(f"{source} has none of the sample's actions")
    for verdict in _VERDICTS:
        _print_rows(f"Actions that are {verdict}", judged[judged.verdict == verdict].drop(columns="verdict"))
    _print_rows("True actions that the table lacks", lacking.drop(columns="verdict"))
    _print_counts(judged, lacking)


if __name__ == "__main__":
    main()
