// Points with their names, and what is drawn at them: residuals, ellipses and faults.

import { SYMBOL, TEXT } from "./lettering.js";
import { hidden, placesOf, scene } from "./scene.js";
import { ELLIPSE, FAULT, INK, PALE, POINTS, RADIUS, RED, RESIDUAL, SOFT, stamp, stroke } from "./symbols.js";
import { holds, view, xOf, yOf } from "./view.js";

export const STEP_PIXELS = 22; // the length of the round step that the key names, for things too small to draw to scale
const MOST_NAMES = 200, MOST_ELLIPSES = 1000; // no window holds more legibly
const MOST_SYMBOLS = 800; // of one kind; more would hide the points that need looking at
const NEVER_DOTS = new Set(["suspect", "control", "unchecked"]);
const FEW = 30; // so few of one of those kinds are named even over the symbols of lesser points

/** A point with no room for its symbol becomes a dot. Gives the others, the most important first. */
export function drawPoints(room) {
  const { context } = room, shown = [], inView = scene.pointKinds.map(() => []);
  scene.places.forEach((place, row) => holds(xOf(place), yOf(place), -RADIUS) && inView[scene.kinds[row]].push(row));
  for (const [number, rows] of inView.entries()) {
    const kind = scene.pointKinds[number], isCrowd = rows.length > MOST_SYMBOLS && !NEVER_DOTS.has(kind);
    context.fillStyle = kind === "detail" ? PALE : POINTS[kind].colour;
    for (const row of hidden.has(kind) ? [] : rows) {
      const x = xOf(scene.places[row]), y = yOf(scene.places[row]);
      if (isCrowd || (kind !== "suspect" && !room.isFree([x, y, 1, 1], SYMBOL))) {
        context.fillRect(Math.round(x) - 1, Math.round(y) - 1, 2, 2);
        continue;
      }
      room.take([x, y, RADIUS, RADIUS], SYMBOL);
      shown.push({ text: scene.names[row], x, y, kind, isRare: rows.length <= FEW });
    }
  }
  for (const { kind, x, y } of shown.toReversed()) stamp(context, POINTS[kind], x, y);
  return shown;
}

/** Those that matter most may cover a lesser point's symbol; no name ever covers another. */
export function namePoints(room, points, all, isWanted = false) {
  let count = 0;
  for (const { text, x, y, kind, isRare } of hidden.has("names") && !isWanted ? [] : points) {
    const matters = isWanted || (isRare && NEVER_DOTS.has(kind)), gap = RADIUS + (isWanted ? 6 : 2);
    const font = isWanted || kind === "suspect" || kind === "control" ? "bold" : "plain";
    const label = { text, x, y, font, colour: { suspect: RED, detail: SOFT }[kind] ?? INK };
    if (room.writeBeside(label, gap, SYMBOL | TEXT, all) || (matters && room.writeBeside(label, gap, TEXT))) count++;
    if (count === MOST_NAMES) return;
  }
}

function* enlarged(layer) {
  if (!scene[layer] || hidden.has(layer)) return;
  for (const [k, place] of placesOf(scene[layer].names).entries()) {
    const x = xOf(place), y = yOf(place), [north, east] = scene[layer].vectors[k], size = STEP_PIXELS * view.facing;
    if (holds(x, y, -3 * STEP_PIXELS)) yield { k, x, y, right: east * size, down: -north * size };
  }
}

export function arrow(path, x, y, right, down) {
  const angle = Math.atan2(down, right);
  path.moveTo(x, y);
  path.lineTo(x + right, y + down);
  for (const barb of [-0.5, 0.5]) {
    path.moveTo(x + right, y + down);
    path.lineTo(x + right - 6 * Math.cos(angle + barb), y + down - 6 * Math.sin(angle + barb));
  }
}

export function drawEnlarged(context) {
  const ellipses = [...enlarged("ellipses")], rings = new Path2D(), arrows = new Path2D();
  for (const { k, x, y, right, down } of ellipses.length > MOST_ELLIPSES ? [] : ellipses) {
    const major = Math.hypot(right, down);
    rings.moveTo(x + right, y + down);
    rings.ellipse(x, y, major, major * scene.ellipses.shares[k], Math.atan2(down, right), 0, 2 * Math.PI);
  }
  stroke(context, rings, ELLIPSE);
  for (const { x, y, right, down } of enlarged("residuals")) arrow(arrows, x, y, right, down);
  stroke(context, arrows, RESIDUAL);
}

/** Each is numbered as the Scheme tab lists it. */
export function drawFaults(room) {
  for (const [k, { spot }] of hidden.has("faults") ? [] : scene.faults.entries()) {
    const x = xOf(spot), y = yOf(spot);
    stamp(room.context, FAULT, x, y);
    room.take([x, y, 9, 9], SYMBOL);
    room.writeBeside({ text: `Fault ${k + 1}`, x, y, font: "bold", colour: RED }, 13);
  }
}
