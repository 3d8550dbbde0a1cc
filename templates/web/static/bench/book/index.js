import { h } from "../dom.js";
import { on } from "../store.js";
import { whenShown } from "../tabs.js";
import { mountArchived } from "./archived.js";
import { mountColumns } from "./columns.js";
import { mountSheet } from "./sheet.js";

/** Showing it with a source, such as "fieldbook.csv:12", goes to that row. */
function mountTyped(element, kind) {
  const update = mountSheet(element.appendChild(h("div", { class: `typed ${kind}` })), kind);
  whenShown(kind, () => update());
  on("show", ({ tab, source }) => {
    const [, name, line] = source?.match(/^(.*?)(?::(\d+))?$/) ?? [];
    if (tab === kind && name) update(name, Number(line));
  });
}

function mountControl(element) {
  mountTyped(element, "control");
  whenShown("control", mountArchived(element));
}

export const tabs = [
  { name: "book", title: "Book", mount: (element) => mountTyped(element, "book"), roomy: true },
  { name: "control", title: "Control", mount: mountControl, roomy: true },
  { name: "columns", title: "Columns", mount: mountColumns, roomy: true },
];
