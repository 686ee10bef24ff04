// One resource: the statements that it takes part in, each with its file and line.
import { breakable, byId, cell, counted, element, number, post, shorten, table } from "./parts.js";

const ROLES = ["subject", "predicate", "object"];
let loading = null;

function statementRow(statement, role) {
  const terms = statement.slice(0, 3).filter((_, place) => ROLES[place] !== role);
  const place = element("td", { className: "place" }, ...breakable(`${statement[3]}:${statement[4]}`));
  return element("tr", {}, ...terms.map(cell), place);
}

// Null when the resource never has this role.
async function section(resource, role, signal) {
  const body = element("tbody", {});
  const size = element("span", { className: "note" });
  const more = element("button", {}, "Show more");
  async function load() {
    more.disabled = true;
    const response = await post("_/statements", { resource, role, skip: body.rows.length }, { signal });
    const { statements, count } = await response.json();
    body.append(...statements.map((statement) => statementRow(statement, role)));
    more.hidden = body.rows.length >= count;
    size.textContent = (more.hidden ? "" : `${number(body.rows.length)} of `) + counted(count, "statement");
    more.disabled = false;
  }
  more.onclick = () => load().catch((error) => more.replaceWith(failure(error)));
  await load();
  if (!body.rows.length) return null;
  const headings = [...ROLES.filter((other) => other !== role), "file and line"];
  const heading = element("h2", {}, `As ${role} `, size);
  return element("section", { id: `as-${role}` }, heading, table(headings, body), more);
}

const failure = (error) => element("pre", { className: "error", role: "alert" }, error.message);

function heading(resource) {
  const name = shorten(resource);
  const facts = element("p", { className: "facts" }, element("a", { href: byId("home").hash || "#" }, "← Query"));
  if (name !== resource) facts.append(element("span", { className: "note" }, resource));
  if (/^https?:\/\//i.test(resource)) {
    facts.append(element("a", { href: resource, target: "_blank", rel: "noopener noreferrer" }, "Open on the web ↗"));
  }
  return [element("h1", { tabIndex: -1 }, ...breakable(name)), facts];
}

export async function showResource(resource) {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  const status = element("p", { role: "status" }, "Loading…");
  byId("resource-view").replaceChildren(...heading(resource), status);
  byId("resource-view").firstChild.focus({ preventScroll: true });
  try {
    const roles = ["subject", "object", "predicate"];
    const sections = (await Promise.all(roles.map((role) => section(resource, role, signal)))).filter(Boolean);
    if (sections.length) status.replaceWith(...sections);
    else status.textContent = "No statement in the collection mentions this resource.";
  } catch (error) {
    status.replaceWith(failure(error));
  }
}
