// Making or changing a parcel. A draft is { was, entry }, and is kept as it is typed.

import { h, redraw } from "../dom.js";
import { field, valuesOf } from "../fields.js";
import { act, post, Problem, state } from "../store.js";
import { chainField } from "./chain.js";

const TURNS = [["clockwise", "Clockwise"], ["anticlockwise", "Anticlockwise"]];
const sidesOf = (names) => names.length < 2 ? [] : names.map((name, k) => [name, names[(k + 1) % names.length]]);

/** An arc as the boundary runs through it, which may be the other way from how it was written. Null if it is on no side. */
function alongBoundary(arc, names) {
  const has = (start, end) => sidesOf(names).some((side) => side[0] === start && side[1] === end);
  if (has(arc.start, arc.end)) return arc;
  const turn = arc.turn === "clockwise" ? "anticlockwise" : "clockwise";
  return has(arc.end, arc.start) ? { ...arc, start: arc.end, end: arc.start, turn } : null;
}

function arcFields(arc, changed, remove) {
  const oninput = () => changed(Object.assign(arc, valuesOf(row)));
  const side = `${arc.start}–${arc.end}`;
  const row = h(
    "div",
    { class: "row", role: "group", "aria-label": `Arc ${side}`, oninput },
    field({ name: "radius", label: `Radius ${side}, ${state.unit}`, value: arc.radius, required: true }, side),
    field({ name: "turn", label: `From ${arc.start} it turns`, value: arc.turn, choices: TURNS }, side),
    field({ name: "major", label: "Over half a circle", type: "checkbox", value: arc.major }, side),
    h("button", { type: "button", onclick: remove }, "Make it straight"),
  );
  return row;
}

/** `parcels` are the job's others. Gives the form's title, its fields, and how to save it. */
export function parcelForm(draft, parcels, changed) {
  const { entry } = draft, others = parcels.filter((own) => own.name !== draft.was && own.entry);
  entry.beacons = (entry.beacons ?? []).map(String);
  if (entry.beacons.length > 1 && entry.beacons[0] === entry.beacons.at(-1)) entry.beacons.pop();
  const area = h("output", { "aria-label": "Area" }), arcs = h("div");
  const written = () => {
    const given = { ...entry, width: entry.kind === "road" ? entry.width : "" };
    return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== ""));
  };

  let turn = 0;
  async function measure() {
    const own = ++turn, { beacons, arcs } = entry;
    const isWhole = beacons.length > (arcs.length ? 1 : 2) && arcs.every((arc) => arc.radius);
    const words = !isWhole ? "" : await post("plan/area", { entry: { name: entry.name ?? "", beacons, arcs } }).then(
      (answer) => answer.words,
      (problem) => problem instanceof Problem ? problem.message : Promise.reject(problem),
    );
    if (own === turn) area.textContent = words;
  }

  function update() {
    changed();
    measure();
  }

  /** A side shared with another parcel is the same arc in both. */
  function drawArcs() {
    const shared = others.flatMap((own) => own.entry.arcs ?? []).filter((arc) => !draft.straight?.includes(keyOf(arc)));
    const along = [...(entry.arcs ?? []), ...(draft.was === null ? shared : [])].map((arc) =>
      alongBoundary({ ...arc }, entry.beacons)
    );
    entry.arcs = along.filter((arc, k) => arc && k === along.findIndex((own) => own?.start === arc.start));
    const straight = sidesOf(entry.beacons).filter(([start]) => !entry.arcs.some((arc) => arc.start === start));
    const bend = field({
      label: "Make a side an arc",
      choices: [["", "…"], ...straight.map((side, k) => [k, side.join("–")])],
    }, "bend");
    bend.addEventListener("change", ({ target }) => {
      const [start, end] = straight[target.value];
      entry.arcs.push({ start, end, radius: "", turn: "clockwise" });
      drawArcs();
      [...arcs.querySelectorAll("[name=radius]")].at(-1).focus();
    });
    const remove = (arc) => {
      entry.arcs = entry.arcs.filter((own) => own !== arc);
      draft.straight = [...(draft.straight ?? []), keyOf(arc)];
      drawArcs();
    };
    redraw(arcs, entry.arcs.map((arc) => arcFields(arc, update, () => remove(arc))));
    redraw(bending, straight.length > 0 && bend);
    update();
  }

  const keyOf = (arc) => JSON.stringify([arc.start, arc.end].sort());
  const bending = h("div");
  const width = field({ name: "width", label: `Road width, ${state.unit}`, value: entry.width });
  const particulars = h(
    "div",
    {
      class: "row",
      oninput({ target }) {
        if (target.name) entry[target.name] = target.value.trim();
        width.hidden = entry.kind !== "road";
        changed();
      },
    },
    field({ name: "name", label: "Parcel name", value: entry.name, required: true }),
    field({
      name: "parent",
      label: "Part of",
      value: entry.parent,
      choices: [["", "No other"], ...others.map((own) => own.name)],
    }),
    field({ name: "kind", label: "It is a", value: entry.kind, choices: [["plot", "Plot"], ["road", "Road"]] }),
    width,
    field({ name: "area_ha", label: "Area on the title, ha", value: entry.area_ha }),
    bending,
  );
  width.hidden = entry.kind !== "road";
  const beacons = chainField({
    label: "Beacons",
    names: entry.beacons,
    tool: "Parcel",
    words: "Click each beacon in turn, then the first again.",
    closes: true,
    changed: drawArcs,
    done: () => particulars.querySelector("input").focus(),
  });
  drawArcs();
  return {
    title: draft.was === null ? "New parcel" : `Change ${draft.was}`,
    fields: [beacons, particulars, arcs],
    remark: area,
    ok: draft.was === null ? "Make the parcel" : "Change the parcel",
    save: () => act("plan/parcel", { was: draft.was, entry: written() }),
  };
}
