// The Scheme tab: the drawing, the constructions, and placing the beacons.

import { h, redraw } from "../dom.js";
import { field } from "../fields.js";
import { editEntry, mountSettings, removeEntry } from "../settings/forms.js";
import { act, chosen, keep, kept, latest, on, say, tell } from "../store.js";
import { whenShown } from "../tabs.js";
import { parcelNamed, scene } from "./scene.js";
import { action, sheetTable, table } from "./table.js";

const KINDS = {
  on_line: { title: "Beacon on a line", use: "A beacon at a distance from one point towards another" },
  polar: { title: "Polar", use: "A beacon at a bearing and distance from a point" },
  intersection: { title: "Intersection", use: "A beacon where two lines meet" },
  offset: { title: "Parallel offset", use: "Two beacons on a line parallel to another" },
  road_secant: { title: "Road secant", use: "The beacon across a road from a bend" },
  truncation: { title: "Truncation", use: "Splay the corner of a plot", land: "parcel" },
  cut_off: { title: "Cut off an area", use: "A plot of a given area, and the remainder", land: "parent" },
  equal_plots: { title: "Equal plots", use: "Divide a parcel along its frontage", land: "parent" },
};
const USES = [["boundaries", "Boundaries"], ["roads", "Roads"], ["none", "Not used"]];
const MOST_NAMED = 12;
const [drawing, faults, constructions, placing, found] = Array.from({ length: 5 }, () => h("div"));
const hint = (words) => h("p", { class: "hint" }, words);

/** If the change is turned down, the field goes back to what the job has. */
function choice(described, change) {
  const element = field(described, "scheme");
  element.addEventListener("change", ({ target }) => change(target.value).finally(load));
  return element;
}

function drawDrawing({ drawings, file, layers, summary }) {
  const choices = [["", "None"], ...new Set([...drawings, file].filter(Boolean))];
  const layer = ({ name, lines, use }) =>
    choice(
      { name: `layer ${name}`, label: `Layer ${name} (${lines.toLocaleString("en")})`, value: use, choices: USES },
      (use) => act("plan/scheme/layer", { layer: name, use }),
    );
  redraw(
    drawing,
    choices.length > 1
      ? h(
        "div",
        { class: "row" },
        choice(
          { name: "file", label: "Scheme drawing", value: file, choices },
          (file) => act("plan/scheme/drawing", { file }),
        ),
        layers.map(layer),
      )
      : h(
        "p",
        { class: "actions" },
        "The job has no DXF drawing.",
        action("Add", "a drawing", () => tell("show", { tab: "files" })),
      ),
    summary && h("p", {}, summary),
  );
}

function drawFaults() {
  const row = ({ words, fails, spot }, k) => ({
    choice: { spot },
    cells: [`Fault ${k + 1}`, words, fails ? "Fails the job" : "Warning"],
  });
  redraw(
    faults,
    scene.faults.length > 0 && table("Faults", ["<On the plan", "<What is wrong", "<"], scene.faults.map(row)),
  );
}

/** The parcel that is chosen on the plan, or else the only one. */
function landInHand() {
  return (parcelNamed(chosen.parcel) ?? (scene.parcels.length === 1 ? scene.parcels[0] : null))?.name;
}

function drawConstructions(list) {
  const edit = (kind, more) => editEntry(kind, { title: KINDS[kind].title, mustCompute: true, ...more });
  async function remove(kind, number, title) {
    await removeEntry(kind, number);
    say(`Removed: ${title}. Undo brings it back.`);
  }
  const row = ({ kind, number, title, points, check }) => ({
    choice: { points },
    cells: [title || KINDS[kind].title, KINDS[kind].title, check, [
      action("Edit", title, () => edit(kind, { number })),
      action("Remove", title, () => remove(kind, number, title)),
    ]],
  });
  function add([kind, { title, use, land }]) {
    const onclick = () => edit(kind, { value: land && landInHand() && { [land]: landInHand() } });
    return h("button", { "data-key": `new ${kind}`, title: use, onclick }, title);
  }
  redraw(
    constructions,
    h("p", { class: "actions", role: "group", "aria-label": "New construction" }, Object.entries(KINDS).map(add)),
    list.length > 0 && table("Constructions", ["<Construction", "<Kind", "<Check", "<"], list.map(row)),
  );
}

function drawPlacing({ stations = [], placings, unplaced = [], tolerance }) {
  const station = stations.find((own) => own.name === kept("plan.station")) ?? stations[0];
  const chooser = () =>
    choice(
      { name: "station", label: "Show the data from", value: station.name, choices: stations.map((own) => own.name) },
      (name) => Promise.resolve(keep("plan.station", name)),
    );
  const ray = (cells) => ({ cells, choice: { line: [station.name, cells[0]] } });
  redraw(
    placing,
    station
      ? [
        hint("Save prints this in the report, and writes the beacons to files for the instrument."),
        h("div", { class: "row" }, chooser()),
        table("Placing data", station.table.heads, station.table.rows.map(ray)),
      ]
      : hint("There is placing data once the job has beacons to place, and a known station."),
  );
  const names = unplaced.slice(0, MOST_NAMED).join(", ") + (unplaced.length > MOST_NAMED ? " …" : "");
  redraw(
    found,
    placings
      ? hint(`A beacon may be ${tolerance} from its theoretical position.`)
      : hint("Add the field files, and each beacon is compared with its theoretical position."),
    unplaced.length > 0 && h("p", {}, `Not surveyed yet (${unplaced.length}): ${names}`),
    sheetTable("Found against theoretical", placings),
  );
}

async function load() {
  const view = await latest("plan/scheme");
  drawDrawing(view);
  drawConstructions(view.constructions);
  drawPlacing(view);
}

function section(title, isOpen, ...children) {
  const name = `plan.open ${title}`, ontoggle = ({ target }) => keep(name, target.open);
  return h("details", { open: kept(name) ?? isOpen, ontoggle }, h("summary", {}, title), children);
}

export const schemeTab = {
  name: "scheme",
  title: "Scheme",
  mount(element) {
    const [siting, stations] = [h("div"), h("div")];
    element.classList.add("plan-tab");
    element.append(
      section("The drawing", true, drawing, faults, section("Its unit, axes, names and parent", false, siting)),
      section("Constructions", true, constructions),
      section("Placing data", true, stations, placing),
      section("Found against theoretical", true, found),
    );
    mountSettings(siting, "scheme", { without: ["file", "layers", "road_layers"] });
    mountSettings(stations, "placing", { only: ["stations", "reach"] });
    whenShown("scheme", load);
    on("scene", drawFaults);
  },
};
