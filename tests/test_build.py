import ast
import importlib
from typing import Generic, Protocol

from support import PROJECT


def test_no_compiled_class_inherits_from_an_interpreted_one():
    """mypyc accepts that, and the process crashes when such an object is collected."""
    tree = ast.parse((PROJECT / "setup.py").read_text())
    listed = next(node.value for node in tree.body if isinstance(node, ast.Assign) and node.targets[0].id == "COMPILED")
    modules = ["dml_rdf." + name.replace("/", ".") for name in listed.func.value.value.split()]
    values = [value for name in modules for value in vars(importlib.import_module(name)).values()]
    classes = [value for value in values if isinstance(value, type) and value.__module__ in modules]
    assert len(classes) > 20
    for kind in classes:
        bases = set(kind.__bases__) - {object, tuple, Protocol, Generic}
        assert all(base.__module__ in modules for base in bases), kind
