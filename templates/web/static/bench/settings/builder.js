// Fields for any part of the settings, from its shape.

import { h, redraw } from "../dom.js";
import { field, showFaults } from "./inputs.js";
import { inWords, isRecord, isSame, keyOf, NEW_ENTRY, startsWith } from "./paths.js";

const MOST_LISTED = 50; // until all are asked for

/** `entries` is { edit(shape, path, key, value, start), remove(path, key, value) }: how a list's entries are changed. */
export function build(shape, path, entries) {
  if (shape.item) return list(shape, path, entries);
  const nested = (own, at) => group(own, at, entries);
  return shape.kind === "group" ? nested(shape, path) : field(shape, path, nested);
}

function group(shape, path, entries) {
  const parts = shape.fields.map((own) => [own, build(own, [...path, own.key], entries)]);
  const faults = h("div", { class: "across" });
  const framed = ([own, { element }]) =>
    own.kind === "group" ? h("fieldset", { class: "across" }, h("legend", {}, own.label), element) : element;
  return {
    element: h("div", { class: "setting-group" }, parts.map(framed), faults),
    read: () => Object.fromEntries(parts.map(([own, part]) => [own.key, part.read()])),
    show(value, office) {
      // A line may be written as only its two ends.
      const values = Array.isArray(value) ? { start: value[0], towards: value[1] } : value;
      for (const [own, part] of parts) part.show(values?.[own.key], office?.[own.key]);
    },
    faults(all) {
      for (const [, part] of parts) part.faults(all);
      showFaults(faults, null, all.filter((fault) => isSame(fault.path, path)));
    },
  };
}

function list(shape, path, entries) {
  const isTable = shape.kind === "table";
  const rows = h("ul", { class: "entries" });
  const count = h("span", { class: "unit" });
  let [value, office, faults, most] = [null, null, [], MOST_LISTED];
  const button = (words, key, onclick, label = null) =>
    h("button", { type: "button", "data-key": keyOf([...path, ...key]), "aria-label": label, onclick }, words);

  /** A list in a dialog is not stored yet, so it holds its own entries. */
  function changed(next) {
    if (next === undefined) return;
    value = next;
    draw();
    rows.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const edit = async (key, start) => changed(await entries.edit(shape, path, key, value, start));

  function row(key, entry, isOffices) {
    const name = isTable ? key : `${shape.unit} ${key + 1}`;
    const wrong = h("div");
    showFaults(wrong, null, faults.filter((fault) => startsWith(fault.path, [...path, key])));
    const text = h("div", {}, isTable && h("b", {}, `${key}: `), inWords(shape.item, entry), wrong);
    if (isOffices) {
      const override = isTable && button("Override", [key], () => edit(key, entry), `Override ${name}`);
      return h("li", {}, text, h("span", { class: "hint" }, "the office's"), override);
    }
    const remove = async () => changed(await entries.remove(path, key, value));
    const buttons = [
      button("Change", [key], () => edit(key), `Change ${name}`),
      button("Remove", [key, null], remove, `Remove ${name}`),
    ];
    return h("li", {}, text, buttons);
  }

  function draw() {
    const pairs = (own) =>
      isTable ? Object.entries(isRecord(own) ? own : {}) : [...(Array.isArray(own) ? own : []).entries()];
    const inherited = pairs(office).filter(([key]) => isTable ? !Object.hasOwn(value ?? {}, key) : value == null);
    const all = [...pairs(value), ...inherited.map((pair) => [...pair, true])];
    const more = all.length > most && button(`Show all ${all.length}`, ["all"], () => draw(most = Infinity));
    const wrong = h("div");
    showFaults(wrong, null, faults.filter((fault) => isSame(fault.path, path)));
    count.textContent = all.length ? ` (${all.length})` : "";
    const add = button(`Add ${/^[aeiou]/.test(shape.unit) ? "an" : "a"} ${shape.unit}`, [], () => edit(NEW_ENTRY));
    redraw(rows, all.slice(0, most).map((own) => row(...own)), h("li", { class: "adding" }, add, more, wrong));
  }

  const help = shape.help ? h("p", { class: "hint" }, shape.help) : null;
  return {
    element: h("div", { class: "setting across" }, h("h4", {}, shape.label, count), help, rows),
    isList: true,
    read: () => value,
    show: (own, offices) => draw([value, office] = [own ?? null, offices]),
    faults(all) {
      const own = all.filter((fault) => startsWith(fault.path, path));
      if (!isSame(own, faults)) draw(faults = own);
    },
  };
}
