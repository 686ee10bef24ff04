"""What the enrichment of every document type shares."""
