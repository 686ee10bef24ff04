"""The record of a work, and the formats in which a catalogue of records is written."""
