// The first is shown when the page opens, so it must find something in any collection.
export const EXAMPLES = {
  "Documents": `# Each document is a named graph, and the default graph is their union.
SELECT ?document (SAMPLE(?name) AS ?title) ?triples
WHERE {
  { SELECT ?document (COUNT(*) AS ?triples)
    { GRAPH ?document { ?s ?p ?o } } GROUP BY ?document }
  OPTIONAL { ?document dct:title ?name }
}
GROUP BY ?document ?triples
ORDER BY ?document`,

  "Classes in use": `SELECT ?class (COUNT(*) AS ?resources)
WHERE { ?resource a ?class }
GROUP BY ?class
ORDER BY DESC(?resources)`,

  "Properties in use": `SELECT ?property (COUNT(*) AS ?uses) (SAMPLE(?value) AS ?example)
WHERE { ?resource ?property ?value }
GROUP BY ?property
ORDER BY DESC(?uses)`,

  "Search the text": `# fts:score takes words as the search box does. Needs a harvest with --text.
SELECT ?title ?score ?part
WHERE {
  ?part dct:title ?title .
  BIND (fts:score(?part, "the") AS ?score)
  FILTER (?score > 0)
}
ORDER BY DESC(?score)
LIMIT 100`,

  "Creators and their works": `# Needs a harvest with --enrich.
SELECT ?creator ?title ?date ?document
WHERE {
  ?document a bibo:Document ; dct:title ?title ; dct:creator/foaf:name ?creator .
  OPTIONAL { ?document dct:date ?date }
}
ORDER BY ?creator STR(?date)`,

  "Links, as a graph": `# Needs a harvest with --enrich.
CONSTRUCT { ?document dct:references ?target }
WHERE { GRAPH ?document { ?part dct:references ?target } }`,
};
