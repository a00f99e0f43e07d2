"""Say what each filing announces of the common dividend, as CSV with the sentence that shows it."""

import argparse
import csv
import sys
from collections.abc import Iterator
from pathlib import Path

from cf_resources.errors import InputError
from cf_resources.spreadsheets import as_text
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="text, HTML, a complete submission, or a folder")


def execute(_: Home, options: argparse.Namespace) -> int:
    output = csv.writer(sys.stdout, lineterminator="\n")
    output.writerow(["file", "label", "amount", "evidence"])
    status = 0
    for given in options.files:
        for file in _files(given):
            try:
                output.writerows(_rows(file))
            except InputError as error:
                print(f"Error: {error}", file=sys.stderr)
                status = 1
    return status


def _files(given: str) -> list[str]:
    from cf_resources.inputs import find_files

    return [str(file) for file in find_files([Path(given)])] if Path(given).is_dir() else [given]


def _rows(file: str) -> Iterator[list[object]]:
    from cf_resources.readers.formats.document import Document
    from cf_resources.readers.formats.saved_filings import is_label_table, read_filings

    document = Document.open(Path(file))
    if is_label_table(document):
        print(f"Skipped {file}: it is a table of labels, not a filing.", file=sys.stderr)
        return
    found = list(read_filings(document))
    for filing, finding in found:
        name = file if len(found) == 1 else f"{file}#{filing.accession}"
        yield [as_text(name), finding.label, finding.amount, as_text(finding.evidence)]
