"""A document's text as HTML."""


def escape(text: str) -> str:
    """For content, or an attribute in double quotes. Compiled, it is several times as fast as `html.escape`."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")
