// What the panes share: the job's state, what is chosen, and the way to the server.

const address = document.getElementById("bench").dataset.address;
const events = new EventTarget();

export let state = null;
export let chosen = {};

/** Events: "state" after each computation, "choose", and "show" with a tab's name and what to show in it. */
export function on(name, listener) {
  events.addEventListener(name, (event) => listener(event.detail));
}

export function tell(name, detail) {
  events.dispatchEvent(new CustomEvent(name, { detail }));
}

/** Any of: points (names), line (two names), source ("book.csv:12"), parcel (name). `by` names the pane that chose. */
export function choose(choice) {
  chosen = choice;
  tell("choose", choice);
}

export class Problem extends Error {}

async function answerOf(response) {
  const values = await response.json().catch(() => ({}));
  if (!response.ok) throw new Problem(values.problem ?? "Pima could not do that. Reload the page, and try again.");
  return values;
}

export async function get(path, query = {}) {
  return answerOf(await fetch(`${address}/${path}?${new URLSearchParams(query)}`));
}

/** For a request that does not change the job. */
export async function post(path, data = {}, files = []) {
  const send = () => {
    const body = new FormData();
    body.set("token", state.token);
    body.set("data", JSON.stringify(data));
    for (const file of files) body.append("files", file);
    return fetch(`${address}/${path}`, { method: "POST", body });
  };
  const response = await send();
  if (response.status !== 403) return answerOf(response);
  await refresh(); // Pima was started again, and has a new token
  return answerOf(await send());
}

/** Change the job, and compute it again. Throws a Problem, with words for the user, if the change is refused. */
export async function act(path, data = {}, files = []) {
  const values = await post(path, data, files);
  await refresh();
  return values;
}

export async function refresh() {
  state = await get("state");
  tell("state", state);
}
