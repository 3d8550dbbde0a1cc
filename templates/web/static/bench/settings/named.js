// Choosing one of the named instruments or tapes. Its figures are copied, so the job keeps what it was computed with.

import { h, redraw } from "../dom.js";
import { act, on, say, state } from "../store.js";
import { settingsNow } from "./forms.js";
import { isSame } from "./paths.js";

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
    if (Object.keys(usual).some((key) => !(key in chosen))) {
      say(`Where ${chosen.name} gives no figure, that of the office's usual ${section} applies.`);
    }
  }

  async function update() {
    if (!state || !element.parentElement?.checkVisibility()) return;
    const now = await settingsNow().catch(() => null); // the fields say why
    if (!now) return;
    [own, usual] = [now.own, now.office[section] ?? {}];
    named = { ...now.office[table], ...own[table] };
    const alike = Object.keys(named).filter((name) => isSame(sorted(figures(name)), sorted(own[section])));
    const used = alike.find((name) => name === own.survey?.[particulars.name]) ?? alike[0];
    const option = (name) => h("option", { value: name, selected: name === used }, name);
    redraw(select, h("option", { value: "" }, "As its own figures say"), Object.keys(named).map(option));
    element.hidden = !Object.keys(named).length;
  }
  on("state", update);
  on("tab", update);
  return element;
}
