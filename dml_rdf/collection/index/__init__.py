"""The index that answers SPARQL, which can always be rebuilt from the database."""
