// Observed lines, boundaries, and the figures written on plots.

import { LINE_HEIGHT } from "./lettering.js";
import { encloses, hidden, scene } from "./scene.js";
import { LINES, stroke } from "./symbols.js";
import { boundsOf, clipped, groundAt, meets, view, xOf, yOf } from "./view.js";

// More lines than this in the window are a grey blur, and slow to draw. They come back on zooming in.
const MOST_LINES = { radiated: 300, suspect: Infinity, other: 2500 };
const FEW_LINES = 50, FADING = new Set(["measured", "sighted"]); // more would bury the boundaries, and so are paler
const MANY_SIDES = 1000; // more lines of a kind than this are hairlines, or the plots would be solid ink
const SMALLEST_SHADED = 24; // pixels across a plot: in a smaller one, neither tint nor name can be seen
const SHIFTS = [0, -1, 1, -2, 2]; // lines of text, to get clear of a point in the middle of a plot
const CORNERS = [[-0.5, -0.4], [0.5, -0.4], [-0.5, 0.4], [0.5, 0.4]]; // of a line of text
const SHORTEST_LETTERED = 50; // pixels

/** Gives whether any of it is in the window. */
export function trace(path, places) {
  let isSeen = false;
  for (let k = 1; k < places.length; k++) {
    const part = clipped(xOf(places[k - 1]), yOf(places[k - 1]), xOf(places[k]), yOf(places[k]));
    if (!part) continue;
    if (!isSeen || part[0] !== xOf(places[k - 1]) || part[1] !== yOf(places[k - 1])) path.moveTo(part[0], part[1]);
    path.lineTo(part[2], part[3]);
    isSeen = true;
  }
  return isSeen;
}

export function strokePlaces(context, runs, style) {
  const path = new Path2D();
  for (const places of runs) trace(path, places);
  stroke(context, path, style);
}

/** One device pixel wide and not dashed, which is drawn many times quicker. */
function strokeHairlines(context, runs, colour) {
  strokePlaces(context, runs, { colour, width: 1 / devicePixelRatio });
}

export function fillParcel(context, parcel, colour) {
  context.beginPath();
  for (const place of parcel.ring) context.lineTo(xOf(place), yOf(place));
  context.fillStyle = colour;
  context.fill();
}

/** Each side once, as the first of those parcels has it. */
function sidesOf(parcels) {
  const sides = new Map();
  for (const parcel of parcels) for (const side of parcel.sides) if (!sides.has(side.key)) sides.set(side.key, side);
  return [...sides.values()];
}

export const isLarge = ({ size }) => size * view.scale >= SMALLEST_SHADED;

export function parcelsInView() {
  const shown = boundsOf([groundAt(0, 0), groundAt(view.width, view.height)]);
  return hidden.has("boundary") ? [] : scene.parcels.filter((parcel) => meets(parcel.bounds, shown));
}

/** Gives the lines drawn, so that one can be clicked, and whether any were left out. */
export function drawLines(context, parcels) {
  const groups = Object.fromEntries(Object.keys(LINES).map((kind) => [kind, []]));
  const most = (kind) => MOST_LINES[kind] ?? MOST_LINES.other;
  for (const [start, end, number] of scene.lines) {
    const kind = scene.lineKinds[number], from = scene.places[start], to = scene.places[end];
    if (groups[kind].length > most(kind) || hidden.has(`${kind} line`)) continue;
    if (!clipped(xOf(from), yOf(from), xOf(to), yOf(to))) continue;
    groups[kind].push({ ends: [scene.names[start], scene.names[end]], path: [from, to] });
  }
  const crowded = Object.keys(groups).filter((kind) => groups[kind].length > most(kind));
  for (const kind of crowded) groups[kind] = [];
  for (const side of sidesOf(parcels)) groups[side.isTheoretical ? "designed" : "boundary"].push(side);
  if (!hidden.has("drawing")) strokePlaces(context, scene.drawing, LINES.drawing);
  for (const [kind, own] of Object.entries(groups)) {
    context.globalAlpha = FADING.has(kind) && own.length > FEW_LINES ? 0.35 : 1;
    const paths = own.map((line) => line.path);
    if (own.length > MANY_SIDES && kind !== "suspect") strokeHairlines(context, paths, LINES[kind].colour);
    else strokePlaces(context, paths, LINES[kind]);
  }
  return { drawn: Object.values(groups).reverse().flat(), isThinned: crowded.length > 0 };
}

