// Small helpers of the query editor. Text from a document only ever becomes a text node.
export const byId = (id) => document.getElementById(id);
export const number = (count) => count.toLocaleString("en");

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// An error has a `cause` if no answer came at all.
export async function post(path, parameters, options = {}) {
  const request = { method: "POST", body: new URLSearchParams(parameters), ...options };
  const response = await fetch(path, request).catch((cause) => {
    throw new Error("the server does not answer; is dml-rdf serve still running?", { cause });
  });
  if (!response.ok) throw new Error((await response.text()).trimEnd());
  return response;
}

// For storage, which a browser may refuse or find full. The editor then works without it.
export function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}
