// What the panes share: the job's state, what is chosen, and the way to the server.

import { busy, showProblem } from "./notice.js";
import { get, post } from "./server.js";

export { keep, kept } from "./keeping.js";
export { busy, say, settled, showProblem } from "./notice.js";
export { get, latest, post, Problem } from "./server.js";

const events = new EventTarget();

export let state = null;
export let chosen = {};

/** Events: "state" after each computation, "choose", "show" with a tab's name and what to show in it, and "tab". */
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

let changing = Promise.resolve();

/** Change the job, and compute it again. Throws a Problem, with words for the user, if the change is refused. */
export function act(path, data = {}, files = []) {
  // Changes reach the server in the order they were made.
  const posted = changing.then(() => post(path, data, files));
  changing = posted.catch(() => {});
  showProblem(null);
  return busy(posted.then(async (values) => {
    await refresh();
    return values;
  }));
}

let asking = null;

/** An answer that has been overtaken is dropped, and its caller waits for the newer one. */
export function refresh({ onlyIfChanged = false } = {}) {
  const own = busy(get("state")).then((answer) => {
    if (asking !== own) return asking;
    if (onlyIfChanged && JSON.stringify(answer) === JSON.stringify(state)) return;
    state = answer;
    tell("state", state);
  });
  return asking = own;
}
