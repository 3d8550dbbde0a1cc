// The job's name and status, Undo, Redo and Save.

import { act, on, refresh, say, settled, state } from "./store.js";

const [name, status, unsaved, undo, redo, save] = ["job-name", "status", "unsaved", "undo", "redo", "save"].map((id) =>
  document.getElementById(id)
);

async function step(way) {
  await settled();
  const { label } = await act(way);
  say(`${way === "undo" ? "Undone" : "Done again"}: ${label}`);
}

async function saveJob() {
  try {
    await settled();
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
