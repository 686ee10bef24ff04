"""Extract RDF from the RDFa in DML, HTML, XHTML, SVG and XML documents."""
