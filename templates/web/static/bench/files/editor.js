// The job file as text, for those who want it.

import { h } from "../dom.js";
import { act, keep, kept, say, showProblem } from "../store.js";

const TYPED = "files text"; // with the version that it was begun on

export function jobEditor() {
  let stored = { text: "", version: "" };
  let wantedLine = 0;
  const problem = h("div");
  const box = h("textarea", { id: "job-text", rows: 16, spellcheck: "false" });
  box.oninput = () => keep(TYPED, { text: box.value, version: (kept(TYPED) ?? stored).version });

  function startAgain() {
    keep(TYPED, null);
    showProblem(null, problem);
    box.value = stored.text;
  }

  async function apply() {
    try {
      await act("files/text", kept(TYPED) ?? stored);
    } catch (fault) {
      return showProblem(fault, problem);
    }
    keep(TYPED, null);
    showProblem(null, problem);
    say("The job file is changed.");
  }

  function goToLine() {
    const lines = box.value.split("\n");
    if (!wantedLine || wantedLine > lines.length || !box.value) return;
    const start = lines.slice(0, wantedLine - 1).reduce((sum, line) => sum + line.length + 1, 0);
    box.setSelectionRange(start, start + lines[wantedLine - 1].length);
    wantedLine = 0;
  }

  const element = h(
    "details",
    { open: Boolean(kept(TYPED)) },
    h("summary", {}, "Edit the job file as text"),
    h("label", { for: box.id }, "Every setting, correction and parcel is kept in this file, with your own comments."),
    box,
    problem,
    h(
      "div",
      { class: "actions" },
      h("button", { class: "main", onclick: apply }, "Apply the text"),
      h("button", { onclick: startAgain }, "Start again"),
    ),
  );
  return {
    element,
    follow(text, version) {
      stored = { text, version };
      const shown = (kept(TYPED) ?? stored).text;
      if (box.value !== shown) box.value = shown;
      goToLine();
    },
    open(line) {
      element.open = true;
      wantedLine = line;
      box.focus();
      goToLine();
    },
  };
}
