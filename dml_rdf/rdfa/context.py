from dml_rdf.rdfa.steps import EvaluationContext as EvaluationContext  # noqa: F401  # MOVED
from dml_rdf.rdfa.steps import ListMapping as ListMapping  # noqa: F401  # MOVED
from dml_rdf.rdfa.steps import Member as Member  # noqa: F401  # MOVED
