// A server never sees an address's fragment, so /#query=TEXT and /#resource=IRI are sent to their pages from here.
function forward() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  if (wanted.get("resource")) location.replace("resource?" + new URLSearchParams({ iri: wanted.get("resource") }));
  else if (wanted.has("query") && !document.getElementById("query")) location.replace("query" + location.hash);
}

addEventListener("hashchange", forward);
forward();
