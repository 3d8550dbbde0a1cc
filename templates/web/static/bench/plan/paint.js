// One frame of the plan, from the bottom up. What is lettered first has first claim on the room.

import { chosen } from "../store.js";
import { drawGrid, labelGrid, pointToFarMarks, reserveScale } from "./furniture.js";
import { Room } from "./lettering.js";
import { drawLines, fillParcel, isLarge, labelParcels, labelSides, parcelsInView, strokePlaces } from "./lines.js";
import { drawEnlarged, drawFaults, drawPoints, namePoints } from "./marks.js";
import { picking } from "./picking.js";
import { kindOf, parcelNamed, placesOf, scene } from "./scene.js";
import { HALO, INK, PICKED, POINTS, prepared, stamp, stroke } from "./symbols.js";
import { holds, view, xOf, yOf } from "./view.js";

const RING = 11; // pixels, round a chosen point
const MOST_RINGED = 200;

function pointsNamed(names) {
  return [...new Set(names)].filter((name) => scene.rows.has(name)).map((text) => {
    const row = scene.rows.get(text);
    return { text, x: xOf(scene.places[row]), y: yOf(scene.places[row]), kind: kindOf(row) };
  }).filter(({ x, y }) => holds(x, y)).slice(0, MOST_RINGED);
}

function ring(context, points, fill, style) {
  const path = new Path2D();
  for (const { x, y } of points) {
    path.moveTo(x + RING, y);
    path.arc(x, y, RING, 0, 2 * Math.PI);
  }
  context.fillStyle = fill;
  context.fill(path);
  stroke(context, path, style);
}

/** `named` are the points that another pane's choice stands for. Gives the lines drawn. */
export function paint(canvas, named) {
  const context = prepared(canvas, view.width, view.height);
  if (!scene.places.length && !scene.drawing.length && !scene.parcels.length) return { drawn: [] };
  const room = new Room(context), parcels = parcelsInView(), parcel = parcelNamed(named.parcel);
  const drawScale = reserveScale(room), picked = picking?.names() ?? [];

  const large = parcels.filter(isLarge);
  for (const own of large) if (!own.isParent) fillParcel(context, own, own.isRoad ? "#e4e0d8" : "#f4f8ee");
  if (parcel) fillParcel(context, parcel, "#ffd24d40");
  drawGrid(context);
  strokePlaces(context, [placesOf(named.line), ...(parcel?.sides.map((side) => side.path) ?? [])], HALO);
  const lines = drawLines(context, parcels);
  strokePlaces(context, [placesOf(picked)], PICKED);
  if (picking?.closes && picked.length > 2) {
    strokePlaces(context, [placesOf([picked.at(-1), picked[0]])], { ...PICKED, width: 1.5, dash: [4, 4] });
  }
  drawEnlarged(context);

  const points = drawPoints(room), ringed = pointsNamed(named.points), taken = pointsNamed(picked);
  ring(context, taken, "#dcebff", { ...PICKED, width: 2 });
  ring(context, ringed, HALO.colour, { colour: INK, width: 1.5 });
  if (chosen.spot) ring(context, [{ x: xOf(chosen.spot), y: yOf(chosen.spot) }], HALO.colour, HALO);
  const wanted = pointsNamed([...named.points, ...named.line, ...picked]);
  for (const { kind, x, y } of wanted) stamp(context, POINTS[kind], x, y);
  drawFaults(room);

  const names = new Set(wanted.map((point) => point.text)), rest = points.filter((point) => !names.has(point.text));
  namePoints(room, wanted, points, true);
  namePoints(room, rest.filter((point) => point.kind !== "detail"), points);
  labelParcels(room, large, parcel);
  labelSides(room, large, parcel);
  pointToFarMarks(room);
  namePoints(room, rest.filter((point) => point.kind === "detail"), points);
  labelGrid(room);
  drawScale();
  return lines;
}
