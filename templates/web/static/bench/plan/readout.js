// The line under the plan: what is chosen, in the server's figures.

import { h } from "../dom.js";
import { latest, Problem } from "../store.js";
import { kindOf, parcelNamed, scene } from "./scene.js";
import { POINTS } from "./symbols.js";

const IDLE = "Click a point, line or plot to read it. Drag to move; scroll or pinch to zoom.";
let turn = 0;

export async function readOut(element, { points, line, parcel: parcelName }) {
  const own = ++turn, parcel = parcelNamed(parcelName), [start, end] = line.length ? line : points;
  const write = (title, figures) => {
    if (own !== turn) return;
    const parts = figures.map(([name, words]) => h("span", {}, name && h("small", {}, `${name} `), `${words} `));
    element.replaceChildren(h("b", {}, title && `${title} `), ...parts);
  };
  if (parcel) {
    return write(parcel.name, [["Area", parcel.areas], [
      "Beacons",
      parcel.sides.map((side) => side.ends[0]).join(", "),
    ]]);
  }
  if (start === undefined) return write("", scene.places.length ? [[IDLE, ""]] : []);
  if (!line.length && points.length > 1) {
    return write(`${points.length} points`, [["", points.slice(0, 12).join(", ")]]);
  }
  const title = line.length ? `${start} → ${end}` : start;
  try {
    const { figures } = await latest("plan/reading", line.length ? { start, end } : { start });
    write(title, line.length ? figures : [["", POINTS[kindOf(scene.rows.get(start))]?.words ?? ""], ...figures]);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    write(title, [["", problem.message]]);
  }
}
