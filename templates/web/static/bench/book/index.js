import { h } from "../dom.js";
import { get, on, tell } from "../store.js";
import { whenShown } from "../tabs.js";
import { mountArchived } from "./archived.js";
import { mountColumns } from "./columns.js";
import { mountSheet } from "./sheet.js";

/** Showing it with a source, such as "fieldbook.csv:12", goes to that row. */
function mountTyped(element, kind) {
  const update = mountSheet(element.appendChild(h("div", { class: `typed ${kind}` })), kind);
  // With nothing else in hand, as when a new book is opened, the typing can start at once.
  whenShown(kind, () => update({ ifIdle: true }));
  on("show", ({ tab, source, quantity }) => {
    const [, name, line] = source?.match(/^(.*?)(?::(\d+))?$/) ?? [];
    if (tab === kind && document.activeElement.role !== "tab") {
      update({ name, line: Number(line), quantity, enter: true });
    }
  });
}

/** Gives false where that line is not in a sheet that can be typed in. */
export async function showTyped(source, quantity) {
  const name = source.match(/^(.*):\d+$/)?.[1];
  for (const kind of name ? ["book", "control"] : []) {
    const about = await get("sheet", { kind }).catch(() => null);
    if (!about?.names.includes(name)) continue;
    tell("show", { tab: kind, source, quantity });
    return true;
  }
  return false;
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
