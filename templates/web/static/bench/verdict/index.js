// The verdict pane: the status, what to do next, and the findings in order of weight.

import { h, redraw } from "../dom.js";
import { chosen, keep, kept, on } from "../store.js";
import { findingCard, markSuspects, suspectGroup } from "./cards.js";
import { linkButton } from "./remedy.js";
import { mountSaved } from "./saved.js";

const SIGNS = { passed: "✓", failed: "✕", unchecked: "?", refused: "!" };
const PRESSING = { failed: "What failed", unchecked: "What is unchecked", refused: null };

function fold(name, title, count, isOpen, content) {
  const key = `verdict ${name}`;
  const summary = h(
    "summary",
    { "data-key": key, onclick: () => keep(key, !element.open) },
    title,
    count && ` (${count})`,
  );
  const element = h("details", { open: kept(key) ?? isOpen }, summary, content);
  return element;
}

function findings(cards, isAsked = false) {
  return h("ul", {}, cards.map((card) => findingCard(card, isAsked)));
}

function missingList(sections) {
  return sections.map(({ title, blanks }) =>
    h(
      "p",
      { class: "blanks" },
      h("b", {}, `${title}: `),
      blanks.map(({ label, path }) => linkButton({ label, show: { tab: "settings", path } })),
    )
  );
}

function body({ status, first, suspects, pressing, figures, warnings, notes, missing, more }) {
  const blanks = missing.flatMap((section) => section.blanks).length;
  const figureList = h("dl", {}, figures.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]));
  return [
    first.length > 0 && [h("h3", {}, "Settle this first"), findings(first)],
    suspects.length > 0 && [h("h3", {}, "Suspects"), suspects.map(suspectGroup)],
    pressing.length > 0 &&
    [PRESSING[status] && h("h3", {}, PRESSING[status]), findings(pressing, status === "refused")],
    figures.length > 0 && fold("figures", "Figures", null, true, figureList),
    warnings.length > 0 && fold("warnings", "Warnings", warnings.length, true, findings(warnings)),
    blanks > 0 && fold("missing", "Still missing from the report", blanks, false, missingList(missing)),
    notes.length > 0 && fold("notes", "Notes", notes.length, false, findings(notes)),
    more > 0 && h("p", { class: "hint" }, `${more} more are in the results, once the job is saved.`),
  ];
}

export function mount(element) {
  const head = h("div", { "aria-live": "polite", tabindex: -1 }, h("p", { class: "hint" }, "Computing…"));
  const saved = h("div", { id: "saved" });
  const rest = h("div");
  element.append(head, saved, rest);
  mountSaved(saved);
  let drawn = null;
  on("state", (state) => {
    const { stamp, status, title, words, next } = state;
    if (stamp === drawn) return;
    drawn = stamp;
    const hadFocus = rest.contains(document.activeElement);
    const key = document.activeElement.dataset.key;
    head.className = `verdict ${status}`;
    redraw(
      head,
      h("h2", { "data-sign": SIGNS[status] }, title),
      h("p", {}, words),
      next && h("p", { class: "next" }, h("b", {}, "Next: "), next),
    );
    redraw(rest, body(state));
    markSuspects(rest, { ...chosen, by: null });
    // A remedy that has been applied is gone. Its neighbour must not be pressed in its place.
    if (hadFocus && key !== document.activeElement.dataset.key) head.focus();
  });
  on("choose", (choice) => markSuspects(rest, choice));
}
