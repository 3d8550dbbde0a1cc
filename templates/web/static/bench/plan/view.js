// Which part of the ground is in the window. A place is [north, east] in the job's unit; north is always up.

const CLOSEST = 20_000; // pixels to a unit: a millimetre can be seen
const FARTHEST = 2e-5; // the whole of a zone fits
const MARGIN = 36; // pixels round what is fitted, for its names
const LEAST_EXTENT = 10; // units shown round a single point

export const view = { north: 0, east: 0, scale: 1, facing: 1, width: 1, height: 1, changed() {} };
let fitted = null; // what the view holds, until it is moved

export const xOf = (place) => view.width / 2 + (place[1] - view.east) * view.scale * view.facing;
export const yOf = (place) => view.height / 2 - (place[0] - view.north) * view.scale * view.facing;

export function groundAt(x, y) {
  const step = view.facing / view.scale;
  return [view.north - (y - view.height / 2) * step, view.east + (x - view.width / 2) * step];
}

export function holds(x, y, margin = 0) {
  return x >= margin && y >= margin && x <= view.width - margin && y <= view.height - margin;
}

export function moveTo([north, east], scale = view.scale) {
  fitted = null;
  Object.assign(view, { north, east, scale: Math.min(CLOSEST, Math.max(FARTHEST, scale)) });
  view.changed();
}

export function pan(right, down) {
  moveTo(groundAt(view.width / 2 - right, view.height / 2 - down));
}

/** The ground under x and y stays there. */
export function zoom(times, x = view.width / 2, y = view.height / 2) {
  const under = groundAt(x, y);
  moveTo(under, view.scale * times);
  pan(x - view.width / 2, y - view.height / 2);
}

export function boundsOf(places) {
  const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
  for (const place of places) {
    for (const axis of [0, 1]) {
      low[axis] = Math.min(low[axis], place[axis]);
      high[axis] = Math.max(high[axis], place[axis]);
    }
  }
  return [low, high];
}

export const span = ([low, high]) => Math.hypot(high[0] - low[0], high[1] - low[1]);
export const meets = (a, b) => [0, 1].every((axis) => a[0][axis] <= b[1][axis] && b[0][axis] <= a[1][axis]);

export function fit(places, closest = Infinity) {
  if (!places.length) return;
  const [low, high] = boundsOf(places);
  const room = (pixels, axis) => Math.max(pixels - 2 * MARGIN, MARGIN) / Math.max(high[axis] - low[axis], LEAST_EXTENT);
  const middle = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
  moveTo(middle, Math.min(room(view.height, 0), room(view.width, 1), closest));
  if (closest === Infinity) fitted = [low, high];
}

/** What was fitted fills the new window too. A view that was set by hand keeps its scale. */
export function resize(width, height) {
  Object.assign(view, { width, height });
  if (fitted) fit(fitted);
}

/** The view moves only if it must, and never closer. */
export function reveal(places) {
  if (!places.every((place) => holds(xOf(place), yOf(place), MARGIN / 3))) fit(places, view.scale);
}

/** The part of a line that is in the window (Liang and Barsky), or null. A long dashed line is slow to draw whole. */
export function clipped(x, y, toX, toY) {
  if (holds(x, y) && holds(toX, toY)) return [x, y, toX, toY];
  let enter = 0, leave = 1;
  for (const [start, step, size] of [[x, toX - x, view.width], [y, toY - y, view.height]]) {
    const first = -start / (step || 1e-30), second = (size - start) / (step || 1e-30);
    enter = Math.max(enter, Math.min(first, second));
    leave = Math.min(leave, Math.max(first, second));
  }
  if (enter >= leave) return null;
  return [x + (toX - x) * enter, y + (toY - y) * enter, x + (toX - x) * leave, y + (toY - y) * leave];
}

/** The 1, 2 or 5 times a power of ten next below. */
export function roundLength(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return [5, 2, 1].find((step) => step * power <= length * 1.000001) * power;
}

const FORMATS = [0, 1, 2, 3].map((decimals) =>
  new Intl.NumberFormat("en", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: "negative",
  })
);

/** As the sheets print it, with no finer decimals than `step` needs. */
export function figure(value, step) {
  const decimals = Math.min(3, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  return FORMATS[decimals].format(value).replaceAll(",", "\u00a0").replace("-", "−");
}
