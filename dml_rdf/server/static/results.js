// The table of a query's answer.
import { byId, element } from "./parts.js";

const PREFIXES = JSON.parse(byId("results").dataset.prefixes); // pairs of name and namespace, the preferred first
const LONGEST_TEXT = 400;

function shorten(iri) {
  const found = PREFIXES.find(([, start]) => iri.startsWith(start) && /^[\w-]+$/.test(iri.slice(start.length)));
  return found ? `${found[0]}:${iri.slice(found[1].length)}` : iri;
}

function literal([text, language, datatype]) {
  const shown = element("bdi", { className: "text" }, text.slice(0, LONGEST_TEXT));
  const parts = [shown];
  if (text.length > LONGEST_TEXT) {
    const more = element("button", { className: "plain" }, "… show all");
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
function content(term) {
  if (term === null) return [];
  if (Array.isArray(term)) return literal(term);
  return [element("a", { href: "resource?iri=" + encodeURIComponent(term) }, shorten(term))];
}

// Widths are judged from the first rows, so that the browser need lay out only the rows that are in view.
function columnWidths(variables, rows) {
  const length = (term) => (Array.isArray(term) ? term[0].length + shorten(term[2]).length + 4 : shorten(term ?? "").length);
  return variables.map((name, column) => {
    const longest = Math.max(name.length, 6, ...rows.slice(0, 50).map((row) => length(row[column])));
    return Math.min(longest, 60) + 4;
  });
}

export function table(variables, rows) {
  function cell(term, column) {
    const made = element("td", {}, ...content(term));
    made.dataset.label = variables[column]; // a phone shows it beside the value
    return made;
  }
  const head = element("tr", {}, ...variables.map((name) => element("th", { scope: "col" }, name)));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell))));
  const made = element("table", {}, element("thead", {}, head), body);
  const widths = columnWidths(variables, rows);
  const least = widths.map((width) => Math.min(width, 14));
  made.style.setProperty("--columns", widths.map((width, column) => `minmax(${least[column]}ch, ${width}fr)`).join(" "));
  made.style.setProperty("--least", `${least.reduce((sum, width) => sum + width, 0)}ch`);
  return element("div", { className: "table", tabIndex: 0, role: "region", ariaLabel: "Results" }, made);
}
