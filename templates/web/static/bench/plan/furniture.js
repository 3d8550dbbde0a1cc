// The grid, the scale bar, north, and pointers to far marks.

import { TEXT } from "./lettering.js";
import { hidden, kindOf, scene } from "./scene.js";
import { INK, PAPER, SOFT, stroke } from "./symbols.js";
import { clipped, figure, groundAt, holds, roundLength, view, xOf, yOf } from "./view.js";

const GRID_PIXELS = 320, BAR_PIXELS = 150; // at most
const MOST_POINTERS = 8;

/** On a south-orientated grid the coordinates are southings and westings. */
export const axisLetters = () => view.facing > 0 ? ["N", "E"] : ["S", "W"];

function gridLines() {
  const step = roundLength(GRID_PIXELS / view.scale), corners = [groundAt(0, 0), groundAt(view.width, view.height)];
  return [0, 1].flatMap((axis) => {
    const [low, high] = corners.map((corner) => corner[axis] / step).sort((a, b) => a - b);
    return Array.from({ length: Math.floor(high) - Math.ceil(low) + 1 }, (_, k) => {
      const value = (Math.ceil(low) + k) * step;
      const at = Math.round((axis ? xOf : yOf)([value, value])) + 0.5;
      return { axis, at, text: `${axisLetters()[axis]} ${figure(value, step)}` };
    });
  });
}

export function drawGrid(context) {
  if (hidden.has("grid")) return;
  const path = gridLines().map(({ axis, at }) => axis ? `M${at} 0V${view.height}` : `M0 ${at}H${view.width}`);
  stroke(context, new Path2D(path.join("")), { colour: "#e6eaef", width: 1 });
}

export function labelGrid(room) {
  for (const { axis, at, text } of hidden.has("grid") ? [] : gridLines()) {
    room.write([{ text, x: axis ? at : room.widthOf(text) / 2 + 4, y: axis ? 9 : at, colour: SOFT }]);
  }
}

const BAR = { left: 12, above: 10 };

/** Its room is taken first, and it is drawn last, over whatever lies there. */
export function reserveScale(room) {
  const length = roundLength(BAR_PIXELS / view.scale), pixels = length * view.scale;
  const text = `${figure(length, length)} ${scene.unit}`, y = view.height - BAR.above;
  const right = BAR.left + pixels + room.widthOf(text) + 46, box = [right / 2, y, right / 2, BAR.above];
  room.take(box, TEXT);
  return () => {
    const { context } = room;
    context.fillStyle = PAPER;
    context.fillRect(0, y - BAR.above, right, 2 * BAR.above);
    const bar = `M${BAR.left} ${y - 5}v8h${pixels}v-8m${-pixels / 2} 4v4`,
      north = `M${right - 22} ${y + 6}v-12m-4 5l4 -5l4 5`;
    stroke(context, new Path2D(bar + north), { colour: INK, width: 1.5 });
    room.write([{ text, x: BAR.left + pixels + 6 + room.widthOf(text) / 2, y }, { text: "N", x: right - 10, y }], 0);
  };
}

/** A reference mark that is too far off to be shown is named at the edge, on the way to it. */
export function pointToFarMarks(room) {
  const far = scene.places.flatMap((place, row) => {
    const isFar = !scene.onSite[row] && ["control", "suspect"].includes(kindOf(row)) && !hidden.has(kindOf(row));
    return isFar && !holds(xOf(place), yOf(place)) ? [row] : [];
  });
  for (const row of far.length > MOST_POINTERS ? [] : far) {
    const [x, y, edgeX, edgeY] = clipped(
      view.width / 2,
      view.height / 2,
      xOf(scene.places[row]),
      yOf(scene.places[row]),
    );
    const arrow = "→↘↓↙←↖↑↗".at(Math.round(Math.atan2(edgeY - y, edgeX - x) / (Math.PI / 4)));
    const text = `${scene.names[row]} ${arrow}`, half = room.widthOf(text) / 2 + 4;
    const within = (at, margin, size) => Math.min(Math.max(at, margin), size - margin);
    room.write([{ text, x: within(edgeX, half, view.width), y: within(edgeY, 28, view.height), colour: SOFT }]);
  }
}
