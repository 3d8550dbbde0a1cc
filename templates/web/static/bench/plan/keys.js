// The plan by keyboard.

import { picking } from "./picking.js";
import { placesOf, pointTowards, sitePlaces, sortedNames } from "./scene.js";
import { fit, pan, view, xOf, yOf, zoom } from "./view.js";

export const ZOOM_STEP = 1.6;
const PAN_PIXELS = 60;
const WAYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export const KEYS = [
  ["Arrows", "move the plan"],
  ["+ and −", "zoom"],
  ["Home", "shows the whole job"],
  ["Shift + arrows", "step to the next point that way"],
  ["Page Down, Page Up", "step through the points by name"],
  ["/", "finds a point"],
  ["Enter", "picks the point"],
  ["Backspace", "takes back the last pick"],
  ["Esc", "ends picking"],
];

/** `here()` names the point that has been stepped to. */
export function followKeys(canvas, { here, stepTo, pick, find, clear }) {
  function stepTowards(way) {
    const [from] = placesOf([here()]);
    return pointTowards(...(from ? [xOf(from), yOf(from)] : [view.width / 2, view.height / 2]), ...way);
  }

  function stepByName(step) {
    const names = sortedNames(), at = names.indexOf(here());
    return names.at(at < 0 ? Math.min(step, 0) : (at + step) % names.length);
  }

  const step = (name) => name === undefined || stepTo(name);
  const actions = {
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    "/": find,
    Home: () => fit(sitePlaces()),
    PageDown: () => step(stepByName(1)),
    PageUp: () => step(stepByName(-1)),
    Enter: () => here() === undefined || pick(here()),
    Backspace: () => picking?.back(),
    Escape: () => picking ? picking.done() : clear(),
  };
  canvas.addEventListener("keydown", (event) => {
    const way = WAYS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(way || actions[event.key])) return;
    event.preventDefault();
    if (!way) actions[event.key]();
    else if (event.shiftKey) step(stepTowards(way));
    else pan(-way[0] * PAN_PIXELS, -way[1] * PAN_PIXELS);
  });
}
