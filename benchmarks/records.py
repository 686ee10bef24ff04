"""A library's export of 100,000 MARCXML records, beside pymarc."""

import random
import sys

from measuring import OURS, Job, lines, within

_PYMARC = """
import sys, pymarc
pymarc.map_xml(lambda record: print(record.title, record.author, record.pubyear), sys.argv[1])
"""
_WORDS = "tide salt marsh eel harbour delta ferry survey coast river silt creek chart history north".split()


def _record(number, chance):
    """A book with 20 fields and about 3 KB, as is usual in a research library."""

    def words(count):
        return " ".join(chance.choices(_WORDS, k=count)).capitalize()

    year, name = chance.randrange(1850, 2025), f"{words(1)}, {words(1)}"
    fields = [
        ("010", {"a": f"{number:010}"}),
        ("020", {"a": f"978{number:010} (pbk.)"}),
        ("035", {"a": f"(OCoLC){number}"}),
        ("040", {"a": "DLC", "c": "DLC", "d": "DLC"}),
        ("043", {"a": "e-uk---"}),
        ("050", {"a": "GC301", "b": f".T{number}"}),
        ("082", {"a": "551.46", "2": "22"}),
        ("100", {"a": name + ",", "d": f"{year - 40}-"}),
        ("245", {"a": words(4) + " :", "b": words(6) + " /", "c": name + "."}),
        ("250", {"a": "2nd ed."}),
        ("260", {"a": "Hull :", "b": words(2) + ",", "c": f"{year}."}),
        ("300", {"a": "212 p. :", "b": "ill. ;", "c": "24 cm."}),
        ("500", {"a": words(9) + "."}),
        ("504", {"a": "Includes bibliographical references and index."}),
        ("650", {"a": words(2), "z": words(1) + "."}),
        ("650", {"a": words(2), "x": "History."}),
        ("700", {"a": f"Holt, {words(1)},", "e": "editor."}),
    ]
    markup = [f'<record>\n<leader>00000cam a2200000 a 4500</leader>\n<controlfield tag="001">{number}</controlfield>']
    markup.append('<controlfield tag="005">20240101120000.0</controlfield>')
    markup.append(f'<controlfield tag="008">240101s{year}    enk           000 0 eng d</controlfield>')
    for tag, subfields in fields:
        inner = "".join(f'    <subfield code="{code}">{text}</subfield>\n' for code, text in subfields.items())
        markup.append(f'  <datafield tag="{tag}" ind1="1" ind2="0">\n{inner}  </datafield>')
    return "\n".join(markup) + "\n</record>\n"


def export(path, count):
    chance = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        file.write('<collection xmlns="http://www.loc.gov/MARC21/slim">\n')
        file.writelines(_record(number, chance) for number in range(count))
        file.write("</collection>\n")


def records(bench):
    def catalogue(count):
        export(path, count)
        return bench.once(Job([OURS, "catalogue", path, "--jobs", "1", "-f", "csv"], lines(count + 1)))

    path = bench.folder / "export.xml"
    small, large = catalogue(5_000), catalogue(100_000)
    theirs = bench.once(Job([sys.executable, "-c", _PYMARC, path], lines(100_000)))
    yield within("`catalogue` of 100,000 MARCXML records, CPU time", large.cpu, theirs.cpu, "pymarc", 2)
    yield within("The same, peak memory", large.memory, small.memory, "5,000 records", 1.2, "MB")
