"""The RDFa 1.0 and 1.1 processing steps. No I/O."""
