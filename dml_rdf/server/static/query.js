// The query editor. An entry of the browser's history has its query in the address, as #query=TEXT. Its state holds
// the key of its `draft`, the query's `outcome`, and the `place` of the link by which the reader left.
import { discardDraft, draftText, keepDraft, lastDraftKey, listDrafts, newDraftKey } from "./drafts.js";
import { EXAMPLES } from "./examples.js";
import { attempt, byId, element, number, post } from "./parts.js";
import { table } from "./results.js";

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
const LARGEST_OUTCOME = 4_000_000; // characters; browsers limit the state of an entry
const editor = byId("query");
const queryInAddress = () => new URLSearchParams(location.hash.slice(1)).get("query");
const remember = (more) => attempt(() => history.replaceState({ ...history.state, ...more }, ""));
let running = new AbortController();
let answered = null; // the query whose answer is shown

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
      if (button.isConnected) showError(error.message); // or another query is shown by now
    }
    button.disabled = false;
  };
  return button;
}

function showAnswer(query, { form, variables, rows, count }, milliseconds) {
  const noun = (form === "graph" ? "triple" : "row") + (count === 1 ? "" : "s");
  const size = form === "boolean" ? "Answered" : `${number(count)} ${noun}`;
  const cut = count > rows.length ? ` The first ${number(rows.length)} are shown; a download has all.` : "";
  byId("summary").textContent = `${size} in ${number(Math.round(milliseconds))} ms.${cut}`;
  const buttons = (form === "graph" ? GRAPH_DOWNLOADS : ROW_DOWNLOADS).map((format) => downloadButton(query, format));
  byId("downloads").append(element("span", { className: "note" }, "Download"), ...buttons);
  if (rows.length) byId("results").append(table(variables, rows));
}

function clear(summary, query = null) {
  running.abort();
  answered = query;
  markStale();
  if (document.activeElement === byId("stop")) byId("run").focus();
  byId("error").hidden = byId("stop").hidden = true;
  byId("summary").textContent = summary;
  byId("downloads").replaceChildren();
  byId("results").replaceChildren();
  mirror();
}

// Once the query has been edited, the answer says that it is not that text's, and cannot be downloaded.
function markStale() {
  const isStale = answered !== null && answered !== editor.value;
  byId("stale").hidden = !isStale;
  byId("downloads").hidden = isStale;
}

function showOutcome({ query, answer, milliseconds, error, isStopped }) {
  clear(isStopped ? "Stopped." : "", answer ? query : null);
  if (answer) showAnswer(query, answer, milliseconds);
  if (error) showError(error, query);
}

// On a phone, or under a long query, the answer would come out of sight.
function revealAnswer() {
  const isOutOfSight = byId("results").getBoundingClientRect().top > innerHeight - 40;
  if (isOutOfSight && answered === editor.value) byId("answer").scrollIntoView();
}

function conclude(outcome) {
  showOutcome(outcome);
  remember({ outcome });
}

async function run(query) {
  clear("Running…");
  remember({ outcome: null });
  byId("stop").hidden = false;
  const { signal } = (running = new AbortController());
  const start = performance.now();
  try {
    const text = await (await post("_/table", { query }, { signal })).text();
    const outcome = { query, answer: JSON.parse(text), milliseconds: performance.now() - start };
    if (draftText(history.state.draft) === query) discardDraft(history.state.draft);
    listDrafts(openDraft);
    (text.length > LARGEST_OUTCOME ? showOutcome : conclude)(outcome);
  } catch (error) {
    if (!signal.aborted) (error.cause ? showOutcome : conclude)({ query, error: error.message });
  }
}

// Rows that are out of view have no known height, so the browser cannot find the place again by itself.
function rememberPlace({ target }) {
  const link = [...byId("results").querySelectorAll("a")].indexOf(target);
  if (link < 0) return;
  history.scrollRestoration = "manual";
  remember({ place: { link, top: target.getBoundingClientRect().top } });
}

function returnToPlace({ link, top }) {
  const target = byId("results").querySelectorAll("a")[link];
  target?.focus();
  const align = () => target && scrollBy(0, target.getBoundingClientRect().top - top);
  align();
  requestAnimationFrame(align); // the rows around it have their heights by then
}

// Shows the history's current entry as it was left. Only a reload asks again, and never after Stop.
function show({ isReload } = {}) {
  const query = queryInAddress();
  if (!history.state) remember({ draft: (query === null && lastDraftKey()) || newDraftKey() });
  const { draft, outcome, place } = history.state;
  editor.value = draftText(draft) ?? query ?? Object.values(EXAMPLES)[0];
  listDrafts(openDraft);
  if (outcome && (outcome.isStopped || !isReload)) showOutcome(outcome);
  else if (draftText(draft) && editor.value !== query) clear("This is your draft. It has not been run.");
  else run(editor.value).then(() => (place ? returnToPlace(place) : query !== null && revealAnswer()));
  if (place) returnToPlace(place);
}

function open(address, draft) {
  history.pushState({ draft }, "", address);
  history.scrollRestoration = "auto";
  show();
}

const openQuery = (query, draft = newDraftKey()) => open("#" + new URLSearchParams({ query }), draft);

function openDraft(key) {
  open(location.pathname, key);
  editor.focus();
}

// The draft moves to the query's own entry of the history, and stays until the query has given an answer.
function submit() {
  if (editor.value === queryInAddress()) return run(editor.value).then(revealAnswer);
  const draft = newDraftKey();
  if (draftText(history.state.draft)) keepDraft(draft, editor.value);
  discardDraft(history.state.draft);
  openQuery(editor.value, draft);
}

// Another tab has changed the drafts. If it has written over the one that is open here, this tab keeps its own copy.
function followOtherTab({ key, newValue }) {
  if (key === history.state.draft && newValue !== null && newValue !== editor.value) {
    remember({ draft: newDraftKey() });
    keepIfEdited();
  }
  listDrafts(openDraft);
}

function keepIfEdited() {
  const hasAnswered = editor.value === queryInAddress() && !history.state.outcome?.error;
  if (editor.value.trim() && !hasAnswered) keepDraft(history.state.draft, editor.value);
  else discardDraft(history.state.draft);
}

for (const [name, query] of Object.entries(EXAMPLES)) {
  const button = element("button", { className: "plain", onclick: () => openQuery(query) }, name);
  byId("examples").append(element("li", {}, button));
}
editor.oninput = () => {
  keepIfEdited();
  listDrafts(openDraft);
  markStale();
  mirror();
};
byId("run").onclick = submit;
byId("stop").onclick = () => conclude({ isStopped: true });
byId("results").onclick = rememberPlace;
byId("query-view").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    submit();
  }
};
byId("skip").onclick = (event) => {
  event.preventDefault(); // the fragment holds the query
  editor.focus();
};
byId("endpoint").textContent = new URL("sparql", location.href);
addEventListener("storage", followOtherTab);
addEventListener("popstate", () => show()); // unlike hashchange, it comes before the scroll position is restored
show({ isReload: performance.getEntriesByType("navigation")[0]?.type === "reload" });
