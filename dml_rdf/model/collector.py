from dml_rdf.system import collector_paused as collector_paused  # MOVED
