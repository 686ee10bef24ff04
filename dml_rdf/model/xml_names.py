"""The characters beyond ASCII that XML 1.0, Fifth Edition allows in names, as parts of a character class.

Expat, and libxml2's datatypes, keep the Fourth Edition's far shorter list.
"""

NAME_START = (
    r"\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    r"\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_REST = r"\xb7\u0300-\u036f\u203f\u2040"  # these may not come first
