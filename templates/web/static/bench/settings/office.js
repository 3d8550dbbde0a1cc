// The office's page.

import { mountSheet } from "../book/sheet.js";
import { h, redraw } from "../dom.js";
import { act, on, refresh } from "../store.js";
import { mountSettings, settingsShape } from "./forms.js";
import { mountLetterhead } from "./letterhead.js";
import { namedChoice, PARTICULARS } from "./named.js";
import { mountAll } from "./pane.js";

const USUAL = ["crs", "standard", "units.distance", "units.coordinates", "reductions.mean_height"];
// These name one job's files, points or parcels.
const isOfOneJob = ({ key, kind }) => kind === "list" || ["title", "files", "aliases", "scheme"].includes(key);

const front = h("div");
const shape = await settingsShape();
const shown = [...USUAL, ...shape.fields.filter(isOfOneJob).map(({ key }) => key)];

function part(title, hint = null) {
  const body = h("div", { class: "office-part" }, hint && h("p", { class: "hint" }, hint));
  front.append(h("h2", {}, title), body);
  return body;
}

function settings(title, key) {
  shown.push(key);
  const body = h("div");
  front.append(h("h2", {}, title), body);
  mountSettings(body, [key]);
}

settings("Surveyor", "surveyor");
mountLetterhead(part("Letterhead"));
settings("Instruments", "instruments");
front.append(
  h(
    "div",
    { class: "setting-group named" },
    namedChoice("The usual one, for every job", "instruments", "instrument", PARTICULARS),
  ),
);
settings("Tapes", "tapes");
front.append(h("h2", {}, "Grid, standard and units"));
mountSettings(front.appendChild(h("div")), [], { only: USUAL });
const updateControl = mountSheet(
  part(
    "Control",
    "On the grid chosen above. A job on that grid takes the points that it sights, unless its own list has them.",
  ),
  "control",
);
const layouts = part("Sheets whose columns are remembered").appendChild(h("ul", { class: "entries" }));
front.append(h("h2", {}, "The other settings"));

function layoutRow({ headings, columns, first_seen }) {
  const meanings = Object.entries(columns).map(([heading, meaning]) => `${heading}: ${meaning}`).join(" · ");
  const forget = { type: "button", "aria-label": `Forget ${first_seen}`, onclick: () => act("forget", { headings }) };
  return h("li", {}, h("div", {}, h("b", {}, `Like ${first_seen}. `), meanings), h("button", forget, "Forget"));
}

on("state", (state) => {
  updateControl();
  const none = h("li", { class: "adding hint" }, "None yet. They are added on a job's Columns tab.");
  redraw(layouts, state.layouts.length ? state.layouts.map(layoutRow) : none);
});
await mountAll(document.getElementById("bench"), front, shown, false);
// Its files may have been edited in another window.
addEventListener("focus", refresh);
refresh();
