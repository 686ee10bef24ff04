"""What users run today. Runs in the peers' environment: `peers.py JOB ARGUMENT...`."""

import sys


def _graph(path, graph=None):
    from pyRdfa import pyRdfa

    media_type = "application/xml" if path.endswith(".dml") else "text/html"
    return pyRdfa(base=f"https://example.org/{path}", media_type=media_type).graph_from_source(path, graph)


def write(path, format):
    sys.stdout.buffer.write(_graph(path).serialize(format=format, encoding="utf-8"))


def graph(path):
    print(len(_graph(path)))


def dataset(folder, query):
    """Prints the statements and the CPU time to load them; then, for each line of input, the query's rows and time."""
    import time
    from pathlib import Path

    import rdflib

    began, whole = time.process_time(), rdflib.Dataset(default_union=True)
    for path in sorted(Path(folder).rglob("*.dml")):
        _graph(str(path), whole.graph(path.as_uri()))
    print(len(whole), time.process_time() - began, flush=True)
    for _ in sys.stdin:
        began = time.perf_counter()
        rows = list(whole.query(query, initNs={"dct": rdflib.DCTERMS}))
        print(len(rows), time.perf_counter() - began, flush=True)


def crawl(path):
    from extruct.rdfa import RDFaExtractor
    from warcio.archiveiterator import ArchiveIterator

    triples = 0
    with open(path, "rb") as file:
        for record in ArchiveIterator(file):
            nodes = RDFaExtractor().extract(record.content_stream().read(), record.rec_headers["WARC-Target-URI"])
            triples += sum(len(values) for node in nodes for key, values in node.items() if key != "@id")
    print(triples)


def catalogue_pages(folder):
    import json
    from pathlib import Path

    from trafilatura import extract_metadata

    records = []
    for path in sorted(Path(folder).glob("*.html")):
        found = extract_metadata(path.read_bytes())
        records.append({"path": path.name, "title": found.title, "creators": found.author, "date": found.date})
    print(json.dumps(records))


def extract_pages(folder):
    """Every syntax but microformats, which `--full` leaves out too."""
    from pathlib import Path

    import extruct

    paths = sorted(Path(folder).glob("*.html"))
    syntaxes = ["rdfa", "json-ld", "microdata", "opengraph", "dublincore"]
    for path in paths:
        extruct.extract(path.read_bytes(), base_url=path.as_uri(), syntaxes=syntaxes, errors="ignore")
    print(len(paths))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
