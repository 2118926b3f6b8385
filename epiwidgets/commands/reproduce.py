"""`epiwidgets reproduce`: the papers' numbers beside ours."""

import argparse
from pathlib import Path

from epiwidgets.errors import InputError, suggest
from epiwidgets.reports.reproduction import TOPICS, table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "topics", nargs="*", metavar="TOPIC", help=f"any of {', '.join(TOPICS)}; by default all"
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write the table as CSV")


def run(arguments: argparse.Namespace) -> None:
    for topic in arguments.topics:
        if topic not in TOPICS:
            raise InputError(f"There is no topic {topic!r}. {suggest(topic, TOPICS)}")
    out = arguments.out and _checked_target(arguments.out.expanduser())
    print(table.introduction(), flush=True)
    found = {}
    for topic in dict.fromkeys(arguments.topics or TOPICS):
        heading, results = TOPICS[topic]
        found[topic] = list(results())
        print(table.as_text(heading, found[topic]), flush=True)
    print("\n" + table.tally([result for results in found.values() for result in results]))
    if out:
        # The byte-order mark lets a spreadsheet read the Greek letters.
        table.as_frame(found).to_csv(out, index=False, encoding="utf-8-sig")
        print(f"Wrote {out}.")


def _checked_target(out: Path) -> Path:
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise InputError(f"Cannot write the table to {out}. Name a file ending in .csv.")
    if not out.parent.is_dir():
        raise InputError(f"There is no folder {out.parent}. Create it, or choose another --out.")
    return out
