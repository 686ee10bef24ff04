"""The document types: how each is recognised, and what its markup says beyond RDFa."""
