// When the view may move by itself. An edit leaves it where the surveyor put it.

import { keep, kept } from "../store.js";
import { gapToRival, scene, sitePlaces } from "./scene.js";
import { boundsOf, fit, meets, moveTo, reveal, span, view, xOf, yOf, zoom } from "./view.js";

const CLEAR_PIXELS = 36; // from a point to its neighbours, for their names to be read
const CROWD = 4; // so many neighbours may be nearer, as check shots are
const MOST_SPREAD = 4; // times, at one click: more would lose the surveyor
const ONE_MARK = 0.5; // units: points nearer than this are a mark and its check shot
const SHORTEST_PIXELS = 40; // of a line that is shown

let site = null; // the bounds that the view was set for

export const isFramed = () => site !== null;

/** It starts afresh only where the job has become another: somewhere else, or many times the size. */
export function frameScene() {
  view.facing = scene.facing ?? 1;
  const places = sitePlaces();
  if (!places.length || view.width <= 1) return;
  const now = boundsOf(places), earlier = site ? { site } : kept("plan.view");
  const isSame = earlier && meets(earlier.site, now) && span(now) <= 5 * span(earlier.site);
  if (isSame && !site) moveTo(earlier.middle, earlier.scale);
  if (!isSame) fit(places);
  site = isSame ? earlier.site : now;
}

export function rememberView() {
  const now = site && { site, middle: [view.north, view.east], scale: view.scale };
  if (now && JSON.stringify(now) !== JSON.stringify(kept("plan.view"))) keep("plan.view", now);
}

/** Zooms in if a click meant for that point could as well have hit another, and gives whether it did. */
export function spreadOut(name, reach) {
  const pixels = gapToRival(name, ONE_MARK) * view.scale, place = scene.places[scene.rows.get(name)];
  if (pixels < reach) zoom(Math.min(MOST_SPREAD, 2 * reach / pixels), xOf(place), yOf(place));
  return pixels < reach;
}

/** Into view, and closer if it would be lost in a crowd. */
export function closeIn(places) {
  if (places.length === 1) {
    const [north, east] = places[0];
    const gaps = Float64Array.from(scene.places, (own) => Math.hypot(own[0] - north, own[1] - east)).sort();
    const gap = gaps[CROWD + 1];
    if (gap > 0 && gap * view.scale < CLEAR_PIXELS / 2) return moveTo(places[0], CLEAR_PIXELS / gap);
  } else if (places.length) {
    const size = span(boundsOf(places));
    if (size * view.scale < SHORTEST_PIXELS / 2) return fit(places, 3 * SHORTEST_PIXELS / size);
  }
  reveal(places);
}
