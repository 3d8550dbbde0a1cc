// The key. Each row of it is also a layer that can be turned off.

import { h, redraw } from "../dom.js";
import { keep, kept } from "../store.js";
import { KEYS } from "./keys.js";
import { arrow, STEP_PIXELS } from "./marks.js";
import { hidden, scene } from "./scene.js";
import { ELLIPSE, FAULT, LINES, POINTS, prepared, RESIDUAL, stamp, stroke } from "./symbols.js";
import { view } from "./view.js";

const WIDE = STEP_PIXELS + 4, HIGH = 18;

for (const layer of kept("plan.hidden") ?? ["ellipses"]) hidden.add(layer);

function sample(draw) {
  const canvas = h("canvas", { "aria-hidden": "true" });
  draw(prepared(canvas, WIDE, HIGH));
  return canvas;
}

const ofPoint = (symbol) => sample((context) => stamp(context, symbol, WIDE / 2, HIGH / 2));
const ofLine = (style) => sample((context) => stroke(context, new Path2D(`M2 ${HIGH / 2}h${STEP_PIXELS}`), style));

function ofResidual() {
  const path = new Path2D();
  arrow(path, 2, HIGH / 2, STEP_PIXELS, 0);
  return sample((context) => stroke(context, path, RESIDUAL));
}

function row(layer, picture, words) {
  const onchange = ({ target }) => {
    hidden[target.checked ? "delete" : "add"](layer);
    keep("plan.hidden", [...hidden]);
    view.changed();
    drawKey(target.closest("#plan-key"));
  };
  const tick = layer
    ? h("input", { type: "checkbox", checked: !hidden.has(layer), onchange, "data-key": layer })
    : h("i");
  return h(layer ? "label" : "p", {}, tick, picture ?? h("i"), words);
}

export function drawKey(element) {
  const counts = scene.pointKinds.map((_, kind) => scene.kinds.filter((own) => own === kind).length);
  const lines = new Set(scene.lines.map((line) => line[2])), hasPlots = scene.parcels.length > 0;
  const isDesigned = scene.parcels.some((parcel) => parcel.sides.some((side) => side.isTheoretical));
  redraw(
    element,
    scene.pointKinds.map((kind, k) =>
      counts[k] > 0 && row(kind, ofPoint(POINTS[kind]), `${POINTS[kind].words} (${counts[k].toLocaleString("en")})`)
    ),
    scene.faults.length > 0 && row("faults", ofPoint(FAULT), FAULT.words),
    scene.lineKinds.map((kind, k) => lines.has(k) && row(`${kind} line`, ofLine(LINES[kind]), LINES[kind].words)),
    hasPlots && row("boundary", ofLine(LINES.boundary), LINES.boundary.words),
    isDesigned && row(null, ofLine(LINES.designed), LINES.designed.words),
    scene.drawing.length > 0 && row("drawing", ofLine(LINES.drawing), LINES.drawing.words),
    scene.residuals && row("residuals", ofResidual(), `RTK residual, ${scene.residuals.step}`),
    scene.ellipses && row("ellipses", ofPoint(ELLIPSE), `95 % ellipses`),
    scene.ellipses && !hidden.has("ellipses") && row(null, ofLine(ELLIPSE), `is ${scene.ellipses.step} on them`),
    row("names", null, "Names"),
    hasPlots && [row("areas", null, "Areas"), row("bearings", null, "Bearings and lengths")],
    row("grid", null, "Grid"),
    h(
      "details",
      {},
      h("summary", {}, "Keyboard"),
      h("ul", { id: "plan-keys" }, KEYS.map(([key, words]) => h("li", {}, h("kbd", {}, key), ` ${words}`))),
    ),
  );
}
