"""What the search for suspensions would find and miss, by an emulation of it on texts at hand.

python -m benchmarks.edgar_search SAMPLE

docs/sample.md describes SAMPLE.
"""

import argparse
import csv
import gzip
import re
from collections import defaultdict
from pathlib import Path

from cf_resources.edgar.submissions import trimmed
from cf_resources.live.edgar.phrases import QUERIES
from tests.sec_server import matcher, words

_PHRASINGS = Path(__file__).parents[1] / "tests/cf_models/filings/phrasings.txt"
_VERBS = ("suspend", "suspends", "suspended", "suspending", "suspension", "resume", "resumed", "reinstated")
_SEARCHES = {
    "phrases": " OR ".join(QUERIES["suspensions"]),
    "a verb and 'dividend' anywhere": " OR ".join(f"{v} {noun}" for v in _VERBS for noun in ("dividend", "dividends")),
    "'dividend'": QUERIES["dividends"][0],
}


def samples(data: Path) -> dict[str, list[str]]:
    texts = defaultdict(list)
    for row in csv.DictReader((data / "filings/labels.csv").read_text(encoding="utf-8").splitlines()):
        label = row["label"] if row["label"] in ("suspension", "resumption") else "other"
        texts[f"real, {label}"].append((data / "filings" / row["file"]).read_text("utf-8", "replace"))
    for file in sorted((data / "sec/8k").iterdir()):
        texts["real, ordinary 8-K"].append(trimmed(gzip.decompress(file.read_bytes()).decode("latin-1")))
    for label, lines in re.findall(r"^\[(\w+)\]\n(.*?)(?=^\[|\Z)", _PHRASINGS.read_text("utf-8"), re.M | re.S):
        if label in ("suspension", "resumption"):
            invented = [line.replace("\\n", "\n") for line in lines.splitlines() if line and line[0] != "#"]
            texts[f"invented, {label}, odd lines"] += invented[::2]
            texts[f"invented, {label}, even lines"] += invented[1::2]
    return texts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    print("| Texts |", " | ".join(_SEARCHES), "|")
    for name, texts in sorted(samples(parser.parse_args().data).items()):
        found = [sum(map(matcher(query), map(words, texts))) for query in _SEARCHES.values()]
        print(f"| {len(texts)} {name} |", " | ".join(map(str, found)), "|")


if __name__ == "__main__":
    main()
