// Choosing what a column is, and its unit. The two make one heading, such as "distance (ft)".

import { h } from "../dom.js";

const plain = (text) => text.toLowerCase().replaceAll("_", " ").trim();

/** `groups` are lists of meanings by title, and `firsts` are [value, words] that go before them. */
export function meaningChoice(groups, heading, name, onchange, firsts = []) {
  const meanings = Object.values(groups).flat();
  const [, stem, unit = ""] = heading.match(/^(.*?)(?: \((.*)\))?$/s);
  const known = meanings.find((own) =>
    plain(own.heading) === plain(stem) && (!unit || own.units.some(([name]) => name === unit))
  );
  const option = ([value, words]) => h("option", { value }, words);
  const options = (list) => list.map((own) => option([own.heading, own.label]));
  const titled = Object.entries(groups).map(([label, list]) =>
    label ? h("optgroup", { label }, options(list)) : options(list)
  );
  const isOwn = !known && !firsts.some(([value]) => value === heading);
  const what = h(
    "select",
    { "aria-label": `What ${name} is`, "data-key": `what ${name}` },
    [...firsts, ...(isOwn ? [[heading, heading]] : [])].map(option),
    titled,
  );
  const units = h("select", { class: "units", "aria-label": `Unit of ${name}`, "data-key": `unit ${name}` });
  function offerUnits(wanted) {
    const list = meanings.find((own) => own.heading === what.value)?.units ?? [];
    units.replaceChildren(...list.map(option));
    units.value = list.some(([own]) => own === wanted) ? wanted : "";
    units.hidden = !list.length;
  }
  what.value = known?.heading ?? heading;
  offerUnits(unit);
  what.onchange = units.onchange = () => {
    offerUnits(units.value);
    onchange(what.value + (units.value ? ` (${units.value})` : ""));
  };
  return h("div", { class: "meaning" }, what, units);
}
