// What the server sent to be drawn, and finding things in it.

import { boundsOf, span, xOf, yOf } from "./view.js";

const EMPTY = { names: [], places: [], kinds: [], onSite: [], lines: [], parcels: [], faults: [], drawing: [] };
const SAME_SPOT = 3; // pixels: a check shot on a station must not take the station's clicks
const byName = new Intl.Collator("en", { numeric: true }).compare;

export let scene = { ...EMPTY, rows: new Map(), pointKinds: [], lineKinds: [], unit: "" };

/** The names of the layers that are turned off. */
export const hidden = new Set();

export function setScene(sent) {
  scene = { ...EMPTY, ...sent, rows: new Map(sent.names.map((name, row) => [name, row])) };
  for (const parcel of scene.parcels) {
    parcel.ring = parcel.sides.flatMap((side) => side.path.slice(0, -1));
    parcel.bounds = boundsOf(parcel.ring);
    parcel.size = span(parcel.bounds);
    for (const side of parcel.sides) {
      side.key = JSON.stringify(side.ends.toSorted());
      side.isTheoretical = side.ends.some((name) => kindOf(scene.rows.get(name)) === "theoretical");
    }
  }
}

export const kindOf = (row) => scene.pointKinds[scene.kinds[row]];
export const placesOf = (names) => names.map((name) => scene.places[scene.rows.get(name)]).filter(Boolean);
export const parcelNamed = (name) => scene.parcels.find((parcel) => parcel.name === name);
export const plotPlaces = () => scene.parcels.flatMap((parcel) => parcel.bounds);

export function sitePlaces() {
  const site = [...scene.places.filter((_, row) => scene.onSite[row]), ...plotPlaces()];
  return scene.parcels.length ? site : [...site, ...scene.drawing.flat()];
}

export function sortedNames() {
  return scene.sorted ??= scene.names.toSorted(byName);
}

/** An exact name first, then those that start with it, then those that hold it. */
export function namesLike(text, most = 20) {
  const wanted = text.trim().toLowerCase();
  const rank = (name) =>
    name === text.trim() ? 0 : name.toLowerCase() === wanted ? 1 : name.toLowerCase().startsWith(wanted) ? 2 : 3;
  const found = sortedNames().filter((name) => name.toLowerCase().includes(wanted));
  return found.sort((a, b) => rank(a) - rank(b)).slice(0, most);
}

/** The row of the shown point with the least cost(x, y). Rows come in order of importance. */
function bestPoint(cost, limit, advantage = 0) {
  let best = -1;
  scene.places.forEach((place, row) => {
    const own = cost(xOf(place), yOf(place));
    const toBeat = best >= 0 && scene.kinds[row] > scene.kinds[best] ? limit - advantage : limit;
    if (own < toBeat && !hidden.has(kindOf(row))) [best, limit] = [row, own];
  });
  return scene.names[best];
}

export function pointAt(x, y, reach) {
  return bestPoint((ownX, ownY) => Math.hypot(ownX - x, ownY - y), reach, SAME_SPOT);
}

/** On the ground, to the nearest shown point beyond `least`. Detail is no rival to a station or a beacon. */
export function gapToRival(name, least) {
  const own = scene.rows.get(name), [north, east] = scene.places[own];
  return scene.places.reduce((nearest, place, row) => {
    const gap = Math.hypot(place[0] - north, place[1] - east), kind = kindOf(row);
    const isRival = gap > least && !hidden.has(kind) && (kind !== "detail" || kindOf(own) === "detail");
    return isRival ? Math.min(nearest, gap) : nearest;
  }, Infinity);
}

/** The nearest point that lies that way from x and y, where straying to the side counts against it. */
export function pointTowards(x, y, right, down) {
  return bestPoint((ownX, ownY) => {
    const along = (ownX - x) * right + (ownY - y) * down, aside = Math.abs((ownX - x) * down - (ownY - y) * right);
    return along > 1e-6 ? along + 2 * aside : Infinity;
  }, Infinity);
}

function gapTo(x, y, start, end) {
  const fromX = xOf(start), fromY = yOf(start), right = xOf(end) - fromX, down = yOf(end) - fromY;
  const along = Math.min(1, Math.max(0, ((x - fromX) * right + (y - fromY) * down) / (right ** 2 + down ** 2)));
  return Math.hypot(fromX + along * right - x, fromY + along * down - y);
}

/** Of the lines that were last drawn, each { ends, path }. */
export function lineAt(x, y, reach, lines) {
  let best;
  for (const { ends, path } of lines) {
    const gap = Math.min(...path.slice(1).map((end, k) => gapTo(x, y, path[k], end)));
    if (gap < reach) [best, reach] = [ends, gap];
  }
  return best;
}

export function encloses({ ring }, x, y) {
  let inside = false;
  ring.forEach((place, k) => {
    const last = ring.at(k - 1), fromY = yOf(last), toY = yOf(place);
    if ((fromY > y) === (toY > y)) return;
    if (x < xOf(last) + (xOf(place) - xOf(last)) * (y - fromY) / (toY - fromY)) inside = !inside;
  });
  return inside;
}

/** A plot before the land that it is cut from. */
export function parcelAt(x, y) {
  const around = hidden.has("boundary") ? [] : scene.parcels.filter((parcel) => encloses(parcel, x, y));
  return around.find((parcel) => !parcel.isParent) ?? around.at(-1);
}
