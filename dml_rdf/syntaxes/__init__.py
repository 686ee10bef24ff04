"""The syntaxes that are read beside RDFa."""
