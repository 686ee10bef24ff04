// The editor and its results.
import { EXAMPLES } from "./examples.js";
import { byId, cell, counted, element, linkTo, number, post, table } from "./parts.js";

const SPREADSHEET = ["CSV", "csv", "text/csv"];
const ROW_DOWNLOADS = [
  SPREADSHEET,
  ["TSV", "tsv", "text/tab-separated-values"],
  ["JSON", "json", "application/sparql-results+json"],
  ["XML", "xml", "application/sparql-results+xml"],
];
const GRAPH_DOWNLOADS = [
  SPREADSHEET,
  ["Turtle", "ttl", "text/turtle"],
  ["JSON-LD", "jsonld", "application/ld+json"],
  ["N-Triples", "nt", "application/n-triples"],
  ["RDF/XML", "rdf", "application/rdf+xml"],
];
const editor = byId("query");
let running = null;
let shownQuery = null;

// A textarea can neither number its lines nor mark a place, so a copy of its text lies behind it and does.
function mirror(badLine, badOffset) {
  const lines = document.createDocumentFragment();
  editor.value.split("\n").forEach((text, index) => {
    if (index !== badLine) return lines.append(element("div", {}, text));
    const [word] = text.slice(badOffset).match(/^[^\s]*/);
    const parts = [text.slice(0, badOffset), element("mark", {}, word), text.slice(badOffset + word.length)];
    lines.append(element("div", { className: "bad" }, ...parts));
  });
  byId("mirror").replaceChildren(lines);
}

function markPlace(line, column) {
  const lines = editor.value.split("\n");
  const offset = [...(lines[line] ?? "")].slice(0, column).join("").length; // the server counts code points
  const position = lines.slice(0, line).reduce((sum, text) => sum + text.length + 1, offset);
  mirror(line, offset);
  editor.focus();
  editor.setSelectionRange(position, position);
}

function showError(message, query) {
  const place = message.match(/^syntax error at line (\d+), column (\d+).*/);
  const canMark = place && editor.value === query;
  if (canMark) markPlace(place[1] - 1, place[2] - 1);
  Object.assign(byId("error"), { hidden: false, textContent: canMark ? place[0] : message });
}

function downloadButton(query, format) {
  const [label, suffix, mediaType] = format;
  const button = element("button", {}, label);
  button.onclick = async () => {
    button.disabled = byId("error").hidden = true;
    try {
      const path = format === SPREADSHEET ? "_/spreadsheet" : "sparql";
      const response = await post(path, { query }, { headers: { Accept: mediaType } });
      const href = URL.createObjectURL(await response.blob());
      element("a", { href, download: `results.${suffix}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      showError(error.message);
    }
    button.disabled = false;
  };
  return button;
}

function showAnswer(query, { form, variables, rows, count }, milliseconds) {
  const size = form === "boolean" ? "Answered" : counted(count, form === "graph" ? "triple" : "row");
  const cut = count > rows.length ? ` The first ${number(rows.length)} are shown; a download has all.` : "";
  byId("summary").textContent = `${size} in ${number(Math.round(milliseconds))} ms.${cut}`;
  const buttons = (form === "graph" ? GRAPH_DOWNLOADS : ROW_DOWNLOADS).map((format) => downloadButton(query, format));
  byId("downloads").append(element("span", { className: "note" }, "Download"), ...buttons);
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell))));
  if (rows.length) byId("results").append(table(variables, body));
}

function clear(summary) {
  running?.abort();
  shownQuery = null;
  byId("error").hidden = byId("stop").hidden = true;
  byId("summary").textContent = summary;
  byId("downloads").replaceChildren();
  byId("results").replaceChildren();
  mirror();
}

async function run(query) {
  clear("Running…");
  shownQuery = query;
  byId("stop").hidden = false;
  const { signal } = (running = new AbortController());
  const start = performance.now();
  try {
    const answer = await (await post("_/table", { query }, { signal })).json();
    showAnswer(query, answer, performance.now() - start);
    byId("stop").hidden = true;
  } catch (error) {
    if (signal.aborted) return;
    clear("");
    showError(error.message, query);
  }
}

function submit() {
  const link = linkTo({ query: editor.value });
  if (location.hash !== link) history.pushState(null, "", link);
  byId("home").href = link;
  run(editor.value);
}

// Coming back from a resource finds the results, and any edits, as they were left.
export function showQuery(query) {
  query ??= Object.values(EXAMPLES)[0];
  byId("home").href = linkTo({ query });
  if (query === shownQuery) return;
  editor.value = query;
  run(query);
}

byId("examples").append(...Object.keys(EXAMPLES).map((name) => element("option", {}, name)));
byId("examples").onchange = ({ target }) => {
  editor.value = EXAMPLES[target.value];
  target.value = "";
  submit();
};
byId("run").onclick = submit;
byId("stop").onclick = () => clear("Stopped.");
editor.oninput = () => mirror();
byId("query-view").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    submit();
  }
};
