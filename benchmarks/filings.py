"""Score the filing classifier against a folder's labels, and measure its cost in CPU seconds.

python -m benchmarks.filings SAMPLE/filings
python -m benchmarks.filings SAMPLE/sec/8k --labels SAMPLE/sec/8k_labels.csv

docs/sample.md describes SAMPLE.
"""

import argparse
import csv
import time
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from cf_models.filings import Finding
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.saved_filings import read_filings

DATE_COLUMNS = ("declared_date", "record_date", "pay_date")


@dataclass(frozen=True)
class Scored:
    file: str
    label: str
    amount: float | None
    dates: dict[str, date]
    found: Finding

    def found_date(self, column: str) -> date | None:
        """Where a text gives no day for the board, the labels hold the filing's."""
        if not self.found.declarations:
            return None
        if column == "declared_date":
            return self.found.board_date or self.found.written
        day: date | None = getattr(self.found.declarations[0], column)
        return day


def classify_folder(folder: Path, labels: Path | None = None) -> list[Scored]:
    with (labels or folder / "labels.csv").open(encoding="utf-8", newline="") as rows:
        return [
            Scored(
                row["file"],
                row["label"],
                float(row["amount"]) if row["amount"] else None,
                {column: date.fromisoformat(row[column]) for column in DATE_COLUMNS if row.get(column)},
                finding,
            )
            for row in csv.DictReader(rows)
            for _, finding in read_filings(Document.open(folder / row["file"]))
        ]


def counts(scored: list[Scored], label: str) -> tuple[int, int, int]:
    """How many texts of that label were found rightly, found at all, and labelled so."""
    found = [each for each in scored if each.found.label == label]
    return sum(each.label == label for each in found), len(found), sum(each.label == label for each in scored)


def right_amounts(scored: list[Scored]) -> tuple[int, int]:
    stated = [each for each in scored if each.amount is not None]
    return sum(each.found.amount == each.amount for each in stated), len(stated)


def right_dates(scored: list[Scored], column: str) -> tuple[int, int]:
    stated = [each for each in scored if column in each.dates]
    return sum(each.found_date(column) == each.dates[column] for each in stated), len(stated)


def print_errors(scored: list[Scored]) -> None:
    for each in scored:
        if (each.label, each.amount) != (each.found.label, each.found.amount):
            print(f"  {each.file}: {each.label} {each.amount}, found {each.found.label} {each.found.amount}")
            print(f"    {each.found.evidence[:300]}")
        for column, day in each.dates.items():
            if each.found_date(column) != day:
                print(f"  {each.file}: {column} {day}, found {each.found_date(column)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--labels", type=Path, help="by default, labels.csv in the folder")
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    scored = classify_folder(options.folder, options.labels)
    started = time.process_time()
    for _ in range(options.repeats):
        classify_folder(options.folder, options.labels)
    seconds = (time.process_time() - started) / options.repeats
    for label in ("suspension", "resumption", "declaration", "none"):
        right, found, labelled = counts(scored, label)
        print(f"{label}: precision {right}/{found}, recall {right}/{labelled}")
    print("amounts right: {}/{}".format(*right_amounts(scored)))
    for column in DATE_COLUMNS:
        right, stated = right_dates(scored, column)
        if stated:
            print(f"{column} right: {right}/{stated}")
    print_errors(scored)
    megabytes = sum((options.folder / each.file).stat().st_size for each in scored) / 1e6
    print(f"{len(scored)} texts, {megabytes:.2f} MB on disk: {seconds:.2f} CPU seconds")


if __name__ == "__main__":
    main()
