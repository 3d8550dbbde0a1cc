// What the office has made of the job as last saved: its progress, and then its files.

import { ask } from "../dialog.js";
import { h, redraw } from "../dom.js";
import { act, latest, on, say, state } from "../store.js";

const LOOK_MS = 400;

async function settle(keep, title, text) {
  const submit = async () => say(`The inbox's version is kept in ${(await act("clashes", { keep })).folder}`);
  await ask({ title, text, ok: title, submit });
}

function clashCard(names) {
  const mine = "The inbox's version is copied to the office's “set aside” folder, and yours replaces it when you save.";
  const theirs = "Your changes to it are dropped. Undo brings them back.";
  return h(
    "div",
    { class: "problem", role: "alert" },
    h("p", {}, `${names.join(", ")}: changed in the inbox as well as here. Choose which to keep before you save.`),
    h(
      "div",
      { class: "actions" },
      h("button", { onclick: () => settle("mine", "Keep mine", mine) }, "Keep mine…"),
      h("button", { onclick: () => settle("theirs", "Take the inbox's", theirs) }, "Take the inbox's…"),
    ),
  );
}

function download({ label, href, is_page: isPage }) {
  return h("a", { href, class: !isPage && "button", target: isPage && "_blank" }, label);
}

function outcome({ stage, words, revision, status, downloads, page }, isUnsaved) {
  if (stage === "working") return [h("p", { role: "status" }, `${words}…`), h("progress", { "aria-label": "Saving" })];
  if (stage === "refused" && !isUnsaved) {
    return h("p", {}, "Saved in the inbox. It has no report until it can be computed.");
  }
  if (stage !== "done") return null;
  const link = h("a", { href: page }, `revision ${revision}`);
  // Files that lack the latest changes are not offered beside a verdict that has them.
  if (isUnsaved) return h("p", { class: "hint" }, "Last saved as ", link, ". Save again for files with your changes.");
  return [
    h("p", { role: "status" }, h("b", {}, "Saved as ", link), ` (${status})`),
    h("div", { class: "actions" }, downloads.map(download)),
  ];
}

export function mountSaved(element) {
  let timer = null;
  let drawn = null;
  async function look() {
    clearTimeout(timer);
    const saved = state.draft.is_new ? {} : await latest("saved").catch(() => ({}));
    const { clashes, unsaved } = state.draft;
    const shown = JSON.stringify([saved, clashes, unsaved]);
    if (shown !== drawn) redraw(element, clashes.length > 0 && clashCard(clashes), outcome(saved, unsaved));
    drawn = shown;
    if (saved.stage === "working") timer = setTimeout(look, LOOK_MS);
  }
  on("state", look);
}
