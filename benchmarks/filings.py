"""Score the filing classifier against a folder's labels.csv, and measure its cost in CPU seconds.

python -m benchmarks.filings ../shared/data/filings
"""

import argparse
import csv
import time
from dataclasses import dataclass
from pathlib import Path

from cf_models.filings import Finding
from cf_resources.readers.document import Document
from cf_resources.readers.saved_filings import read_filings


@dataclass(frozen=True)
class Scored:
    file: str
    label: str
    amount: float | None
    found: Finding


def classify_folder(folder: Path) -> list[Scored]:
    with (folder / "labels.csv").open(encoding="utf-8", newline="") as labels:
        return [
            Scored(row["file"], row["label"], float(row["amount"]) if row["amount"] else None, finding)
            for row in csv.DictReader(labels)
            for _, finding in read_filings(Document.open(folder / row["file"]))
        ]


def counts(scored: list[Scored], label: str) -> tuple[int, int, int]:
    """How many texts of that label were found rightly, found at all, and labelled so."""
    found = [each for each in scored if each.found.label == label]
    return sum(each.label == label for each in found), len(found), sum(each.label == label for each in scored)


def right_amounts(scored: list[Scored]) -> tuple[int, int]:
    stated = [each for each in scored if each.amount is not None]
    return sum(each.found.amount == each.amount for each in stated), len(stated)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    scored = classify_folder(options.folder)
    started = time.process_time()
    for _ in range(options.repeats):
        classify_folder(options.folder)
    seconds = (time.process_time() - started) / options.repeats
    for label in ("suspension", "resumption", "declaration", "none"):
        right, found, labelled = counts(scored, label)
        print(f"{label}: precision {right}/{found}, recall {right}/{labelled}")
    print("amounts right: {}/{}".format(*right_amounts(scored)))
    for each in scored:
        if (each.label, each.amount) != (each.found.label, each.found.amount):
            print(f"  {each.file}: {each.label} {each.amount}, found {each.found.label} {each.found.amount}")
            print(f"    {each.found.evidence[:300]}")
    megabytes = sum((options.folder / each.file).stat().st_size for each in scored) / 1e6
    print(f"{len(scored)} texts, {megabytes:.2f} MB: {seconds:.2f} CPU seconds")


if __name__ == "__main__":
    main()
