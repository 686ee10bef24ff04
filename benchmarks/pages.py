"""Real web pages: how often their records are right, and the CPU time beside the peers and a bare parse.

The pages and their labels are the evaluation set of trafilatura, in `pages.tar.xz` in the folder DML_RDF_LABELLED.
"""

import html
import json
import os
import re
import shutil
import sys
import unicodedata
from pathlib import Path

from measuring import OURS, Job, Row, faster, lines, prints, within

BARE_PARSE = """
import pathlib, sys, turbohtml
print(sum(turbohtml.parse(path.read_bytes()) is not None for path in pathlib.Path(sys.argv[1]).glob("*.html")))
"""
JOINERS = {"by", "von", "and", "und", "y", "et"}
# For each field: the least share that is to be right, and the most that may be wrong, in percent.
TARGETS = {
    "--guess": {"title": (88, 100), "creators": (70, 16), "date": (88, 100)},
    "--no-guess": {"title": (88, 100), "creators": (55, 10), "date": (76, 8)},
}


def words(text):
    text = " ".join(text) if isinstance(text, list) else text
    return re.findall(r"\w+", unicodedata.normalize("NFKC", html.unescape(text)).casefold())


# For each field: the key of its label, and whether a value agrees with the label.
CHECKS = {
    "title": ("title", lambda value, label: words(value) == words(label)),
    "creators": ("author", lambda value, label: set(words(value)) - JOINERS == set(words(label)) - JOINERS),
    "date": ("date", lambda value, label: value[:10] == label),
}


def shares(field, labels, records):
    """How many of the labelled values are right and wrong, in percent. An empty one is neither."""
    key, agrees = CHECKS[field]
    pairs = [(records[name][field], label[key]) for name, label in labels.items() if key in label]
    verdicts = [agrees(value, label) for value, label in pairs if value]
    return 100 * verdicts.count(True) / len(pairs), 100 * verdicts.count(False) / len(pairs)


def accuracy(option, labels, ours, theirs):
    for field, (least, most) in TARGETS[option].items():
        right, wrong = shares(field, labels, ours)
        yield Row(
            f"Labelled pages, `{option}`, {field}",
            f"{right:.1f}% right, {wrong:.1f}% wrong",
            "trafilatura {:.1f}% right, {:.1f}% wrong".format(*shares(field, labels, theirs)),
            "",
            f"{least}% right" + (f", at most {most}% wrong" if most < 100 else ""),
            right >= least and wrong <= most,
        )


def keeps_records(records, count):
    def check(output):
        records.update({Path(record["path"]).name: record for record in json.loads(output.read_bytes())})
        return len(records) == count

    return check


def pages(bench):
    if "DML_RDF_LABELLED" not in os.environ:
        return
    folder = bench.folder / "pages"
    shutil.unpack_archive(Path(os.environ["DML_RDF_LABELLED"], "pages.tar.xz"), folder)
    labels = json.loads((folder / "labels.json").read_bytes())
    count = len(labels)

    def ours(command, check, *options):
        return Job([OURS, command, folder, "--jobs", "1", *options], check)

    def extract(*options):
        return ours("extract", lines(lambda found: found > count), "-f", "nquads", *options)

    # The peers are slow, so each runs once.
    guessed, declared, their_records = {}, {}, {}
    trafilatura = bench.once(Job(bench.peer("catalogue_pages", folder), keeps_records(their_records, count)))
    extruct = bench.once(Job(bench.peer("extract_pages", folder), prints(count)))
    bench.once(ours("catalogue", keeps_records(declared, count), "-f", "json", "--no-guess"))
    catalogue, full, plain, bare = bench.compare(
        ours("catalogue", keeps_records(guessed, count), "-f", "json"),
        extract("--full"),
        extract(),
        Job([sys.executable, "-c", BARE_PARSE, folder], prints(count)),
    )
    yield from accuracy("--guess", labels, guessed, their_records)
    yield from accuracy("--no-guess", labels, declared, their_records)
    yield faster(f"{count} labelled pages, `catalogue`", catalogue.cpu, trafilatura.cpu, "trafilatura", 4)
    yield faster(f"{count} labelled pages, `extract --full`", full.cpu, extruct.cpu, "extruct", 9)
    yield within(f"{count} labelled pages, plain RDFa", plain.cpu, bare.cpu, "a bare parse", 2)
