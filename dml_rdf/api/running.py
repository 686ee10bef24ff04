from dml_rdf.runs import ReportedRun as make_run  # noqa: F401  # MOVED
from dml_rdf.runs import gather as gather  # noqa: F401  # MOVED
