// While something is being made, a point clicked on the plan goes to it, and is not merely chosen.

import { tell } from "../store.js";

/** { tool, words, closes, names(), take(name), back(), done() }, or null. */
export let picking = null;

export function pickFor(taker) {
  picking = taker;
  tell("picking", taker);
}

export function stopPicking(taker) {
  if (picking === taker) pickFor(null);
}

/** Any field marked data-points, in whichever pane, takes points from when it has the focus until another does. */
function takerFor(input) {
  const names = () => input.value.split(",").map((name) => name.trim()).filter(Boolean);
  const set = (list) => {
    input.value = list.join(", ");
    for (const name of ["input", "change"]) input.dispatchEvent(new Event(name, { bubbles: true }));
  };
  const taker = {
    input,
    words: `Click a point for “${input.labels[0]?.textContent.trim() ?? input.ariaLabel}”.`,
    names,
    take: (name) => set(input.dataset.points === "many" ? [...names(), name] : [name]),
    back: () => set(names().slice(0, -1)),
    done: () => stopPicking(taker),
  };
  return taker;
}

/** A field that has gone from the screen takes no more. */
export function dropGoneField() {
  if (picking?.input && !picking.input.checkVisibility()) pickFor(null);
}

addEventListener("focusin", ({ target }) => {
  if (target.dataset?.points) pickFor(takerFor(target));
  else if (picking?.input && !target.closest?.("#plan")) pickFor(null);
});
