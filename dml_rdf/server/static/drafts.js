// A draft is text that was typed and has given no answer yet. The browser keeps it until it has, or is discarded.
import { attempt, byId, element } from "./parts.js";

const PREFIX = "dml-rdf-draft-";
const stored = attempt(() => localStorage) ?? {};
const thisTab = attempt(() => sessionStorage) ?? {};

export const newDraftKey = () => `${PREFIX}${Date.now()}-${Math.random()}`;
export const draftText = (key) => stored[key];
export const lastDraftKey = () => (thisTab.draft in stored ? thisTab.draft : null);

export function keepDraft(key, text) {
  attempt(() => {
    stored[key] = text;
    thisTab.draft = key;
  });
}

export function discardDraft(key) {
  delete stored[key];
}

// The newest comes first. `open` is called with the key of the one that is chosen.
export function listDrafts(open) {
  const keys = Object.keys(stored).filter((key) => key.startsWith(PREFIX));
  const items = keys.sort().reverse().map((key) => {
    const start = stored[key].trim().slice(0, 200);
    const discard = element("button", { className: "plain", ariaLabel: "Discard this draft" }, "×");
    discard.onclick = () => {
      discardDraft(key);
      listDrafts(open);
      byId("query").focus();
    };
    return element("li", {}, element("button", { className: "plain", onclick: () => open(key) }, start), discard);
  });
  byId("drafts").replaceChildren(...items);
  byId("drafts").parentNode.hidden = !items.length;
}
