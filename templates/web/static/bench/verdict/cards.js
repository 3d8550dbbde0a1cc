import { showTyped } from "../book/index.js";
import { h } from "../dom.js";
import { choose, tell } from "../store.js";
import { inlineForm, linkButton, remedyButton } from "./remedy.js";

const MOST_INLINE = 4; // fields; more would push the other findings out of sight

function point(choice) {
  if (choice.source) tell("show", { tab: "observations", source: choice.source });
  choose({ ...choice, by: "verdict" });
}

/** With `isAsked`, the job waits for this, so its fields are shown at once. */
export function findingCard(
  { severity, message, remedy, place, source, is_observed: isObserved, form, links },
  isAsked = false,
) {
  const isInline = isAsked && form?.fields.length > 0 && form.fields.length <= MOST_INLINE;
  const show = async () => isObserved ? point({ source }) : await showTyped(source) || tell("lines", source);
  return h(
    "li",
    { class: `finding ${severity}` },
    h("p", {}, message),
    place && h("p", { class: "place" }, source ? h("button", { class: "link", onclick: show }, place) : place),
    remedy && h("p", { class: "advice" }, remedy),
    isInline && inlineForm(form),
    h(
      "div",
      { class: "actions" },
      form && !isInline && remedyButton(form, message),
      links.map(linkButton),
    ),
  );
}

function suspectCard(
  { number, label, message, place, without, choice, correction, listed, is_observed: isObserved, form, links },
) {
  const correct = () => tell("show", { tab: "observations", slip: number });
  const retype = () => tell("show", { tab: "observations", source: choice.source, correct: true });
  const showListed = async () => await showTyped(listed.source, listed.quantity) || tell("lines", listed.source);
  return h(
    "li",
    { class: "finding error suspect", "data-source": choice.source, "data-points": choice.points.join("\n") },
    h("button", { class: "link title", "data-key": `suspect ${label}`, onclick: () => point(choice) }, label),
    h("p", {}, message),
    h("p", { class: "place" }, place && !message.includes(place) && `${place}. `, without),
    h(
      "div",
      { class: "actions" },
      correction && h("button", { class: "main", onclick: correct }, `${correction}…`),
      !correction && isObserved && h("button", { onclick: retype }, "Correct…"),
      listed && h("button", { class: listed.quantity && "main", onclick: showListed }, "Go to it in the list"),
      form && remedyButton(form, message),
      links.map(linkButton),
    ),
  );
}

export function suspectGroup({ advice, members }) {
  return [
    members.length > 1 && h("p", { class: "advice" }, advice),
    h("ul", { class: members.length > 1 && "alternatives" }, members.map(suspectCard)),
  ];
}

/** Mark the suspects that a choice in any pane is about. */
export function markSuspects(element, { source, points, line, by }) {
  const names = (line ?? points ?? []).toSorted().join("\n");
  for (const card of element.querySelectorAll(".suspect")) {
    const own = card.dataset.points.split("\n").toSorted().join("\n");
    card.ariaCurrent = (source ? source === card.dataset.source : names && names === own) ? "true" : null;
  }
  if (by && by !== "verdict") element.querySelector(".suspect[aria-current]")?.scrollIntoView({ block: "nearest" });
}
