"""What DML, Techrep2 and web pages say beyond RDFa."""
