"""Optional dependencies."""

from importlib.util import find_spec

from dml_rdf.model.problems import Failure

_MODULES = {
    "notebook": ("pandas", "networkx", "pygraphviz", "IPython"),
    "serve": ("jinja2", "starlette", "uvicorn"),
    "web": ("httpx", "protego"),
    "warc": ("warcio",),
    "microformats": ("mf2py",),
    "shapes": ("pyshacl",),
    "cluster": ("distributed", "fsspec"),
}


class MissingExtra(Failure, ImportError):
    pass


def require(extra: str, purpose: str, *modules: str) -> None:
    """Raise, with the install command, unless the `modules` are there. By default they are all the extra's."""
    for module in modules or _MODULES[extra]:
        try:
            is_there = find_spec(module) is not None
        except (ImportError, ValueError):
            is_there = False
        if not is_there:
            command = f'pip install ".[{extra}]" in a checkout, or pip install "dml-rdf[{extra}] @ git+URL"'
            raise MissingExtra(f"{purpose} needs {module}, which the {extra} extra brings: {command}")