/** The slope of its longest side on the screen, as text would read along it. */
function lengthwise({ sides }) {
  const runs = sides.map(({ path }) => [xOf(path.at(-1)) - xOf(path[0]), yOf(path.at(-1)) - yOf(path[0])]);
  const [right, down] = runs.reduce((longest, own) => Math.hypot(...own) > Math.hypot(...longest) ? own : longest);
  return Math.atan(down / right);
}

/** A plot's name and area, level or else along it, where they fit inside it; its name alone where only that does. */
export function labelParcels(room, parcels, chosen) {
  for (const parcel of hidden.has("areas") ? [] : parcels.filter((own) => !own.isParent || own === chosen)) {
    const rows = [parcel.name, parcel.area, parcel.width].filter(Boolean);
    const write = (texts, angle, shift) => {
      const cos = Math.cos(angle), sin = Math.sin(angle);
      const at = (along, row) => {
        const down = (row + shift - (texts.length - 1) / 2) * LINE_HEIGHT;
        return { x: xOf(parcel.middle) + along * cos - down * sin, y: yOf(parcel.middle) + along * sin + down * cos };
      };
      const labels = texts.map((text, row) => ({ text, angle, font: row ? "plain" : "bold", ...at(0, row) }));
      const isInside = ({ text, font }, row) =>
        CORNERS.map(([along, down]) => at(along * room.widthOf(text, font), row + down))
          .every(({ x, y }) => encloses(parcel, x, y));
      return labels.every(isInside) && room.write(labels);
    };
    const angles = [0, lengthwise(parcel)];
    [rows, rows.slice(0, 1)].some((texts) => angles.some((angle) => SHIFTS.some((own) => write(texts, angle, own))));
  }
}

/** The bearing above each side and its length below. The arrow shows which way the bearing runs. */
export function labelSides(room, parcels, chosen) {
  if (hidden.has("bearings")) return;
  for (const side of sidesOf([chosen ?? [], parcels.filter((own) => !own.isParent)].flat())) {
    const k = Math.floor((side.path.length - 1) / 2), isArc = side.path.length > 2;
    const [start, end] = [side.path[0], side.path.at(-1)];
    const seen = clipped(xOf(start), yOf(start), xOf(end), yOf(end));
    const reach = seen ? Math.hypot(seen[2] - seen[0], seen[3] - seen[1]) : 0;
    if (reach < SHORTEST_LETTERED) continue;
    const isLeftward = seen[2] < seen[0], sense = isLeftward ? -1 : 1;
    const angle = Math.atan2((seen[3] - seen[1]) * sense, (seen[2] - seen[0]) * sense);
    const texts = [isLeftward ? `← ${side.bearing}` : `${side.bearing} →`, side.length];
    const [x, y] = isArc
      ? [xOf, yOf].map((of) => (of(side.path[k]) + of(side.path.at(-1 - k))) / 2)
      : [(seen[0] + seen[2]) / 2, (seen[1] + seen[3]) / 2];
    const [bearing, length] = texts.map((text, row) => {
      const up = (row ? -1 : 1) * (LINE_HEIGHT / 2 + 2);
      return { text, angle, font: "small", x: x + up * Math.sin(angle), y: y - up * Math.cos(angle) };
    });
    const fits = (labels) => labels.every(({ text }) => room.widthOf(text, "small") < reach);
    [[bearing, length], [length]].some((labels) => fits(labels) && room.write(labels));
  }
}
