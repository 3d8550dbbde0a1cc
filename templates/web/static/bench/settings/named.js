// Choosing one of the named instruments or tapes. Its figures are copied, so the job keeps what it was computed with.

import { h, redraw } from "../dom.js";
import { act, on, say, state } from "../store.js";
import { settingsNow } from "./forms.js";
import { isSame } from "./paths.js";

// Where Form SR3 has a named instrument's own particulars.
export const PARTICULARS = { name: "instrument", serial: "instrument_serial", calibration_date: "calibration_date" };

const sorted = (values) => Object.entries(values ?? {}).sort();

/** `table` holds the named ones, and `section` is what the job uses. `particulars` go to its Form SR3. */
export function namedChoice(label, table, section, particulars = {}) {
  const select = h("select", { id: `named-${section}`, onchange });
  const element = h("div", { class: "setting", hidden: true }, h("label", { for: select.id }, label), select);
  let [named, own, usual] = [{}, {}, {}];
  const figures = (name) => Object.fromEntries(sorted(named[name]).filter(([key]) => !(key in particulars)));

  async function onchange() {
    if (!select.value) return;
    const chosen = { ...named[select.value], name: select.value };
    const edits = Object.entries(particulars)
      .map(([from, to]) => ({ path: ["survey", to], typed: chosen[from], was: own.survey?.[to] }));
    edits.unshift({ path: [section], typed: figures(chosen.name), was: own[section] });
    await act("settings", { edits });
    if (Object.keys(usual).some((key) => !(key in chosen || key in particulars))) {
      say(`Where ${chosen.name} gives no figure, that of the office's usual ${section} applies.`);
    }
  }

  async function update() {
    if (!state || !element.parentElement?.checkVisibility()) return;
    const now = await settingsNow().catch(() => null); // the fields say why
    if (!now) return;
    const stated = Object.entries(particulars).filter(([, to]) => now.office.survey?.[to]);
    own = now.own;
    usual = {
      ...now.office[section],
      ...Object.fromEntries(stated.map(([from, to]) => [from, now.office.survey[to]])),
    };
    named = { ...now.office[table], ...own[table] };
    const alike = Object.keys(named).filter((name) => isSame(sorted(figures(name)), sorted(own[section])));
    const used = alike.find((name) => name === own.survey?.[particulars.name]) ?? alike[0];
    const option = (name) => h("option", { value: name, selected: name === used }, name);
    const blank = usual.name && !own[section] ? `${usual.name} (the office's)` : "As its own figures say";
    redraw(select, h("option", { value: "" }, blank), Object.keys(named).map(option));
    element.hidden = !Object.keys(named).length;
  }
  on("state", update);
  on("tab", update);
  return element;
}
