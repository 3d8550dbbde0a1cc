// The job's name and status, Undo, Redo and Save.

import { rename } from "./files/index.js";
import { unstoredSetting } from "./settings/forms.js";
import { act, kept, on, Problem, refresh, say, settled, state, tell } from "./store.js";

const [name, status, unsaved, undo, redo, save] = ["job-name", "status", "unsaved", "undo", "redo", "save"].map((id) =>
  document.getElementById(id)
);

async function step(way) {
  await settled();
  const { label } = await act(way);
  say(`${way === "undo" ? "Undone" : "Done again"}: ${label}`);
}

/** Otherwise the report would be written with the old value, while the page shows the new one. */
function refuseIfUnstored() {
  const [path, sheet] = [unstoredSetting(), ["book", "control"].find((kind) => kept(`sheet ${kind}`))];
  if (!path && !sheet) return;
  tell("show", path ? { tab: "settings", path } : { tab: sheet });
  const what = path ? "This setting" : "What is typed in this sheet";
  throw new Problem(`Not saved. ${what} could not be stored. Put it right, and save again.`);
}

async function saveJob() {
  await settled();
  refuseIfUnstored();
  if (state.draft.needs_name && !await rename({ title: "Name the job", ok: "Save" })) return;
  try {
    await act("save");
  } catch (problem) {
    await refresh(); // to offer the choice, if the inbox has changed
    throw problem;
  } finally {
    document.getElementById("verdict").scrollTop = 0;
  }
}

function onkeydown(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || event.defaultPrevented || !state) return;
  if (document.querySelector("dialog[open]")) return;
  const isTyping = event.target.matches("textarea, input:not([type=checkbox], [type=radio]), [contenteditable]");
  const buttons = isTyping ? { s: save } : { s: save, y: redo, z: event.shiftKey ? redo : undo };
  const button = buttons[event.key.toLowerCase()];
  if (!button) return;
  event.preventDefault();
  if (isTyping) save.focus(); // a field is stored as it is left
  button.click();
}

export function mountToolbar() {
  undo.onclick = () => undo.ariaDisabled === "true" || step("undo");
  redo.onclick = () => redo.ariaDisabled === "true" || step("redo");
  save.onclick = saveJob;
  addEventListener("keydown", onkeydown);
  // Files in the inbox, and the office's settings, may have been changed in another window.
  addEventListener("focus", () => state && refresh({ onlyIfChanged: true }).catch(() => {}));
  on("state", ({ draft }) => {
    name.textContent = draft.name;
    // Repeated here, since the verdict pane may be scrolled away from it.
    status.textContent = state.title;
    status.className = `state ${state.status}`;
    document.title = `${draft.unsaved ? "• " : ""}${draft.name} – Pima`;
    unsaved.textContent = draft.is_new ? "Not saved yet" : draft.unsaved ? "Unsaved changes" : "All saved";
    unsaved.classList.toggle("due", draft.unsaved);
    for (const [button, words, label] of [[undo, "Undo", draft.undo], [redo, "Redo", draft.redo]]) {
      button.ariaDisabled = !label;
      button.title = button.ariaLabel = label ? `${words}: ${label}` : words;
    }
    undo.querySelector("span").textContent = draft.undo && `: ${draft.undo}`;
  });
}
