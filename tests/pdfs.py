"""Writes small PDFs for the tests. A page is a list of what `text` and `lines` return."""

import zlib


def text(words, y, size=10, x=72):
    """`words` are in Windows' encoding, but \\x01 is the ligature fi."""
    escaped = words.replace("\\", "\\\\").replace("(", "\\(").replace(")", "\\)")
    return f"BT /F {size} Tf {x} {y} Td ({escaped}) Tj ET"


def lines(paragraph, y, size=10, x=72):
    return "\n".join(text(line, y - 1.2 * size * n, size, x) for n, line in enumerate(paragraph.split("\n")))


def stream(content, entries=""):
    data = content if isinstance(content, bytes) else content.encode("cp1252")
    return f"<<{entries}/Length {len(data)}>>\nstream\n".encode() + data + b"\nendstream"


def pdf(*pages, info=None, xmp="", outline=(), links=(), forms=(), trailer="", catalog="", page_entries=""):
    """An entry of `outline` is (title, page, y, children). `links` are (page, address). Form N is drawn by `/XN Do`."""
    objects = [b"", b""]

    def add(body):
        objects.append(body if isinstance(body, bytes) else body.encode("cp1252"))
        return f"{len(objects)} 0 R"

    def add_outline(entries):
        following = ""
        for title, page, y, children in reversed(entries):
            first = f"/First {add_outline(children)}" if children else ""
            last = add(f"<</Title({title})/Dest[{kids[page - 1]}/XYZ 0 {y} 0]{first}{following}>>")
            following = f"/Next {last}"
        return last

    encoding = "<</BaseEncoding/WinAnsiEncoding/Differences[1/fi]>>"
    font = add(f"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding{encoding}>>")
    named = "".join(f"/X{n} {add(stream(form, '/Subtype/Form/BBox[0 0 612 792]'))}" for n, form in enumerate(forms))
    kids = []
    for number, page in enumerate(pages, 1):
        notes = "".join(f"<</Subtype/Link/Rect[0 0 9 9]/A<</S/URI/URI({to})>>>>" for at, to in links if at == number)
        content = add(stream("\n".join(page)))
        kids.append(add(f"<</Type/Page/Parent 2 0 R/Contents {content}/Annots[{notes}]{page_entries}>>"))
    resources = f"/MediaBox[0 0 612 792]/Resources<</Font<</F {font}>>/XObject<<{named}>>>>"
    objects[1] = f"<</Type/Pages/Count {len(kids)}/Kids[{' '.join(kids)}]{resources}>>".encode()
    if xmp:
        catalog += "/Metadata " + add(stream(zlib.compress(xmp.encode()), "/Type/Metadata/Filter/FlateDecode"))
    if outline:
        catalog += "/Outlines " + add(f"<</First {add_outline(outline)}>>")
    objects[0] = f"<</Type/Catalog/Pages 2 0 R{catalog}>>".encode()
    if info:
        trailer += "/Info " + add("<<" + "".join(f"/{key}({value})" for key, value in info.items()) + ">>")
    data, table = bytearray(b"%PDF-1.4\n"), f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    end = f"{table}trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(data)}\n%%EOF\n"
    return bytes(data) + end.encode()
