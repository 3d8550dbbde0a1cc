// Mouse, pen and fingers: drag to pan, wheel or pinch to zoom, and tap.

import { pan, zoom } from "./view.js";

const REACH = { touch: 22, other: 11 }; // pixels within which a tap hits
const TREMOR = { touch: 10, other: 4 }; // a tap may move this far
const WHEEL = 0.002, LINE_PIXELS = 33;

export function followPointers(canvas, { tap, hover }) {
  const down = new Map();
  let start = null; // of what may still be a tap
  const placeOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const allowed = (limits, event) => limits[event.pointerType] ?? limits.other;
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, placeOf(event));
    start = down.size === 1 && event.button === 0 ? placeOf(event) : null;
    hover(...placeOf(event), 0);
  });
  canvas.addEventListener("pointermove", (event) => {
    const now = placeOf(event), before = down.get(event.pointerId);
    if (!before) return hover(...now, allowed(REACH, event));
    if (start && apart(start, now) <= allowed(TREMOR, event)) return;
    start = null;
    down.set(event.pointerId, now);
    const other = [...down.values()].find((place) => place !== now);
    pan((now[0] - before[0]) / down.size, (now[1] - before[1]) / down.size);
    if (other) {
      zoom((apart(now, other) || 1) / (apart(before, other) || 1), (now[0] + other[0]) / 2, (now[1] + other[1]) / 2);
    }
  });
  canvas.addEventListener("pointerup", (event) => {
    if (down.delete(event.pointerId) && start) tap(...start, allowed(REACH, event));
  });
  canvas.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    // A pinch on a touchpad comes as small turns of the wheel, with Ctrl.
    const turned = event.deltaY * (event.deltaMode ? LINE_PIXELS : 1) * (event.ctrlKey ? 4 : 1);
    zoom(Math.exp(-turned * WHEEL), ...placeOf(event));
  }, { passive: false });
}
