"""The record of a work, and the rules for its identifiers, names, dates and links."""
