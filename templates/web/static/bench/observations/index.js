import { act, say } from "../store.js";
import * as aliases from "./aliases.js";
import * as points from "./points.js";
import * as sightings from "./sightings.js";
import { mountTable } from "./table.js";

async function remove({ remove, cited }) {
  await act("tables/remove", { ...cited, ...remove });
  say("Removed. Undo brings it back.");
  return true;
}

function mountChanges(element) {
  mountTable(element, {
    name: "changes",
    label: "changes",
    empty: "Nothing has been corrected, excluded or accepted.",
    actions: [{ label: "Remove", key: "Delete", run: remove }],
  });
}

export const tabs = [
  { name: "observations", title: "Observations", mount: sightings.mount },
  { name: "points", title: "Points", mount: points.mount },
  { name: "aliases", title: "Aliases", mount: aliases.mount },
  { name: "changes", title: "Changes", mount: mountChanges },
];
