// What both views are made of. Text from a document only ever becomes a text node.
export const settings = JSON.parse(document.body.dataset.settings);
export const byId = (id) => document.getElementById(id);
const LONGEST_TEXT = 400;

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export async function post(path, parameters, options = {}) {
  const request = { method: "POST", body: new URLSearchParams(parameters), ...options };
  const response = await fetch(path, request).catch(() => {
    throw new Error("the server does not answer; is dml-rdf serve still running?");
  });
  if (!response.ok) throw new Error((await response.text()).trimEnd());
  return response;
}

export const linkTo = (parameters) => "#" + new URLSearchParams(parameters);
export const number = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function shorten(iri) {
  for (const [name, namespace] of Object.entries(settings.prefixes)) {
    if (iri.startsWith(namespace) && /^[\w-]+$/.test(iri.slice(namespace.length))) {
      return `${name}:${iri.slice(namespace.length)}`;
    }
  }
  return iri;
}

export function expand(name) {
  const [, prefix, local] = name.match(/^([\w-]+):(.*)$/) ?? [];
  return Object.hasOwn(settings.prefixes, prefix) ? settings.prefixes[prefix] + local : name.replace(/^<(.*)>$/, "$1");
}

// A path or IRI that wraps after its slashes.
export function breakable(text) {
  if (text.length > LONGEST_TEXT) return [text];
  return text.split(/(?<=\/)(?!\/)/).flatMap((piece) => [piece, element("wbr", {})]);
}

function literal([text, language, datatype]) {
  const shown = element("bdi", { className: "text" }, text.slice(0, LONGEST_TEXT));
  const parts = [shown];
  if (text.length > LONGEST_TEXT) {
    const more = element("button", { className: "more" }, "… show all");
    more.onclick = () => {
      shown.textContent = text;
      more.remove();
    };
    parts.push(more);
  }
  if (language || datatype) parts.push(" ", element("small", {}, language ? `@${language}` : shorten(datatype)));
  return parts;
}

// A term is an IRI or a blank node, or [text, language, datatype], or null where a variable is unbound.
export function cell(term) {
  if (term === null) return element("td", {});
  if (Array.isArray(term)) return element("td", {}, ...literal(term));
  const link = element("a", { href: linkTo({ resource: term }), title: term }, ...breakable(shorten(term)));
  return element("td", {}, link);
}

export function table(headings, body) {
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  return element("div", { className: "table", tabIndex: 0 }, element("table", {}, element("thead", {}, head), body));
}
