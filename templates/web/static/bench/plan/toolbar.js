// The buttons over the plan.

import { h } from "../dom.js";
import { choose, keep, kept, on, say, tell } from "../store.js";
import { ZOOM_STEP } from "./keys.js";
import { pickFor, picking, stopPicking } from "./picking.js";
import { namesLike, plotPlaces, scene, sitePlaces } from "./scene.js";
import { fit, zoom } from "./view.js";

const KEY_FROM_PIXELS = 1000; // in a narrower window the key would take half of the plan

/** Every second click ends a join. */
function readJoins() {
  let start = [];
  const taker = {
    tool: "Join",
    words: "Click two points to read their join.",
    names: () => start,
    take(name) {
      if (start.length && start[0] !== name) choose({ line: [start.pop(), name], by: "plan" });
      else start = [name];
    },
    back: () => start = [],
    done: () => stopPicking(taker),
  };
  pickFor(taker);
}

function finder(found) {
  const names = h("datalist", { id: "plan-names" });
  const input = h("input", {
    "aria-label": "Find a point",
    placeholder: "Find a point",
    list: names.id,
    autocomplete: "off",
    oninput: () => names.replaceChildren(...namesLike(input.value).map((value) => h("option", { value }))),
  });
  function onsubmit(event) {
    event.preventDefault();
    if (!input.value.trim()) return;
    const [name] = namesLike(input.value, 1);
    if (name === undefined) return say(`No point on the plan is named “${input.value.trim()}”.`);
    input.value = "";
    found(name);
  }
  return h("form", { onsubmit }, input, names);
}

export function toolbar({ found, key, canvas }) {
  const button = (words, title, onclick, more) => h("button", { type: "button", title, onclick, ...more }, words);
  const tool = (words, title, start) =>
    button(words, title, () => {
      if (picking?.tool === words) return picking.done();
      start();
      canvas.focus({ preventScroll: true });
    }, { "aria-pressed": "false" });
  const tools = [
    tool("Join", "Read the bearing and length between two points", readJoins),
    tool("Parcel", "Make a parcel by clicking its beacons", () => tell("show", { tab: "parcels", make: "parcel" })),
    tool("Route", "Name a traverse by clicking its stations", () => tell("show", { tab: "parcels", make: "route" })),
  ];
  const plots = button("Plots", "Zoom to the parcels", () => fit(plotPlaces()), { hidden: true });
  const toggle = button("Key", "The key and the layers", () => showKey(key.hidden, true), { "aria-controls": key.id });
  function showKey(isShown, isAsked) {
    key.hidden = !isShown;
    toggle.ariaExpanded = isShown;
    if (isAsked) keep("plan.key", isShown);
  }
  showKey(kept("plan.key") ?? innerWidth >= KEY_FROM_PIXELS);
  on("picking", () => tools.forEach((own) => own.ariaPressed = picking?.tool === own.textContent));
  on("scene", () => plots.hidden = !scene.parcels.length);
  return h(
    "div",
    { class: "plan-bar" },
    h("div", { role: "group", "aria-label": "Click points to make" }, tools),
    finder(found),
    h(
      "div",
      { role: "group", "aria-label": "View" },
      button("+", "Zoom in", () => zoom(ZOOM_STEP), { "aria-label": "Zoom in" }),
      button("−", "Zoom out", () => zoom(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
      plots,
      button("Job", "Zoom to the survey", () => fit(sitePlaces())),
      button("All", "Zoom to every point, with the far marks", () => fit([...scene.places, ...sitePlaces()])),
    ),
    toggle,
  );
}
