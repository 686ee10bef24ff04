"""Messages name the command's flags. This rewords them for someone who calls us from Python."""

import re

_SWITCHES = "broken embedded enrich expand full guess microdata microformats prune repair role strict text xinclude"
_VALUED = """
    base base-folder creator encoding exclude forget format host ignore include-root jobs kind language limit mapping
    max-size missing oai oai-prefix oai-set prefix rdfa scheduler shapes since sitemap subject timeout until vocabulary
    """
_PLURALS = {"mapping": "mappings", "prefix": "prefixes", "vocabulary": "vocabularies"}
# What stands in quotation marks comes from a document or from the caller, and stays as it is.
_FLAG = r"""(?x) "[^"\n]*" | (?<![^\s(]) --(?P<no>no-)?(?P<name>[a-z]+(?:-[a-z]+)*) (?![\w=]|\.\w)
    (?:[ ](?P<value> [^\s=]+=[^\s;,]+ | (?:[a-z]+-?)?\d(?:[\w.-]*\w)? | (?:dml|html|svg|techrep|xhtml|xml)\b))?"""


def with_keywords(message: str) -> str:
    """`--enrich` becomes `enrich=True`, `--max-size` becomes `max_size=`, and `--host dml` becomes `host="dml"`."""
    return re.sub(_FLAG, _as_keyword, message) if "--" in message else message


def _as_keyword(flag: re.Match[str]) -> str:
    name, value = flag["name"], flag["value"]
    if name in _SWITCHES.split():
        return f"{name}={not flag['no']}" + (f" {value}" if value else "")
    if name not in _VALUED.split():
        return flag[0]
    key, is_pair, item = (value or "").partition("=")
    argument = f'{{"{key}": "{item}"}}' if is_pair else key if key.isdigit() or not key else f'"{key}"'
    return f"{_PLURALS.get(name, name).replace('-', '_')}={argument}"
