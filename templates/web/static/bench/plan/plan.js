// The plan's pane: its parts, and how they answer the job and the other panes.

import { h } from "../dom.js";
import { choose, chosen, latest, on, say, tell } from "../store.js";
import { axisLetters } from "./furniture.js";
import { followPointers } from "./gestures.js";
import { drawKey } from "./key.js";
import { followKeys } from "./keys.js";
import { paint } from "./paint.js";
import { dropGoneField, picking } from "./picking.js";
import { readOut } from "./readout.js";
import { lineAt, parcelAt, parcelNamed, placesOf, pointAt, scene, setScene } from "./scene.js";
import { toolbar } from "./toolbar.js";
import { figure, fit, groundAt, resize, reveal, view } from "./view.js";
import { closeIn, frameScene, isFramed, rememberView, spreadOut } from "./framing.js";

const REST_MS = 200; // the view is stored once it stops moving
const canvas = h("canvas", { tabindex: 0, role: "application", "aria-label": "Plan", "aria-describedby": "plan-keys" });
const hint = h("p", { class: "plan-hint", role: "status" });
const key = h("div", { id: "plan-key", role: "group", "aria-label": "Key and layers" });
const reading = h("output", { "aria-label": "What is chosen" });
const pointer = h("span", { class: "plan-pointer" });

let named = { points: [], line: [] }; // the points that the choice stands for
let painted = { drawn: [] };
let frame = 0, resting = 0;

view.changed = () => {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    dropGoneField();
    painted = paint(canvas, named);
    const isEmpty = scene.unit && !scene.places.length && !scene.drawing.length;
    const words = picking?.words ??
      (isEmpty ? "No point has a position yet." : painted.isThinned ? "Zoom in to see every line." : "");
    if (hint.textContent !== words) hint.textContent = words;
    clearTimeout(resting);
    resting = setTimeout(rememberView, REST_MS);
  });
};

function mark(points = [], line = [], parcel = null) {
  named = { points, line, parcel };
  readOut(reading, named);
  view.changed();
}

/** While picking, stepping about must not move the other panes from the form that is being filled. */
function stepTo(name) {
  if (picking) mark([name]);
  else choose({ points: [name], by: "plan" });
  reveal(placesOf([name]));
}

function pick(name) {
  dropGoneField();
  stepTo(name);
  picking?.take(name);
}

function tap(x, y, reach) {
  dropGoneField();
  const name = pointAt(x, y, reach);
  if (name !== undefined && !picking) return choose({ points: [name], by: "plan" });
  if (name !== undefined) {
    return spreadOut(name, reach) ? say("Points are close together there. Click again.") : pick(name);
  }
  if (picking) return;
  const line = lineAt(x, y, reach / 2, painted.drawn), parcel = parcelAt(x, y);
  choose(line ? { line, by: "plan" } : parcel ? { parcel: parcel.name, by: "plan" } : { by: "plan" });
}

function hover(x, y, reach) {
  if (!scene.places.length) return;
  const name = pointAt(x, y, reach), place = groundAt(x, y).map((own) => figure(own, 1 / view.scale));
  canvas.classList.toggle("on-point", name !== undefined);
  canvas.title = name ?? "";
  pointer.textContent = `${axisLetters()[0]} ${place[0]}  ${axisLetters()[1]} ${place[1]} ${scene.unit}`;
}

async function follow(choice) {
  let { points = [], line = [] } = choice;
  if (choice.source && !points?.length && !line?.length) {
    const names = (await latest("plan/sighted", { source: choice.source })).names.filter((own) => scene.rows.has(own));
    if (choice !== chosen) return;
    [points, line] = names.length === 2 ? [[], names] : [names, []];
  }
  mark(points ?? [], line ?? [], choice.parcel);
  if (choice.by === "plan") return;
  const parcel = parcelNamed(choice.parcel), places = placesOf([...named.points, ...named.line]);
  if (parcel) fit(parcel.bounds);
  else if (choice.spot) fit([choice.spot]);
  else closeIn(places);
}

async function load() {
  setScene(await latest("plan/scene"));
  frameScene();
  drawKey(key);
  mark(named.points, named.line, named.parcel);
  for (const [tab, wanted] of Object.entries(scene.offers)) tell("offer", { tab, wanted });
  tell("scene");
}

export function mount(element) {
  const found = (name) => {
    pick(name);
    if (picking) return;
    closeIn(placesOf([name]));
    canvas.focus();
  };
  const bar = toolbar({ found, key, canvas }), sheet = h("div", { class: "plan-sheet" }, canvas, hint);
  element.append(bar, sheet, key, h("div", { class: "plan-foot" }, reading, pointer));
  new ResizeObserver(() => {
    if (!sheet.clientWidth || !sheet.clientHeight) return;
    resize(sheet.clientWidth, sheet.clientHeight);
    if (!isFramed()) frameScene();
    view.changed();
  }).observe(sheet);
  // The field that is being filled keeps the focus, so it is not checked half done, and Tab goes on from it.
  canvas.addEventListener("mousedown", (event) => picking?.input && event.preventDefault());
  followPointers(canvas, { tap, hover });
  followKeys(canvas, {
    here: () => named.points[0] ?? named.line[1],
    stepTo,
    pick,
    find: () => bar.querySelector("input").focus(),
    clear: () => choose({ by: "plan" }),
  });
  on("state", load);
  on("choose", follow);
  on("picking", view.changed);
}
