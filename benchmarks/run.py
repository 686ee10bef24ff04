"""Run the benchmarks against the dml-rdf installed beside this Python, and print one Markdown table."""

import argparse
import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from corpora import cluster, collection, jobs, warc
from documents import extraction, html, scale, small
from endpoint import serving, site
from harvesting import harvesting
from measuring import OURS, Bench
from notebook import notebook
from pages import pages
from pdfs import pdfs
from publishing import publishing
from rdf_files import turtle
from records import records
from searching import large_searching, migration, million, searching
from storing import storing
from works import works

USUAL = (pages, works, extraction, small, html, scale, publishing, jobs, collection, searching, migration)
USUAL += (storing, pdfs, harvesting, warc, cluster, serving, notebook)
LONG = (records, large_searching, site, million, turtle)  # each takes minutes and gigabytes, and runs only by name
GROUPS = {group.__name__: group for group in (*USUAL, *LONG)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; default: all but the last five"
    )
    parser.add_argument("--peers", required=True, help="a Python that has those of peers.txt")
    parser.add_argument("--rounds", type=int, default=3, help="the fewest runs behind a median")
    arguments = parser.parse_args()
    for name in set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {name}")
    print(f"{subprocess.check_output([OURS, '--version'], text=True).strip()}, {os.cpu_count()} cores\n")
    print("| Work | dml-rdf | Beside | Result | Target |\n| --- | --- | --- | --- | --- |")
    for name in arguments.groups or [group.__name__ for group in USUAL]:
        with TemporaryDirectory() as folder:
            for *cells, is_met in GROUPS[name](Bench(Path(folder), os.path.abspath(arguments.peers), arguments.rounds)):
                print(f"| {' | '.join(cells)}{'' if is_met else ' (**missed**)'} |", flush=True)


if __name__ == "__main__":
    main()
