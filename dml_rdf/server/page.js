// The address's fragment says what is shown: #query=TEXT or #resource=IRI.
import { byId, expand, linkTo, settings, shorten } from "./parts.js";
import { showQuery } from "./query.js";
import { showResource } from "./resource.js";

function show() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  const resource = wanted.get("resource");
  byId("query-view").hidden = Boolean(resource);
  byId("resource-view").hidden = !resource;
  document.title = `${resource ? shorten(resource) : "Query"} · ${settings.name}`;
  if (resource) showResource(resource);
  else showQuery(wanted.get("query"));
}

byId("name").textContent = settings.name;
byId("endpoint").textContent = new URL("sparql", location.href);
byId("lookup").onsubmit = (event) => {
  event.preventDefault();
  location.hash = linkTo({ resource: expand(byId("wanted").value.trim()) });
};
addEventListener("popstate", show); // unlike hashchange, it comes before the browser restores the scroll position
show();
